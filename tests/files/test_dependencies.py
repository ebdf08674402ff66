import re
import sys
import tomllib
from importlib.metadata import packages_distributions
from pathlib import Path

ROOT = Path(__file__).parents[2]
OWN = ("linktui", "export", "synth", "samples")
IMPORT = re.compile(
    r"^ *(?:from (\w+)[\w.]* import |import (\w+)[\w.]*(?: as \w+)?$)", re.MULTILINE
)


def plain(name):
    return re.match(r"[\w-]+", name)[0].lower().replace("_", "-")


def test_exactly_what_is_imported_is_declared():
    texts = (file.read_text("utf-8") for name in OWN for file in (ROOT / name).rglob("*.py"))
    modules = {"".join(found) for text in texts for found in IMPORT.findall(text)}
    suppliers = packages_distributions()
    outside = modules - {*OWN, *sys.stdlib_module_names}
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    assert {plain(suppliers[name][0]) for name in outside} == set(
        map(plain, project["dependencies"])
    )
