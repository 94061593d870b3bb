"""Bring what an earlier release saved up to date. Every default that only old folders need is here.

A folder is not told by its version, but by what it lacks. Fields that are gone are passed over.
"""

from collections.abc import Mapping
from math import inf
from typing import Any

import numpy as np

from scenarios.model.clock import MINUTES_PER_DAY
from scenarios.model.scenario import RoadGraph
from scenarios.roads.distance import km_between

_EACH = "*"
_PLAIN = {"minutes", "km", "road"}  # the attributes of an edge with no shape or restriction

# What the releases did before they had these fields, by the path to the object that lacks them.
_OLD_DEFAULTS: dict[tuple[str, ...], dict[str, object]] = {
    (): {"open_ended": False},
    ("trucks", _EACH, "type", "break_rule"): {"work_counts": True},
    ("dispatch",): {
        "min_saving": 0.0,
        "lookahead_hours": inf,
        "split_orders": False,
        "min_drop": 0.0,
        "replenish": False,
        "reserve_hours": 12.0,
        "replenish_critical": True,
    },
}


def migrated_fields(saved: Mapping[str, Any]) -> Mapping[str, Any]:
    """A copy of a scenario's saved fields, with those that its release lacked."""
    for path, defaults in _OLD_DEFAULTS.items():
        saved = _filled(saved, path, defaults)
    return saved


def _filled(saved: Any, path: tuple[str, ...], defaults: dict[str, object]) -> Any:
    if not isinstance(saved, dict):
        return saved
    if not path:
        return defaults | saved
    return saved | {key: _filled(saved[key], path[1:], defaults) for key in saved if path[0] in (key, _EACH)}


def migrated_restriction(saved: Any) -> Any:
    """A saved restriction. Up to version 0.2.6 it ended with the numbers of the days on which it holds."""
    if isinstance(saved, list) and len(saved) == 5 and isinstance(saved[4], list):
        days = (day for day in saved[4] if isinstance(day, int))
        return [*saved[:4], [(day * MINUTES_PER_DAY, (day + 1) * MINUTES_PER_DAY) for day in days]]
    return saved


def migrate_graph(graph: RoadGraph) -> None:
    """Give a restored graph the attributes that it would have today."""
    graph.graph.pop("stable_order", None)
    if "straight_lines" not in graph.graph:
        graph.graph["straight_lines"] = _is_of_straight_lines(graph)


def _is_of_straight_lines(graph: RoadGraph) -> bool:
    """Whether each node has one plain edge to each other, and all of them are straight and equally fast."""
    points: dict[str, Any] = {node: data.get("point") for node, data in graph.nodes(data=True)}
    if None in points.values() or any(graph[node].keys() != points.keys() - {node} for node in graph):
        return False
    edges = list(graph.edges(data=True))
    if len(edges) > len(graph) * (len(graph) - 1) or any(data.keys() != _PLAIN for _, _, data in edges):
        return False
    starts, ends = [points[start] for start, _, _ in edges], [points[end] for _, end, _ in edges]
    km, minutes = np.array([(data["km"], data["minutes"]) for _, _, data in edges]).reshape(-1, 2).T
    is_straight = np.allclose(km, km_between(graph.graph["system"], starts, ends), rtol=1e-12, atol=0)
    return is_straight and np.allclose(minutes * km.sum(), km * minutes.sum(), rtol=1e-12, atol=0)
