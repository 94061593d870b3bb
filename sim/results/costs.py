"""Cost and time from log records, for a day's summary and for a forecast alike."""

from collections.abc import Mapping, Sequence, Set
from math import fsum
from typing import Any

from scenarios.model import Scenario

Record = dict[str, Any]
ByType = Mapping[str, Sequence[Record]]


def cost_parts(scenario: Scenario, log: ByType, paid: Set[str] = frozenset()) -> dict[str, float]:
    """All but the depots' part. The trucks in `paid` have had their fixed cost."""
    trucks, penalties = scenario.trucks, scenario.penalties
    return {
        "transport": fsum(
            driving_minutes(drive) / 60 * trucks[drive["truck"]].type.cost_per_hour
            + drive["km"] * trucks[drive["truck"]].type.cost_per_km
            for drive in log["drive"]
        ),
        "fixed": fsum(
            trucks[key].type.fixed_cost for key in {depart["truck"] for depart in log["depart"]} - paid
        ),
        "trips": fsum(trucks[depart["truck"]].type.trip_cost for depart in log["depart"] if depart["loaded"]),
        "early": early_minutes(log) / 60 * penalties.early_per_hour,
        "late": late_minutes(log["deliver"]) / 60 * penalties.late_per_hour,
        "transfer": fsum(transfer["cost"] for transfer in log["transfer"]),
    }


def depot_cost(scenario: Scenario) -> float:
    return fsum(
        depot.fixed_cost * (1 - scenario.subsidy if len(depot.alliance) > 1 else 1)
        for depot in scenario.depots.values()
    )


def driving_minutes(drive: Record) -> float:
    return float(drive["times"][-1] - drive["times"][0])


def early_minutes(log: ByType) -> float:
    return fsum(max(0.0, min(ends, opens) - arrived) for arrived, opens, ends in _waits(log))


def held_minutes(log: ByType) -> float:
    """At stations whose window is open: for room in a tank, or for an outage to end."""
    return fsum(max(0.0, ends - max(arrived, opens)) for arrived, opens, ends in _waits(log))


def _waits(log: ByType) -> list[tuple[float, float, float]]:
    return [(r["arrived"], r["opens"], r.get("start", r["t"])) for r in (*log["deliver"], *log["wait"])]


def late_minutes(visits: Sequence[Record]) -> float:
    return fsum(max(0.0, visit["start"] - visit["closes"]) for visit in visits)


def trip_minutes(scenario: Scenario, times: Sequence[float]) -> float:
    """From a truck's departures and returns in turn. A trip that never ends counts to the day's end."""
    ends = [*times[1::2], *([max(times[-1], scenario.day.end)] if len(times) % 2 else [])]
    return fsum(back - out for out, back in zip(times[::2], ends, strict=True))
