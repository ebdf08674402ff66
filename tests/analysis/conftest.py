from dataclasses import dataclass

import pytest

from linktui.cli import main

SPEC = """\
name = "[/x] Größe"
task = "function"
[target]
expression = "log10(x)"
x = [1, 2]
[mechanism]
type = "four-bar"
[search]
effort = 0.05
"""


@dataclass
class Ran:
    status: int
    out: str
    err: str


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """The working folder, which holds spec.toml."""
    (tmp_path / "spec.toml").write_text(SPEC, encoding="utf-8")
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("LINKTUI_DEBUG", raising=False)
    return tmp_path


@pytest.fixture
def run(folder, capsys):
    def command(line):
        with pytest.raises(SystemExit) as end:
            main(line.split() if isinstance(line, str) else line)
        return Ran(end.value.code or 0, *capsys.readouterr())

    return command
