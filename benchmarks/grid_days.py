"""Generated days of any size on a street grid, written as files."""

from itertools import product
from math import isqrt
from pathlib import Path
from random import Random
from typing import NamedTuple

from scenarios.model.clock import format_clock

STATIONS, EDGES, EVENTS, DEPOTS = 100, 5_000, 10, 5
BLOCK_KM = 0.2


class Shape(NamedTuple):
    """The size of a day, in multiples of the usual numbers of stations, edges and events.

    A mixed day has tanks, bays, hard windows and every kind of event.
    """

    stations: float = 1
    edges: float = 1
    events: float = 1
    mixed: bool = False


def write_day(folder: Path, shape: Shape, seed: int) -> Path:
    """Write a random day into an existing folder, with its roads and stations in tables, and return the
    scenario's path.
    """
    random, side, count = Random(seed), isqrt(int(EDGES * shape.edges / 2)), int(STATIONS * shape.stations)
    junctions = list(product(range(side), repeat=2))
    edges = ["from,to,km,speed_kmh,name"]
    for x, y in junctions:
        ahead = [(f"{x + 1}_{y}", f"Row {y} {x // 5}")] * (x + 1 < side)
        ahead += [(f"{x}_{y + 1}", f"Column {x} {y // 5}")] * (y + 1 < side)
        edges += [f"{x}_{y},{end},{BLOCK_KM},{random.randint(30, 60)},{name}" for end, name in ahead]
    stations = ["id,x,y,opens,closes,demand_92,service_minutes"]
    stations[0] += ",capacity_92,level_92,sales_per_hour_92" * shape.mixed
    for number, (x, y) in enumerate(random.sample(junctions, count)):
        opens, volume = random.randint(8, 14), random.randrange(500, 1500, 100)
        row = f"S{number},{x * BLOCK_KM:.1f},{y * BLOCK_KM:.1f},{opens}:00,{opens + 3}:00,{volume},15"
        stations.append(row + ",4000,2500,150" * shape.mixed)
    lines = ["version: 1", "truck_types: {k: {compartments: [1500, 1500, 1500], cost_per_hour: 480}}"]
    lines += ["penalties: {hard_windows: true}"] * shape.mixed
    lines += ["stations: stations.csv", "depots:"]
    bays = f", load_minutes: 10, bays: {max(1, count // 100)}" * shape.mixed
    for number, (x, y) in enumerate(random.sample(junctions, DEPOTS)):
        lines.append(f"- {{id: D{number}, node: {x}_{y}, trucks: {{k: {count // 25}}}{bays}}}")
    lines += ["events:"]
    for number in range(int(EVENTS * shape.events)):
        lines.append(
            _any_event(random, side, count, number) if shape.mixed else _closure(random, side, number)
        )
    lines += ["roads:", "  file: edges.csv", "  nodes:"]
    lines += [f"    {x}_{y}: {{x: {x * BLOCK_KM:.1f}, y: {y * BLOCK_KM:.1f}}}" for x, y in junctions]
    for name, text in (("edges.csv", edges), ("stations.csv", stations), ("day.yaml", lines)):
        (folder / name).write_text("\n".join(text), "utf-8")
    return folder / "day.yaml"


def _closure(random: Random, side: int, number: int) -> str:
    place, at = _place(random, side, number), random.randrange(7 * 60, 16 * 60)
    return f"- {{at: {format_clock(at)}, until: {format_clock(at + 120)}, block: {{{place}}}}}"


def _any_event(random: Random, side: int, stations: int, number: int) -> str:
    """Three in ten are closures. Some are announced, some reported late, and some have a known end."""
    place, at = _place(random, side, number), random.randrange(7 * 60, 16 * 60)
    station, depot = f"S{random.randrange(stations)}", f"D{random.randrange(DEPOTS)}"
    ends = f"until: {format_clock(at + 120)}, end_known: {random.choice(['false', 'false', 'true'])}"
    what = (
        *[f"{ends}, block: {{{place}}}"] * 3,
        f"{ends}, slow: {{{place}, factor: 3}}",
        f"order: {{station: {station}, demand: {{92: 700}}}}",
        f"{ends}, breakdown: {{truck: {depot}-k-{random.randint(1, stations // 25)}}}",
        f"{ends}, outage: {{station: {station}}}",
        f"until: {format_clock(at + 10)}, outage: {{depot: {depot}}}",
        f"{ends}, surge: {{stations: [{station}], factor: 2}}",
        f"restock: {{depot: {depot}, volumes: {{92: 5000}}}}",
    )[number % 10]
    return (
        f"- {{at: {format_clock(at)}, reported: {format_clock(at + random.choice([-60, 0, 0, 5]))}, {what}}}"
    )


def _place(random: Random, side: int, number: int) -> str:
    """By junction, by name or by circle."""
    x, y = random.randrange(side - 1), random.randrange(side)
    return (
        f"between: [{x}_{y}, {x + 1}_{y}]",
        f"road: Row {y} {x // 5}",
        f"near: {{x: {x * BLOCK_KM:.1f}, y: {y * BLOCK_KM:.1f}, radius_m: 50}}",
    )[number % 3]
