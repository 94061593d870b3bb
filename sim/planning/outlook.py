"""The objective of one decision: what each tank and order counts for, and so how a forecast ranks.

Beyond the look-ahead nothing is routed. It is judged by the stock that is left or announced, by what the
fleet can deliver in a day, and by what is known to cut a station off.
"""

from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property
from math import inf

from optimizer import tuning
from optimizer.plan import Score
from scenarios.model.scenario import TOLERANCE, Station
from sim.dispatch.policy import Forecast
from sim.model.orders import Booking
from sim.model.volumes import subtract, total
from sim.planning.access import Access
from sim.planning.fleet_outlook import fill_ahead
from sim.planning.stock_sharing import StockSharing
from sim.planning.supplies import pools
from sim.planning.tank_outlook import replenishes, tank_outlooks
from sim.rules.prices import Tariff, tariff
from sim.rules.snapshot import Snapshot


class Outlook:
    """`tanks` has, by station and product, the tanks that a plan can bring fuel to.

    `allowed` has the orders that may get only a part of their volumes now, since stock is set aside. `spare`
    has what `StockSharing` leaves in each pool, and `pools` says which of those a station draws on.
    """

    def __init__(self, snapshot: Snapshot, prices: Tariff | None = None) -> None:
        self._snapshot, scenario = snapshot, snapshot.scenario
        self.tariff = prices or tariff(scenario, snapshot.travel.open_roads)
        self.prices, access = self.tariff.prices, Access(snapshot, self.tariff)
        self._access = access
        self._orders = snapshot.bookings()
        ordering = {order.station for order in (*self._orders, *snapshot.later)}
        self.tanks = {
            name: tank_outlooks(snapshot, scenario.stations[name], access, self.prices)
            for name in snapshot.levels
            if (name in ordering or replenishes(scenario, scenario.stations[name]))
            and access.is_reachable(name)
        }
        self._weights = self._critical_weights([*self._orders, *snapshot.later])
        self.allowed: dict[tuple[str, str | None], dict[str, float]] = {}
        self.pools: dict[str, int] = {}
        self.spare: list[dict[str, tuple[float, float]]] = []
        far_off = ordering if self.tanks or snapshot.later else ()  # else the search sees all that is wanted
        wanting = [name for name in scenario.stations if name in self.tanks or name in far_off]
        for alliance in dict.fromkeys(depot.alliance for depot in scenario.depots.values()):
            self._share_out(alliance, [name for name in wanting if scenario.stations[name].depot in alliance])
        for name in snapshot.deferred_tanks - ordering:  # Their share of the stock stays set aside.
            self.tanks.pop(name, None)

    def _share_out(self, alliance: Sequence[str], stations: list[str]) -> None:
        snapshot, access = self._snapshot, self._access
        tanks = {name: self.tanks[name] for name in stations if name in self.tanks}
        if is_planned := not snapshot.scenario.dispatch.needs.writes_orders:
            fill_ahead(snapshot, access, self.prices, alliance, tanks)
        for pool in pools(snapshot, alliance, list(filter(access.is_reachable, stations))):
            pooled = {name: tanks[name] for name in tanks if name in pool.stations}
            sharing = StockSharing(snapshot, access, pool, pooled, self.weight)
            if is_planned:
                sharing.share_out()
            self.allowed |= sharing.allowed
            self.pools |= dict.fromkeys(pooled, len(self.spare))
            self.spare.append(sharing.spare)

    @cached_property
    def back_by(self) -> float:
        """When a truck with no shifts must be back, since what tanks lose for want of it later is unseen."""
        scenario, stations = self._snapshot.scenario, self._snapshot.scenario.stations
        if not any(replenishes(scenario, stations[name]) for name in self.tanks):
            return inf
        trips = (
            self._access.round_trip(name).minutes
            for name in {*self.tanks, *(order.station for order in self._orders)}
        )
        return (
            self._snapshot.horizon
            + tuning.BACK_BY_TRIPS * max(minutes for minutes in trips if minutes < inf)
            + tuning.LEAD
        )

    def weight(self, station: str) -> float:
        """What each unit of the station's orders counts for: its priority, or far more at a critical site."""
        return self._weights.get(station, self._snapshot.scenario.stations[station].priority)

    def late_surcharge(self, station: Station) -> float:
        """What a minute late adds to its penalty. That is how a critical site with no tank goes short."""
        if not station.critical or station.tanks:
            return 0.0
        trip = self._access.trip_cost(station) if self._access.is_reachable(station.id) else 0.0
        return station.priority * (
            trip / tuning.FEW_MINUTES
            + tuning.CRITICAL_LATENESS * self._snapshot.scenario.penalties.late_per_hour / 60
        )

    def score(self, forecast: Forecast) -> Score:
        """The rank of the plan with this forecast."""
        scenario, prices = self._snapshot.scenario, self.prices
        stations = scenario.stations
        taken = self._taken_from_others(forecast)
        unserved = taken + sum(
            self.weight(name) * sum(left.values()) for name, left in forecast.unserved.items()
        )
        cost = forecast.cost + self.tariff.driving_minute * forecast.driving_minutes
        for name, minutes in forecast.held.items():
            if replenishes(scenario, stations[name]):
                cost += prices.held_minute * minutes
        cost += sum(self.late_surcharge(stations[name]) * minutes for name, minutes in forecast.late.items())
        if not self.tanks:
            return Score(unserved, cost, forecast.minutes)
        short = taken + sum(
            self.weight(name) * left
            for name, volumes in forecast.unserved.items()
            for product, left in volumes.items()
            if product not in stations[name].tanks
        )
        short += self._overdrawn(forecast)
        penalty, critical = prices.lost_sale * short + prices.returned * forecast.returned, 0.0
        for name, tanks in self.tanks.items():
            for product, tank in tanks.items():
                service = tank.service(forecast.levels[name][product], prices)
                penalty += service.penalty
                short += service.shortage
                critical += service.critical
        return Score(unserved, *prices.priced(cost, forecast.minutes, penalty), short, 0, critical)

    def _overdrawn(self, forecast: Forecast) -> float:
        """What tanks get of stock that is set aside for others, weighted to outrank its gain."""
        if not any(self.spare):
            return 0.0
        beyond = defaultdict[tuple[int, str, int], float](float)
        for name, tanks in self.tanks.items():
            for product, tank in tanks.items():
                added = sum(volume for _, volume in tank.added(forecast.levels[name][product]))
                for term, claim in enumerate(tank.claims):
                    if added > claim:
                        beyond[self.pools[name], product, term] += added - claim
        over = max(
            (volume - self.spare[pool][product][term] for (pool, product, term), volume in beyond.items()),
            default=0.0,
        )
        return 2 * over * max(map(self.weight, self.tanks)) if over > TOLERANCE else 0.0

    def _taken_from_others(self, forecast: Forecast) -> float:
        """What orders get beyond `allowed`, as under an older plan. It is weighted to outrank its gain."""
        taken = 0.0
        for name in dict.fromkeys(station for station, _ in self.allowed):
            orders = [order for order in self._orders if order.station == name]
            held_back = total(
                subtract(order.volumes, self.allowed.get(order.key, order.volumes)) for order in orders
            )
            taken += (
                2 * self.weight(name) * sum(subtract(held_back, forecast.unserved.get(name, {})).values())
            )
        return taken

    def _critical_weights(self, orders: list[Booking]) -> dict[str, float]:
        """With no tank to show when it runs dry, a critical site's whole order counts by its priority."""
        scenario, volumes = self._snapshot.scenario, dict[str, float]()
        for order in orders:
            station = scenario.stations[order.station]
            if station.critical and order.volumes.keys() - station.tanks.keys():
                volumes[station.id] = volumes.get(station.id, 0.0) + sum(order.volumes.values())
        if not volumes:
            return {}
        load = max([*volumes.values(), *(sum(truck.type.compartments) for truck in scenario.trucks.values())])
        weightiest = (
            tuning.CRITICAL_LOADS * load * max(station.priority for station in scenario.stations.values())
        )
        least = min(scenario.stations[name].priority for name in volumes)
        return {
            name: weightiest * scenario.stations[name].priority / least / volumes[name] for name in volumes
        }
