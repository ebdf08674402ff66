"""The bundled specs: one TOML file each, named as the sample is."""

import itertools
from importlib import resources

FLAGSHIP = "nine-drag-links"


def names() -> list[str]:
    """Every sample, the flagship first."""
    files = resources.files(__name__).iterdir()
    found = [file.name.removesuffix(".toml") for file in files if file.name.endswith(".toml")]
    return sorted(found, key=lambda name: (name != FLAGSHIP, name))


def text(name: str) -> str:
    """The spec of one of `names()`."""
    return resources.files(__name__).joinpath(f"{name}.toml").read_text(encoding="utf-8")


def description(name: str) -> str:
    """The comment that the sample starts with."""
    lines = itertools.takewhile(lambda line: line.startswith("#"), text(name).splitlines())
    return " ".join(line.removeprefix("#").strip() for line in lines)
