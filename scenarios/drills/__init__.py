"""The bundled drills. They are generated: `python -m scenarios.drills` writes them again."""

from pathlib import Path

from scenarios.errors import Location
from scenarios.findings import refusal, unknown

DRILLS = ("paper-small", "river-city")


def drill_path(name: str) -> Path:
    if name not in DRILLS:
        raise refusal(Location(name), unknown("drill", name, DRILLS))
    return Path(__file__).with_name(f"{name}.yaml")
