"""Generated maps that are thick with limits, and days on any map with sites close to its limits."""

import datetime
import json
from itertools import product
from random import Random
from xml.sax.saxutils import quoteattr

from scenarios import ScenarioError
from scenarios.loader import parse_scenario

SIZES = {
    "rigid": {"height_m": 3.6, "width_m": 2.55, "length_m": 12, "weight_t": 26, "axle_load_t": 10},
    "small": {"height_m": 3.0, "width_m": 2.3, "length_m": 8, "weight_t": 12, "axle_load_t": 7},
    "semi": {"height_m": 4.0, "width_m": 2.55, "length_m": 16.5, "weight_t": 40, "axle_load_t": 11.5},
}
WAY_TAGS = [
    *[{}] * 22,
    *[{"oneway": "yes"}, {"oneway": "-1"}, {"hgv": "destination"}] * 2,
    *({"maxheight": "3.5"}, {"maxweight": "30"}, {"maxweight:forward": "7.5"}, {"maxlength": "10"}),
    *({"hazmat:water": "no"}, {"hazmat": "D"}, {"access": "private"}),
]
NODE_TAGS = [*[{}] * 25, {"barrier": "bollard"}, {"barrier": "gate", "locked": "yes"}, {"maxheight": "3.2"}]

# A town's trucks leave at 06:00, and most are home by 08:00.
CONDITIONS = [
    *("06:10-06:40", "(05:00-06:25; 07:00-07:30)", "22:00-06:20", "(Mo-Fr 06:15-09:00)", "Sa,Su", "Nov-Apr"),
    *("week 46-12", "weight>20", "(06:05-07:00) AND (weight>=26)", "hazmat AND 06:30-08:00", "length<10"),
    *("wet", "market days"),
]
CONDITIONAL_WAYS = [
    *(
        {"hgv:conditional": "no @ {}"},
        {"hgv:conditional": "destination @ {}"},
        {"oneway:conditional": "yes @ {}"},
    ),
    *({"maxweight:conditional": "15 @ {}"}, {"hazmat:forward:conditional": "no @ {}"}),
    {"motor_vehicle": "no", "motor_vehicle:conditional": "yes @ {}"},
    {"access": "no", "access:conditional": "delivery @ {}"},
    {"maxspeed": "50", "maxspeed:conditional": "20 @ {}"},
    {"maxweight": "7.5", "maxweight:conditional": "none @ destination"},
    {"route": "ferry", "hgv": "yes", "duration": "00:05", "opening_hours": "06:30-07:30,08:00-20:00"},
]
MORE_WAYS = [
    *({"hgv": "unsuitable"}, {"access": "customers"}, {"seasonal": "yes"}, {"maxheight": "low"}),
    *({"impassable": "yes"}, {"maxaxleload": "9"}, {"maxweightrating:goods": "18"}),
    *({"maxheight:lanes": "3.2|3.8"}, {"hgv:lanes": "no|yes"}, {"motor_vehicle": "no", "motorcar": "yes"}),
]
MORE_NODES = [
    *({"barrier": "bar"}, {"barrier": "height_restrictor"}, {"barrier": "kerb"}),
    *(
        {"barrier": "gate", "access:conditional": "no @ {}"},
        {"barrier": "gate", "opening_hours": "06:20-22:00"},
    ),
]
WEDNESDAY, SUNDAY = datetime.date(2026, 1, 14), datetime.date(2026, 6, 14)


def osm_text(nodes, ways, turns=()):
    """Nodes are id: (lat, lon, tags), ways id: (nodes, tags), and turns (from, via, to, tags).

    A `via` is a node's id, or a list of ways.
    """

    def tagged(tags):
        return "".join(f'<tag k="{key}" v={quoteattr(value)}/>' for key, value in tags.items())

    lines = [
        f'<node id="{key}" lat="{lat}" lon="{lon}">{tagged(tags)}</node>'
        for key, (lat, lon, tags) in sorted(nodes.items())
    ]
    for key, (members, tags) in sorted(ways.items()):
        refs = "".join(f'<nd ref="{node}"/>' for node in members)
        kind = {} if "route" in tags else {"highway": "secondary"}
        lines.append(f'<way id="{key}">{refs}{tagged(kind | tags)}</way>')
    for key, (first, via, last, tags) in enumerate(turns, 1):
        middle = [("way", way, "via") for way in via] if isinstance(via, list) else [("node", via, "via")]
        members = [("way", first, "from"), *middle, ("way", last, "to")]
        listed = "".join(f'<member type="{kind}" ref="{ref}" role="{role}"/>' for kind, ref, role in members)
        lines.append(f'<relation id="{key}">{listed}{tagged({"type": "restriction"} | tags)}</relation>')
    return "\n".join(['<osm version="0.6">', *lines, "</osm>"])


def generated_town(seed, *, with_conditions=False):
    """The text of a street grid with gaps, one-way streets, limits, barriers and banned turns."""
    random = Random(seed)
    side, step = random.randint(3, 6), random.choice([0.004, 0.02])
    nodes = {
        1 + row * side + column: (row * step, column * step, {})
        for row, column in product(range(side), repeat=2)
    }
    ways = {}
    for start in list(nodes):
        for end in (start + 1 if start % side else 0, start + side):
            if 0 < end <= side * side and random.random() < 0.9:
                middle = [
                    (nodes[start][axis] + nodes[end][axis] + step * random.uniform(-0.3, 0.3)) / 2
                    for axis in (0, 1)
                ]
                nodes[1000 + len(ways)] = (*(round(value, 6) for value in middle), random.choice(NODE_TAGS))
                ways[100 + len(ways)] = [start, 1000 + len(ways), end], random.choice(WAY_TAGS)

    def onward(way, node):
        return [key for key, (own, _) in ways.items() if node in own and key != way]

    turns = []
    for first in random.sample(sorted(ways), len(ways) // 3):
        via = random.choice(ways[first][0][::2])
        for second in random.sample(choices := onward(first, via), min(1, len(choices))):
            far = sum(ways[second][0][::2]) - via
            if random.random() < 0.3 and onward(second, far):
                turns.append(
                    (first, [second], random.choice(onward(second, far)), {"restriction": "no_u_turn"})
                )
            else:
                turns.append(
                    (
                        first,
                        via,
                        second,
                        {"restriction": random.choice(["no_left_turn"] * 3 + ["only_straight_on"])},
                    )
                )
    if with_conditions:
        _add_conditions(random, nodes, ways, turns)
    return osm_text(nodes, ways, turns)


def _add_conditions(random, nodes, ways, turns):
    def drawn(choices):
        return {key: text.format(random.choice(CONDITIONS)) for key, text in random.choice(choices).items()}

    for key in random.sample(sorted(ways), len(ways) // random.choice([3, 4, 8])):
        members = ways[key][0]
        if random.random() < 0.2:
            nodes[members[1]] = (*nodes[members[1]][:2], drawn(MORE_NODES))
        else:
            ways[key] = members, drawn(random.choice([CONDITIONAL_WAYS, CONDITIONAL_WAYS, MORE_WAYS]))
    for *_, tags in turns[::2]:
        tags["restriction:conditional"] = f"{tags.pop('restriction')} @ {random.choice(CONDITIONS)}"


def day_near(path, points, seed, stations, *, depots=None, closures=3, date=None):
    """A day on that map. Its stations lie within about 100 m of the `points`, as by default does its depot.

    Closures fall on or near the stations' roads while the trucks are out.
    """
    random = Random(seed)

    def near():
        lat, lon = random.choice(points)
        return {
            "lat": round(lat + random.uniform(-8e-4, 8e-4), 6),
            "lon": round(lon + random.uniform(-8e-4, 8e-4), 6),
        }

    depots = depots or [near() for _ in range(1 + (seed % 5 == 2))]
    fleet = dict.fromkeys(SIZES, max(1, stations // 12))
    kinds = {
        name: size | {"compartments": [200 * size["weight_t"]], "cost_per_hour": 60}
        for name, size in SIZES.items()
    }
    kinds["small"] |= {"break": {"after_minutes": 45, "minutes": 10}} if seed % 3 == 0 else {}
    if seed % 5 == 2:
        for kind in kinds.values():
            kind |= {"shifts": [["06:00", "09:00"], ["10:00", "20:00"]], "max_driving_minutes": 150}
    document = {
        "version": 1,
        "roads": {"file": str(path)},
        "truck_types": kinds,
        "depots": [{"id": f"D{n}", **place, "trucks": fleet} for n, place in enumerate(depots)],
        "cooperation": {"alliances": "all"},
        "stations": [
            {"id": f"S{n}", **near(), "demand": {"a": random.choice([1000, 2000])}, "service_minutes": 5}
            for n in range(stations)
        ],
        "events": [],
    }
    document |= {"day": {"date": str(date)}} if date else {}
    for _ in range(closures):
        at = 360 + random.uniform(0, 3 * stations)
        place = {"near": near() | {"radius_m": random.choice([150, 300, 700])}}
        event = {"at": at, "block": place | random.choice([{}, {}, {"over_weight_t": 20}])}
        event |= random.choice([{}, {"until": at + 40}, {"until": at + 20, "end_known": True}])
        event |= random.choice([{}, {}, {"reported": at + 15}, {"reported": at - 10}])
        document["events"].append(
            {key: _clock(value) if isinstance(value, float) else value for key, value in event.items()}
        )
    return _without_refused(document)


def _clock(minutes):
    return f"{int(minutes // 60):02d}:{int(minutes % 60):02d}:{int(minutes % 1 * 60):02d}"


def _without_refused(document):
    """A circle may touch no road, and a site may be far from all. Each is on a line of its own."""
    while True:
        lines = [json.dumps({k: v for k, v in document.items() if k not in ("stations", "events")})[:-1]]
        owners = [None]
        for key in ("stations", "events"):
            lines += [f', "{key}": [', *(json.dumps(item) + "," for item in document[key]), "]"]
            owners += [None, *document[key], None]
        try:
            return parse_scenario("\n".join(lines) + "}")
        except ScenarioError as error:
            refused = [owners[fault.where.line - 1] for fault in error.faults]
            if None in refused:
                raise
            for key in ("stations", "events"):
                document[key] = [item for item in document[key] if item not in refused]
