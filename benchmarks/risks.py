"""How well `risks` finds the worst roads, whether its drills repeat, and how fast it is."""

import argparse
import json
import time
from collections.abc import Iterator, Mapping
from itertools import combinations
from math import dist
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory
from typing import Any

import networkx as nx

import sim
from benchmarks.grid_days import Shape, write_day
from benchmarks.harness import print_table, run_python
from scenarios import Scenario, load_scenario
from sim.progress import silent
from sim.runner.day import Runner
from sim.settings import Settings
from sim.sources import load_source
from sim.studies.risks.harm import Yardstick
from sim.studies.risks.losses import LossTime, RoadLosses
from sim.studies.risks.runs import RiskHandler
from sim.studies.risks.screening import Screening

WORST, LISTED, TOP = 5, 10, 20


def small_network(seed: int) -> dict[str, Any]:
    """A generated day on 16 junctions, with 9 stations. Odd seeds have tanks, and even ones orders."""
    random = Random(seed)
    points = {f"n{number}": (random.uniform(0, 50), random.uniform(0, 50)) for number in range(16)}
    lines = nx.Graph(
        (*pair, {"weight": dist(*map(points.__getitem__, pair))}) for pair in combinations(points, 2)
    )
    tree = sorted(nx.minimum_spanning_tree(lines).edges)
    short = sorted(set(lines.edges) - set(tree), key=lambda pair: (lines.edges[pair]["weight"], pair))
    edges = [
        {
            "from": one,
            "to": other,
            "km": round(lines[one][other]["weight"], 1) + 0.1,
            "speed_kmh": random.choice([30, 50, 80]),
        }
        for one, other in (*tree, *random.sample(short[:25], random.randint(5, 10)))
    ]
    nodes, stations = random.sample(list(points), 11), []
    for node in nodes[2:]:
        opens, hourly = random.randint(7, 13), random.randrange(50, 200, 10)
        order = {
            "demand": {"a": random.randrange(500, 2500, 100)},
            "window": [f"{opens}:00", f"{opens + 4}:00"],
        }
        tank = {
            "tanks": {
                "a": {"capacity": 6000, "level": hourly * random.randint(4, 20), "sales_per_hour": hourly}
            }
        }
        stations.append(
            {"id": f"S{node}", "node": node, "service_minutes": 15, **(tank if seed % 2 else order)}
        )
    return {
        "version": 1,
        "roads": {"edges": edges},
        "truck_types": {"k": {"compartments": [4000], "cost_per_hour": 60, "max_shift_minutes": 600}},
        "depots": [
            {"id": f"D{node}", "node": node, "trucks": {"k": 2}, "load_minutes": 20} for node in nodes[:2]
        ],
        "cooperation": {"alliances": "all"} if seed % 4 < 2 else {},
        "stations": stations,
    }


def day_on_map(path: Path, folder: Path) -> dict[str, Any]:
    """The day that `tankroute new` generates for the map, without its example events."""
    run_python("-m", "sim", "new", folder / "day.yaml", "--roads", path.absolute())
    return {"extends": str(folder / "day.yaml"), "events": []}


def every_road(scenario: Scenario, handler: RiskHandler) -> Iterator[dict[str, Any]]:
    """An event for each pair of joined nodes or, on a map, for each stretch that is screened."""
    if "turns" not in scenario.roads.graph:
        pairs = sorted({tuple(sorted(edge[:2])) for edge in scenario.roads.edges})
        yield from (handler.time.event(scenario, {"block": {"between": list(pair)}}) for pair in pairs)
        return
    screening = handler.screening(Runner(scenario, handler.settings, silent).run(scenario.dispatch.policy))
    roads = RoadLosses(scenario, screening, handler.time)
    yield from (roads.event(single.links) for single in screening.singles(10**6))


def found_and_repeated(document: Mapping[str, Any], effort: float) -> tuple[int, int, int, int]:
    """How many of the worst roads are listed, how many were simulated, and how many of the drills repeat.

    Roads that fail alike are one loss. A road counts as listed if one with the very same results is.
    """
    scenario, settings = load_source(document), Settings(effort=effort, replan_effort=effort)
    study = sim.risks(scenario, top=TOP, effort=effort, replan_effort=effort).results
    handler = RiskHandler(scenario, settings, LossTime(scenario.day.start))
    baseline, *repeats = (handler.handle(job)["run"] for job in ({}, {"seeds_on": 1}, {"seeds_on": 2}))
    runs = [handler.handle({"events": [event]})["run"] for event in every_road(scenario, handler)]
    worst = sorted(runs, key=Yardstick(baseline, repeats).harm, reverse=True)[:WORST]
    listed = [loss for loss in study["losses"] if loss["kind"] in ("road", "bridge")][:LISTED]
    figures = "shortage", "unserved_volume", "cost"
    found = sum(any(all(run[name] == loss[name] for name in figures) for loss in listed) for run in worst)
    drills = list({loss["kind"]: loss for loss in reversed(study["losses"])}.values())
    repeated = 0
    for loss in drills:
        pasted = sim.check(document, [f"events.+={json.dumps(loss['event'])}"])
        summary = sim.run(pasted, effort=effort, replan_effort=effort).summary
        repeated += all(
            abs(summary[name] - loss[name]) <= study["noise"][name] + 1e-6 for name in figures[:2]
        )
    return found, len(runs), repeated, len(drills)


def print_recall(name: str, rows: list[tuple[int, int, int, int]]) -> None:
    found, simulated, repeated, drills = map(sum, zip(*rows, strict=True))
    headers = "Input", "Roads simulated", "Of the five worst, in the top ten", "Drills that repeat"
    print_table(headers, [(name, simulated, f"{found} of {WORST * len(rows)}", f"{repeated} of {drills}")])


def timed_screening(scenario: Scenario, effort: float) -> tuple[float, Screening]:
    """Its processor seconds, once its code is compiled."""
    handler = RiskHandler(scenario, Settings(effort=effort), LossTime(scenario.day.start))
    baseline = Runner(scenario, handler.settings, silent).run("detour")
    handler.handle({})
    sim.risks(small_network(0), top=1, effort=0.01)
    started = time.process_time()
    (screening := handler.screening(baseline)).singles(TOP)
    return time.process_time() - started, screening


def print_screening(scenario: Scenario, sample: int = 10) -> None:
    seconds, screening = timed_screening(scenario, 0.2)
    graph: Any = nx.MultiDiGraph(scenario.roads)
    depots = [depot.node for depot in scenario.depots.values()]
    started = time.process_time()
    for stretch in Random(0).sample(screening.candidates, sample):
        lost = [
            (*edge, graph.edges[edge])
            for edge in screening.stretches.edges(screening.stretches.weak_links(stretch))
        ]
        graph.remove_edges_from([edge[:3] for edge in lost])
        for depot in depots:
            nx.single_source_dijkstra_path_length(graph, depot, weight="minutes")
        graph.add_edges_from(lost)
    plain = (time.process_time() - started) / sample * len(screening.candidates)
    row = len(screening.candidates), f"{seconds:.1f}", f"{plain:.0f}", f"{plain / seconds:.0f}"
    print_table(("Stretches", "Screening, s", "networkx, s", "Times as fast"), [row])


def print_whole(day: Path, folder: Path) -> None:
    run = run_python("-m", "sim", "run", day, "--out", folder / "run")
    study = run_python("-m", "sim", "risks", day, "--workers", 2, "--out", folder / "risks")
    rows = [
        (name, f"{one:.1f}", f"{other:.1f}", f"{other / one:.1f}")
        for name, one, other in (
            ("Clock", run.seconds, study.seconds),
            ("Processor", run.processor_seconds, study.processor_seconds),
        )
    ]
    print_table(("Seconds", "`run`", "`risks` on two workers", "Ratio"), rows)


def print_growth(folder: Path) -> None:
    rows = []
    for edges in (1, 10):
        (sized := folder / f"grid-{edges}").mkdir()
        day = write_day(sized, Shape(stations=0.5, edges=edges, events=0), 0)
        options = "--effort", 0.2, "--replan-effort", 0.2, "--workers", 1, "--out", sized / "risks"
        usage = run_python("-m", "sim", "risks", day, *options)
        scenario = load_scenario(day)
        rows.append(
            (
                len(scenario.roads),
                round(timed_screening(scenario, 0.05)[0], 1),
                round(usage.processor_seconds, 1),
            )
        )
    ratios = [f"{large / small:.1f} times" for small, large in zip(*rows, strict=True)]
    print_table(("Junctions", "Screening, s", "The whole command, s"), [*rows, ratios])


def main() -> None:
    parts = "small", "andorra", "screening", "whole", "growth"
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("shared", type=Path, help="the folder that holds data/ and scenarios/")
    parser.add_argument("--only", nargs="+", choices=parts, default=parts)
    parser.add_argument("--first-seed", type=int, default=100, metavar="N", help="of the small networks")
    parser.add_argument("--networks", type=int, default=20, metavar="N")
    parser.add_argument(
        "--effort", type=float, default=0.2, metavar="X", help="where every road is simulated"
    )
    given = parser.parse_args()
    imperial = given.shared / "scenarios" / "imperial.yaml"
    with TemporaryDirectory() as scratch:
        if "small" in given.only:
            seeds = range(given.first_seed, given.first_seed + given.networks)
            print_recall(
                "Small networks", [found_and_repeated(small_network(seed), given.effort) for seed in seeds]
            )
        if "andorra" in given.only:
            document = day_on_map(given.shared / "data" / "roads" / "andorra.osm.pbf", Path(scratch))
            print_recall("Andorra", [found_and_repeated(document, given.effort)])
        if "screening" in given.only:
            print_screening(load_scenario(imperial))
        if "whole" in given.only:
            print_whole(imperial, Path(scratch))
        if "growth" in given.only:
            print_growth(Path(scratch))


if __name__ == "__main__":
    main()
