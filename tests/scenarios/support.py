"""A small valid scenario for tests to vary, and small OSM files."""

import math
from pathlib import Path

import pytest

from scenarios import Scenario, ScenarioError
from scenarios.loader import parse_scenario

BASE = """\
version: 1
roads:
  edges:
    - {from: D, to: A, minutes: 10}
    - {from: A, to: B, minutes: 10, name: North Bridge}
    - {from: B, to: E, minutes: 15}
truck_types:
  k: {compartments: [2000]}
depots:
  - {id: D, node: D, trucks: {k: 2}}
  - {id: E, node: E}
stations:
  - {id: S1, node: A, demand: {a: 500}}
  - {id: S2, node: B, demand: {a: 500}}
"""

# Along the equator, a degree is a 360th of the circumference of WGS 84.
KM_PER_DEGREE = 2 * math.pi * 6378.137 / 360


def load(*overrides: str, text: str = BASE) -> Scenario:
    return parse_scenario(text, "day.yaml", overrides)


def faults(*overrides: str, text: str = BASE) -> list[str]:
    with pytest.raises(ScenarioError) as caught:
        load(*overrides, text=text)
    return [str(fault) for fault in caught.value.faults]


def fault(*overrides: str, text: str = BASE) -> str:
    """The one fault: a mistake must not cause further faults."""
    (only,) = faults(*overrides, text=text)
    return only


def warnings(scenario: Scenario) -> str:
    return "\n".join(map(str, scenario.warnings))


def osm_xml(
    nodes: dict[int, tuple[float, float]],
    ways: list[tuple[list[int], dict[str, str]]],
    ways_first: bool = False,
) -> str:
    """Nodes are (lon, lat). Ways are numbered from 100."""
    node_lines = [f'<node id="{node}" lon="{lon}" lat="{lat}"/>' for node, (lon, lat) in nodes.items()]
    way_lines = [
        f'<way id="{number}">'
        + "".join(f'<nd ref="{node}"/>' for node in members)
        + "".join(
            f'<tag k="{key}" v="{value}"/>' for key, value in ({"highway": "residential"} | tags).items()
        )
        + "</way>"
        for number, (members, tags) in enumerate(ways, start=100)
    ]
    body = way_lines + node_lines if ways_first else node_lines + way_lines
    return "\n".join(['<?xml version="1.0" encoding="UTF-8"?>', '<osm version="0.6">', *body, "</osm>"])


def on_map(path: Path, depot: str = "node: 1", *stations: str) -> list[str]:
    """Overrides that move the base scenario onto a road file."""
    listed = ", ".join(
        f"{{id: S{n}, {place}, demand: {{a: 1}}}}" for n, place in enumerate(stations, start=1)
    )
    return [
        f"roads={{file: '{path}'}}",
        f"depots=[{{id: D, {depot}, trucks: {{k: 1}}}}]",
        f"stations=[{listed}]",
    ]
