"""Read a VRPLIB or Solomon file through vrplib."""

from collections.abc import Callable, Mapping
from math import ceil, inf
from pathlib import Path
from typing import Any

import numpy as np

from scenarios.faults.errors import Location, ScenarioError, refusal
from scenarios.faults.limits import BENCHMARK_VEHICLES
from scenarios.reading.spelling import normalize_text
from scenarios.reading.text import read_text
from scenarios.routing.instance import Floats, Instance
from scenarios.routing.validation import checked_solomon, checked_vrplib, is_solomon, is_vrplib

ROUNDINGS: dict[str, Callable[[Floats], Floats]] = {
    "exact": lambda arcs: np.round(arcs, 3),
    "dimacs": lambda arcs: np.floor(arcs * 10 + 1e-9) / 10,
    "nearest": lambda arcs: np.floor(arcs + 0.5),
    "none": lambda arcs: arcs,
}
_ROUNDED: dict[str, Callable[[Floats], Floats]] = {  # by EDGE_WEIGHT_TYPE
    "EUC_2D": lambda arcs: arcs,
    "FLOOR_2D": lambda arcs: np.floor(arcs + 1e-9),
    "CEIL_2D": lambda arcs: np.ceil(arcs - 1e-9) + 0.0,
}


def is_routing_file(path: Path) -> bool:
    """Tell whether a file is a VRPLIB or Solomon benchmark. Raises `ScenarioError` if it is not text."""
    if path.suffix.lower() in (".yaml", ".yml") or not path.is_file():
        return False
    text = normalize_text(read_text(path, Location(str(path))))
    return path.suffix.lower() == ".vrp" or is_solomon(text) or is_vrplib(text)


def read_instance(path: Path, rounding: str | None = None) -> Instance:
    """Read a VRPLIB or Solomon file. Raises `ScenarioError` if it is invalid.

    `rounding` is a key of `ROUNDINGS`. By default distances are rounded as in best-known solutions: `dimacs`
    for Solomon, else `exact`.
    """
    from vrplib.parse import parse_solomon, parse_vrplib

    file = Location(str(path))
    text = normalize_text(read_text(path, file))
    if rounding is not None and rounding not in ROUNDINGS:
        raise refusal(Location("--round"), f"{rounding!r} is unknown; use one of {', '.join(ROUNDINGS)}")
    with np.errstate(invalid="ignore"):  # See `_Fields._distances`.
        if is_solomon(text):
            checked, ids = checked_solomon(text, file.file)
            fields = _Fields(parse_solomon(checked.text), checked.headings, file)
            return fields.instance(ids, rounding or "dimacs")
        checked = checked_vrplib(text, file.file)
        fields = _Fields({"name": path.stem} | parse_vrplib(checked.text), checked.headings, file)
        return fields.instance(
            tuple(str(node + 1) for node in range(fields.size)), rounding or "exact", checked.allowed
        )


class _Fields:
    def __init__(self, values: Mapping[str, Any], headings: Mapping[str, Location], file: Location) -> None:
        self._values, self._headings, self._file = values, headings, file
        for key in ("demand", "capacity"):
            if key not in values:
                raise refusal(file, f"{key.upper()} is missing")
        self.size = int(values.get("dimension", len(values["demand"])))

    def instance(
        self, ids: tuple[str, ...], rounding: str, allowed: tuple[frozenset[int], ...] = ()
    ) -> Instance:
        size, values = self.size, self._values
        BENCHMARK_VEHICLES.check(values.get("vehicles", 0), self._headings.get("VEHICLES", self._file))
        depots = tuple(int(node) for node in values.get("depot", [0]))
        if not depots or len(set(depots)) < len(depots) or not set(depots) <= set(range(size)):
            raise self._refusal("depot", f"must name different nodes from 1 to {size}")
        service = self._array("service_time", (size,), 0.0)
        if np.ndim(values.get("service_time", 0)) > 0 and service[list(depots)].any():
            raise self._refusal("service_time", "gives a depot a service time, which is not modelled")
        distances = self._distances()
        homes = self._homes(depots)
        if allowed and len(allowed) != len(homes):
            raise self._refusal("vehicles_allowed_clients", f"has {len(allowed)} rows, not {len(homes)}")
        if not all(0 <= node < size for nodes in allowed for node in nodes):
            raise self._refusal("vehicles_allowed_clients", f"must name nodes from 1 to {size}")
        return Instance(
            allowed=allowed,
            name=str(values["name"]),
            ids=ids,
            rounding=rounding,
            distances=ROUNDINGS[rounding](distances) * (1 - np.eye(size)),
            demand=self._array("demand", (size,), 0.0),
            service=service,
            windows=self._array("time_window", (size, 2), np.tile([0.0, inf], (size, 1))),
            depots=depots,
            homes=homes,
            capacities=tuple(self._array("capacity", (len(homes),), inf).tolist()),
            fixed_costs=tuple(self._array("vehicles_fixed_cost", (len(homes),), 0.0).tolist()),
            distance_costs=tuple(self._array("vehicles_unit_distance_cost", (len(homes),), 1.0).tolist()),
            max_duration=float(min(values.get(key) or inf for key in ("vehicles_max_duration", "distance"))),
        )

    def _distances(self) -> Floats:
        size, values = self.size, self._values
        if np.size(values["edge_weight"]) != size * size:
            arcs = "node_coord" if values.get("edge_weight_type") != "EXPLICIT" else "edge_weight"
            raise self._refusal(arcs, f"does not cover the {size} nodes")
        if (kind := values.get("edge_weight_type", "EUC_2D")) not in _ROUNDED:
            return np.array(values["edge_weight"], np.float64).reshape(size, size)
        # vrplib's own formula loses digits, so that two nodes at one place may lie apart.
        from scipy.spatial.distance import cdist

        points = np.array(values["node_coord"], np.float64)
        return np.asarray(_ROUNDED[kind](cdist(points, points)), np.float64)

    def _homes(self, depots: tuple[int, ...]) -> tuple[int, ...]:
        values = self._values
        if "vehicles_depot" in values:
            count = int(values.get("vehicles", len(values["vehicles_depot"])))
            homes = tuple(int(node) - 1 for node in self._array("vehicles_depot", (count,), 0.0))
            if not set(homes) <= set(depots):
                raise self._refusal("vehicles_depot", "names a node that is no depot")
            return homes
        if "vehicles" in values and len(depots) > 1:
            raise self._refusal("vehicles", "with several depots needs a VEHICLES_DEPOT_SECTION")
        if np.ndim(values["capacity"]) > 0:
            return depots[:1] * int(values.get("vehicles", len(values["capacity"])))
        return depots * int(values.get("vehicles", self._enough_vehicles()))

    def _enough_vehicles(self) -> int:
        """Under capacity alone, two routes that are each under half full can be joined at no cost."""
        values = self._values
        if values["capacity"] <= 0:
            raise self._refusal("capacity", "must be above 0")
        if {"time_window", "vehicles_max_duration", "distance"}.isdisjoint(values):
            loads = float(np.sum(values["demand"])) / values["capacity"]
            return min(self.size, 2 * ceil(min(loads, self.size)) + 1)
        return self.size

    def _array(self, key: str, shape: tuple[int, ...], default: float | Floats) -> Floats:
        array = np.array(self._values.get(key, default), np.float64)
        if array.ndim > 0 and array.shape != shape:
            raise self._refusal(key, f"has {len(array)} rows, not {shape[0]}")
        return np.full(shape, array)

    def _refusal(self, key: str, cause: str) -> ScenarioError:
        heading = f"{key.upper()}_SECTION" if f"{key.upper()}_SECTION" in self._headings else key.upper()
        return refusal(self._headings.get(heading, self._file), f"{heading} {cause}")
