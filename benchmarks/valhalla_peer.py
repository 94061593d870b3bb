"""Route lengths and times against Valhalla's, for the same tanker between random junctions of real maps."""

import json
import subprocess
from importlib import import_module
from pathlib import Path
from random import Random
from statistics import mean, median
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

from benchmarks.harness import options, print_table
from scenarios.loader import parse_scenario
from scenarios.model.size import DEFAULT_SIZE
from scenarios.roads.reach import Reach
from sim.roads.open_roads import OpenRoads
from sim.roads.travel_times import TravelTimes

# A point on each map's main network, as latitude and longitude.
MAPS = {"porto": (41.16, -8.62), "malta": (35.89, 14.46), "andorra": (42.507, 1.522)}
Point = tuple[float, float]  # longitude and latitude


class Leg(NamedTuple):
    """The length and time of a route, and its OSM ways."""

    km: float
    minutes: float
    ways: list[int]


class Valhalla:
    """Valhalla's truck costing for the default tanker, on tiles of the extract that are built in `folder`."""

    def __init__(self, extract: Path, folder: Path) -> None:
        valhalla = import_module("valhalla")
        config = valhalla.get_config(tile_extract="", tile_dir=folder)
        config["mjolnir"] |= {"concurrency": 1, "admin": "", "timezone": "", "traffic_extract": ""}
        (path := folder / "valhalla.json").write_text(json.dumps(config))
        build = Path(valhalla.__file__ or "").with_name("bin") / "valhalla_build_tiles"
        # It leaves a list of duplicate ways in its working folder.
        subprocess.run([build, "-c", path, extract.resolve()], check=True, capture_output=True, cwd=folder)
        self._actor = valhalla.Actor(str(path))

    def leg(self, start: Point, end: Point) -> Leg | None:
        """Its route between two points, or None if it finds none."""
        truck = dict(zip(("height", "width", "length", "weight"), DEFAULT_SIZE, strict=True))
        costing = {"costing": "truck", "costing_options": {"truck": truck | {"hazmat": True}}}
        places = [{"lon": lon, "lat": lat} for lon, lat in (start, end)]
        try:
            (leg,) = self._actor.route({"locations": places, **costing})["trip"]["legs"]
        except RuntimeError:
            return None
        trace = {"encoded_polyline": leg["shape"], "shape_match": "edge_walk", **costing}
        try:
            ways = [edge["way_id"] for edge in self._actor.trace_attributes(trace)["edges"]]
        except RuntimeError:
            ways = []
        return Leg(leg["summary"]["length"], leg["summary"]["time"] / 60, ways)


def compare(extract: Path, centre: Point, count: int) -> list[tuple[Point, Point, Leg | None, Leg | None]]:
    """Return random pairs of junctions that roads join for some vehicle, each with our leg and Valhalla's."""
    document: dict[str, Any] = {"version": 1, "roads": {"file": str(extract)}, "stations": []}
    document["truck_types"] = {"k": {"compartments": [1]}}
    document["depots"] = [{"id": "D", "lat": centre[0], "lon": centre[1], "trucks": {"k": 1}}]
    scenario = parse_scenario(json.dumps(document))
    graph, reach, random = scenario.roads, Reach(scenario.roads), Random(0)
    nodes = [node for node in graph if node.isdigit() and reach.both_ways(scenario.depots["D"].node, node)]
    pairs = [random.sample(nodes, 2) for _ in range(count)]
    travel, found = TravelTimes(OpenRoads(graph, [end for _, end in pairs])), []
    with TemporaryDirectory() as folder:
        peer = Valhalla(extract, Path(folder))
        for start, end in pairs:
            ways = [graph.edges[edge]["road"].ways[0] for edge in travel.path(start, end)]
            ours = Leg(travel.km(start, end), travel.minutes(start, end), ways) if ways else None
            points = graph.nodes[start]["point"], graph.nodes[end]["point"]
            found.append((*points, ours, peer.leg(*points)))
    return found


def main() -> None:
    """Print how far the routes differ on each map, and the pairs that differ most."""
    parser = options(__doc__, data=True)
    parser.add_argument("--pairs", type=int, default=500, help="on each map; default 500")
    given, rows, worst = parser.parse_args(), [], []
    for name, centre in MAPS.items():
        found = compare((given.shared / "data" / "roads" / f"{name}.osm.pbf").absolute(), centre, given.pairs)
        both = [
            (ours, theirs, start, end) for start, end, ours, theirs in found if ours and theirs and theirs.km
        ]
        lengths = [abs(ours.km / theirs.km - 1) for ours, theirs, *_ in both]
        times = [ours.minutes / theirs.minutes - 1 for ours, theirs, *_ in both]
        alone = [
            sum(bool(pair[own]) and not pair[other] for pair in found) for own, other in ((2, 3), (3, 2))
        ]
        shares = median(lengths), mean(gap <= 0.1 for gap in lengths), median(map(abs, times)), median(times)
        rows.append([name.title(), len(both), *alone, *(f"{share:.1%}" for share in shares)])
        worst += [(gap, name, *pair) for gap, pair in zip(lengths, both, strict=True)]
    headers = ["Map", "Pairs", "Only ours", "Only Valhalla's", "Length, median gap", "Within 10%"]
    print_table([*headers, "Time, median gap", "Time, median difference"], rows)
    print_table(
        ["Map", "From", "To", "Our km", "Valhalla's km"],
        [
            [name, start[::-1], end[::-1], f"{ours.km:.1f}", f"{theirs.km:.1f}"]
            for _, name, ours, theirs, start, end in sorted(worst, reverse=True)[:10]
        ],
    )


if __name__ == "__main__":
    main()
