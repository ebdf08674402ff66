import pytest


@pytest.fixture(autouse=True)
def private_state(tmp_path_factory, monkeypatch):
    """No test may touch the recent files or the recovery data of whoever runs it."""
    monkeypatch.setenv("LINKTUI_STATE", str(tmp_path_factory.mktemp("state")))
