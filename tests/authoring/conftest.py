import pytest

from scenarios.system import array_cache


@pytest.fixture(autouse=True)
def _work_in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    # Only the maps' cache moves here. With TANKROUTE_CACHE_DIR, the optimiser might be compiled again.
    entry = array_cache._entry
    monkeypatch.setattr(array_cache, "_entry", lambda *key: tmp_path / "cache" / entry(*key).name)
