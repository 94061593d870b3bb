"""Seeded random fuel days of 3 to 7 stations, varied in every rule of the first plan."""

import json
from math import dist
from random import Random
from typing import Any

from scenarios.loader import parse_scenario
from scenarios.model.clock import format_clock
from scenarios.model.scenario import Scenario

Document = dict[str, Any]

PRODUCTS = "92", "95", "diesel"
_COMPARTMENTS = [2000], [1500, 1500], [1500, 1500, 1500], [2000, 1000, 500], [3000, 2000]


def small_day(seed: int) -> Scenario:
    """Return the random day of this seed. It has no events, and is small enough for the exact solver."""
    return parse_scenario(json.dumps(_DayGenerator(seed).document(), indent=1))


def random_roads(random: Random, nodes: list[str]) -> list[Document]:
    """Return the edges of a two-way tree, so that every site is reached, and more roads, some of them
    one-way.
    """
    points = {node: (random.uniform(0, 30), random.uniform(0, 30)) for node in nodes}
    pairs = [(node, random.choice(nodes[:index]), False) for index, node in enumerate(nodes) if index]
    for _ in range(2 * len(nodes)):
        tail, head = random.sample(nodes, 2)
        pairs.append((tail, head, random.random() < 0.25))
    edges = []
    for tail, head, oneway in pairs:
        km = round(1 + dist(points[tail], points[head]), 1)
        minutes = round(km * random.uniform(0.9, 2.0), 2)
        edges.append({"from": tail, "to": head, "km": km, "minutes": minutes, "oneway": oneway})
    return edges


class _DayGenerator(Random):
    def document(self) -> Document:
        depots = [f"D{index}" for index in range(self.choice([1, 2, 2, 2, 3, 3]))]
        stations = [f"S{index}" for index in range(self.choice([3, 4, 5, 6, 6, 6, 7, 7, 7, 7]))]
        types = {f"k{index}": self._truck_type() for index in range(self.choice([1, 2, 2, 3]))}
        alliances = self.choice(["all", "all", "all", "all", "none", [depots[:2]]]) if depots[1:] else "all"
        document: Document = {
            "version": 1,
            "day": {"start": "06:00", "end": self.choice(["13:00", "16:00", "24:00"])},
            "roads": {"edges": random_roads(self, depots + stations)},
            "truck_types": types,
            "depots": [self._depot(name, list(types)) for name in depots],
            "stations": [self._station(name, depots) for name in stations],
            "penalties": self._maybe(0.2, hard_windows=True)
            | self._maybe(
                0.4, early_per_hour=self.choice([0, 30, 200]), late_per_hour=self.choice([45, 400])
            ),
            "cooperation": {"alliances": alliances}
            | self._maybe(0.6, tanker={"capacity": self.choice([2000, 5000]), "cost_per_hour": 120}),
        }
        # The first depot never runs out, so no order has to be cut short for want of fuel.
        if alliances == "all" and depots[1:] and self.random() < 0.4:
            document["depots"][-1]["stock"] = {key: self.choice([0, 1500, 3000]) for key in PRODUCTS}
        if self.random() < 0.15:
            largest = max(sum(kind["compartments"]) for kind in types.values())
            document["stations"][0]["demand"] = {PRODUCTS[0]: largest + 500}
        return document

    def _maybe(self, chance: float, **fields: object) -> Document:
        return fields if self.random() < chance else {}

    def _span(self, earliest: int, latest: int, lengths: list[int]) -> list[str]:
        start = self.randrange(earliest, latest, 5)
        return [format_clock(start), format_clock(start + self.choice(lengths))]

    def _truck_type(self) -> Document:
        return (
            {"compartments": self.choice(_COMPARTMENTS), "metered": self.random() < 0.7}
            | {"cost_per_hour": self.choice([120, 300, 420, 480])}
            | self._maybe(0.8, fixed_cost=self.choice([20, 40, 200]), trip_cost=20)
            | self._maybe(0.3, cost_per_km=1.5)
            | self._maybe(0.6, load_per_minute=300, unload_per_minute=100)
            | self._maybe(0.3, max_shift_minutes=self.choice([180, 300, 480]))
        )

    def _depot(self, name: str, types: list[str]) -> Document:
        chosen = self.sample(types, self.randint(1, min(2, len(types))))
        return (
            {"id": name, "node": name, "trucks": {kind: self.choice([1, 1, 2]) for kind in chosen}}
            | self._maybe(0.25, hours=self._span(360, 480, [300, 600]))
            | self._maybe(0.5, load_minutes=15)
        )

    def _station(self, name: str, depots: list[str]) -> Document:
        products = self.sample(PRODUCTS, self.choice([1, 1, 1, 2]))
        volumes = [300, 500, 700, 1000, 1400] if len(products) == 1 else [300, 500, 700, 1000]
        return (
            {"id": name, "node": name, "demand": {product: self.choice(volumes) for product in products}}
            | self._maybe(0.5, depot=self.choice(depots))
            | self._maybe(0.75, window=self._span(390, 660, [20, 60, 120]))
            | self._maybe(0.7, service_minutes=10)
            | self._maybe(0.2, priority=4)
        )
