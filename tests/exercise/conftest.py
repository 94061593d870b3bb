import pytest

from tests.exercise.support import BRIDGE, Table
from tests.report.conftest import _in_a_scratch_folder, browser  # noqa: F401


@pytest.fixture
def bridge(tmp_path):
    """The bundled drill, at the moment when its bridge falls."""
    room = Table(BRIDGE, tmp_path / "out")
    room.do("next")
    return room
