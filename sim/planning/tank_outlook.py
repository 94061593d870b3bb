"""What a plan must do for one tank within the look-ahead, and what each way of falling short counts for."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from itertools import pairwise
from math import inf
from typing import NamedTuple

import numpy as np

from optimizer.problem import DEPTH, LEAST_SHARE, LOW_SHARE, Floats, Prices
from scenarios.model.scenario import Scenario, Station
from sim.planning.access import Access
from sim.rules.prices import room_of
from sim.rules.sales import Sales
from sim.rules.snapshot import Snapshot
from sim.rules.tanks import TankLevel, shortage

# Fuel that is delivered ahead of need saves a later delivery. That is taken to cost this much of a full
# load's trip in a full shift, so a truck fills tanks early wherever it can do so in full loads.
_SAVING = 1.6
_DELAY = (
    0.25  # of that saving is lost by the end of the look-ahead, since early fuel guards against surprises
)
# A loss that is further off may yet be averted by news, such as the end of a surge. So in a period that goes
# on, its weight falls from 1 now to this at the end of the look-ahead.
AT_HORIZON = 0.3
_USEFUL_HOURS = 120.0  # of sales after the look-ahead, for which fuel is worth delivering now
FEW_MINUTES = 15.0  # of critical dry time, for which no second trip is made
_LOW_HOUR = 0.5  # an hour below a critical reserve counts for this share of a trip there


def replenishes(scenario: Scenario, station: Station) -> bool:
    """Whether the search decides when its tanks get fuel. Under `reorder_point` it only routes orders."""
    return scenario.dispatch.replenishes(station) and not scenario.dispatch.needs.writes_orders


class Service(NamedTuple):
    """How a tank fares under a plan. `penalty` is money, and includes the price of the other two."""

    penalty: float
    shortage: float
    critical: float


@dataclass
class TankOutlook:
    """One tank from `now` on, when it holds `now_holds`. The rest is as in `optimizer.problem.Tank`."""

    level: TankLevel
    station: Station
    now: float
    now_holds: float
    until: float
    demand: float
    whole_demand: float
    lost: float
    reserve: float
    discount: float = 0.0
    low_minute_price: float = 0.0
    dark_minutes: float = 0.0
    unavoidable: float = 0.0
    excused: float = 0.0
    wanted: float = 0.0
    wanted_price: float = 0.0
    useful: float = 0.0
    useful_price: float = 0.0
    delay_price: float = 0.0
    share: float = inf
    claims: tuple[float, float] = (inf, inf)

    @property
    def need(self) -> float:
        """What it must get to last until then, with its reserve."""
        return max(0.0, self.demand + max(self.reserve, self.wanted) - self.now_holds)

    @property
    def largest_drop(self) -> float:
        """What fits when it is down to its reserve."""
        return self.level.tank.capacity - self.reserve

    def service(self, planned: TankLevel, prices: Prices) -> Service:
        """How it fares with the deliveries that make its level `planned`. The kernel has a copy of this."""
        priority, left = self.station.priority, planned.level_at(self.until)
        added = planned.deliveries[len(self.level.deliveries) :]
        dry = self._demand_below(planned, 0.0)
        short = shortage(self.lost + self._discounted(dry), self.whole_demand)
        short = priority * (short - shortage(self.lost, self.whole_demand))
        critical = self.dark_minutes * sum(max(0.0, last - max(first, self.excused)) for first, last in dry)
        low = self._discounted(self._demand_below(planned, self.reserve)) if self.reserve else 0.0
        penalty = prices.lost_sale * (short + LOW_SHARE * priority * low) + prices.critical_minute * critical
        penalty += self.low_minute_price * self._low_minutes(planned) if self.low_minute_price else 0.0
        penalty += self.wanted_price * max(0.0, self.wanted - left)
        penalty += self.useful_price * max(0.0, self.useful - left)
        penalty += self.delay_price * sum(
            volume * planned.demand(self.now, min(time, self.until)) for time, volume in added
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
            found += (last - first) * (1 + DEPTH * depth) if depth > 1e-9 else 0.0
        return found


def least_drop(scenario: Scenario, tank: TankOutlook) -> float:
    """The smallest drop that every truck may make there."""
    smallest = (min(truck.type.compartments) for truck in scenario.trucks.values())
    return max(LEAST_SHARE * min(tank.level.tank.capacity, max(smallest)), scenario.dispatch.min_drop)


def shortfalls(tanks: Sequence[TankOutlook], times: Sequence[float]) -> Floats:
    """By tank and time, the demand until then less what the tank holds now."""

    @cache
    def hours_sold(sales: Sales, now: float) -> Floats:
        return np.cumsum([sales.demand(1.0, *span) for span in pairwise([now, *times])])

    rows = [
        own.level.tank.sales_per_hour * hours_sold(own.level.sales, own.now) - own.now_holds for own in tanks
    ]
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
            level, station, now, level.level_at(now), until, level.demand(now, until),
            level.whole_demand(day.start, day.end), level.lost_sales(day.start, now),
            level.reserve(dispatch.reserve_hours) if dispatch.replenishes(station) else 0.0,
        )  # fmt: skip
        if station.critical:
            _price_critical(found[product], product, access)
    if replenishes(scenario, station):
        # Others can wait for a truck that passes, but a station that is running dry needs its own trip.
        runs_dry = any(tank.now_holds < tank.demand for tank in found.values())
        unit_cost = access.unit_cost(station, room_of(station) if runs_dry else inf)
        for product, tank in found.items():
            _price_later_days(scenario, tank, product, unit_cost)
            if scenario.open_ended and until == day.end:
                night = _demand_after(scenario, tank, product, access.first_after_period(station) - day.end)
                tank.wanted = min(night + tank.reserve, tank.level.tank.capacity)
                tank.wanted_price = AT_HORIZON * prices.lost_sale * station.priority
                tank.useful = max(tank.useful, tank.wanted)
    return found


def _price_critical(tank: TankOutlook, product: str, access: Access) -> None:
    level, now, station = tank.level, tank.now, tank.station
    if tank.reserve:
        tank.low_minute_price = _LOW_HOUR * access.trip_cost(station) / 60
    if tank.now_holds >= tank.demand:
        return
    drawing = sum(last - first for first, last in level.sales.drawing(now, tank.until))
    tank.dark_minutes = station.priority * drawing / tank.demand
    arrivals = list(access.first_arrivals(station, product))
    if arrivals and level.dry_at < min(arrivals)[0] < inf:  # it goes dark whatever is done
        loaded = min(arrival + min(pumping, FEW_MINUTES) for arrival, pumping in arrivals)
        tank.unavoidable, tank.excused = level.demand(now, loaded), level.demand(now, loaded + FEW_MINUTES)


def _price_later_days(scenario: Scenario, tank: TankOutlook, product: str, unit_cost: float) -> None:
    level, end = tank.level, scenario.day.end
    if tank.until == end and not scenario.open_ended:
        return
    last = tank.until + 60 * _USEFUL_HOURS
    after = _demand_after(scenario, tank, product, last - end) if scenario.open_ended else 0.0
    tank.useful = min(level.tank.capacity, level.demand(tank.until, min(last, end)) + after + tank.reserve)
    tank.useful_price = _SAVING * unit_cost
    ahead = level.demand(tank.now, max(tank.until, tank.now + 60 * scenario.dispatch.lookahead_hours))
    tank.delay_price = _DELAY * tank.useful_price / ahead if ahead else 0.0
    tank.discount = (1 - AT_HORIZON) / tank.demand if tank.demand and tank.until < end else 0.0


def _demand_after(scenario: Scenario, tank: TankOutlook, product: str, minutes: float) -> float:
    """Normal sales for so long after the period. A generator runs for as long as its cut is known to last."""
    level, end = tank.level, scenario.day.end
    sales = level.sales if tank.station.tanks[product].generator else level.sales.under(())
    return sales.demand(level.tank.sales_per_hour, end, end + minutes)
