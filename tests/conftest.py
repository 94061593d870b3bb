import os

from hypothesis import HealthCheck, settings

# Seeded, so a failure repeats. TANKROUTE_EXAMPLES raises the count for a longer hunt.
settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=int(os.environ.get("TANKROUTE_EXAMPLES", "150")),
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")
