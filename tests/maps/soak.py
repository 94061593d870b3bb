"""Play days with sites close to a map's limits, and follow every route over the map as it is written.

python -m tests.maps.soak --towns 2000 [EXTRACT ...]
"""

import argparse
import sys
import traceback
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory
from typing import NamedTuple

import networkx as nx

import sim
from tests.maps.raw_map import RawMap
from tests.maps.towns import SIZES, SUNDAY, WEDNESDAY, day_near, generated_town

POLICIES = "reoptimize", "detour", "hindsight", "reoptimize"


class Day(NamedTuple):
    faults: list[str]
    edges: int
    delivered: float
    ordered: float


def played(raw, scenario, seed):
    run = sim.run(scenario, policy=POLICIES[seed % 4], effort=0.05, replan_effort=0.1, seed=seed)
    edges = sum(len(record["keys"]) for record in run.events if record["type"] == "drive")
    ordered = sum(station.demand["a"] for station in scenario.stations.values())
    return Day(raw.faults(scenario, run.events), edges, run.summary["delivered_volume"], ordered)


def on_generated_town(seed, *, with_conditions=True):
    with TemporaryDirectory() as folder:
        path = Path(folder, "town.osm")
        path.write_text(generated_town(seed, with_conditions=with_conditions and seed % 7 >= 2))
        raw = RawMap(path, [WEDNESDAY, SUNDAY, None][seed // 7 % 3])
        points = [raw.points[node] for node in raw.ways_at]
        return played(raw, day_near(path, points, seed, 6, closures=seed % 5, date=raw.date), seed).faults


def extract_day(raw, path, seed, stations):
    """Two depots stand on main roads of the largest network. The first two seeds have no closures."""
    main = nx.Graph(
        edge
        for tags, nodes in raw.ways.values()
        if tags.get("highway") in ("trunk", "primary", "secondary")
        for edge in nx.utils.pairwise(nodes)
    )
    nodes = sorted(max(nx.connected_components(main), key=len) & raw.points.keys())
    depots = [dict(zip(("lat", "lon"), raw.points[n], strict=True)) for n in Random(seed).sample(nodes, 2)]
    points = raw.restricted_points(tuple(SIZES["semi"].values())) or [raw.points[node] for node in nodes]
    if conditional := raw.conditional_points():
        points = Random(seed).choices(points, k=100) + Random(seed).choices(conditional, k=100)
    return day_near(path, points, seed, stations, depots=depots, closures=4 * (seed > 1), date=raw.date)


def on_extract(path, seed, stations=40, raw=None):
    raw = raw or RawMap(path)
    raw.date = [WEDNESDAY, SUNDAY][seed % 2]
    return played(raw, extract_day(raw, path.absolute(), seed, stations), seed)


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("extracts", nargs="*", type=Path, help="OpenStreetMap files")
    parser.add_argument("--towns", type=int, default=2000, help="generated ones; default 2000")
    parser.add_argument("--first", type=int, default=0, help="the seed of the first town; default 0")
    parser.add_argument("--seeds", type=int, default=4, help="days on each extract; default 4")
    given, failed = parser.parse_args(), 0
    for seed in range(given.first, given.first + given.towns):
        try:
            faults = on_generated_town(seed)
        except Exception:
            faults = [traceback.format_exc(limit=-3)]
        failed += bool(faults)
        print(*(f"town {seed}: {fault}\n" for fault in faults[:3]), end="", flush=True)
    for path in given.extracts:
        raw = RawMap(path)
        days = [on_extract(path, seed, raw=raw) for seed in range(given.seeds)]
        faults = [fault for day in days for fault in day.faults]
        failed += sum(bool(day.faults) for day in days)
        served = ", ".join(f"{day.delivered / day.ordered:.0%}" for day in days)
        print(f"{path.name}: {sum(day.edges for day in days):,} edges, {len(faults)} faults; served {served}")
        print(*(f"  {fault}\n" for fault in faults[:20]), end="", flush=True)
    print(f"{failed} days failed")
    sys.exit(bool(failed))


if __name__ == "__main__":
    main()
