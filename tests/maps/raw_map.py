"""Reads an OpenStreetMap file again, with no code of tankroute's, and follows a run's routes over it."""

import re
from collections import defaultdict
from itertools import pairwise
from typing import NamedTuple

import networkx as nx
import osmium

from tests.maps.raw_conditions import in_force, varies

MEASURES = {
    "maxheight": 0,
    "maxwidth": 1,
    "maxlength": 2,
    "maxweight": 3,
    "maxweightrating": 3,
    "maxaxleload": 4,
}
FACTORS = {"": 1, "m": 1, "t": 1, "ft": 0.3048, "st": 0.907185, "lbs": 0.000453592, "kg": 0.001}
CLASSES = re.compile(
    "(motorway|trunk|primary|secondary|tertiary)(_link)?|unclassified|road|residential|service|living_street"
)
MINOR = {"parking_aisle", "driveway", "drive-through", "alley", "emergency_access"}
SHUT = {"no", "agricultural", "forestry", "emergency", "military", "permit", "bus", "psv", "taxi"}
PASSED = re.compile(
    "((lift|swing|sliding|bump|hampshire)_)?gate|toll_booth|border_control|entrance|cattle_grid|kerb"
    "|height_restrictor|sally_port"
)


class Step(NamedTuple):
    """One edge of a route: its way, its two ends, the OSM nodes along it, and its times."""

    way: int
    start: str
    end: str
    nodes: list[int]
    entered: float
    left: float


def amount(text):
    if match := re.fullmatch(r"(\d+)' ?(?:(\d+)\")?", text):
        return int(match[1]) * 0.3048 + int(match[2] or 0) * 0.0254
    match = re.fullmatch(r"(\d+(?:\.\d+)?) ?([a-z]*)", text)
    return float(match[1]) * FACTORS[match[2]] if match and match[2] in FACTORS else None


def access(tags, side):
    def first(*keys):
        return next((tags[key + end] for key in keys for end in (side, "") if key + end in tags), None)

    cars, rest = first("motorcar"), first("motor_vehicle", "vehicle", "access")
    return first("hgv") or (cars if cars not in (None, "yes", "designated") and rest not in SHUT else rest)


def barring_tag(tags, size, side=":forward"):
    """The tag that keeps a petrol tanker of this height, width, length and weight out, if any."""
    for key, index in MEASURES.items() if any(key.startswith("max") for key in tags) else ():
        for name in (key, f"{key}:physical", f"{key}:hgv", f"{key}:goods", key + side):
            if 0 < (amount(tags.get(name, "")) or 0) < size[index] - 1e-6:
                return name
        lanes = tags.get(f"{key}:lanes", "").split("|")
        if all(0 < (amount(lane) or 0) < size[index] - 1e-6 for lane in lanes):
            return f"{key}:lanes"
    if set(tags.get("hgv:lanes", "").split("|")) == {"no"} or tags.get("impassable") == "yes":
        return "no lane"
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
    if "shut" in tags:
        return "opening_hours"
    return "access" if access(tags, side) in SHUT - {"permit"} else barring_tag(tags, size, side)


def node_fault(tags, size, on_private_road=False):
    if not tags:
        return None
    allowed = access(tags, ":forward")
    if not PASSED.fullmatch(tags.get("barrier", "gate")) and allowed in (None, *SHUT):
        return "barrier"
    is_gate = tags.get("barrier") not in (None, "height_restrictor")
    is_locked = tags.get("locked") == "yes" or "shut" in tags
    if is_gate and not on_private_road and (is_locked or allowed in (*SHUT, "private")):
        return "gate"
    return barring_tag(tags, size)


def is_for_sites(tags, side=":forward"):
    return bool({access(tags, side), tags.get("hazmat")} & {"destination", "delivery", "private"})


def is_doubtful(tags):
    sizes = (tags[key] for key in MEASURES if key in tags)
    return (
        access(tags, ":forward") in ("unsuitable", "discouraged", "customers")
        or tags.get("seasonal", "no") != "no"
        or (tags.get("barrier") == "height_restrictor" and "maxheight" not in tags)
        or any(amount(text) is None and text not in ("none", "default") for text in sizes)
    )


class RawMap:
    """`date` is that of the day which is followed, if it has one."""

    def __init__(self, path, date=None):
        self.date, self._parts, self._plain_ways, self._is_open = date, {}, {}, {}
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
        first, last = ([ref for _, ref, role in members if role == own] for own in ("from", "to"))
        via = [(letter, ref) for letter, ref, role in members if role == "via"]
        if (
            tags.get("type") == "restriction"
            and len(first) == len(last) == 1
            and via
            and "hour_on" not in tags
        ):
            self.turns[first[0]].append((tags, via, last[0]))

    def conditional_points(self):
        """The latitude and longitude of every place with a limit that has a condition."""
        nodes = [node for node, tags in self.node_tags.items() if node in self.ways_at and varies(tags)]
        nodes += [node for tags, own in self.ways.values() if varies(tags) for node in own]
        turns = (turn for own in self.turns.values() for turn in own)
        nodes += [via[0][1] for tags, via, _ in turns if via[0][0] == "n" and varies(tags)]
        return [self.points[node] for node in nodes if node in self.points]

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
                if (key := (way, side, size)) not in self._is_open:
                    is_road = "route" not in tags and access(tags, side) != "permit"
                    self._is_open[key] = is_road and not way_fault(tags, size, side)
                if self._is_open[key]:
                    yield from ((way, after) for before, after in pairwise(own) if before == node)

    def faults(self, scenario, log):
        """Every way in which the routes of the log break the map."""
        legs, found, closed = defaultdict(list), [], False
        sites = {site.node for site in (*scenario.depots.values(), *scenario.stations.values())}
        has_conditions = bool(self.conditional_points())
        for record in log:
            closed |= record["type"] == "block"
            if record["type"] != "drive":
                continue
            leg, size = legs[record["truck"]], scenario.trucks[record["truck"]].type.size
            steps = zip(pairwise(record["nodes"]), record["keys"], pairwise(record["times"]), strict=True)
            for (start, end), key, times in () if record.get("led_back") else steps:
                # After a halt, a truck may turn back from a limit that holds, as from a closure.
                may_turn_back = closed or (has_conditions and times[0] == record["times"][0])
                data = scenario.roads[start][end][key]
                nodes = [int(node) for node in map(str, (start, *data["via"], end)) if node.isdigit()]
                leg.append(Step(data["road"].ways[0], start, end, [node for node in nodes if node], *times))
                found += [
                    f"{record['truck']} at {record['t']:.0f}, from {start} to {end}: {fault}"
                    for fault in self._step_faults(leg, size, may_turn_back)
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
        if all(faults := [self._fault_on(step, tags, size, way_fault, side) for side in sides]):
            yield f"way {step.way}: {faults or 'it has no such nodes'}"
        for node in step.nodes[step.start.isdigit() :]:
            private = any(
                access(self.ways[way][0], "") in ("private", "permit") for way in self.ways_at[node]
            )
            if fault := self._fault_on(step, self.node_tags.get(node, {}), size, node_fault, private, node):
                yield f"node {node}: {fault}"
        if len(leg) > 1:
            yield from self._turn_faults(leg, size)
            before = leg[-2]
            turns_back = (step.way, step.end, step.nodes) == (before.way, before.start, before.nodes[::-1])
            if turns_back and not may_turn_back and not self._is_dead_end(before, size):
                yield "it turns back"

    def _fault_on(self, step, tags, size, fault, detail, node=None):
        """At the step's start or end. A condition that is unknown may be read either way."""
        moments = [step.entered + 1e-6] + [step.left - 1e-6] * ("route" not in tags)
        if node is not None:
            moments = moments[:1] if str(node) == step.start else moments[1:]
        for minutes in moments:
            readings = (in_force(tags, size, self.date, minutes, unknown=held) for held in (False, True))
            if all(found := [fault(reading, size, detail) for reading in readings]):
                return found[0]
        return None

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

    def _turn_faults(self, leg, size):
        step = leg[-1]
        behind = [own.way for own in leg[:-1]]
        behind = [way for way, after in zip(behind, [*behind[1:], None], strict=True) if way != after]
        for count in range(min(4, len(behind))):
            for tags, via, last in self.turns.get(behind[-1 - count], ()):
                now = in_force(tags, size, self.date, step.entered + 1e-6)
                kind = now.get("restriction:hgv") or now.get("restriction", "")
                if not kind.startswith(("no_", "only_")) or kind.endswith("on_red"):
                    continue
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

    def _is_last_resort(self, tags, size, minutes):
        for held in (False, True):
            now = in_force(tags, size, self.date, minutes, for_site=False, unknown=held)
            sides = ":forward", ":backward"
            is_shut = "shut" in now or all(access(now, s) in SHUT or barring_tag(now, size, s) for s in sides)
            if is_for_sites(now) or is_doubtful(now) or (is_shut and varies(tags)):
                return not (held and tags.get("highway", "").startswith(("motorway", "trunk")))
        return False

    def _through_traffic(self, leg, size):
        """A leg may use a last resort only if no plain roads, with their turns, join its two ends."""
        used = [
            step.way
            for step in leg
            for tags in (self.ways[step.way][0], *(self.node_tags.get(node, {}) for node in step.nodes))
            if tags and self._is_last_resort(tags, size, step.entered + 1e-6)
        ]
        passed = [(node, step.way) for step in leg for node in step.nodes]
        hops = [(way, before, after) for (before, _), (after, way) in pairwise(passed) if before != after]
        if not used or not hops or leg[0].way in used or leg[-1].way in used:
            return []
        parts = self._plain_parts(size)
        is_joined = parts.get(hops[0][1], -1) == parts.get(hops[-1][2]) and self._leads(
            hops[0], hops[-1], size
        )
        return [f"way {used[0]} is no through road"] * is_joined

    def _plain_steps(self, node, size):
        def is_plain(tags):
            return not (varies(tags) or is_for_sites(tags) or is_doubtful(tags))

        for way, after in self.steps_from(node, size):
            at_node = self.node_tags.get(after)
            if way not in self._plain_ways:
                self._plain_ways[way] = is_plain(self.ways[way][0])
            if self._plain_ways[way] and (
                not at_node or (is_plain(at_node) and not node_fault(at_node, size))
            ):
                yield way, node, after

    def _plain_parts(self, size):
        if size not in self._parts:
            graph = nx.DiGraph(
                hop[1:] for node in list(self.ways_at) for hop in self._plain_steps(node, size)
            )
            parts = enumerate(nx.strongly_connected_components(graph))
            self._parts[size] = {node: number for number, part in parts for node in part}
        return self._parts[size]

    def _leads(self, first, last, size):
        """Whether plain roads lead from one hop to the other, with no turn that might be banned."""
        seen, stack = {first}, [first]
        while stack and last not in seen:
            way, before, node = stack.pop()
            for hop in self._plain_steps(node, size):
                if hop not in seen and hop[2] != before and not self._might_be_banned(way, node, hop[0]):
                    seen.add(hop)
                    stack.append(hop)
        return last in seen

    def _might_be_banned(self, way, node, onto):
        for tags, via, last in self.turns.get(way, ()):
            is_only = any("only_" in text for text in tags.values())
            if via[0][0] == "w" and any(ref in self.ways_at[node] for _, ref in via):
                return True
            if via[0] == ("n", node) and (onto == last) != is_only:
                return True
        return False
