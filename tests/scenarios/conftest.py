import pytest

from tests.scenarios.support import osm_xml


@pytest.fixture(autouse=True)
def road_cache(tmp_path, monkeypatch):
    """Each test has a cache of its own, never the user's."""
    monkeypatch.setenv("TANKROUTE_CACHE_DIR", str(tmp_path / "cache"))
    return tmp_path / "cache" / "roads"


@pytest.fixture
def write_osm(tmp_path):
    def write(nodes, ways, **options):
        path = tmp_path / "map.osm"
        path.write_text(osm_xml(nodes, ways, **options), encoding="utf-8")
        return path

    return write
