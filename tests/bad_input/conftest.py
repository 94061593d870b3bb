import pytest

from scenarios.roads.sources import cache


@pytest.fixture(autouse=True)
def _work_in_an_empty_folder_with_no_map_cache(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(cache, "_digest", lambda *_: None)
