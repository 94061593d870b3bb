"""The bundled drills. `python -m scenarios.drills` writes the generated ones again."""

from pathlib import Path

from scenarios.faults.errors import Location, refusal, unknown

GENERATED = "paper-small", "river-city"
LESSONS = (
    "bridge-collapse", "flood-late-reports", "terminal-outage", "panic-buying", "two-shifts",
    "storm-blackout", "after-action",
)  # fmt: skip
WEEK = "crisis-week"  # generated too
DRILLS = (*GENERATED, *LESSONS, WEEK)


def drill_path(name: str) -> Path:
    """Return the YAML file of a bundled drill. Raises `ScenarioError` if `name` is not in `DRILLS`."""
    if name not in DRILLS:
        raise refusal(Location(name), unknown("drill", name, DRILLS))
    return Path(__file__).with_name(f"{name}.yaml")


def lesson(name: str) -> str:
    """Return the drill's opening comment, which says what it teaches; empty for a generated drill."""
    opening = drill_path(name).read_text("utf-8").partition("\n\n")[0] if name in LESSONS else ""
    return "\n".join(line.removeprefix("# ") for line in opening.splitlines())
