import pytest


@pytest.fixture(autouse=True)
def _work_in_the_feeds_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
