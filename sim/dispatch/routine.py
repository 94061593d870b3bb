"""What the dispatcher does by the calendar: each day's plan, and `reorder_point`'s orders."""

from math import ceil, inf

from scenarios.model.clock import MINUTES_PER_DAY
from scenarios.model.events import Volumes
from scenarios.model.scenario import TOLERANCE, Scenario
from sim.rules.snapshot import Snapshot

# A large network reports all day long and is slow to plan, so its readings are answered in batches.
_FEW_TANKS = 100
_SHARE_READ = 1 / 2
_LONGEST_WAIT_MINUTES = 12 * 60


def routine_plan_times(scenario: Scenario) -> list[float]:
    """The times after the start at which every policy plans anew, in order."""
    period, dispatch = scenario.day, scenario.dispatch
    times = _every_day(scenario) if period.end - period.start > 60 * dispatch.lookahead_hours else set()
    if dispatch.needs.writes_orders:
        times |= _reorder_times(scenario)
    return sorted(times - {period.start})


def gauge_times(scenario: Scenario) -> set[float]:
    """When the dispatcher answers real readings, which is always at one of every `every_minutes`."""
    period, every = scenario.day, scenario.dispatch.every_minutes
    if scenario.actual is None or scenario.dispatch.needs.writes_orders:
        return set()
    tanks, looks, waiting = scenario.actual.tanks, set[float](), list[float]()

    def next_tick(time: float) -> float:
        return period.start + ceil((time - period.start) / every) * every

    due = inf
    for time in sorted(time for tank in tanks for time, _ in tank.readings if time > period.start):
        if time > due:
            looks.add(due)
            waiting, due = [], inf
        waiting.append(time)
        is_enough = len(tanks) <= _FEW_TANKS or len(waiting) >= _SHARE_READ * len(tanks)
        due = min(due, next_tick(time if is_enough else waiting[0] + _LONGEST_WAIT_MINUTES))
    return {time for time in (*looks, due) if time < period.end}


def is_reorder_time(scenario: Scenario, time: float) -> bool:
    """Whether the policy orders now: at the start, and then of each shift or else every day."""
    return scenario.dispatch.needs.writes_orders and time in _reorder_times(scenario)


def reorders(snapshot: Snapshot) -> dict[str, Volumes]:
    """By station, the room that each tank has now, if it would fall below its reserve within 24 hours.

    A station for which fuel is already loaded is passed over.
    """
    scenario, now = snapshot.scenario, snapshot.now
    under_way = {visit.station for trip in snapshot.plan if trip.depot is None for visit in trip.visits}
    found: dict[str, dict[str, float]] = {}
    for station, tanks in snapshot.levels.items():
        if station in under_way:
            continue
        for product, tank in tanks.items():
            level, sales = tank.level_at(now), tank.demand(now, now + MINUTES_PER_DAY)
            reserve = tank.reserve(scenario.dispatch.reserve_hours)
            # A tank of no stated size gets two days' sales above its reserve.
            room = (tank.tank.capacity if tank.tank.capacity < inf else reserve + 2 * sales) - level
            if level - sales < reserve - TOLERANCE and room > TOLERANCE:
                found.setdefault(station, {})[product] = room
    return dict(found)


def _every_day(scenario: Scenario) -> set[float]:
    start, end = scenario.day.start, scenario.day.end
    times = (
        scenario.clock.days_later(start, day) for day in range(ceil((end - start) / MINUTES_PER_DAY) + 1)
    )
    return {time for time in times if time < end}


def _reorder_times(scenario: Scenario) -> set[float]:
    shifts = {span.start for truck in scenario.trucks.values() for span in truck.shifts or ()}
    return shifts | {scenario.day.start} if shifts else _every_day(scenario)
