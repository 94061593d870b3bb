"""Routes and places in words: the roads to take, what is on the way, and where a site is."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cache
from heapq import heappop, heappush
from math import atan2, cos, degrees, radians
from typing import Any

from scenarios.model.events import Closure, Edge, Event
from scenarios.model.scenario import Depot, Point, Scenario, Station
from scenarios.model.size import Size, measure_text
from scenarios.roads.graph import FERRY, Road, has_straight_lines
from scenarios.roads.restrictions import DESTINATION, Restriction, restrictions_on
from sim.report.day.trips import EdgeTraversal, Leg, edge_traversals
from sim.results.figures.descriptions import site_label
from sim.wording import clock_text, minutes_text

_COMPASS = "north", "north-east", "east", "south-east", "south", "south-west", "west", "north-west"
_HEADING_KM = 0.5  # of a stretch, which give its heading
_NEARBY_KM = 2.0  # by road, within which a street's name helps to find a place


@dataclass
class Stretch:
    """A part of a route along one road. `heading` is the point of the compass in which it sets out."""

    road: str
    is_led_back: bool
    heading: str = ""
    km: float = 0.0
    minutes: float = 0.0
    limits: dict[str, None] = field(default_factory=dict)  # in words, each once


class Directions:
    """Describes the routes and places of one scenario."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario, self._graph = scenario, scenario.roads
        self._events = {event.id: event for event in scenario.events}
        self._place, self._edge = cache(self._describe_place), cache(self._describe_edge)

    def stretches(self, truck: str, route: Sequence[EdgeTraversal]) -> list[Stretch]:
        """The roads of a route in order, with their limits. Straight lines are no roads."""
        if has_straight_lines(self._graph):
            return []
        size, found = self._scenario.trucks[truck].type.size, list[Stretch]()
        start = behind = ""
        for edge, backward, entered, left in route:
            tail, head = (edge[1], edge[0]) if backward else edge[:2]
            road, km, limits = self._edge(edge, head, size)
            turns_round = head == behind
            if not found or (found[-1].road, found[-1].is_led_back) != (road, backward) or turns_round:
                found.append(Stretch(road, backward))
                start = tail
            stretch, behind = found[-1], tail
            if stretch.km < _HEADING_KM:
                stretch.heading = self._heading(start, head)
            stretch.km += km
            stretch.minutes += left - entered
            stretch.limits |= limits
        return found

    def roads_of(self, truck: str, leg: Leg) -> list[Stretch]:
        """The `stretches` of one leg of a trip."""
        drives = (record for record in leg if record["type"] == "drive")
        return self.stretches(truck, [step for drive in drives for step in edge_traversals(drive)])

    def notices(self, leg: Leg) -> list[str]:
        """Sentences on the closures, slow roads, waits and breaks of a leg, each once."""
        return list(dict.fromkeys(self._notices(leg)))

    def whereabouts(self, site: Depot | Station) -> str:
        """The streets at a site and its coordinates, as far as they are known."""
        is_own_junction = has_straight_lines(self._graph) or site.node == site.id
        place = "" if is_own_junction else self._place(site.node)
        return " · ".join(filter(None, (place, self._position(site.node, site.point))))

    def _position(self, node: str, point: Point | None = None) -> str:
        if not (point := point or self._graph.nodes[node].get("point")):
            return ""
        if self._graph.graph["system"] == "lat and lon":
            return f"{point[1]:.5f},\xa0{point[0]:.5f}"
        return f"x {point[0]:g}, y {point[1]:g}"

    def _notices(self, leg: Leg) -> Iterator[str]:
        for record in leg:
            if record["type"] == "detour":
                longer = minutes_text(max(0.0, record["extra_minutes"]))
                yield f"{self._warning(record['closures'])} The way given allows for that, and adds {longer}."
            elif record["type"] == "blocked":
                site = site_label(self._scenario, record["to"])
                yield f"{self._warning(record['closures'])} No way leads to {site} for now."
            elif record["type"] == "drive":
                yield from (self._warning([key]) for key in record.get("slowed", ()))
                yield from (f"Break {self._span(*span)}, along the way." for span in record.get("breaks", ()))
            elif record["type"] == "wait":
                station = self._scenario.stations[record["station"]].label
                span = self._span(record["arrived"], record["t"])
                yield f"Wait at {station} {span}, and then go on without unloading."
            elif record["type"] == "stand" and round(record["t"]) > round(record["since"]):
                when = f"{self._span(record['since'], record['t'])}, {self._place(record['node'])}"
                if self._is_on_map(record["node"]):
                    when += f" ({self._position(record['node'])})"
                if record["cause"] == "break":
                    yield f"Break {when}."
                else:
                    until = "the road ahead opens" if record["cause"] == "closure" else "you are led back"
                    yield f"{self._warning(record['closures'])} Wait {when}, until {until}.".lstrip()

    def _warning(self, keys: Sequence[str]) -> str:
        events: list[Event] = [self._events[key] for key in keys if key in self._events]
        return " ".join(
            f"{'Closed' if isinstance(event, Closure) else 'Slow'}: {event.text}." for event in events
        )

    def _span(self, start: float, end: float) -> str:
        return f"from {clock_text(start, self._scenario.clock)} to {clock_text(end, self._scenario.clock)}"

    def _describe_edge(self, edge: Edge, towards: str, size: Size) -> tuple[str, float, dict[str, None]]:
        """Its road, km and limits. One on size is told to a truck that fits too: its driver sees the sign."""
        data, limits = self._graph.get_edge_data(*edge), restrictions_on(self._graph, edge)
        told = (limit for limit in limits if limit.kind in Size._fields or limit.concerns(size))
        return _road_text(data["road"], towards), data["km"], dict.fromkeys(map(_limit_text, told))

    def _heading(self, start: str, end: str) -> str:
        first, last = (self._graph.nodes[node].get("point") for node in (start, end))
        if not first or not last or first == last:
            return ""
        east, north = last[0] - first[0], last[1] - first[1]
        if self._graph.graph["system"] == "lat and lon":
            east = ((east + 180) % 360 - 180) * cos(radians(first[1]))
        return _COMPASS[round(degrees(atan2(east, north)) / 45) % len(_COMPASS)]

    def _describe_place(self, node: str) -> str:
        """A junction by its id or, since a map's ids mean nothing to a driver, by the streets near it."""
        return self._by_streets(node) if self._is_on_map(node) else f"at junction {node}"

    def _is_on_map(self, node: str) -> bool:
        return any(data["road"].ways for _, data in self._roads_from(node))

    def _by_streets(self, node: str) -> str:
        names: dict[str, float] = {}  # with the km to each
        waiting, seen = [(0.0, node)], set()
        while waiting and len(names) < 2:
            km, junction = heappop(waiting)
            if junction in seen or km > _NEARBY_KM:
                continue
            seen.add(junction)
            for other, data in self._roads_from(junction):
                heappush(waiting, (km + data["km"], other))
                if name := data["road"].signed_as:
                    names.setdefault(name, km)
        if not names:
            return "on an unnamed road"
        (first, km), *rest = names.items()
        return f"{'off' if km else 'on'} {first}" + (f", near {rest[0][0]}" if rest else "")

    def _roads_from(self, node: str) -> list[tuple[str, Any]]:
        """In an order that does not depend on how the graph was built."""
        edges = sorted(self._graph.out_edges(node, keys=True))
        return [(edge[1], self._graph.get_edge_data(*edge)) for edge in edges]


def _road_text(road: Road, junction: str) -> str:
    if road.kind == FERRY:
        return f"the ferry {road.label}".rstrip()
    if road.signed_as:
        return road.signed_as
    if not road.ways:
        return f"the road to {junction}"
    return "a slip road" if road.kind.endswith("_link") else "an unnamed road"


def _limit_text(limit: Restriction) -> str:
    if limit.kind in Size._fields:
        return f"at most {measure_text(limit.kind, limit.most)}{' at times' if limit.spans else ''}"
    return "for access only" if limit.kind == DESTINATION else limit.tag
