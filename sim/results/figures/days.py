"""The summary's figures for spans of time, such as its calendar days. They add up to the period's."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import pairwise
from math import fsum, inf
from typing import Any

from scenarios.model.calendar import calendar_days
from scenarios.model.clock import MINUTES_PER_DAY
from scenarios.model.scenario import Scenario, Span
from scenarios.model.wall_clock import WallClock
from sim.model.records import Deliver, Depart, Drive, Record, RecordsByType
from sim.rules import costs
from sim.rules.tanks import MOMENT, TankLevel, TankLevels, dark_minutes


def supply_figures(tanks: Collection[TankLevel], span: Span) -> dict[str, float]:
    """The figures of one station's tanks. They add up over stations and over spans."""
    begin, end = span.start, span.end
    lost = fsum(tank.lost_sales(begin, end) for tank in tanks)
    return {
        "lost_sales": lost,
        "lost_without_power": fsum(tank.unpowered_demand(begin, end) for tank in tanks),
        "sold_volume": fsum(tank.whole_demand(begin, end) for tank in tanks) - lost,
        "critical_dry_minutes": dark_minutes((tank for tank in tanks if tank.critical), begin, end),
    }


def ran_dry(tanks: Iterable[TankLevel], span: Span) -> bool:
    """Whether any was empty while its fuel was wanted, which that of an idle generator is not."""
    return any(
        refilled - dry > MOMENT and tank.whole_demand(dry, refilled) > 0
        for tank in tanks
        for dry, refilled in tank.dry_periods(span.end, span.start)
    )


def figures_by_day(scenario: Scenario, log: Sequence[Record], levels: TankLevels) -> dict[str, Any]:
    """The summary's `days`. What happens after the period's end counts for its last day."""
    days, period = calendar_days(scenario.day, scenario.clock), scenario.day
    by_day: dict[int, list[Record]] = defaultdict(list)
    for record in log:
        for time, part in _timed_parts(record, scenario.clock):
            by_day[min(max(days), max(min(days), scenario.clock.day_number(time)))].append(part)
    figures: dict[str, Any] = {}
    paid: set[tuple[str, float]] = set()
    for number, day in days.items():
        records = RecordsByType(by_day[number])
        depots = costs.depot_cost(scenario) * (day.end - day.start) / (period.end - period.start)
        figures[str(number)] = {
            "delivered_volume": fsum(sum(visit["volumes"].values()) for visit in records[Deliver]),
            "cost": fsum(costs.cost_parts(scenario, records, paid).values()) + depots,
            **_tank_figures(levels, day),
        }
        paid.update(map(costs.shift_of, records[Depart]))
    return figures


def _timed_parts(record: Record, clock: WallClock) -> Iterator[tuple[float, Record]]:
    """A delivery counts when it starts. Driving over midnight is shared out by its minutes."""
    if record["type"] != "drive":
        yield record["start"] if record["type"] == "deliver" else record["t"], record
        return
    first, last = record["times"][0], record["times"][-1]
    midnights = [clock.elapsed(day * MINUTES_PER_DAY) for day in range(*map(clock.day_number, (first, last)))]
    for begin, end in pairwise([first, *midnights, last]):
        part: Drive = record.copy()
        part["times"] = [begin, end]
        if "minutes" in record and midnights:
            part["minutes"] *= (end - begin) / (last - first)
        if "breaks" in record:
            part["breaks"] = [[min(end, max(begin, time)) for time in span] for span in record["breaks"]]
        share = costs.driving_minutes(part) / costs.driving_minutes(record) if midnights else 1
        part["km"] = record["km"] * share
        yield begin, part


def _tank_figures(levels: TankLevels, day: Span) -> dict[str, Any]:
    tanks = [tank for by_product in levels.values() for tank in by_product.values()]
    stations = [supply_figures(by_product.values(), day) for by_product in levels.values()]
    sized = [tank for tank in tanks if tank.tank.capacity < inf]
    capacity, held = fsum(tank.tank.capacity for tank in sized), fsum(_held(tank, day.end) for tank in sized)
    return {
        **{key: fsum(station[key] for station in stations) for key in supply_figures((), day)},
        "stations_dry": sum(ran_dry(by_product.values(), day) for by_product in levels.values()),
        "stock_percent": 100 * held / capacity if capacity else None,
    }


def _held(tank: TankLevel, time: float) -> float:
    """Without a delivery that starts at that very time, which belongs to the next day."""
    return tank.level_at(time) - fsum(volume for at, volume in tank.deliveries if at == time)
