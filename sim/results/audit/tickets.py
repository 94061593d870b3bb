"""Under the policy `actual`, the deliveries are the tickets, and trucks keep to the roads."""

from collections import Counter
from collections.abc import Iterator

from scenarios.model.scenario import Scenario
from sim.model.records import Deliver, Drive, RecordsByType, recorded_until
from sim.results.audit.common import Log, differs
from sim.results.figures.driven import driven_edges


def ticket_faults(scenario: Scenario, log: Log) -> Iterator[str]:
    """Find tickets that are missing or changed, deliveries with no ticket, and drives off the roads."""
    records, tickets = RecordsByType(log), scenario.actual.tickets if scenario.actual else ()
    handover = recorded_until(records)
    balance = Counter(
        (each.time, each.station, each.truck or "", *each.volumes.items())
        for each in tickets
        if each.time < handover
    )
    balance.subtract(
        (each["start"], each["station"], each["truck"], *each["volumes"].items())
        for each in records[Deliver]
        if each["start"] < handover
    )
    for (time, station, *_), count in balance.items():
        if count:
            yield f"at {time:.2f}, the deliveries to {station} are not those of the tickets"
    for drive in records[Drive]:
        roads = [scenario.roads.get_edge_data(*edge) for edge in driven_edges(drive)]
        if None in roads or differs(sum(road["km"] for road in roads), drive["km"]):
            yield f"at {drive['t']:.2f}, the way or the length of a stretch of {drive['truck']} is wrong"
