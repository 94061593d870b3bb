"""How a named truck drove between its tickets. They are facts, so no rule holds it up."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from math import fsum, inf

from scenarios.model.actual import LEAST_MISS, Ticket
from scenarios.model.events import Breakdown
from scenarios.model.scenario import TOLERANCE, Scenario, Truck
from scenarios.model.shifts import Shift, opening_shift, shift_at
from sim.model.records import Aboard, Deliver, Depart, Drive, Load, Return, Unload
from sim.model.trips import Trip, total_volumes
from sim.model.trucks import TruckState
from sim.model.volumes import subtract
from sim.roads.router import Router
from sim.rules.cargo import aboard
from sim.rules.costs import driving_minutes
from sim.rules.opening import opening_cargo
from sim.rules.recorded_trips import RecordedTrip, recorded_trips
from sim.wording import minutes_text
from sim.world.at_depot import compartment_records

Step = Aboard | Load | Depart | Drive | Deliver | Return | Unload
Doubt = Callable[[Ticket, str, str], None]  # takes the kind and the cause of a discrepancy
_SECOND = 1 / 60  # to which a table gives its times


def delivery(ticket: Ticket, minutes: float) -> Deliver:
    """The record of a ticket whose unloading takes so long, as yet with no order's window."""
    start = ticket.time
    return Deliver(
        t=start + minutes,
        type="deliver",
        truck=ticket.truck or "",
        station=ticket.station,
        visit=0,
        arrived=start if ticket.arrived is None else ticket.arrived,
        start=start,
        opens=start,
        closes=start,
        volumes=dict(ticket.volumes),
    )


class Journey:
    """The `records` of a truck that makes these tickets, on `roads` with every event that truly holds.

    `deliveries` are those of the tickets, `trips` group them, and `plan` has those as a plan would.
    """

    def __init__(
        self, scenario: Scenario, truck: Truck, tickets: Sequence[Ticket], roads: Router, doubt: Doubt
    ) -> None:
        self._scenario, self.truck, self._doubt = scenario, truck, doubt
        self._roads = roads.for_size(truck.type.size)
        self.records: list[Step] = []
        self.deliveries: list[tuple[Ticket, Deliver]] = []
        self.plan: list[Trip] = []
        self.trips = recorded_trips(truck, tickets)
        self._node = (truck.start and truck.start.node) or scenario.depots[truck.home].node
        self._time = (truck.start and truck.start.free_at) or scenario.day.start
        self.opening = TruckState(
            self._node, self._time, truck.home, shift=opening_shift(truck, scenario.day.start)
        )
        self._since, self._first_open = scenario.day.start, 0  # the last sure time, and the records after it
        self._begin()
        for trip, later in zip(self.trips, [*self.trips[1:], None], strict=False):
            self._make(trip, later)
        self._stop_if_broken()

    def begun_before(self, now: float) -> list[Step]:
        """The records of what it has begun by then. A drive is cut at the end of the edge that it is on."""
        return [part for record in self.records if (part := self._begun(record, now))]

    def _begun(self, record: Step, now: float) -> Step | None:
        if record["type"] == "deliver":
            return record if record["start"] < now else None
        if record["type"] != "drive" or not record["times"][0] < now <= record["t"]:
            return record if record["t"] < now else None
        count = sum(time < now for time in record["times"][:-1])
        nodes, keys, times = (
            record["nodes"][: count + 1],
            record["keys"][:count],
            record["times"][: count + 1],
        )
        edges = zip(nodes, nodes[1:], keys, strict=False)
        km = fsum(self._scenario.roads.edges[edge]["km"] for edge in edges)
        part = record.copy()
        part.update({"t": times[-1], "nodes": nodes, "keys": keys, "times": times, "km": km})
        if "minutes" in record:
            part["minutes"] *= (times[-1] - times[0]) / (record["t"] - record["times"][0])
        return part

    def _stop_if_broken(self) -> None:
        """After its last ticket, only a breakdown with no end says how far it got."""
        breakdowns = (event for event in self._scenario.events if isinstance(event, Breakdown))
        for event in breakdowns:
            if event.truck == self.truck.id and event.until == inf and event.at > self._since:
                self.records = self.begun_before(event.at)

    def _begin(self) -> None:
        """A truck that starts on the road, or with cargo that its first ticket is not from, first goes in."""
        truck, cargo, start = self.truck, opening_cargo(self.truck), self._scenario.day.start
        if cargo:
            self.records.append(
                Aboard(t=start, type="aboard", truck=truck.id, compartments=compartment_records(cargo))
            )
        if truck.start and truck.start.node:
            self._depart(truck.home, start, loaded=bool(cargo))["under_way"] = truck.start.node
        if not (self.trips and self.trips[0].depot is None):
            first = self.trips[0] if self.trips else None
            is_away = bool(truck.start and truck.start.node)
            if is_away:
                self._return(first.depot if first and first.depot else truck.home, first)
            self._hand_back(truck.home, aboard(cargo))

    def _make(self, trip: RecordedTrip, later: RecordedTrip | None) -> None:
        stations, kind = self._scenario.stations, self.truck.type
        depot, first = trip.depot or self.truck.home, trip.tickets[0]
        if trip.depot or not (self.truck.start and self.truck.start.node):
            self._set_off(trip, depot)
        self.plan.append(Trip(self.truck.id, trip.depot, self._time, tuple(trip.visits)))
        for ticket in trip.tickets:
            self._drive(stations[ticket.station].node, ticket)
            self._arrive(ticket)
            if ticket is first:
                left = next(each["t"] for each in reversed(self.records) if each["type"] == "depart")
                self.plan[-1] = replace(self.plan[-1], depart=left)
            minutes = stations[ticket.station].service_minutes
            record = delivery(ticket, minutes + sum(ticket.volumes.values()) / kind.unload_per_minute)
            record["arrived"] = max(record["arrived"], self._time)
            self.records.append(record)
            self.deliveries.append((ticket, record))
            self._time = record["t"]
        if self._return(trip.end_depot, later):
            self._hand_back(trip.end_depot, subtract(aboard(trip.cargo), total_volumes(trip.visits)))
            self._go_on(trip, later)

    def _set_off(self, trip: RecordedTrip, depot_id: str) -> None:
        """Just in time for its first stop."""
        truck, depot, first = self.truck, self._scenario.depots[depot_id], trip.tickets[0]
        if first.end_depot and not self.plan and self._node != depot.node:
            self._drive_empty(truck.home, depot_id, trip)
        if not trip.fits:
            volume = sum(visit.volume for visit in trip.visits)
            self._doubt(first, "overload", f"the {volume:,.10g} of this trip do not fit aboard {truck.id}")
        loading = depot.load_minutes + sum(aboard(trip.cargo).values()) / truck.type.load_per_minute
        loading *= trip.depot is not None
        self._node, site = depot.node, self._scenario.stations[first.station].node
        due = first.time if first.arrived is None else first.arrived
        self._time = self._latest_departure(site, self._time + loading, due)
        if trip.depot:
            start, compartments = self._time - loading, compartment_records(trip.cargo)
            self.records.append(
                Load(
                    t=self._time,
                    type="load",
                    truck=truck.id,
                    depot=depot_id,
                    asked=start,
                    start=start,
                    compartments=compartments,
                )
            )
        self._depart(depot_id, self._time, loaded=True)

    def _go_on(self, trip: RecordedTrip, later: RecordedTrip | None) -> None:
        """Records that say where trips end tell the truck's whole way, so it also drives between depots."""
        wanted = later.depot if later and later.depot else self.truck.home
        if trip.tickets[-1].end_depot and wanted != trip.end_depot:
            self._drive_empty(trip.end_depot, wanted, later)

    def _drive_empty(self, source: str, target: str, later: RecordedTrip | None) -> None:
        if later or self._roads.reaches(self._node, self._scenario.depots[target].node, self._time):
            self._depart(source, self._time, loaded=False)
            self._return(target, later)

    def _latest_departure(self, site: str, earliest: float, due: float) -> float:
        def is_in_time(time: float) -> bool:
            return self._roads.arrival(self._node, site, time) <= due + _SECOND

        late = due - self._roads.open_roads.minutes(self._node, site)
        if late <= earliest or is_in_time(late) or not is_in_time(earliest):
            return max(earliest, late)
        while late - earliest > _SECOND:
            middle = (earliest + late) / 2
            earliest, late = (middle, late) if is_in_time(middle) else (earliest, middle)
        return earliest

    def _depart(self, depot: str, time: float, *, loaded: bool) -> Depart:
        truck = self.truck
        record = Depart(t=time, type="depart", truck=truck.id, depot=depot, loaded=loaded, planned_end=time)
        if truck.shifts:
            span = shift_at(truck.shifts, Shift(), time + _SECOND).span
            span = truck.shifts[-1] if span.start == inf else span
            record["shift"] = [span.start, span.end]
        self.records.append(record)
        return record

    def _return(self, depot: str, later: RecordedTrip | None) -> bool:
        """False if it stays where it is, since it has no way and no ticket says that it got through."""
        node = self._scenario.depots[depot].node
        if not (later or self._roads.reaches(self._node, node, self._time)):
            return False
        self._drive(node, later.tickets[0] if later else None)
        self.records.append(Return(t=self._time, type="return", truck=self.truck.id, depot=depot))
        return True

    def _hand_back(self, depot: str, volumes: dict[str, float]) -> None:
        if volumes:
            self.records.append(
                Unload(t=self._time, type="unload", truck=self.truck.id, depot=depot, volumes=volumes)
            )

    def _drive(self, site: str, ticket: Ticket | None) -> None:
        """By the quickest open way, or else by the usual one, which the ticket that needs it answers for."""
        roads, source, self._node = self._roads, self._node, site
        if source == site:
            return
        if not roads.reaches(source, site, self._time):
            roads = Router(roads.open_roads, now=inf)
            if ticket:
                self._doubt(ticket, "no_road", f"{self.truck.id} has no open way from {source} to {site}")
        if not (edges := roads.route(source, site, self._time).edges):
            return
        crossings = list(roads.crossings(source, site, self._time))
        times = [*(each.enters for each in crossings), crossings[-1].enters + crossings[-1].stretch.minutes]
        record = Drive(
            t=times[-1],
            type="drive",
            truck=self.truck.id,
            nodes=[source, *(head for _, head, _ in edges)],
            keys=[key for _, _, key in edges],
            times=times,
            km=fsum(self._scenario.roads.edges[edge]["km"] for edge in edges),
        )
        if (
            driving_minutes(record)
            > (minutes := fsum(each.stretch.minutes for each in crossings)) + TOLERANCE
        ):
            record["minutes"] = minutes  # It stood at a closure.
        self.records.append(record)
        self._time = times[-1]

    def _arrive(self, ticket: Ticket) -> None:
        """What it has done since the last sure time is squeezed, if the ticket leaves too little time."""
        since, need, have = self._since, self._time - self._since, ticket.time - self._since
        if need > have:
            # The first trip may have left before the period.
            if need - have >= LEAST_MISS and (self.deliveries or self.truck.start):
                cause = (
                    f"{self.truck.id} needs {minutes_text(need)} to get there, and has {minutes_text(have)}"
                )
                self._doubt(ticket, "too_quick", cause)
            for record in self.records[self._first_open :]:
                _squeeze(record, lambda time: min(ticket.time, since + (time - since) * have / need))
            self._time = ticket.time
        self._since, self._first_open = ticket.time, len(self.records)


def _squeeze(record: Step, squeezed: Callable[[float], float]) -> None:
    if record["type"] == "drive":
        record["minutes"], record["times"] = driving_minutes(record), list(map(squeezed, record["times"]))
    elif record["type"] == "load":
        record["asked"] = record["start"] = squeezed(record["start"])
    elif record["type"] == "depart":
        record["planned_end"] = squeezed(record["planned_end"])
    record["t"] = squeezed(record["t"])
