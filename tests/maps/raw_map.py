"""Reads an OpenStreetMap file again, with no code of tankroute's, and follows a run's routes over it."""

import re
from collections import defaultdict
from itertools import pairwise
from typing import NamedTuple

import networkx as nx
import osmium

MEASURES = {"maxheight": 0, "maxwidth": 1, "maxlength": 2, "maxweight": 3, "maxweightrating": 3}
FACTORS = {"": 1, "m": 1, "t": 1, "ft": 0.3048, "st": 0.907185, "lbs": 0.000453592, "kg": 0.001}
CLASSES = re.compile(
    "(motorway|trunk|primary|secondary|tertiary)(_link)?|unclassified|road|residential|service|living_street"
)
MINOR = {"parking_aisle", "driveway", "drive-through", "alley", "emergency_access"}
SHUT = {"no", "agricultural", "forestry", "emergency", "military", "permit", "bus", "psv", "taxi"}
SOLID = {"bollard", "block", "jersey_barrier", "cycle_barrier", "bus_trap", "chain", "stile", "turnstile"}


class Step(NamedTuple):
    """One edge of a route: its way, its two ends, and the OSM nodes along it."""

    way: int
    start: str
    end: str
    nodes: list[int]


def amount(text):
    if match := re.fullmatch(r"(\d+)' ?(?:(\d+)\")?", text):
        return int(match[1]) * 0.3048 + int(match[2] or 0) * 0.0254
    match = re.fullmatch(r"(\d+(?:\.\d+)?) ?([a-z]*)", text)
    return float(match[1]) * FACTORS[match[2]] if match and match[2] in FACTORS else None


def access(tags, side):
    keys = [
        key + end for key in ("hgv", "motorcar", "motor_vehicle", "vehicle", "access") for end in (side, "")
    ]
    return next((tags[key] for key in keys if key in tags), None)


def barring_tag(tags, size, side=":forward"):
    """The tag that keeps a petrol tanker of this height, width, length and weight out, if any."""
    for key, index in MEASURES.items():
        for name in (key, f"{key}:physical", f"{key}:hgv", key + side):
            if 0 < (amount(tags.get(name, "")) or 0) < size[index] - 1e-6:
                return name
    for key in ("hazmat", f"hazmat{side}", "hazmat:D", "hazmat:E", "hazmat:water", "hazmat:explosive"):
        if tags.get(key) == "no":
            return key
    if any(tags.get(key) in ("D", "E") for key in ("hazmat", "hazmat:adr_tunnel_cat", "hazmat:tunnel_cat")):
        return "tunnel category"
    return "smoothness" if tags.get("smoothness") == "impassable" else None


def way_fault(tags, size, side):
    oneway = tags.get("oneway:hgv") or tags.get("oneway")
    if oneway is None and (tags.get("junction") == "roundabout" or tags.get("highway") == "motorway"):
        oneway = "yes"
    if oneway in (("-1",) if side == ":forward" else ("yes", "true", "1")):
        return "oneway"
    return (
        "access"
        if access(tags, side) in SHUT - {"permit"} and "route" not in tags
        else barring_tag(tags, size, side)
    )


def node_fault(tags, size, on_private_road=False):
    allowed = access(tags, ":forward")
    if tags.get("barrier") in SOLID and allowed in (None, *SHUT):
        return "barrier"
    is_gate = tags.get("barrier") not in (None, "height_restrictor")
    if is_gate and not on_private_road and (tags.get("locked") == "yes" or allowed in (*SHUT, "private")):
        return "gate"
    return barring_tag(tags, size)


def is_for_sites(tags, side=":forward"):
    return bool({access(tags, side), tags.get("hazmat")} & {"destination", "delivery", "private"})


class RawMap:
    def __init__(self, path):
        self.ways, self.node_tags, self.points, self.turns = {}, {}, {}, defaultdict(list)
        self.ways_at = defaultdict(list)
        for item in osmium.FileProcessor(str(path)):
            tags = dict(item.tags)
            if item.is_node():
                self.points[item.id] = item.lat, item.lon
                self.node_tags |= {item.id: tags} if tags else {}
            elif item.is_way() and (
                CLASSES.fullmatch(tags.get("highway", "")) or tags.get("route") == "ferry"
            ):
                if tags.get("service") not in MINOR and tags.get("area") != "yes":
                    self.ways[item.id] = tags, [node.ref for node in item.nodes]
                    for node in item.nodes:
                        self.ways_at[node.ref].append(item.id)
            elif item.is_relation() and "hgv" not in tags.get("except", ""):
                self._add_turn(tags, [(member.type, member.ref, member.role) for member in item.members])

    def _add_turn(self, tags, members):
        kind = tags.get("restriction:hgv") or tags.get("restriction", "")
        first, last = ([ref for _, ref, role in members if role == own] for own in ("from", "to"))
        via = [(letter, ref) for letter, ref, role in members if role == "via"]
        is_timed = "hour_on" in tags or "day_on" in tags or kind.endswith("on_red")
        if kind.startswith(("no_", "only_")) and len(first) == len(last) == 1 and via and not is_timed:
            self.turns[first[0]].append((kind, via, last[0]))

    def restricted_points(self, size):
        """The latitude and longitude of every place where a truck of this size must take care."""
        nodes = [
            node for node, tags in self.node_tags.items() if node in self.ways_at and node_fault(tags, size)
        ]
        nodes += [own[0] for tags, own in self.ways.values() if barring_tag(tags, size) or is_for_sites(tags)]
        nodes += [via[0][1] for own in self.turns.values() for _, via, _ in own if via[0][0] == "n"]
        return [self.points[node] for node in nodes if node in self.points]

    def steps_from(self, node, size):
        """The next nodes that a truck of this size may drive to, with their ways."""
        for way in set(self.ways_at[node]):
            tags, nodes = self.ways[way]
            for side, own in ((":forward", nodes), (":backward", nodes[::-1])):
                if "route" not in tags and access(tags, side) != "permit" and not way_fault(tags, size, side):
                    yield from ((way, after) for before, after in pairwise(own) if before == node)

    def faults(self, scenario, log):
        """Every way in which the routes of the log break the map."""
        legs, found, closed = defaultdict(list), [], False
        sites = {site.node for site in (*scenario.depots.values(), *scenario.stations.values())}
        for record in log:
            closed |= record["type"] == "block"
            if record["type"] != "drive":
                continue
            leg, size = legs[record["truck"]], scenario.trucks[record["truck"]].type.size
            pairs = (
                () if record.get("led_back") else zip(pairwise(record["nodes"]), record["keys"], strict=True)
            )
            for (start, end), key in pairs:
                data = scenario.roads[start][end][key]
                nodes = [int(node) for node in map(str, (start, *data["via"], end)) if node.isdigit()]
                leg.append(Step(data["road"].ways[0], start, end, [node for node in nodes if node]))
                found += [
                    f"{record['truck']} at {record['t']:.0f}, from {start} to {end}: {fault}"
                    for fault in self._step_faults(leg, size, closed)
                ]
            if record.get("led_back") or record["nodes"][-1] in sites:
                found += [] if closed or not leg else self._through_traffic(leg, size)
                leg.clear()
        return found

    def _step_faults(self, leg, size, may_turn_back):
        step = leg[-1]
        tags, nodes = self.ways[step.way]
        pairs = set(pairwise(step.nodes))
        sides = [
            side
            for side, own in ((":forward", nodes), (":backward", nodes[::-1]))
            if pairs <= set(pairwise(own))
        ]
        if all(faults := [way_fault(tags, size, side) for side in sides]):
            yield f"way {step.way}: {faults or 'it has no such nodes'}"
        for node in step.nodes[step.start.isdigit() :]:
            private = any(
                access(self.ways[way][0], "") in ("private", "permit") for way in self.ways_at[node]
            )
            if fault := node_fault(self.node_tags.get(node, {}), size, private):
                yield f"node {node}: {fault}"
        if len(leg) > 1:
            yield from self._turn_faults(leg)
            before = leg[-2]
            turns_back = (step.way, step.end, step.nodes) == (before.way, before.start, before.nodes[::-1])
            if turns_back and not may_turn_back and not self._is_dead_end(before, size):
                yield "it turns back"

    def _is_dead_end(self, step, size):
        """Whether every road on is barred, for sites only, or ends at a barrier before its next junction."""
        if not step.end.isdigit():
            return False
        behind = step.nodes[-2] if len(step.nodes) > 1 else None
        for way, node in self.steps_from(int(step.end), size):
            tags, nodes = self.ways[way]
            here = nodes.index(int(step.end))
            ahead = nodes[here + 1 :] if nodes[here + 1 : here + 2] == [node] else nodes[:here][::-1]
            count = next((i for i, own in enumerate(ahead) if len(self.ways_at[own]) > 1), len(ahead)) + 1
            is_shut = any(node_fault(self.node_tags.get(own, {}), size) for own in ahead[:count])
            is_back = node == behind or (behind is None and way == step.way)
            if not (is_back or is_shut or is_for_sites(tags) or node not in self.points):
                return False
        return True

    def _turn_faults(self, leg):
        step = leg[-1]
        behind = [own.way for own in leg[:-1]]
        behind = [way for way, after in zip(behind, [*behind[1:], None], strict=True) if way != after]
        for count in range(min(4, len(behind))):
            for kind, via, last in self.turns.get(behind[-1 - count], ()):
                if via[0][0] == "n":
                    ends = [
                        self.ways[way][1][i]
                        for way in (behind[-1], last)
                        if way in self.ways
                        for i in (0, -1)
                    ]
                    is_here = not count and step.start == str(via[0][1]) and len(via) == 1
                    is_here = is_here and via[0][1] in ends[:2] and via[0][1] in ends[2:]
                else:
                    is_here = count and sorted(behind[-count:]) == sorted(ref for _, ref in via)
                    is_here = is_here and last in self.ways and step.way != behind[-1]
                if is_here and (step.way == last) == kind.startswith("no_"):
                    yield f"{kind} from way {behind[-1 - count]}"

    def _through_traffic(self, leg, size):
        """A leg may use roads for sites only if the other roads do not join its ends."""
        used = [step.way for step in leg if is_for_sites(self.ways[step.way][0])]
        if not used or is_for_sites(self.ways[leg[0].way][0]) or is_for_sites(self.ways[leg[-1].way][0]):
            return []
        nodes = [node for step in leg for node in step.nodes]
        parts = self._public_parts(size)
        return [f"way {used[0]} is no through road"] * (parts.get(nodes[0], -1) == parts.get(nodes[-1]))

    def _public_parts(self, size):
        cache = vars(self).setdefault("_parts", {})
        if size not in cache:
            graph = nx.DiGraph(
                (node, after)
                for node in list(self.ways_at)
                for way, after in self.steps_from(node, size)
                if not is_for_sites(self.ways[way][0]) and not node_fault(self.node_tags.get(after, {}), size)
            )
            parts = enumerate(nx.strongly_connected_components(graph))
            cache[size] = {node: number for number, part in parts for node in part}
        return cache[size]
