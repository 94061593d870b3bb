import gc

import pytest

import sim
from tests.sim.test_cli import CASES


@pytest.fixture(autouse=True)
def _in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(gc, "collect", lambda *_: 0)  # It takes longer than these days do.


@pytest.fixture(scope="session")
def outcomes():
    """Two days of one scenario, which differ in their logs, summaries and inputs."""
    return [sim.run(CASES / "river-swap.yaml", policy=policy) for policy in ("detour", "reoptimize")]
