"""What a plan must do for one tank within the look-ahead, and what each way of falling short counts for."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from itertools import pairwise
from math import inf
from typing import NamedTuple

import numpy as np

from optimizer import tuning
from optimizer.problem import Floats, Prices, Tank
from scenarios.model.sales import Sales
from scenarios.model.scenario import Scenario, Station
from sim.planning.access import Access
from sim.rules.prices import room_of
from sim.rules.snapshot import Snapshot
from sim.rules.tanks import TankLevel, shortage


def replenishes(scenario: Scenario, station: Station) -> bool:
    """Whether the search decides when its tanks get fuel. Under `reorder_point` it only routes orders."""
    return scenario.dispatch.replenishes(station) and not scenario.dispatch.needs.writes_orders


class Service(NamedTuple):
    """How a tank fares under a plan. `penalty` is money, and includes the price of the other two."""

    penalty: float
    shortage: float
    critical: float


@dataclass(kw_only=True)
class TankOutlook(Tank):
    """A tank of `station` from `now` on. `course` is its level over time, with the deliveries so far."""

    course: TankLevel
    station: Station
    now: float

    @property
    def need(self) -> float:
        """What it must get to last until then, with its reserve."""
        return max(0.0, self.demand + max(self.reserve, self.wanted) - self.level)

    @property
    def largest_drop(self) -> float:
        """What fits when it is down to its reserve."""
        return self.capacity - self.reserve

    def added(self, planned: TankLevel) -> Sequence[tuple[float, float]]:
        """The time and volume of each delivery that the plan adds."""
        return planned.deliveries[len(self.course.deliveries) :]

    def service(self, planned: TankLevel, prices: Prices) -> Service:
        """How it fares with the deliveries that make its level `planned`. The kernel has a copy of this."""
        priority, left = self.station.priority, planned.level_at(self.until)
        dry = self._demand_below(planned, 0.0)
        short = shortage(self.lost + self._discounted(dry), self.whole_demand)
        short = priority * (short - shortage(self.lost, self.whole_demand))
        critical = self.dark_minutes * sum(max(0.0, last - max(first, self.excused)) for first, last in dry)
        low = self._discounted(self._demand_below(planned, self.reserve)) if self.reserve else 0.0
        penalty = (
            prices.lost_sale * (short + tuning.LOW_SHARE * priority * low) + prices.critical_minute * critical
        )
        penalty += self.low_minute_price * self._low_minutes(planned) if self.low_minute_price else 0.0
        penalty += self.wanted_price * max(0.0, self.wanted - left)
        penalty += self.useful_price * max(0.0, self.useful - left)
        penalty += self.delay_price * sum(
            volume * planned.demand(self.now, min(time, self.until)) for time, volume in self.added(planned)
        )
        return Service(penalty, short, critical)

    def _demand_below(self, planned: TankLevel, volume: float) -> list[tuple[float, float]]:
        """For each period in which it is that low, the demand from now until its beginning and its end."""
        periods = planned.periods_below(volume, self.until, self.now)
        return [(planned.demand(self.now, first), planned.demand(self.now, last)) for first, last in periods]

    def _discounted(self, spans: list[tuple[float, float]]) -> float:
        return sum((last - first) * (1 - self.discount * (first + last) / 2) for first, last in spans)

    def _low_minutes(self, planned: TankLevel) -> float:
        found = 0.0
        for first, last in planned.periods_below(self.reserve, self.until, self.now):
            depth = 1 - max(0.0, planned.level_at(first) - planned.demand(first, last)) / self.reserve
            found += (last - first) * (1 + tuning.DEPTH * depth) if depth > 1e-9 else 0.0
        return found


def least_drop(scenario: Scenario, tank: TankOutlook) -> float:
    """The smallest drop that every truck may make there."""
    smallest = (min(truck.type.compartments) for truck in scenario.trucks.values())
    return max(tuning.LEAST_SHARE * min(tank.capacity, max(smallest)), scenario.dispatch.min_drop)


def shortfalls(tanks: Sequence[TankOutlook], times: Sequence[float]) -> Floats:
    """By tank and time, the demand until then less what the tank holds now."""

    @cache
    def hours_sold(sales: Sales, now: float) -> Floats:
        return np.cumsum([sales.demand(1.0, *span) for span in pairwise([now, *times])])

    rows = [tank.sales_per_hour * hours_sold(tank.course.sales, tank.now) - tank.level for tank in tanks]
    return np.array(rows).reshape(len(tanks), len(times))


def tank_outlooks(
    snapshot: Snapshot, station: Station, access: Access, prices: Prices
) -> dict[str, TankOutlook]:
    """Those of a station that trucks can reach, by product, before any stock is shared out."""
    scenario, now, day = snapshot.scenario, snapshot.now, snapshot.scenario.day
    dispatch, found = scenario.dispatch, {}
    # Where only written orders bring fuel, the plan is all that a tank can count on.
    is_watched = dispatch.replenishes(station) or dispatch.needs.writes_orders
    until = access.next_reachable(station) if is_watched else day.end
    for product, level in snapshot.levels[station.id].items():
        found[product] = TankOutlook(
            course=level, station=station, now=now, until=until,
            capacity=level.tank.capacity, sales_per_hour=level.tank.sales_per_hour,
            level=(holds := level.level_at(now)), dry_since=level.dry_at if holds <= 0 else inf,
            demand=level.demand(now, until), whole_demand=level.whole_demand(day.start, day.end),
            lost=level.lost_sales(day.start, now),
            reserve=level.reserve(dispatch.reserve_hours) if dispatch.replenishes(station) else 0.0,
        )  # fmt: skip
        if station.critical:
            _price_critical(found[product], product, access)
    if replenishes(scenario, station):
        # Others can wait for a truck that passes, but a station that is running dry needs its tank trip.
        runs_dry = any(tank.level < tank.demand for tank in found.values())
        unit_cost = access.unit_cost(station, room_of(station) if runs_dry else inf)
        for product, tank in found.items():
            _price_later_days(scenario, tank, product, unit_cost)
            if scenario.open_ended and until == day.end:
                night = _demand_after(scenario, tank, product, access.first_after_period(station) - day.end)
                tank.wanted = min(night + tank.reserve, tank.capacity)
                tank.wanted_price = tuning.AT_HORIZON * prices.lost_sale * station.priority
                tank.useful = max(tank.useful, tank.wanted)
    return found


def _price_critical(tank: TankOutlook, product: str, access: Access) -> None:
    level, now, station = tank.course, tank.now, tank.station
    if tank.reserve:
        tank.low_minute_price = tuning.LOW_HOUR * access.trip_cost(station) / 60
    if tank.level >= tank.demand:
        return
    drawing = sum(last - first for first, last in level.sales.drawing(now, tank.until))
    tank.dark_minutes = station.priority * drawing / tank.demand
    arrivals = list(access.first_arrivals(station, product))
    if arrivals and level.dry_at < min(arrivals)[0] < inf:  # it goes dark whatever is done
        loaded = min(arrival + min(pumping, tuning.FEW_MINUTES) for arrival, pumping in arrivals)
        tank.unavoidable, tank.excused = (
            level.demand(now, loaded),
            level.demand(now, loaded + tuning.FEW_MINUTES),
        )


def _price_later_days(scenario: Scenario, tank: TankOutlook, product: str, unit_cost: float) -> None:
    level, end = tank.course, scenario.day.end
    if tank.until == end and not scenario.open_ended:
        return
    last = tank.until + 60 * tuning.USEFUL_HOURS
    after = _demand_after(scenario, tank, product, last - end) if scenario.open_ended else 0.0
    tank.useful = min(tank.capacity, level.demand(tank.until, min(last, end)) + after + tank.reserve)
    tank.useful_price = tuning.SAVING * unit_cost
    ahead = level.demand(tank.now, max(tank.until, tank.now + 60 * scenario.dispatch.lookahead_hours))
    tank.delay_price = tuning.DELAY * tank.useful_price / ahead if ahead else 0.0
    tank.discount = (1 - tuning.AT_HORIZON) / tank.demand if tank.demand and tank.until < end else 0.0


def _demand_after(scenario: Scenario, tank: TankOutlook, product: str, minutes: float) -> float:
    """Normal sales for so long after the period. A generator runs for as long as its cut is known to last."""
    level, end = tank.course, scenario.day.end
    sales = level.sales if tank.station.tanks[product].generator else level.sales.under(())
    return sales.demand(tank.sales_per_hour, end, end + minutes)
