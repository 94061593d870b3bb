"""What a plan must do for each tank within the look-ahead, so that the rest of the period can go well.

Beyond the look-ahead nothing is routed. It is judged by the stock that is left or announced, by what the
fleet can deliver in a day, and by what is known to cut a station off.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import pairwise
from math import ceil, inf

import numpy as np

from optimizer.plan import Score
from optimizer.problem import Floats
from scenarios.clock import MINUTES_PER_DAY
from scenarios.model import Scenario, Span, Station
from scenarios.shifts import volume_in
from sim.dispatch.policy import Forecast
from sim.model.orders import REORDER
from sim.planning.shares import least_shortage
from sim.roads.travel_times import TravelTimes
from sim.rules.cargo import aboard
from sim.rules.costs import trip_cost
from sim.rules.sales import Sales
from sim.rules.snapshot import Snapshot
from sim.rules.tanks import TankLevel, shortage

# Fuel that is delivered ahead of need saves a later delivery. That is taken to cost this much of a full
# load's trip in a full shift, so a truck fills tanks early wherever it can do so in full loads.
_SAVING = 1.6
# This share of the saving is lost by the end of the look-ahead, since early fuel also guards against
# surprises.
_DELAY = 0.25
_FLEET_USE = 0.7  # of full loads with no wait, which a fleet is taken to reach
# In a period that goes on after the look-ahead, a loss that is further off may yet be averted by news, such
# as the end of a surge. So its weight falls from 1 now to the first of these, and is the second from then on.
_AT_HORIZON, _LATER_SHORTAGE = 0.3, 0.1
# Among many tanks, the last minutes below a reserve can be avoided only by small drops that waste whole
# shifts.
_MANY_TANKS, _LOW_ALLOWANCE = 20, 0.005  # the second is a share of their demand
# Among many tanks the search is not exact, and a hospital's loss may be within the 1% at which plans tie. So
# a tank of higher priority counts as short, at half of its extra weight, below this share of its reserve.
_SAFETY = 1 / 3
_RESTOCK_LEAD = 180.0  # minutes from a restock until its fuel is in the tanks


def replenishes(scenario: Scenario) -> bool:
    """Whether the search decides when each tank gets fuel. Under `reorder_point` it only routes orders."""
    return scenario.dispatch.replenish and scenario.dispatch.policy != REORDER


@dataclass
class TankOutlook:
    """One tank up to the time `until`. The other fields are those of `optimizer.problem.Tank`."""

    level: TankLevel
    priority: float
    until: float
    now_holds: float
    demand: float
    whole_demand: float
    lost: float
    reserve: float
    safety: float = 0.0
    safety_rate: float = 0.0
    wanted: float = 0.0
    shortage_rate: float = 0.0
    useful: float = 0.0
    saving_rate: float = 0.0
    delay_rate: float = 0.0
    share: float = inf
    most: float = inf
    discount: float = 0.0

    def demand_below(self, level: TankLevel, volume: float, now: float) -> float:
        """The discounted demand from `now` on that comes while `level`, this tank's under a plan, is that
        low.
        """
        spans = (
            [level.demand(now, time) for time in span]
            for span in level.periods_below(volume, self.until, now)
        )
        return sum((last - first) * (1 - self.discount * (first + last) / 2) for first, last in spans)

    @property
    def need(self) -> float:
        """What it must get to last until then, with its reserve."""
        return max(0.0, self.demand + max(self.reserve, self.wanted) - self.now_holds)

    @property
    def largest_drop(self) -> float:
        """What fits when it is down to its reserve."""
        return self.level.tank.capacity - self.reserve


class Outlook:
    """`tanks` has, by station and product, the tanks that some truck can still reach."""

    def __init__(self, snapshot: Snapshot) -> None:
        self._snapshot, scenario = snapshot, snapshot.scenario
        self._round_trips = {name: self._round_trip(scenario.stations[name]) for name in snapshot.levels}
        self.tanks = {
            name: self._tanks(scenario.stations[name])
            for name, trip in self._round_trips.items()
            if trip[0] < inf
        }
        tanks = [tank for own in self.tanks.values() for tank in own.values()]
        if replenishes(scenario) and len(tanks) > _MANY_TANKS:
            ordinary = min(tank.priority for tank in tanks)
            for tank in (tank for tank in tanks if tank.priority > ordinary):
                tank.safety, tank.safety_rate = _SAFETY * tank.reserve, (tank.priority - ordinary) / 2
        for alliance in dict.fromkeys(depot.alliance for depot in scenario.depots.values()):
            stations = [name for name in self.tanks if scenario.stations[name].depot in alliance]
            if (
                stations
                and (scenario.dispatch.split_orders or scenario.dispatch.replenish)
                and scenario.dispatch.policy != REORDER
            ):
                self._look_beyond(alliance, stations)

    @property
    def low_allowance(self) -> float:
        """The weighted demand below the reserve that does not count in a plan's rank."""
        tanks = [tank for own in self.tanks.values() for tank in own.values() if tank.discount]
        return _LOW_ALLOWANCE * sum(tank.demand for tank in tanks) if len(tanks) > _MANY_TANKS else 0.0

    def score(self, forecast: Forecast) -> Score:
        """The rank of the plan with this forecast. Its cost includes an estimate for later deliveries."""
        snapshot, cost, short, low = self._snapshot, forecast.cost, 0.0, 0.0
        for name, tanks in self.tanks.items():
            for product, tank in tanks.items():
                level = forecast.levels[name][product]
                lost = tank.lost + tank.demand_below(level, 0.0, snapshot.now)
                left = level.level_at(tank.until)
                short += tank.priority * (
                    shortage(lost, tank.whole_demand) - shortage(tank.lost, tank.whole_demand)
                )
                short += tank.shortage_rate * max(0.0, tank.wanted - left)
                if tank.safety:
                    short += tank.safety_rate * tank.demand_below(level, tank.safety, snapshot.now)
                cost += tank.saving_rate * max(0.0, tank.useful - left)
                cost += tank.delay_rate * sum(
                    volume * level.demand(snapshot.now, min(time, tank.until))
                    for time, volume in level.deliveries[len(tank.level.deliveries) :]
                )
                low += (
                    tank.priority * tank.demand_below(level, tank.reserve, snapshot.now)
                    if tank.reserve
                    else 0.0
                )
        for name, volumes in forecast.unserved.items() if self.tanks else ():
            station = snapshot.scenario.stations[name]
            short += station.priority * sum(left for key, left in volumes.items() if key not in station.tanks)
        return Score(
            forecast.weighted_unserved, cost, forecast.minutes, short, 0, max(0.0, low - self.low_allowance)
        )

    def _round_trip(self, station: Station) -> tuple[float, float]:
        """The least minutes from an allied depot and back, and their km.

        Infinite if no truck can ever come.
        """
        snapshot, depots = self._snapshot, self._snapshot.scenario.depots
        if (
            not snapshot.trucks_for(station)
            or snapshot.known.downtime.free_from("station", station.id, snapshot.now) == inf
        ):
            return inf, inf
        nodes = [depots[ally].node for ally in depots[station.depot].alliance]

        def on(travel: TravelTimes) -> tuple[float, float]:
            out = min(nodes, key=lambda node: travel.minutes(node, station.node))
            back = min(nodes, key=lambda node: travel.minutes(station.node, node))
            legs = (out, station.node), (station.node, back)
            return sum(travel.minutes(*leg) for leg in legs), sum(travel.km(*leg) for leg in legs)

        return min(on(roads.best_case) for roads in snapshot.all_roads(snapshot.trucks_for(station)))

    def _tanks(self, station: Station) -> dict[str, TankOutlook]:
        snapshot, scenario, now = self._snapshot, self._snapshot.scenario, self._snapshot.now
        day, dispatch = scenario.day, scenario.dispatch
        # Where only written orders bring fuel, the plan is all that a tank can count on.
        until = self._next_reachable(station) if dispatch.replenish or dispatch.policy == REORDER else day.end
        found = {}
        for product, level in snapshot.levels[station.id].items():
            tank = found[product] = TankOutlook(
                level, station.priority, until, level.level_at(now), level.demand(now, until),
                level.demand(day.start, day.end), level.lost_sales(day.start, now),
                level.reserve(dispatch.reserve_hours) if dispatch.replenish else 0.0,
            )  # fmt: skip
            if replenishes(scenario) and until < day.end:
                tank.useful = min(level.tank.capacity, level.demand(until, day.end) + tank.reserve)
                tank.discount = (1 - _AT_HORIZON) / tank.demand if tank.demand else 0.0
                tank.saving_rate = _SAVING * self._cost_of_a_unit(station)
                tank.delay_rate = _DELAY * tank.saving_rate / tank.demand if tank.demand else 0.0
        return found

    def _next_reachable(self, station: Station) -> float:
        """The end of the look-ahead or, if the station is known to be cut off then, when a truck can be
        there.
        """
        snapshot, scenario, known = self._snapshot, self._snapshot.scenario, self._snapshot.known
        depots = [scenario.depots[ally] for ally in scenario.depots[station.depot].alliance]
        fleet = snapshot.all_roads(snapshot.trucks_for(station))
        ends = sorted(
            {event.until for event in known.events if snapshot.horizon < event.until < scenario.day.end}
        )
        for time in [snapshot.horizon, *ends] if snapshot.horizon < scenario.day.end else ():
            working = (own for own in depots if known.downtime.free_from("depot", own.id, time) == time)
            if known.downtime.free_from("station", station.id, time) == time and any(
                roads.at(time).reaches(own.node, station.node) for own in working for roads in fleet
            ):
                return (
                    time
                    if time == snapshot.horizon
                    else min(scenario.day.end, time + self._round_trips[station.id][0])
                )
        return scenario.day.end

    def _cost_of_a_unit(self, station: Station) -> float:
        scenario, (driving, km), costs = self._snapshot.scenario, self._round_trips[station.id], []
        handling = station.service_minutes + scenario.depots[station.depot].load_minutes
        for truck in {(own.type, own.shifts): own for own in self._snapshot.trucks_for(station)}.values():
            cost = trip_cost(truck.type, driving, km, begins_shift=False) / sum(truck.type.compartments)
            if truck.shifts and (volume := volume_in(truck, truck.shifts[-1], driving, handling)):
                cost += truck.type.fixed_cost / max(volume, sum(truck.type.compartments))
            costs.append(cost)
        return min(costs)

    def _look_beyond(self, alliance: Sequence[str], stations: Sequence[str]) -> None:
        snapshot, now, end = self._snapshot, self._snapshot.now, self._snapshot.scenario.day.end

        @cache
        def hours_sold(sales: Sales, times: tuple[float, ...]) -> Floats:
            return np.cumsum([sales.demand(1.0, *span) for span in zip((now, *times), times, strict=False)])

        def needs(tanks: Sequence[TankOutlook], times: tuple[float, ...]) -> Floats:
            sold = [
                own.level.tank.sales_per_hour * hours_sold(own.level.sales, times)
                - own.now_holds
                + own.safety
                for own in tanks
            ]
            return np.maximum(0.0, np.array(sold))

        for product in sorted({product for name in stations for product in self.tanks[name]}):
            self._share_stock(
                alliance,
                product,
                [self.tanks[name][product] for name in stations if product in self.tanks[name]],
                needs,
            )
        if replenishes(snapshot.scenario) and snapshot.horizon < end:
            self._fill_ahead(alliance, stations, needs)

    def _share_stock(
        self, alliance: Sequence[str], product: str, tanks: Sequence[TankOutlook],
        needs: Callable[[Sequence[TankOutlook], tuple[float, ...]], Floats],
    ) -> None:  # fmt: skip
        """Set each tank's `share` of the stock, and hold it to that if some must be left for later."""
        snapshot, scenario, end = self._snapshot, self._snapshot.scenario, self._snapshot.scenario.day.end
        depots = [
            key for key in alliance if snapshot.known.downtime.free_from("depot", key, snapshot.now) < inf
        ]
        if not depots or any(snapshot.stock[key] is None for key in depots):
            return
        restocks = [own for own in snapshot.restocks if own.depot in depots and product in own.volumes]
        held = sum((snapshot.stock[key] or {}).get(product, 0.0) for key in depots)
        held += sum(
            aboard(snapshot.trucks[t.id].cargo).get(product, 0.0) for t in snapshot.allied_trucks(depots[0])
        )
        times = (*(min(end, own.at + _RESTOCK_LEAD) for own in restocks), end)
        supplies = held + np.cumsum([0.0, *(own.volumes[product] for own in restocks)])
        need = needs(tanks, times)
        priorities, demands, lost = np.array([(own.priority, own.whole_demand, own.lost) for own in tanks]).T
        required = np.maximum(0.0, need - least_shortage(need, supplies, priorities, demands, lost)[:, None])
        spare = (
            np.maximum(0.0, supplies - required.sum(axis=0)) * (demands / max(demands.sum(), 1e-9))[:, None]
        )
        shares = (required + spare)[:, np.array(times) >= snapshot.horizon].min(axis=1)
        least = scenario.dispatch.min_drop
        for tank, share in zip(tanks, shares.tolist(), strict=True):
            tank.share = ceil(share) if share >= 100 else share
            tank.share = max(tank.share, least) if share >= min(least / 2, tank.need) > 0 else tank.share
            tank.most = tank.share if replenishes(scenario) and snapshot.horizon < end else inf

    def _fill_ahead(
        self, alliance: Sequence[str], stations: Sequence[str],
        needs: Callable[[Sequence[TankOutlook], tuple[float, ...]], Floats],
    ) -> None:  # fmt: skip
        """If the fleet cannot keep up after the look-ahead, ask for the difference to be in the tanks by
        then.
        """
        scenario, horizon = self._snapshot.scenario, self._snapshot.horizon
        tanks = [tank for name in stations for tank in self.tanks[name].values()]
        days = range(1, ceil((scenario.day.end - horizon) / MINUTES_PER_DAY) + 1)
        times = (horizon, *(min(scenario.day.end, horizon + day * MINUTES_PER_DAY) for day in days))
        need = needs(tanks, times)
        weights = {
            name: sum(tank.whole_demand for tank in self.tanks[name].values()) + 1e-9 for name in stations
        }
        driving = np.average(
            [self._round_trips[name][0] for name in stations], weights=list(weights.values())
        )
        handling = np.mean([scenario.stations[name].service_minutes for name in stations])
        handling += np.mean([scenario.depots[key].load_minutes for key in alliance])
        by_day = [
            self._fleet_volume(alliance, Span(*span), float(driving), float(handling))
            for span in pairwise(times)
        ]
        lacking = float((need[:, 1:].sum(axis=0) - need[:, 0].sum() - np.cumsum(by_day)).max())
        room = [max(0.0, tank.useful - tank.reserve) for tank in tanks]
        for tank, volume in zip(tanks, room, strict=True) if lacking > 0 else ():
            tank.wanted = volume * min(1.0, 2 * lacking / max(sum(room), 1e-9))
            tank.shortage_rate = _LATER_SHORTAGE * min(scenario.stations[name].priority for name in stations)

    def _fleet_volume(self, alliance: Sequence[str], span: Span, driving: float, handling: float) -> float:
        """What the alliance's trucks can deliver in that span, by what is known to hold in its middle."""
        snapshot, middle = self._snapshot, (span.start + span.end) / 2
        free_from = snapshot.known.downtime.free_from
        if all(free_from("depot", key, middle) > middle for key in alliance):
            return 0.0
        trucks = (
            own for own in snapshot.allied_trucks(alliance[0]) if free_from("truck", own.id, middle) == middle
        )
        return _FLEET_USE * sum(volume_in(truck, span, driving, handling) for truck in trucks)
