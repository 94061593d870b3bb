"""A small town with two depots, and ways to run studies on it."""

import csv
import json
from pathlib import Path

from typer.testing import CliRunner

from sim.cli.commands import app
from tests.sim.days import roads

RANDOM = {
    "blocks": {"count": 2, "between": ["06:00", "09:00"], "minutes": [30, 120], "report_minutes": [0, 20]},
    "orders": {"count": 1, "between": ["07:00", "09:00"]},
    "breakdowns": {"count": 1, "between": ["07:00", "09:00"], "minutes": [20, 60]},
    "travel_noise": 0.2,
}
TOWN = {
    "version": 1,
    "day": {"start": "06:00", "end": "14:00"},
    "roads": roads("D-A:20", "A-B:15", "B-E:20", "E-C:25", "C-D:30", "A-C:20", "B-Z:5"),
    "truck_types": {"k": {"compartments": [2000], "cost_per_hour": 60, "fixed_cost": 10}},
    "depots": [{"id": name, "node": name, "trucks": {"k": 1}} for name in "DE"],
    "stations": [
        {"id": name, "node": name, "demand": {"a": 900}, "window": ["07:30", "09:00"], "service_minutes": 10}
        for name in "ABC"
    ],
    "random": RANDOM,
}


def write(document=TOWN, name="town.yaml"):
    Path(name).write_text(json.dumps(document, indent=1), "utf-8")
    return name


def tankroute(*arguments):
    return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)


def evaluate(*more, out="study", days=4, file="town.yaml"):
    workers = () if "--workers" in more or "--scheduler" in more else ("--workers", 1)
    return tankroute("evaluate", file, "--replications", days, "--out", out, *workers, *more)


def read(path):
    return json.loads(Path(path).read_text("utf-8"))


def runs(folder="study"):
    return list(csv.DictReader(Path(folder, "runs.csv").read_text("utf-8-sig").splitlines()))
