"""Tables as motion labs, trackers and aerofoil collections write them."""

import numpy as np
import pytest

from synth.spec.load import make_spec
from synth.target.make import make_target
from tests.inputs.helpers import SHARES, refusal

FOOT = [(40, 0), (28, 9), (0, 12), (-28, 9), (-40, 0), (-28, -4), (0, -5), (28, -4)]
UPPER = [(0, 0), (0.1, 0.05), (0.4, 0.08), (0.7, 0.05), (1, 0)]
LOWER = [(0, 0), (0.1, -0.03), (0.4, -0.04), (0.7, -0.02), (1, 0)]
LIFT = [0, 0.67, 2.5, 5, 7.5, 9.33, 10, 9.33, 7.5, 5, 2.5, 0.67]


def read(text, task="path", **keys):
    return make_spec({"task": task, "target": {"points": text, **keys}}).target


def rows(form, points=FOOT, start=0):
    """`form` may use x, y, the row's number i, a time t, and u and v, which are another point."""
    return "".join(
        form.format(x=x, y=y, i=i, t=round(i * 0.1, 1), u=x / 4 + 100, v=y / 2 + 60) + "\n"
        for i, (x, y) in enumerate(points, start)
    )


@pytest.mark.parametrize(
    ("top", "form"),
    [
        ("Time (s),toe_x,toe_y", "{t},{x},{y}"),
        ("Timestamp,PosY,PosX", "{t},{y},{x}"),
        ("Frame,Time,RTOEX,RTOEY", "{i},{t},{x},{y}"),
        ("t,vx,vy,x1,y1", "{t},{u},{v},{x},{y}"),
        ("frame,forward,up", "{i},{x},{y}"),
        ("crank,height y,forward x", "{u},{y},{x}"),
        ("step,Vertical,Horizontal", "{i},{y},{x}"),
        ("'Time' 'Toe X' 'Toe Y'", "{t} {x} {y}"),
        ("x,y,z", "{x},7,{y}"),
        ("x,y,z", "{x},0.0{i},{y}"),
        ("Sample path", "{x} {y}"),
        ("", "{t},{x},{y}"),
        ("", "{i},{t},{x},{y}"),
        ("", "{x},0,{y}"),
        ("", "5 {x} {y}"),
        ("scorer,net,net,net\nbodyparts,toe,toe,toe\ncoords,x,y,likelihood", "{i},{x},{y},0.9{i}"),
    ],
)
def test_a_paths_coordinates_are_found(top, form):
    assert list(read(f"{top}\n{rows(form)}").points) == FOOT


@pytest.mark.parametrize(
    ("top", "form"),
    [
        ("'FRAME' 'LEFT HIP' 'LEFT TOE'\n'N' 'X' 'Y' 'X' 'Y'", "{i} {u} {v} {x} {y}"),
        ('"Left hip" "Left toe"\nFrame X Y X Y', "{i} {u} {v} {x} {y}"),
        ("Left hip,,Left toe,\nX,Y,X,Y", "{u},{v},{x},{y}"),
        (
            "Trajectories\n100\n,,S1:Left hip,,,S1:Left toe,,\nFrame,Sub Frame,X,Y,Z,X,Y,Z\n"
            ",,mm,mm,mm,mm,mm,mm",
            "{i},0,{u},{v},1,{x},{y},2",
        ),
        (
            "PathFileType\t4\t(X/Y/Z)\twalk.trc\nDataRate\tCameraRate\tNumFrames\tNumMarkers\tUnits\n"
            "60.00\t60.00\t8\t2\tmm\nFrame#\tTime\tLeft_hip\t\t\tLeft_toe\n"
            "\t\tX1\tY1\tZ1\tX2\tY2\tZ2\n",
            "{i}\t{t}\t{u}\t{v}\t1\t{x}\t{y}\t2",
        ),
    ],
)
def test_headings_that_span_columns(top, form):
    text = f"{top}\n{rows(form)}"
    assert list(read(text, columns=["left toe"]).points) == FOOT
    assert read(text).points[0] == (110, 60)
    assert "hip" in read(text).notes[0].lower()


@pytest.mark.parametrize("cell", ["", "#DIV/0!", "about 0"])
def test_a_bad_first_cell_of_the_clock_costs_no_point(cell):
    text = "t,x,y\n" + rows("{t},{x},{y}").replace("0.0", cell, 1)
    assert list(read(text).points) == FOOT


def test_a_bad_first_coordinate_is_never_dropped_unsaid():
    text = rows("{x},{y}")[2:]
    assert "line 2, column 1" in refusal(read, "x,y\n#DIV/0!" + text)
    assert "line 2, column 1" in refusal(read, "x,y\nabout 40" + text)
    assert read("about 40" + text).notes == ("Line 1 was taken as a heading.",)
    assert read("(28),(4)\n1,2").points == ((-28, -4), (1, 2))


def test_tracks_with_nothing_between_them():
    loops = rows("{x},{y}") + rows("{x},{y}", [(x + 500, y) for x, y in FOOT])
    assert list(read(loops).points) == FOOT
    strides = rows("{x},{y}", [(x, x * (9 - x) / 20) for x in range(10)]) * 2
    assert "leaps to line 11" in read(strides).notes[-1]


def test_time_and_one_value_are_no_path():
    assert "counts time" in refusal(read, "time,height\n" + rows("{t},{y}"))


def in_turns(*texts):
    return "".join(map("".join, zip(*(text.splitlines(True) for text in texts), strict=True)))


@pytest.mark.parametrize(
    "text",
    [
        "track_id,x,y\n" + rows("1,{x},{y}") + rows("2,{u},{v}"),
        "frame,part,x,y\n" + in_turns(rows("{i},toe,{x},{y}"), rows("{i},hip,{u},{v}")),
        "t,x,y\n" + rows("{t},{x},{y}") + rows("{t},{u},{v}"),
        rows("{t},{x},{y}") + rows("{t},{u},{v}"),
        rows("1,{x},{y}") + rows("2,{u},{v}"),
        rows("{x} {y}") + "\n\n" + rows("{u} {v}"),
        "x,y\n" + rows("{x},{y}") + "x,y\n" + rows("{u},{v}"),
        "Foot,\nx,y\n" + rows("{x},{y}") + ",\nPelvis,\nx,y\n" + rows("{u},{v}"),
    ],
)
def test_one_of_several_tracks_is_used(text):
    assert list(read(text).points) == FOOT
    assert "holds 2 tracks" in read(text).notes[-1]
    assert read(text, curve=2).points[0] == (110, 60)
    assert "target.curve: the table holds 2 tracks" in refusal(read, text, curve=3)


@pytest.mark.parametrize(
    "text",
    [
        "x,y,phase\n" + rows("{x},{y},swing", FOOT[:4]) + rows("{x},{y},stance", FOOT[4:]),
        rows("{x},{y}", FOOT[:4]) + "\n" + rows("{x},{y}", FOOT[4:]),
        rows("{x},{y}\n"),
    ],
)
def test_the_stretches_of_one_path_stay_together(text):
    assert list(read(text).points) == FOOT


@pytest.mark.parametrize(
    "text",
    [
        "WING 12\n 5.  5.\n\n" + rows("{x} {y}", UPPER) + "\n" + rows("{x} {y}", LOWER),
        "12% WING\n" + rows("{x} {y}", LOWER + UPPER),
        "NACA 2412\n" + rows("{x} {y}", UPPER[::-1] + LOWER[1:]),
        "WING\n9 0\n" + rows("{x} {y}", UPPER[::-1] + LOWER[1:]),
        "WING\n-2.0 3.0 -2.5 3.5\n" + rows("{x} {y}", UPPER[::-1] + LOWER[1:]),
        "x/c,upper,lower\n"
        + "".join(f"{x},{y},{low}\n" for (x, y), (_, low) in zip(UPPER, LOWER, strict=True)),
    ],
)
def test_an_aerofoil_is_one_outline(text):
    assert list(read(text).points) == UPPER[::-1] + LOWER[1:]


@pytest.mark.parametrize(
    "values",
    [
        "lift\n" + "\n".join(map(str, LIFT)),
        "Cam 3 of 12\n" + "\n".join(map(str, [*LIFT, 0])),
        "Hub\n" + "\n".join(f"{value:.2f}".replace(".", ",") for value in LIFT),
        ", ".join(map(str, LIFT)),
        LIFT,
    ],
)
def test_values_alone_fill_the_period(values):
    found = read(values, "periodic", period=360).points
    assert list(found[:12]) == [(30 * index, value) for index, value in enumerate(LIFT)]


def test_values_alone_need_their_places():
    assert "set period = 360" in refusal(read, "1\n2\n3", "periodic")
    assert "line 3 has no value" in refusal(read, "1\n2\nNaN\n3", "periodic", period=1)
    assert "line 3" in refusal(read, "1\n2\n3x", "periodic", period=1)
    assert read("1\n4\n9", "function", x=[1, 3]).points == ((1, 1), (2, 4), (3, 9))


def cycles(lengths, restart, numbered):
    lines, start = [], 0
    for number, length in enumerate(lengths, 1):
        for step in range(length):
            cells = [(step + start) / 100, 5 + 5 * np.sin(2 * np.pi * step / length)]
            lines.append(",".join(map(str, [number] * numbered + cells)))
        start += 0 if restart else length
    return "cycle," * numbered + "time (s),lift\n" + "\n".join(lines)


@pytest.mark.parametrize(
    ("restart", "numbered", "period"),
    [
        (True, True, None),
        (True, False, None),
        (False, True, None),
        (True, False, 1.1),
        (False, False, 1),
    ],
)
def test_one_of_several_unequal_cycles_is_used(restart, numbered, period):
    text = cycles([80, 100, 125, 120, 95], restart, numbered)
    found = make_target(make_spec({"target": {"points": text, "period": period}}))
    values = found.value(SHARES[:-1])
    assert values.mean() == pytest.approx(5, abs=0.1)
    assert np.abs(np.fft.rfft(values)[1]) / 360 == pytest.approx(5, abs=0.1)
    assert any("cycles" in note and "was used" in note for note in found.notes)


@pytest.mark.parametrize(
    ("heading", "units", "stroke"),
    [
        ("lift (mm)", "mm", 10),
        ("Lift [cm]", "mm", 100),
        ("lift_cm", "mm", 100),
        ("lift/in", "in", 10),
        ("lift in inches", "in", 10),
        ("lift\ndeg,mm", "mm", 10),
        ("lift (m)", None, 10),
        ("lift (mm/s)", None, 10),
        ("lift (0.001 in)", None, 10),
        ("valve in", None, 10),
    ],
)
def test_a_unit_in_a_heading_sets_the_size(heading, units, stroke):
    text = f"angle,{heading}\n" + rows("{x},{y}", [(30 * i, v) for i, v in enumerate(LIFT)])
    found = read(text, "periodic")
    assert (found.units, np.ptp(found.points, axis=0)[1]) == (units, stroke)
    assert not units or f"a stroke of {stroke} {units}" in found.notes[-1]


def test_a_paths_units():
    text = "X (cm),Y (mm)\n" + rows("{x},{y}")
    assert np.ptp(read(text).points, axis=0) == pytest.approx([800, 17])
    assert np.ptp(read(text, units="in").points, axis=0) == pytest.approx([800 / 25.4, 17 / 25.4])
    assert read("x (mm),y (mm)\n1,1\n2,4\n3,9", "function").units is None
    limited = make_spec({"task": "path", "target": {"points": text}, "limits": {"max_length": 90}})
    assert (limited.target.units, limited.target.points[0]) == (None, (40, 0))
