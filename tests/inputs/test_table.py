from contextlib import suppress

import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from synth.errors import InputError
from synth.spec.load import make_spec
from synth.spec.target import MOST_ROWS
from synth.target.columns import pick_points
from synth.target.table import parse_table, read_table
from tests.inputs.helpers import refusal, seeded

ROWS = [[0, -27], [30, 0.001], [90.5, 1250.5], [360, -27]]
BODY = "0,-27\n30,0.001\n90.5,1250.5\n360,-27\n"
CLEAN = "angle,lift\n" + BODY
GERMAN = BODY.replace(",", ";").replace(".", ",")


def points(text, columns=None, task="periodic"):
    return pick_points(parse_table(text), task, columns).points.tolist()


FORMS = {
    "clean": CLEAN,
    "no header": BODY,
    "tabs": CLEAN.replace(",", "\t"),
    "spaces": "crank angle   lift (mm)\n" + BODY.replace(",", "    "),
    "comma and space": CLEAN.replace(",", ", "),
    "markdown": "| a | b |\n|---|---|\n" + "".join(f"| {x} | {y} |\n" for x, y in ROWS),
    "pasted list": "".join(f"{row},\n" for row in ROWS),
    "semicolons": "Winkel;Hub\n" + GERMAN,
    "spaces and decimal commas": GERMAN.replace(";", " "),
    "tabs and decimal commas": GERMAN.replace(";", "\t"),
    "quoted decimal commas": '0,-27\n30,"0,001"\n"90,5","1250,5"\n360,-27',
    "thousands": CLEAN.replace("1250.5", '"1,250.5"'),
    "german thousands": GERMAN.replace("1250", "1.250"),
    "french thousands": GERMAN.replace("1250", "1\u202f250"),
    "sep line": "sep=;\n" + GERMAN,
    "windows": CLEAN.replace("\n", "\r\n"),
    "old mac": CLEAN.replace("\n", "\r"),
    "title": "Cam 12, test 3\nSpeed,1500,rpm\n\n" + CLEAN,
    "title with numbers": "Run 3 of 12\n" + BODY.replace(",", " "),
    "comments": "# 1,2\n" + CLEAN.replace("0.001\n", "0.001 # nose, 3\n# 45,9\n"),
    "units row": "angle,lift\n(deg),(mm)\n" + BODY,
    "two headers": "Input,Output\nangle,lift\n" + BODY,
    "empty rows": "\n" + CLEAN.replace("\n", "\n,\n\n"),
    "empty columns": "".join(f",{x},,{y},,\n" for x, y in ROWS),
    "half-empty column": "angle,mark,lift\n0,,-27\n30,7,0.001\n90.5,,1250.5\n360,,-27",
    "remarks": 'angle,lift,remark\n0,-27,start\n30,0.001\n90.5,1250.5,"top, 2nd"\n360,-27',
    "labels first": "".join(f"P{i},{x},{y}\n" for i, (x, y) in enumerate(ROWS)),
    "row numbers": ",a,b\n" + "".join(f"{i},{x},{y}\n" for i, (x, y) in enumerate(ROWS)),
    "swapped": "lift,angle\n" + "".join(f"{y},{x}\n" for x, y in ROWS),
    "spellings": "0°,-27.\n30 °,1e-3\n+90.5°,1.2505E+03\n360°,−27",
    "footer": CLEAN + "Mean,299.1\nEnd of data",
    "repeated header": CLEAN.replace("90.5", "angle,lift\n90.5"),
    "missing value": CLEAN.replace("90.5", "45,#N/A\n60,\n90.5"),
    "all quoted": "".join(f'"{x}","{y}"\n' for x, y in ROWS),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_clean_points(form):
    assert points(FORMS[form]) == ROWS


@pytest.mark.parametrize(
    "encoding",
    [
        "utf-8",
        "utf-8-sig",
        "utf-16",
        "utf-16-le",
        "utf-16-be",
        "utf-32",
        "cp1252",
        "cp1250",
        "cp1251",
    ],
)
def test_every_encoding(tmp_path, encoding):
    name = "Подъём клапана" if encoding == "cp1251" else "Höhe"
    text = f"Winkel;{name}\r\n" + GERMAN.replace(";", "°;").replace("-", "–")
    (tmp_path / "t.csv").write_bytes(text.encode(encoding))
    picked = pick_points(read_table(tmp_path / "t.csv"), "periodic", ("winkel", name.upper()))
    assert picked.points.tolist() == ROWS
    assert any("not UTF-8" in note for note in picked.notes) == encoding.startswith("cp")


def test_one_stray_byte_does_not_spoil_the_rest(tmp_path):
    (tmp_path / "t.csv").write_bytes(
        b"# \xff\n" + CLEAN.replace("-", "−").replace(",", "°,").encode()
    )
    assert read_table(tmp_path / "t.csv").numbers.tolist() == ROWS


def test_a_workbook_is_read_from_its_first_sheet_of_numbers(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["About this file"])
    sheet = book.create_sheet("Lift")
    for row in [["Cam 7"], [], [None, "angle", "lift"], *([None, x, y] for x, y in ROWS)]:
        sheet.append(row)
    sheet["B5"] = "30°"
    book.save(tmp_path / "t.xlsx")
    picked = pick_points(read_table(tmp_path / "t.xlsx"), "periodic", ("Angle", 3))
    assert picked.points.tolist() == ROWS
    assert '"Lift"' in picked.notes[0]


WIDE = "No,Crank angle,Intake Lift (mm),Exhaust Lift (mm)\n1,0,1,5\n2,90,2,6\n3,180,4,7\n4,270,3,8"


@pytest.mark.parametrize(
    "columns", [(2, 4), ("2", "4"), ("CRANK ANGLE", "exhaust lift"), ("angle", "Exhaust")]
)
def test_columns_by_name_or_number(columns):
    assert points(WIDE, columns) == [[0, 5], [90, 6], [180, 7], [270, 8]]


def test_a_choice_among_columns_is_said():
    picked = pick_points(parse_table(WIDE), "periodic")
    assert picked.points[:, 1].tolist() == [1, 2, 4, 3]
    assert "Intake Lift" in picked.notes[0]


def test_decimal_commas_between_spaces_are_not_thousands():
    assert points("0,5 100,5\n1,5 200,5") == [[0.5, 100.5], [1.5, 200.5]]


@pytest.mark.parametrize(
    "top",
    ["% of cycle,Hip,Knee\n,deg,deg", "Gait\n# cycle,hip,knee", "Gait\n9,3,1\ncycle,hip,knee"],
)
def test_headings_in_comments_and_below_preambles(top):
    body = "".join(f"\n{10 * i},1,{i}" for i in range(11))
    assert points(top + body, (1, "knee")) == [[10 * i, i] for i in range(11)]


def test_rows_may_be_columns():
    assert points("x,0,1,2,3,4,5\ny,5,6,7,8,9,9") == [[x, min(x + 5, 9)] for x in range(6)]


@pytest.mark.parametrize("corner", ["", "x\\y"])
def test_a_grid_of_two_inputs(corner):
    found = points(f"{corner},10,20\n1,11,21\n2,12,22\n3,13,23", task="two-input")
    assert found == [[x, y, x + y] for x in (1, 2, 3) for y in (10, 20)]


@pytest.mark.parametrize(
    ("text", "columns", "words"),
    [
        ("", None, "no line has two numbers"),
        ("one\ntwo", None, "no line has two numbers"),
        (CLEAN.replace("0.001", "O.001"), None, 'line 3, column 2: "O.001" is not a number'),
        (CLEAN.replace("0,-27\n30", "0,-2x7\n30"), None, "line 2, column 2"),
        (CLEAN.replace("0,-27\n30", "O,-27\n30"), None, "line 2, column 1"),
        (CLEAN.replace("360", "36O"), None, "line 5, column 1"),
        (CLEAN.replace("0.001", "#DIV/0!"), None, "line 3, column 2"),
        (CLEAN.replace("0.001", "inf"), None, "line 3, column 2"),
        (CLEAN + "second,table\n" + BODY, None, "line 6"),
        ("0\t1,250\n90\t2,500", None, "could be 1250 or 1.25"),
        ("angle,lift\n0,3,5\n90,4,25", None, "If some commas are decimal"),
        ("0,3\n90,4,25\n180,1", None, "If some commas are decimal"),
        ("0,3 mm\n90,4 in", None, "Use one unit"),
        ("1,0,5\n2,90,6\n3,180,5", None, "may only number the rows"),
        (WIDE, ("crank angel", 3), 'Did you mean "crank angle"?'),
        (WIDE, (2, "lift"), "fits columns 3"),
        (WIDE, (0, 1), "Count from 1"),
        (WIDE, (2, 2), "2 different columns"),
    ],
)
def test_an_ambiguous_table_gets_its_cause(text, columns, words):
    assert words in refusal(points, text, columns)


def test_limits():
    assert "limit of 100,000 rows" in refusal(parse_table, "1,2\n" * 2 * MOST_ROWS)
    assert "limit of 1,000 columns" in refusal(parse_table, "1," * 1001)


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (b"\xd0\xcf\x11\xe0\xa1", "old or locked"), (b"PK\x03\x04 cut", "damaged"),
        (b"\x89PNG\r\n\x1a\n\x00\x00\x01", "is a picture"),
        (b"\x07\x00\x01,2", "not a text file"), (b"\xff\xfe1", "not whole UTF-16"),
    ],
)  # fmt: skip
def test_files_that_are_not_tables(tmp_path, data, words):
    (tmp_path / "t.csv").write_bytes(data)
    message = refusal(make_spec, {"target": {"file": "t.csv"}}, tmp_path)
    assert message.startswith("target.file: ")
    assert words in message


def test_a_pasted_table_is_read_as_a_file_is(tmp_path):
    text = "a;b\nrad;mm\n0;1\n2,5;3\n4;2"
    (tmp_path / "t.txt").write_text(text)
    pasted = make_spec({"target": {"points": text}})
    assert pasted == make_spec({"target": {"file": "t.txt"}}, tmp_path)
    assert pasted.target.period == "radians"


NUMBERS = st.floats(-1e9, 1e9).filter(lambda number: number == 0 or abs(number) > 1e-30)


@seeded(120)
@given(
    st.lists(st.tuples(NUMBERS, NUMBERS), min_size=2, max_size=8),
    st.sampled_from(
        [(",", "."), (";", ","), (";", "."), ("\t", ","), ("\t", "."), (" ", "."), ("  ", ",")]
    ),
    st.sampled_from(["\n", "\r\n", "\r", "\n\n"]),
    st.lists(st.sampled_from(["Test 4", "# 1 2", "a{0}b", "mm{0}mm", ""]), max_size=3),
)
def test_any_numbers_survive_any_dialect(rows, dialect, end, top):
    delimiter, mark = dialect
    lines = [delimiter.join(f"{number:.16e}".replace(".", mark) for number in row) for row in rows]
    text = end.join([*(line.format(delimiter) for line in top), *lines])
    assert points(text) == [list(row) for row in rows]


PIECES = st.sampled_from([*'0123,,;\t \n\n\n.-"#e°x[]', "1,2\n", "3 4\n", "360,2\n", "9,7,1\n"])


@seeded(400)
@given(
    st.lists(PIECES, max_size=25).map("".join),
    st.sampled_from(["periodic", "function", "two-input", "path"]),
)
def test_any_text_gives_finite_points_or_a_message(text, task):
    with suppress(InputError):
        assert np.isfinite(
            make_spec({"task": task, "target": {"points": text}}).target.points
        ).all()
