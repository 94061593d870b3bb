"""A small town, in metres from a spot in Portugal, and feeds for it.

                N
                |
A ----- B ----- C ----- E      Main Street, two-way; Cross Street runs from S to N
                |
R <------------ + ----- T      the Bypass: two carriageways 16 m apart, with no junction
P ------------- + ----> Q
                S
"""

import json
from dataclasses import asdict
from math import cos, radians
from pathlib import Path

from tests.scenarios import support

LON, LAT, METRES_PER_DEGREE = -8.0, 40.0, 111_195
NODES = {
    **{"A": (0, 0), "B": (1000, 0), "C": (2000, 0), "E": (3000, 0), "N": (2000, 1000), "S": (2000, -1000)},
    **{"P": (0, -516), "Q": (3000, -516), "R": (0, -500), "T": (3000, -500)},
}
TWO_WAY = {"Main Street": ["AB", "BC", "CE"], "Cross Street": ["SC", "CN"], "Link": ["AP", "EQ"]}
ONE_WAY = {"Bypass": ["PQ", "TR"], "Slip": ["QT", "RP"]}
WINTER = "day={date: 2026-01-14, timezone: Europe/Berlin}"  # a Wednesday, at UTC+1


def at(east, north):
    return [LON + east / METRES_PER_DEGREE / cos(radians(LAT)), LAT + north / METRES_PER_DEGREE]


def scenario_text(points, edges):
    site = next(iter(points))
    document = {
        "version": 1,
        "roads": {"nodes": {name: {"lon": x, "lat": y} for name, (x, y) in points.items()}, "edges": edges},
        "truck_types": {"k": {"compartments": [1000], "cost_per_hour": 60}},
        "depots": [{"id": "D", "node": site, "trucks": {"k": 1}}],
        "stations": [{"id": "S", "node": site, "demand": {"a": 500}}],
    }
    return json.dumps(document)


def town(nodes=NODES, two_way=TWO_WAY, one_way=ONE_WAY):
    edges = [
        {"from": start, "to": end, "minutes": 10, "name": name, "oneway": roads is one_way}
        for roads in (two_way, one_way)
        for name, pairs in roads.items()
        for start, end in pairs
    ]
    return scenario_text({name: at(*point) for name, point in nodes.items()}, edges)


def point(east, north):
    return {"type": "Point", "coordinates": at(east, north)}


def line(*points, kind="LineString"):
    return {"type": kind, "coordinates": [at(*each) for each in points]}


def box(west, south, east, north):
    corners = (west, south), (east, south), (east, north), (west, north), (west, south)
    return {"type": "Polygon", "coordinates": [[at(*corner) for corner in corners]]}


def several(*shapes):
    return {"type": "Multi" + shapes[0]["type"], "coordinates": [shape["coordinates"] for shape in shapes]}


ON_AB = point(500, 0)
A_TO_B = line((0, 0), (1000, 0))


def feature(geometry=ON_AB, **properties):
    return {"type": "Feature", "geometry": geometry, "properties": properties}


def collection(*features):
    return {"type": "FeatureCollection", "features": list(features)}


def _overrides(feed, day, options):
    Path("feed").write_text(feed if isinstance(feed, str) else json.dumps(feed, indent=1), "utf-8")
    return day, f"closures={json.dumps([{'file': 'feed', **options}])}"


def load(feed, day=WINTER, text=None, **options):
    return support.load(*_overrides(feed, day, options), text=text or town())


def faults(feed, day=WINTER, text=None):
    return support.faults(*_overrides(feed, day, {}), text=text or town())


def shut(scenario):
    return " ".join(sorted({start + end for each in scenario.closures for start, end, _ in each.edges}))


def periods(scenario):
    return [(closure.at, closure.until) for closure in scenario.closures]


def counts(scenario):
    """Those above zero, once they are seen to add up."""
    (feed,) = scenario.feeds
    categories = {
        name: n for name, n in asdict(feed).items() if n and name not in ("file", "format", "records")
    }
    assert sum(categories.values()) == feed.records
    return categories
