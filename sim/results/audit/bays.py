"""A depot's loading bays take one truck each, in the order in which the trucks ask."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from math import inf

from scenarios.model.scenario import Scenario
from sim.model.records import Load, RecordsByType
from sim.results.audit.common import Faults, Log, exceeds

_WRONG_WAIT = "{truck} queued at {depot} beside a free bay, or loaded before it asked"


def bay_faults(scenario: Scenario, log: Log) -> Faults:
    """Find loadings that had no bay, went out of turn, or waited while a bay was free."""
    by_depot: dict[str, list[Load]] = defaultdict(list)
    for load in (*_begun_loads(scenario), *RecordsByType(log)[Load]):
        by_depot[load["depot"]].append(load | {"asked": max(load["asked"], scenario.day.start)})
    for depot, loads in by_depot.items():
        if (bays := scenario.depots[depot].bays) is not None:
            for run in _busy_periods(loads):
                yield from _queue_faults(run, bays)
        else:
            yield from (
                (load, _WRONG_WAIT.format_map(load)) for load in loads if load["start"] != load["asked"]
            )


def _begun_loads(scenario: Scenario) -> Iterator[Load]:
    """The loadings that are under way at the start, which the log does not have."""
    for truck in scenario.trucks.values():
        if (start := truck.start) and start.cargo and start.free_at and start.queued_since is not None:
            depot, now = start.depot or truck.home, scenario.day.start
            yield Load(
                t=start.free_at,
                type="load",
                truck=truck.id,
                depot=depot,
                asked=now,
                start=now,
                compartments=[],
            )


def _busy_periods(loads: Sequence[Load]) -> list[list[Load]]:
    """The loadings in groups, between which no truck is at the bays."""
    groups: list[list[Load]] = []
    busy_until = -inf
    for load in sorted(loads, key=lambda load: min(load["asked"], load["start"])):
        if min(load["asked"], load["start"]) > busy_until:
            groups.append([])
        groups[-1].append(load)
        busy_until = max(busy_until, load["t"])
    return groups


def _queue_faults(loads: Sequence[Load], bays: int) -> Faults:
    # A wait beside a free bay begins either when the truck asks or when another's loading ends.
    moments = {time for load in loads for time in (load["asked"], load["t"])}
    with_free_bay = [time for time in moments if _bays_in_use(loads, time) < bays]
    for load in loads:
        truck, depot, asked, start = load["truck"], load["depot"], load["asked"], load["start"]
        if start < asked or any(asked <= time < start for time in with_free_bay):
            yield load, _WRONG_WAIT.format_map(load)
        # A loading that takes no time is never counted as using a bay, but it needs one.
        under_way = sum(other["start"] < start < other["t"] for other in loads)
        if _bays_in_use(loads, start) > bays or under_way >= bays:
            yield load, f"more trucks loaded at {depot} than its {bays} bays take"
        if any(other["asked"] < asked and exceeds(other["start"], start) for other in loads):
            yield load, f"{truck} jumped the queue at {depot}"


def _bays_in_use(loads: Sequence[Load], time: float) -> int:
    return sum(load["start"] <= time < load["t"] for load in loads)
