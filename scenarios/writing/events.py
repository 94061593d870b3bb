"""The `events` of a scenario, as its file has them."""

from typing import assert_never

from scenarios.model import events as kinds
from scenarios.model.events import Edge, Event
from scenarios.model.scenario import RoadGraph, Scenario
from scenarios.roads.graph import edges_from_to
from scenarios.schema.events import EventSpec, ExactEdge
from scenarios.writing.values import Times, Written, amounts, section


def written_events(scenario: Scenario, times: Times) -> list[Written]:
    """Those that touch anything."""
    found = []
    for event in scenario.events:
        is_told_apart = event.reported != event.at and not isinstance(event, kinds.GaugeReading)
        if what := _what(scenario, event, times):
            reported = times(event.reported) if is_told_apart else None
            fields = section(
                EventSpec, event, at=times(event.at), until=times(event.until), reported=reported
            )
            found.append({"id": event.id, "at": fields["at"]} | fields | {event.kind: what})
    return found


def _what(scenario: Scenario, event: Event, times: Times) -> Written | None:
    match event:
        case kinds.Closure():
            over = {f"over_{measure}": most for measure, most in event.over}
            return written_place(scenario.roads, event.edges) | over if event.edges else None
        case kinds.Slowdown():
            return (
                written_place(scenario.roads, event.edges) | {"factor": event.factor} if event.edges else None
            )
        case kinds.NewOrder():
            order = {
                "station": event.station,
                "demand": amounts(event.demand) | dict.fromkeys(event.cancels, 0),
            }
            return (
                order | {"window": [times(event.opens), times(event.closes)]} if event.gives_window else order
            )
        case kinds.Breakdown():
            return {"truck": event.truck}
        case kinds.Outage():
            return {event.site_kind: event.site}
        case kinds.Surge():
            return _surge(scenario, event)
        case kinds.PowerCut():
            sites = {"stations": event.stations, "depots": event.depots}
            return {kind: list(names) for kind, names in sites.items() if names}
        case kinds.Restock():
            return {"depot": event.depot, "volumes": amounts(event.volumes)}
        case kinds.GaugeReading():
            return {"station": event.station, "levels": dict(event.levels)}
        case kinds.Waiver():
            limits = "max_driving_minutes", "max_shift_minutes"
            return {name: getattr(event, name) for name in limits if getattr(event, name)}
    assert_never(event)


def written_place(graph: RoadGraph, edges: tuple[Edge, ...]) -> Written:
    """The plainest place that stands for exactly these edges."""
    start, end, _ = edges[0]
    there, back = edges_from_to(graph, start, end), edges_from_to(graph, end, start)
    if set(edges) == {*there, *back}:
        return {"between": [start, end]}
    if set(edges) == set(there):
        return {"from": start, "to": end}
    numbers = [edges_from_to(graph, *edge[:2]).index(edge) + 1 for edge in edges]
    listed = zip(edges, numbers, strict=True)
    return {
        "edges": [section(ExactEdge, start=edge[0], end=edge[1], number=number) for edge, number in listed]
    }


def _surge(scenario: Scenario, event: kinds.Surge) -> Written:
    """One that names its stations touches their generators too, so it names them only if it must."""
    products = list(dict.fromkeys(product for _, product in event.tanks))
    tanks = [
        (site, product)
        for site in scenario.stations.values()
        for product in site.tanks
        if product in products
    ]
    is_everywhere = set(event.tanks) == {
        (site.id, product) for site, product in tanks if not site.burns(product)
    }
    return {"factor": event.factor, "products": products} | (
        {} if is_everywhere else {"stations": event.stations}
    )
