import subprocess
import sys

import pytest

from export.film.options import FilmOptions, parse_size
from synth.errors import InputError


@pytest.mark.parametrize(
    ("key", "value", "fix"),
    [
        ("view", "top", "skeleton"),
        ("theme", "blue", "light, dark"),
        ("size", (100, 720), "320 to 3840"),
        ("size", (1280, 9000), "240 to 2160"),
        ("size", (641, 481), "642x482"),
        ("size", 720, "width and a height"),
        ("fps", 0, "1 to 60"),
        ("fps", 29.97, "whole number"),
        ("fps", True, "whole number"),
        ("seconds", float("nan"), "0.5 to 120"),
        ("seconds", float("inf"), "0.5 to 120"),
        ("explode", -1, "0 to 5"),
    ],
)
def test_a_bad_option_is_named_with_its_fix(key, value, fix):
    with pytest.raises(InputError, match=fix) as fault:
        FilmOptions(**{key: value})
    assert fault.value.key == key


def test_explode_is_not_ignored_by_a_flat_view():
    with pytest.raises(InputError, match="3d view"):
        FilmOptions(view="skeleton", explode=1)


def test_sizes_are_read_from_text():
    assert parse_size("640x480") == parse_size(" 640 × 480") == (640, 480)
    with pytest.raises(InputError, match="1280x720"):
        parse_size("wide")


def test_the_options_load_no_plotting_library():
    code = "import sys, export.film.options, export.report; sys.exit('matplotlib' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
