import pytest


@pytest.fixture(autouse=True)
def _beside_the_feed(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
