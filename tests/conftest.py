import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

# Seeded, so a failure repeats. TANKROUTE_EXAMPLES raises the count for a longer hunt.
settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=int(os.environ.get("TANKROUTE_EXAMPLES", "100")),
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def shared():
    folder = Path(os.environ.get("TANKROUTE_SHARED", Path(__file__).parents[2] / "shared"))
    if not (folder / "data" / "roads").is_dir():
        pytest.skip(f"no road extracts under {folder}; set TANKROUTE_SHARED")
    return folder.absolute()
