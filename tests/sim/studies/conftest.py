import sys

import pytest

from tests.sim.studies.support import write


@pytest.fixture(autouse=True)
def _in_a_folder_with_the_town(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(sys.path))
    write()
    yield
    sys.modules.pop("mine", None)
