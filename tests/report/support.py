"""Small days whose every time and place can be worked out by hand."""

import csv
import json
from pathlib import Path

from tests.sim.test_cli import CASES, tankroute

DESKTOP = {"viewport": {"width": 1366, "height": 768}}
PHONE = {"viewport": {"width": 390, "height": 844}, "has_touch": True, "is_mobile": True}

# The truck loads from 07:50 and leaves D at 08:00. The bridge A-B shuts at 08:05, so from A (08:10) it
# goes by C (08:25) and B (08:40) to S (08:50), 20 minutes late. It unloads until 09:00, and is at B
# at 09:10, when the bridge reopens, and home at 09:30. S's diesel is gone at 08:30.
BRIDGE = {
    "version": 1,
    "name": "Bridge",
    "day": {"start": "06:00", "end": "10:00"},
    "roads": {
        "nodes": {
            name: {"x": x, "y": y}
            for name, (x, y) in {"D": (0, 0), "A": (10, 0), "B": (20, 0), "S": (30, 0), "C": (15, 8)}.items()
        },
        "edges": [
            {"from": pair[0], "to": pair[1], "minutes": minutes, "km": 10}
            for pair, minutes in {"DA": 10, "AB": 10, "BS": 10, "AC": 15, "CB": 15}.items()
        ],
    },
    "truck_types": {"k": {"compartments": [2000, 1000], "cost_per_hour": 60}},
    "depots": [{"id": "D", "node": "D", "trucks": {"k": 1}, "load_minutes": 10}],
    "stations": [
        {
            "id": "S",
            "node": "S",
            "window": ["08:00", "08:20"],
            "demand": {"diesel": 1500, "petrol": 800},
            "service_minutes": 10,
            "tanks": {"diesel": {"capacity": 5000, "level": 1500, "sales_per_hour": 600}},
        },
        {"id": "Left", "node": "C", "demand": {"diesel": 90}},
    ],
    "dispatch": {"policy": "detour"},
    "plan": [{"truck": "D-k-1", "depart": "08:00", "stops": ["S"]}],
    "events": [{"at": "08:05", "until": "09:10", "block": {"between": ["A", "B"]}}],
    "expect": {"stations.S.arrived": "08:50", "unserved_volume": 0},
}


def run(document, folder, *options, command="run"):
    """`document` is a scenario, or the name of a worked case."""
    folder = Path(folder)
    file = CASES / f"{document}.yaml" if isinstance(document, str) else folder.with_suffix(".yaml")
    if not isinstance(document, str):
        file.write_text(json.dumps({"version": 1} | document, ensure_ascii=False), "utf-8")
    result = tankroute(command, file, "--out", folder, *options)
    assert result.exit_code in (0, 1), result.stderr
    return folder


def named(names):
    """A day on which each name is a station's, a product's and an event's note, and the first the day's."""
    stations = [
        {"id": name, "x": 5 + index, "y": index % 2, "demand": {name: 100}}
        for index, name in enumerate(names)
    ]
    return {
        "name": names[0],
        "truck_types": {"k": {"compartments": [100] * len(names), "cost_per_hour": 60}},
        "depots": [{"id": "D", "x": 0, "y": 0, "trucks": [{"id": names[0], "type": "k"}]}],
        "stations": stations,
        "plan": [{"truck": names[0], "depart": "08:00", "stops": names}],
        "events": [{"at": "06:30", "until": "07:00", "outage": {"station": n}, "note": n} for n in names],
        "dispatch": {"policy": "detour"},
    }


def rows(path):
    with Path(path).open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def contents(folder):
    return {path.name: path.read_bytes() for path in Path(folder).iterdir() if path.is_file()}
