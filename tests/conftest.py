import gc
import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings
from hypothesis.internal.conjecture import providers

gc.set_threshold(50_000)  # Python would scan every module and test again and again.

# Seeded, so a failure repeats. TANKROUTE_EXAMPLES raises the count for a longer hunt.
settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=int(os.environ.get("TANKROUTE_EXAMPLES", "60")),
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")
# Hypothesis also draws from the constants in whichever of our modules are imported, so a test's examples
# would depend on which other files run. It has no setting for that. test_layout.py shows that this works.
providers.is_local_module_file = lambda path: False


@pytest.fixture(scope="session")
def shared():
    folder = Path(os.environ.get("TANKROUTE_SHARED", Path(__file__).parents[2] / "shared"))
    if not (folder / "data" / "roads").is_dir():
        pytest.skip(f"no road extracts under {folder}; set TANKROUTE_SHARED")
    return folder.absolute()
