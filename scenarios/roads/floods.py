"""What water does to the roads: deep water closes them, and shallow water slows them."""

from collections.abc import Iterator, Mapping
from math import log
from typing import Any, NamedTuple

import numpy as np

from scenarios.faults.errors import Location, refusal
from scenarios.model.events import Closure, Edge, RoadEvent, Slowdown
from scenarios.model.scenario import RoadGraph
from scenarios.roads.graph import FERRY, Road
from scenarios.roads.restrictions import has_turn_rules
from scenarios.roads.stored_graph import Floats
from scenarios.schema.events import MAX_FACTOR

_CURVE_ENDS_MM = 300.0
_MOST_SLOWDOWNS = 24  # of one flood, since each is an event of its own
_SAME_FACTOR = 1e-4  # as a share


class Water(NamedTuple):
    """The wet `edges`, each with its greatest depth, its dry time and length, and the minutes `added`."""

    edges: tuple[Edge, ...]
    depth_m: Floats
    minutes: Floats
    km: Floats
    added: Floats


def water_kmh(depth_m: Floats) -> Floats:
    """The greatest speed in water of these depths (Pregnolato and others, 2017)."""
    mm: Floats = np.minimum(depth_m, _CURVE_ENDS_MM / 1000) * 1000
    return 0.0009 * mm * mm - 0.5529 * mm + 86.9448


def is_above_water(road: Road) -> bool:
    """Whether a flood over an area leaves the road alone."""
    return road.structure == "bridge" or road.kind == FERRY


def even_water(graph: RoadGraph, edges: tuple[Edge, ...], depth_m: float, *, is_named: bool) -> Water:
    """Water of one depth on these edges. Bridges stay dry, unless the place `is_named` and not an area."""
    data = {edge: graph.get_edge_data(*edge) for edge in edges}
    wet = [edge for edge in edges if depth_m > 0 and (is_named or not is_above_water(data[edge]["road"]))]
    minutes, km = (np.array([data[edge][name] for edge in wet], np.float64) for name in ("minutes", "km"))
    depths = np.full(len(wet), depth_m)
    return Water(
        _among(edges, wet), depths, minutes, km, np.maximum(0, 60 * km / water_kmh(depths) - minutes)
    )


def flood_events(
    graph: RoadGraph, water: Water, max_water_m: float, fields: Mapping[str, Any], where: Location
) -> list[RoadEvent]:
    """A closure of the deep edges, and slowdowns of the others, with these `fields` of an event.

    From the second on, their ids end in `.2`, `.3` and so on. Raises `ScenarioError` at `where` for
    shallow water on an edge whose speed is not known.
    """
    is_deep = water.depth_m.astype(np.float32) >= np.float32(max_water_m)  # as exact as a raster is
    unknown = np.flatnonzero(~is_deep & ((water.km > 0) != (water.minutes > 0)))
    if len(unknown) and not has_turn_rules(graph):
        (start, end, _), lacking = water.edges[unknown[0]], "minutes" if water.km[unknown[0]] else "km"
        cause = f"shallow water limits the speed, and the edge from {start} to {end} has no `{lacking}`"
        raise refusal(where, f"{cause}; give its length and its time, or write a `slow` event")
    events: list[RoadEvent] = []
    if is_deep.any():
        events.append(Closure(**fields, edges=_rows(water, np.flatnonzero(is_deep).tolist())))
    slowed = np.flatnonzero(~is_deep & (water.minutes > 0) & (water.added > _SAME_FACTOR * water.minutes))
    factors = np.minimum(1 + water.added[slowed] / water.minutes[slowed], MAX_FACTOR)
    for factor, rows in _alike(dict(zip(slowed.tolist(), factors.tolist(), strict=True))):
        changes = {"subject": f"{fields['subject']}, {factor:.3g} times as slow"}
        if events:
            changes["id"] = f"{fields['id']}.{len(events) + 1}"
        events.append(Slowdown(**{**fields, **changes}, edges=_rows(water, rows), factor=factor))
    return events


def depth_words(depth_m: float) -> str:
    """Return words such as `under 0.4 m of water`."""
    return f"under {depth_m:g} m of water"


def _alike(factors: Mapping[int, float]) -> Iterator[tuple[float, list[int]]]:
    """The rows in groups, each with its largest factor. Only if there are too many do unlike ones join."""
    order = sorted(factors, key=factors.__getitem__, reverse=True)

    def groups(width: float) -> list[list[int]]:
        found: list[list[int]] = []
        for row in order:
            if not found or log(factors[found[-1][0]] / factors[row]) > width:
                found.append([])
            found[-1].append(row)
        return found

    width = _SAME_FACTOR
    while len(found := groups(width)) > _MOST_SLOWDOWNS:
        width *= 1.25
    return ((round(factors[rows[0]], 6), rows) for rows in found)


def _rows(water: Water, rows: list[int]) -> tuple[Edge, ...]:
    return _among(water.edges, sorted(water.edges[row] for row in rows))


def _among(edges: tuple[Edge, ...], kept: list[Edge]) -> tuple[Edge, ...]:
    """Those that an area covers stay so marked, to be narrowed to its stretches."""
    only = getattr(edges, "only", tuple)
    return only(kept)
