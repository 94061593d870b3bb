import os
from pathlib import Path

import pytest

from tests.scenarios.support import osm_xml


@pytest.fixture(scope="session")
def shared():
    folder = Path(os.environ.get("TANKROUTE_SHARED", Path(__file__).parents[3] / "shared"))
    if not (folder / "data" / "roads").is_dir():
        pytest.skip(f"no road extracts under {folder}; set TANKROUTE_SHARED")
    return folder.absolute()


@pytest.fixture
def write_osm(tmp_path):
    def write(nodes, ways, **options):
        path = tmp_path / "map.osm"
        path.write_text(osm_xml(nodes, ways, **options), encoding="utf-8")
        return path

    return write
