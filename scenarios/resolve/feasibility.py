"""Which orders an alliance cannot serve, even on open roads and with nothing else to do."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from math import inf
from typing import NamedTuple

from scenarios.faults.errors import Fault, Location, did_you_mean, listing
from scenarios.model.events import Event, Restock, Volumes, Waiver
from scenarios.model.scenario import ALWAYS, Depot, Span, Station, Truck, TruckType
from scenarios.model.schedule import Conditions, Limit, Start, Stop, TripTiming
from scenarios.model.serving import candidates, evaluate_direct, remoteness
from scenarios.model.shifts import Shift, volume_in
from scenarios.model.size import smallest
from scenarios.model.wall_clock import WallClock
from scenarios.resolve.context import Context
from scenarios.roads.graph import ferry_minutes
from scenarios.roads.reach import Reach

_MOST_SHIFTS = 8  # that an order is tried in; days repeat, so later ones fare no better


class WrittenOrder(NamedTuple):
    """A station's own order or that of an event, with the place in the file where it stands."""

    station: Station
    demand: Volumes
    window: Span
    where: Location
    is_new: bool  # It comes by an event, and may replace another.


class AllianceCheck:
    """Finds the warnings for the orders of one alliance, which has these depots and trucks.

    Trips are tried from an ideal depot: the nearest, with the longest hours and the quickest loading of all.
    """

    def __init__(
        self,
        context: Context,
        depots: Sequence[Depot],
        trucks: Sequence[Truck],
        reach: Reach,
        events: Sequence[Event],
    ) -> None:
        self._context, self._depots, self._number = context, depots, reach.number
        self._name = f"depot {depots[0].id}" + (" and its allies" if len(depots) > 1 else "")
        self._trucks = list({(truck.type, truck.shifts): truck for truck in trucks}.values())
        self._fleet = trucks
        self._ideal = replace(
            depots[0],
            hours=Span(min(depot.hours.start for depot in depots), max(depot.hours.end for depot in depots)),
            closed=depots[0].closed if all(depot.closed == depots[0].closed for depot in depots) else (),
            outside_loading_hours=depots[0].outside_loading_hours
            if len({depot.outside_loading_hours for depot in depots}) == 1
            else (),
            load_minutes=min(depot.load_minutes for depot in depots),
        )
        nodes = [depot.node for depot in depots]
        self._most_sailing = sum(ferry_minutes(reach.graph).values())
        self._waivers = [event for event in events if isinstance(event, Waiver)]
        least = smallest(truck.type.size for truck in trucks)
        roads = {size: reach.for_size(size) for size in {least, *(truck.type.size for truck in trucks)}}
        ways = {
            network: (network.nearest(nodes), network.nearest(nodes, towards=True))
            for network in set(roads.values())
        }
        self._ways = {
            size: ways[network] for size, network in roads.items()
        }  # the minutes out and back, by node
        self._out, self._back = self._ways[least]

    def infeasible_orders(self, orders: Sequence[WrittenOrder]) -> Iterator[Fault]:
        """A warning for each order that no truck has the time to serve."""
        # A truck that is on the road may be nearer than any depot.
        from_depots = not any(truck.start and truck.start.node for truck in self._fleet)
        for order in orders:
            if cause := self._window_cause(order.window) or (from_depots and self._truck_cause(order)):
                yield Fault(order.where, f"station {order.station.id}: {cause}")

    def unreplenished(self, stations: Sequence[tuple[Station, Location]]) -> Iterator[Fault]:
        """A warning for each station whose tanks no truck can fill, and for what normal sales outrun.

        The fleet is taken at its best: full loads, with no wait, out to one station and back.
        """
        day = self._context.day
        for station, where in stations:
            order = WrittenOrder(station, dict.fromkeys(station.tanks, 0.0), day, where, is_new=False)
            if not station.demand and (cause := self._truck_cause(order)):
                yield Fault(where, f"station {station.id}: {cause}")
        sold = sorted({product for station, _ in stations for product in station.tanks})
        carried = [name for name in sold if any(truck.type.full_load([name]) for truck in self._trucks)]
        # A product that only some trucks may carry can outrun those alone.
        alone = [name for name in carried if not all(truck.type.full_load([name]) for truck in self._trucks)]
        if cause := self._outrun(stations, carried if self._trucks else sold, "normal sales"):
            yield Fault(stations[0][1], cause)
            return
        for name in alone:
            if cause := self._outrun(stations, [name], f"normal sales of {name!r}"):
                yield Fault(stations[0][1], cause)

    def uncarried(
        self, orders: Sequence[WrittenOrder], replenished: Sequence[tuple[Station, Location]]
    ) -> Iterator[Fault]:
        """A warning for each product that no truck may bring to a station that wants it."""
        wants = [(order.station, list(order.demand), order.where) for order in orders]
        wants += [(station, list(station.tanks), where) for station, where in replenished]
        lacking = defaultdict[str, dict[str, Location]](dict)
        for station, products, where in wants:
            admitted, _, uncarried = candidates(self._trucks, station, products)
            if admitted:
                for name in uncarried:
                    lacking[name].setdefault(station.id, where)
        for name, places in lacking.items():
            cause = f"no truck of {self._name} may carry {name!r} to station {listing(list(places), 1)}"
            yield Fault(next(iter(places.values())), f"{cause}; see the `products` of the truck types")

    def _outrun(
        self, stations: Sequence[tuple[Station, Location]], products: Sequence[str], sales: str
    ) -> str | None:
        day = self._context.day
        needs = {
            station.id: sum(need for name, need in _normal_needs(station, day).items() if name in products)
            for station, _ in stations
        }
        if not (needed := sum(needs.values())):
            return None
        numbers = {station.id: self._number[station.node] for station, _ in stations}
        trips = {key: float(self._out[number] + self._back[number]) for key, number in numbers.items()}
        driving = sum(needs[key] * minutes for key, minutes in trips.items() if minutes < inf) / needed
        service = sum(needs[station.id] * station.service_minutes for station, _ in stations) / needed
        handling = service + self._ideal.load_minutes
        most = sum(
            max(volume_in(truck, day, driving, handling, [name]) for name in products)
            for truck in self._fleet
        )
        cause = f"{sales} need {needed:,.0f} more than the tanks hold, and the trucks of {self._name}"
        return f"{cause} can deliver about {most:,.0f}" if most < needed else None

    def shortages(
        self,
        orders: Sequence[WrittenOrder],
        events: Sequence[Event],
        replenished: Sequence[tuple[Station, Location]],
    ) -> Iterator[Fault]:
        """A warning for each product of which the depots, with their restocks, have too little.

        That is for the orders, or for the normal sales of the `replenished` stations.
        """
        if any(depot.stock is None for depot in self._depots):
            return
        ids, end = {depot.id for depot in self._depots}, self._context.day.end
        stock: dict[str, float] = defaultdict(float)
        restocks = [e.volumes for e in events if isinstance(e, Restock) and e.depot in ids and e.at < end]
        aboard = [truck.start.cargo for truck in self._fleet if truck.start]
        for volumes in [*(depot.stock or {} for depot in self._depots), *restocks, *aboard]:
            for product, volume in volumes.items():
                stock[product] += volume
        needs = [_normal_needs(station, self._context.day) for station, _ in replenished]
        for product in sorted({product for need in needs for product in need}):
            if (needed := sum(need.get(product, 0.0) for need in needs)) > stock.get(product, 0.0) + 1e-6:
                cause = f"normal sales of {product!r} need {needed:,.0f} more than the tanks hold"
                held = f"the stock at {self._name} comes to {stock.get(product, 0.0):,.0f}"
                yield Fault(replenished[0][1], f"{cause}, and {held}")
        by_product: dict[str, list[WrittenOrder]] = defaultdict(list)
        for order in orders:
            for product in order.demand:
                by_product[product].append(order)
        for product, wanting in by_product.items():
            wanted = sum(order.demand[product] for order in wanting if not order.is_new)
            if not stock.get(product):
                hint = "" if product in stock else did_you_mean(product, stock)
                stations = listing([order.station.id for order in wanting], 1)
                cause = f"no stock of {product!r} at {self._name}, for station {stations}"
                yield Fault(wanting[0].where, cause + hint)
            elif wanted > stock[product] + 1e-6:
                cause = f"orders for {product!r} come to {wanted:,.10g}"
                yield Fault(
                    wanting[0].where, f"{cause}, and the stock at {self._name} to {stock[product]:,.10g}"
                )

    def _window_cause(self, window: Span) -> str | None:
        for name, span in (("the day", self._context.day), (f"the hours of {self._name}", self._ideal.hours)):
            if window.end < span.start or window.start >= span.end:
                clock = self._context.clock
                return f"its window ({_words(window, clock)}) is outside {name} ({_words(span, clock)})"
        return None

    def _truck_cause(self, order: WrittenOrder) -> str | None:
        if not self._trucks:
            return f"no truck can serve it: there is none at {self._name}"
        admitted, carriers, _ = candidates(self._trucks, order.station, order.demand)
        if not admitted:
            return f"no truck can serve it: there is none of its `truck_types` at {self._name}"
        if not (able := [truck for truck in carriers if self._reaches(truck, order.station)]):
            return None  # That has a warning of its own.
        failed = []
        for truck in able:
            for span in [span for span in truck.shift_spans if span.end > order.window.start][:_MOST_SHIFTS]:
                trip = self._direct_trip(truck.type, Shift(span=span), order)
                if not trip.broken:
                    return None
                failed.append((max(trip.broken, key=remoteness) if trip.end < inf else trip.broken[0], trip))
        if not failed:
            return (
                "no truck can serve it: no shift lies between the opening of its window and the period's end"
            )
        limit, trip = min(failed, key=lambda each: (remoteness(each[0]), each[1].end - each[1].depart))
        if limit is Limit.SHIFT:
            takes = f"the trip takes {trip.end - trip.depart:.0f} minutes"
            fits = (
                "more than any shift" if trip.shift.span == ALWAYS else "and with its loading fits no shift"
            )
            return f"no truck can serve it: {takes}, {fits}"
        if limit is Limit.DRIVING:
            minutes = f"{trip.shift.driven:.0f} minutes of driving"
            return f"no truck can serve it: the trip takes {minutes}, more than any `max_driving_minutes`"
        if limit in (Limit.DAY, Limit.DEPOT_HOURS):
            end = min(self._context.day.end, self._ideal.hours.end)
            return f"no truck can serve it and be back by {self._context.clock.text(end)}"
        if limit is Limit.WINDOW:
            arrival = min(trip.visits[0].arrival for _, trip in failed)
            soonest = self._context.clock.text(arrival)
            return f"no truck can serve it: none arrives before {soonest}, after its window"
        return f"no truck can serve it: {limit.words}"

    def _reaches(self, truck: Truck, station: Station) -> bool:
        return bool(sum(way[self._number[station.node]] for way in self._ways[truck.type.size]) < inf)

    def _direct_trip(self, truck_type: TruckType, shift: Shift, order: WrittenOrder) -> TripTiming:
        context, (out, back) = self._context, self._ways[truck_type.size]

        def arrival(source: str, target: str, time: float) -> float:
            is_outward = source == self._ideal.node
            return time + float(out[self._number[target]] if is_outward else back[self._number[source]])

        volume = min(sum(order.demand.values()), truck_type.full_load(order.demand))
        stop = Stop(order.station, volume, order.window.start, order.window.end)
        known = Conditions(
            context.day.end,
            context.spec.penalties.hard_windows,
            arrival,
            waivers=self._waivers,
            sailing=lambda *_: self._most_sailing,
        )
        start = Start(self._ideal.node, context.day.start, shift)
        return evaluate_direct(truck_type, start, stop, self._ideal, self._ideal, known)[0]


def _normal_needs(station: Station, period: Span) -> dict[str, float]:
    """What each tank sells in the period, with no surge or power cut, beyond what it holds at the start."""
    hours = (period.end - period.start) / 60
    selling = {name: tank for name, tank in station.tanks.items() if not tank.generator}
    return {name: max(0.0, tank.sales_per_hour * hours - tank.level) for name, tank in selling.items()}


def _words(span: Span, clock: WallClock) -> str:
    return f"{clock.text(span.start)} to {clock.text(span.end)}"
