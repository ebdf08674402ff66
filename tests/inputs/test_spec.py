import copy
import tomllib
from contextlib import suppress
from pathlib import Path

import pytest
from hypothesis import given as any_of
from hypothesis import strategies as st

import samples
from synth.errors import InputError
from synth.spec.keys import TASKS, given, keys_for
from synth.spec.load import load_spec, make_spec, parse_spec, save_spec, spec_to_toml
from synth.spec.text import MOST_BYTES
from synth.target.make import make_target
from tests.inputs.helpers import CORNERS, refusal, seeded

SINE = '[target]\nexpression = "sin(theta)"\n'
LINE = '[target]\nx = "s"\ny = 0\n'
TABLE = "\n".join(f"{x},{y}" for x, y in CORNERS)


@pytest.mark.parametrize(
    ("text", "task"),
    [
        (SINE, "periodic"),
        (f"[target]\npoints = {CORNERS}", "periodic"),
        ('[target]\nexpression = "ln x"\nx = [1, 2]', "function"),
        ("[target]\npoints = [[0, 0], [1, 2]]\ninput_angles = [0, 90]", "function"),
        ('[target]\npoints = [[0, 0], [1, 2]]\n[mechanism]\ntype = "watt-2"', "function"),
        ('[target]\nexpression = "x y"\nx = [1, 2]\ny = [1, 2]', "two-input"),
        ('[target]\nexpression = "θ + α"\ntheta = [10, 50]\nalpha = [60, 70]', "two-input"),
        (LINE, "path"),
        ("[target]\npoints = [[0, 0], [1, 0], [1, 1]]\nclosed = true", "path"),
    ],
)
def test_the_task_follows_from_the_keys(text, task):
    assert parse_spec(text).task == task


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "target: this is missing"),
        ("[target]", "target: it does not say what motion is wanted"),
        ('[traget]\nexpression = "x"', "traget: there is no such key. Did you mean target?"),
        (
            '[target]\nExpresion = "x"',
            "target.Expresion: there is no such key. Did you mean expression?",
        ),
        (SINE + "drag_links = 3", "Put drag_links under [mechanism]"),
        (SINE + 'name = "a"', "Put name at the top"),
        (SINE + "[limits]\ntransmission-angle = 3", "Did you mean transmission_angle?"),
        (
            SINE + "[limits]\ntransmission_angle = 95",
            "limits.transmission_angle: 95 is out of range. Give a number below 90.",
        ),
        (SINE + "[limits]\nlink_ratio = nan", "limits.link_ratio: nan is not finite"),
        (SINE + "[mechanism]\ndrag_links = 201", "Give a number of 200 or less"),
        (SINE + "[mechanism]\ndrag_links = 2.5", "Give a whole number"),
        (SINE + "[mechanism]\ndrag_links = true", "mechanism.drag_links: true will not do"),
        (SINE + '[mechanism]\ntype = "slider crank"', "Did you mean slider-crank?"),
        (SINE + '[mechanism]\ngear_ratio = "fast"', "mechanism.gear_ratio: "),
        (SINE + '[mechanism]\ntype = "slider-crank"\ngear_ratio = "2:1"', "for a geared-five-bar"),
        (SINE + '[search]\nminimize = "RMS"', 'Did you mean "rms"?'),
        (SINE + '[search]\nspacing = "chebyshev"', "search.spacing: this is for a function"),
        (
            SINE + 'period = "percentage"',
            'target.period: "percentage" will not do here. Did you mean "percent"?',
        ),
        (SINE + "points = [[0, 1], [9, 2]]", "expression and points each give the whole target"),
        (SINE + 'interpolation = "linear"', "target.interpolation: there is no table"),
        (
            SINE + "weights = [{ between = [0, 9], wieght = 2 }]",
            "weights.wieght: in item 1, there is no such key. Did you mean weight?",
        ),
        (LINE + "[mechanism]\ndrag_links = 2", "mechanism.drag_links: this is for a periodic task"),
        (LINE + "[limits]\ninput_pivot = { x = [0, 1] }", "limits.input_pivot.y: this is missing"),
        (LINE + "[limits]\ninput_pivot = 3", "Give a list of 2 numbers or a table of x and y"),
        (LINE + "[limits]\ninput_pivot = [1, 2, 3]", "limits.input_pivot: the list has 3 items"),
        (
            '[target]\npoints = [[0, 1], [9, "a"]]',
            'target.points: in item 2, "a" will not do here. Give a number.',
        ),
        ("[target]\npoints = [[0, 0], [1, 0], [1, 1]]", 'set task = "function" or "path"'),
        (
            '[target]\npoints = [[0, 0], [1, 1]]\n[mechanism]\ntype = "four-bar"',
            "task: the points could be either",
        ),
        (
            '[target]\nexpression = "θ α"\ntheta = [1, 9]\nalpha = [1, 9]\nx = [0, 1]',
            "target.x: theta and alpha",
        ),
        ("[target]\nexpression = sin(x)", "Line 2 of the spec"),
        ("[target]\nexpression = sin(x)", "Put text and formulas in quotes"),
        (SINE + "period = 6,28", "decimals with a point"),
        (SINE + "closed = True", "small letters"),
        (SINE + "x = [0, pi]", "in place of pi"),
        (SINE + SINE, "repeats a key or a table"),
        (
            SINE + '[mechanism]\ntype = "slider-crank"\n[dimensions]\ncrnk = 1',
            "Did you mean crank?",
        ),
        ("a = " + "[" * 5000, "nested too deeply"),
        ("a." * 5000 + "a = 1", "too many dots"),
    ],
    ids=lambda text: text[-30:],
)
def test_a_fault_names_the_key_and_the_fix(text, message):
    assert message in refusal(parse_spec, text)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize(
    "written", [r"data\new\table.csv", r".\Data\\NEW\\Table.CSV", r"C:\Users\me\beside.csv"]
)
def test_a_spec_from_notepad(tmp_path, encoding, written):
    (tmp_path / "data" / "new").mkdir(parents=True)
    (tmp_path / "data" / "new" / "table.csv").write_text(TABLE)
    (tmp_path / "beside.csv").write_text(TABLE)
    text = f'name = "Müller’s cam – 30°"\r\n[target]\r\nfile = "{written}"\r\n'
    (tmp_path / "cam.toml").write_bytes(text.encode(encoding))
    spec = load_spec(tmp_path / "cam.toml")
    assert spec.name == "Müller’s cam – 30°"
    assert (spec.target.file, [list(point) for point in spec.target.points]) == (None, CORNERS)


def test_a_spec_pasted_from_a_document():
    spec = parse_spec("[target]\nexpression\u00a0= “x²”  # “a”\nx = [−1, 2]")
    assert (spec.target.expression, spec.target.x) == ("x²", (-1, 2))


def test_what_is_not_a_spec(tmp_path):
    (tmp_path / "cam.toml.txt").write_text('[target]\nfile = "lift.cvs"')
    (tmp_path / "lift.csv").write_text(TABLE)
    with (tmp_path / "large.toml").open("wb") as file:
        file.truncate(MOST_BYTES + 1)
    assert "cam.toml.txt?" in refusal(load_spec, tmp_path / "cam.toml")
    assert "Did you mean lift.csv?" in refusal(load_spec, tmp_path / "cam.toml.txt")
    assert "not a spec" in refusal(load_spec, tmp_path / "lift.csv")
    assert "is a folder" in refusal(load_spec, tmp_path)
    assert "limit of 50 MB" in refusal(load_spec, tmp_path / "large.toml")
    assert "the sample nine-drag-links?" in refusal(load_spec, "nine-drag-link")
    assert "no file or sample" in refusal(load_spec, "x" * 5000)


@pytest.mark.parametrize("name", samples.names())
def test_every_sample_loads_and_survives_saving(name):
    spec = load_spec(name)
    assert make_spec(spec.model_dump()) == spec
    assert parse_spec(spec_to_toml(spec)) == spec
    assert spec_to_toml(spec, samples.text(name)) == samples.text(name)


def test_saving_changes_only_what_changed(tmp_path):
    (tmp_path / "lift.csv").write_text("angle (deg),lift\n" + TABLE)
    text = '# Mine\n[target]\nfile = "lift.csv"  # measured\n\n'
    text += "[limits]\nlink_ratio = 8  # tight\nmax_length = 9\n"
    table = given(parse_spec(text, tmp_path)) | {"limits": {"link_ratio": 6.5}}
    save_spec(make_spec(table), tmp_path / "a.toml", text)
    assert (tmp_path / "a.toml").read_text() == text.replace("8", "6.5").replace(
        "max_length = 9\n", ""
    )

    spec = make_spec(table | {"name": 'A "b" \\ é', "search": {"effort": 2}})
    save_spec(spec, tmp_path / "elsewhere" / "a.toml", text)
    assert load_spec(tmp_path / "elsewhere" / "a.toml") == spec
    assert "# tight" in (tmp_path / "elsewhere" / "a.toml").read_text(encoding="utf-8")


def test_keys_belong_to_tasks():
    assert "mechanism.drag_links" in keys_for("periodic")
    assert "search.correction" in keys_for("function")
    assert not {"mechanism.drag_links", "search.correction"} & set(keys_for("path"))


def test_a_target_is_made_once():
    assert make_target(parse_spec(SINE)) is make_target(parse_spec(SINE))


def test_the_manual_has_every_key_and_its_examples_load():
    docs = Path(__file__).parents[2] / "docs"
    page = "".join((docs / name).read_text(encoding="utf-8") for name in ("spec.md", "target.md"))
    shared = {
        key for task in TASKS for key in keys_for(task) if not key.startswith(("build.", "search."))
    }
    assert [key for key in shared if f"`{key.rpartition('.')[2]}`" not in page] == []
    examples = [block.partition("```")[0] for block in page.split("```toml\n")[1:]]
    assert {parse_spec(text).task for text in examples if "file =" not in text} == set(TASKS)


BASES = [
    tomllib.loads(text)
    for text in (
        SINE,
        LINE,
        f"[target]\npoints = {CORNERS}",
        "[target]\npoints = [[0, 0], [1, 0], [1, 1]]\nclosed = false",
        '[target]\nexpression = "x²"\nx = [1, 2]',
        "[target]\npoints = [[0, 0, 0], [0, 1, 1], [1, 0, 2], [1, 1, 4]]",
        "[[target.segments]]\nuntil = 90\nvalue = 1\n[[target.segments]]\nuntil = 360\nvalue = 0",
    )
]
NUMBERS = st.sampled_from([0, 1, -1, 2, 0.5, 90, 360, 1e-320, 1e308, -1e308, 10**400, float("nan")])
WORDS = st.sampled_from(
    ["", "s", "x", "smooth", "none", "path", "function", "mm", "radians", "\x00"]
)
VALUES = st.one_of(
    NUMBERS,
    WORDS,
    st.booleans(),
    st.lists(NUMBERS, max_size=3),
    st.lists(st.lists(NUMBERS, min_size=2, max_size=3), max_size=4),
    st.lists(
        st.fixed_dictionaries(
            {"between": st.lists(NUMBERS, min_size=2, max_size=2), "weight": NUMBERS}
        ),
        max_size=2,
    ),
    st.lists(st.fixed_dictionaries({"until": NUMBERS, "value": NUMBERS}), max_size=2),
    st.dictionaries(WORDS, NUMBERS, max_size=1),
)
KEYS = sorted({key for task in TASKS for key in keys_for(task)} - {"dimensions"})


@seeded(400)
@any_of(st.sampled_from(BASES), st.lists(st.tuples(st.sampled_from(KEYS), VALUES), max_size=2))
def test_any_change_gives_a_message_or_a_spec_that_can_be_saved(base, changes):
    table = copy.deepcopy(base)
    for key, value in changes:
        section, _, name = key.rpartition(".")
        (table.setdefault(section, {}) if section else table)[name] = value
    spec = None
    with suppress(InputError):
        spec = make_spec(table)
    if spec:
        assert parse_spec(spec_to_toml(spec)) == spec
        assert parse_spec(spec_to_toml(spec, spec_to_toml(make_spec(base)))) == spec


@seeded(200)
@any_of(st.integers(0, 60), st.integers(0, 3), st.text("[]{}\"'\\=.,#\n a1“", max_size=3))
def test_any_typing_slip_gives_a_message_or_a_spec(place, cut, typed):
    text = 'name = "a"\n' + SINE + "[limits]\nlink_ratio = 5"
    with suppress(InputError):
        assert parse_spec(text[:place] + typed + text[place + cut :]).task == "periodic"
