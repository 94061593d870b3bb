"""The trips that a truck's tickets make up."""

from collections.abc import Sequence
from dataclasses import dataclass

from scenarios.model.actual import LEAST_MISS, Ticket
from scenarios.model.scenario import Truck
from sim.model.trips import Visit
from sim.model.trucks import Cargo, Compartment
from sim.rules.cargo import can_give_out, fill
from sim.rules.opening import opening_cargo

_NIGHT_MINUTES = 10 * 60  # Nobody waits at a station for so long between two drops.


@dataclass
class RecordedTrip:
    """`tickets` in order, loaded at `depot`. That is None for the cargo aboard at the period's start."""

    truck: Truck
    depot: str | None
    tickets: list[Ticket]

    @property
    def end_depot(self) -> str:
        return self.tickets[-1].end_depot or self.depot or self.truck.home

    @property
    def visits(self) -> list[Visit]:
        return [Visit(ticket.station, ticket.volumes) for ticket in self.tickets]

    @property
    def cargo(self) -> Cargo:
        """As it leaves. A load that fits no compartments has an entry for each drop of each product."""
        if self.depot is None:
            return opening_cargo(self.truck)
        drops = (Compartment(*drop) for ticket in self.tickets for drop in ticket.volumes.items())
        return fill(self.truck.type, self.visits) or tuple(drops)

    @property
    def fits(self) -> bool:
        """Whether the truck can have had it all aboard, but for the rounding of the tickets."""
        kind, visits = self.truck.type, self.visits
        share = LEAST_MISS / sum(len(visit.volumes) for visit in visits)
        least = [
            Visit(
                visit.station,
                {name: max(volume / 2, volume - share) for name, volume in visit.volumes.items()},
            )
            for visit in visits
        ]
        if self.depot is None:
            return can_give_out(kind, self.cargo, least if kind.metered else visits)
        return fill(kind, least) is not None

    def goes_on_to(self, ticket: Ticket) -> bool:
        """Whether the truck's next ticket is of this trip too."""
        last = self.tickets[-1]
        if ticket.trip != last.trip:
            return False
        if ticket.trip is not None and self.depot is not None:
            return True
        is_same_load = ticket.depot in (None, self.depot or self.truck.home)
        is_soon = ticket.trip is not None or ticket.time - last.time < _NIGHT_MINUTES
        return is_same_load and is_soon and RecordedTrip(self.truck, self.depot, [*self.tickets, ticket]).fits


def recorded_trips(truck: Truck, tickets: Sequence[Ticket]) -> list[RecordedTrip]:
    """The truck's trips, from its tickets in order of time."""
    trips: list[RecordedTrip] = []
    for ticket in tickets:
        if trips and trips[-1].goes_on_to(ticket):
            trips[-1].tickets.append(ticket)
        elif not trips and opening_cargo(truck) and (aboard := RecordedTrip(truck, None, [ticket])).fits:
            trips.append(aboard)
        else:
            trips.append(RecordedTrip(truck, ticket.depot or truck.home, [ticket]))
    return trips
