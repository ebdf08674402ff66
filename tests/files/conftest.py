import pytest

from tests.files.machines import laid_out


@pytest.fixture(autouse=True)
def _each_design_is_laid_out_once(monkeypatch):
    monkeypatch.setattr("export.layout.lay_out", lambda design, monitor=None: laid_out(design))
