"""Plays a scenario's tickets among its events."""

from collections import defaultdict
from collections.abc import Iterable
from math import inf
from operator import itemgetter

from scenarios.model.actual import LEAST_MISS, Discrepancy, Ticket
from scenarios.model.calendar import next_open
from scenarios.model.events import Volumes
from scenarios.model.scenario import Scenario
from sim.model.orders import NO_ORDER
from sim.model.records import Deliver, FirstPlan, Record, discrepancy_record
from sim.model.trips import Plan, Visit
from sim.model.volumes import total
from sim.roads.open_roads import OpenRoads
from sim.rules.knowledge import Knowledge
from sim.rules.stops import stop_for
from sim.world.actors import Actors
from sim.world.clock import DISPATCHER
from sim.world.recorded.handover import TruckHandover, without_fuel
from sim.world.recorded.journey import Journey, delivery
from sim.world.resuming import scenario_from_now, with_plan


class RecordedPeriod:
    """A scenario that has records, at its start. Play it once: `to_the_end`, or `up_to` a handover."""

    def __init__(self, scenario: Scenario, open_roads: OpenRoads) -> None:
        assert scenario.actual is not None
        self._scenario, self._actual, start = scenario, scenario.actual, scenario.day.start
        self._actors = Actors.at_start(scenario, open_roads, states={})
        self._world, self.sites = self._actors.world, self._actors.sites
        self._doubts: list[Record] = []
        self._drawn: dict[tuple[str, ...], Volumes] = defaultdict(dict)  # by alliance
        by_truck: dict[str | None, list[Ticket]] = defaultdict(list)
        for ticket in self._actual.tickets:
            by_truck[ticket.truck].append(ticket)
        roads = Knowledge.of(open_roads, scenario.events, start).roads
        self._journeys = {
            key: Journey(scenario, truck, by_truck[key], roads, self._doubt)
            for key, truck in scenario.trucks.items()
        }
        self._unnamed = [
            (ticket, delivery(ticket, scenario.stations[ticket.station].service_minutes))
            for ticket in by_truck[None]
        ]
        self._world.clock.run_to(start, DISPATCHER)
        trips = [trip.as_record() for trip in self.plan]
        self._world.log.append(
            FirstPlan(t=start, type="plan", given=True, in_the_way={}, trips=trips, recorded=True)
        )

    @property
    def plan(self) -> Plan:
        """The trips of the trucks that the tickets name."""
        return tuple(trip for journey in self._journeys.values() for trip in journey.plan)

    def to_the_end(self) -> list[Record]:
        """The whole log."""
        clock = self._world.clock
        made = self._deliver(inf)
        steps = [record for journey in self._journeys.values() for record in journey.records]
        clock.run_to(max([self._scenario.day.end, *(record["t"] for record in (*made, *steps))]), DISPATCHER)
        while clock.peek() < inf:
            clock.step()
        self._actors.log_shortfalls()
        self._actors.settle()
        return _in_order(self._world.log, steps, made, self._doubts, last=self._world.now)

    def up_to(self, now: float) -> tuple[list[Record], Scenario]:
        """The log of what has begun before that time, and the scenario of the rest of the period."""
        log, rest, _ = self._hand_over(now)
        return log, rest

    def scenario_at(self, now: float) -> Scenario:
        """That of `up_to`, with the later trips as its plan, but for those that break a rule of the model."""
        _, rest, trucks = self._hand_over(now)
        return with_plan(rest, [trip for each in trucks for trip in each.trips_left(rest)], self.sites.orders)

    def _hand_over(self, now: float) -> tuple[list[Record], Scenario, list[TruckHandover]]:
        made = self._deliver(now)
        self._world.clock.run_to(now, DISPATCHER)
        trucks = [TruckHandover(self._scenario, journey, now) for journey in self._journeys.values()]
        rest = scenario_from_now(self._actors, {each.journey.truck.id: each.state for each in trucks})
        rest = without_fuel(rest, (ticket for ticket in self._actual.tickets if ticket.time < now), trucks)
        steps = (record for each in trucks for record in each.records)
        doubts = (record for record in self._doubts if record["t"] < now)
        return _in_order(self._world.log, steps, made, doubts), rest, trucks

    def _deliver(self, until: float) -> list[Deliver]:
        """Enter the tickets before that time. Returns the records of those that name no truck."""
        named = (pair for journey in self._journeys.values() for pair in journey.deliveries)
        for ticket, record in sorted([*named, *self._unnamed], key=lambda pair: pair[0].time):
            if ticket.time < until:
                self._world.clock.run_to(ticket.time, DISPATCHER)
                self._check(ticket)
                self._enter(ticket, record)
        return [record for ticket, record in self._unnamed if ticket.time < until]

    def _enter(self, ticket: Ticket, record: Deliver) -> None:
        scenario, sites, now = self._scenario, self.sites, ticket.time
        order = sites.orders.get(ticket.station, NO_ORDER)
        is_ahead = order.event is not None and self._actors.book.placed[order.event].at > now
        visit = Visit(
            ticket.station, ticket.volumes, top_up=is_ahead or order.volumes.keys().isdisjoint(ticket.volumes)
        )
        stop = stop_for(scenario, order, sites.true_levels, visit)
        record["opens"] = stop.opens
        record["closes"] = max(now, scenario.day.end) if visit.top_up else stop.due
        if visit.top_up:
            record["top_up"] = True
        lender = ticket.depot or (scenario.trucks[ticket.truck].home if ticket.truck else None)
        record["visit"] = sites.deliver(visit, lender or scenario.source_of(ticket))

    def _check(self, ticket: Ticket) -> None:
        """Note what the ticket says that the model cannot."""
        scenario, now, free_from = self._scenario, ticket.time, self._world.downtime.free_from
        station = scenario.stations[ticket.station]
        for product, tank in self.sites.true_levels.get(station.id, {}).items():
            volume, room = ticket.volumes.get(product, 0.0), tank.tank.capacity - tank.level_at(now)
            if volume - room >= LEAST_MISS and tank.room_at(volume) - now >= LEAST_MISS:
                cause = f"{product}: {volume:,.10g} do not fit, as the tank has room for {room:,.0f}"
                self._doubt(ticket, "overfull", cause)
        near = now - LEAST_MISS, now, now + LEAST_MISS
        if all(max(free_from("station", station.id, t), next_open(station.closed, t)) > t for t in near):
            self._doubt(ticket, "out_of_action", f"{station.id} is closed then")
        if ticket.truck and all(free_from("truck", ticket.truck, time) > time for time in near):
            self._doubt(ticket, "out_of_action", f"{ticket.truck} is broken down then")
        self._check_stock(ticket)

    def _check_stock(self, ticket: Ticket) -> None:
        """Of a whole alliance, since fuel may have moved between its depots."""
        scenario = self._scenario
        allies = scenario.depots[scenario.source_of(ticket)].alliance
        stocks = [self.sites.depots[key].stock for key in allies]
        if None in stocks or not set(allies).isdisjoint(self._actual.with_real_fuel):
            return
        starts = (truck.start for truck in scenario.trucks.values() if truck.home in allies)
        had = total([*filter(None, stocks), *(start.cargo for start in starts if start)])
        self._drawn[allies] = drawn = total([self._drawn[allies], ticket.volumes])
        for product in ticket.volumes:
            if (lacking := drawn[product] - had.get(product, 0.0)) >= LEAST_MISS:
                cause = f"{product}: the tickets so far are for {lacking:,.0f} more than the depots have had"
                self._doubt(ticket, "no_stock", cause)

    def _doubt(self, ticket: Ticket, kind: str, cause: str) -> None:
        file = self._actual.deliveries.file if self._actual.deliveries else ""
        self._doubts.append(
            discrepancy_record(Discrepancy(ticket.time, kind, ticket.station, file, ticket.line, cause))
        )


def _in_order(world: list[Record], *others: Iterable[Record], last: float = inf) -> list[Record]:
    """What the world logs at the `last` instant closes the log."""
    earlier = [record for record in world if record["t"] < last or record["type"] == "plan"]
    closing = world[len(earlier) :]
    return [
        *sorted([*earlier, *(record for part in others for record in part)], key=itemgetter("t")),
        *closing,
    ]
