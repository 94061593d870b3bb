"""An exercise in this process or in its own, and a person who takes part over HTTP."""

import http.client
import json
import os
import re
import subprocess
import sys
import threading
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import urlsplit

from scenarios import load_scenario
from scenarios.drills import drill_path
from sim.exercise import server
from sim.exercise.actions import ACTIONS
from sim.exercise.room import Room
from sim.progress import silent
from sim.runner.day import Runner
from sim.settings import Settings
from tests.town import write_town

ROOT = Path(__file__).parents[2]
BRIDGE = drill_path("bridge-collapse")
WEST, EAST = "West-rigid-1", "East-rigid-1"

TOWN = """
version: 1
units: {volume: L}
roads: {file: town.osm.pbf}
truck_types:
  k: {compartments: [3000, 3000], cost_per_hour: 60}
depots:
  - {id: D, lat: 0.05, lon: -0.02, trucks: {k: 2}, stock: {diesel: 50000}}
stations:
  - id: S1
    name: Hill Top
    lat: 0.07
    lon: 0.02
    window: ["12:00", "14:00"]
    demand: {diesel: 2000}
    tanks: {diesel: {capacity: 9000, level: 3000, sales_per_hour: 100}}
"""


class Table(Room):
    """A room whose clock ticks only when the test says so."""

    def __init__(self, path, folder):
        self.said = []
        runner = Runner(load_scenario(path), Settings(effort=0.1, replan_effort=0.1), silent)
        super().__init__(runner, path, folder, self.said.append)

    def keep_time(self, stopping):
        pass

    def state(self, role="team"):
        return json.loads(self.shown[role].body)

    def do(self, action, **fields):
        return self.act("controller", ACTIONS.validate_json(json.dumps({"do": action, **fields})))

    def decide(self, action, **fields):
        return self.do(action, revision=self.state()["revision"], **fields)

    def reschedule(self, action, event, **fields):
        (due,) = (item["due"] for item in self.state("controller")["truth"]["script"] if item["id"] == event)
        self.do(action, event=event, due=due, **fields)

    def trips(self, truck):
        return self.state()["trucks"][list(self.exercise.simulation.scenario.trucks).index(truck)]["trips"]

    def follow_optimiser(self):
        self.do("suggest")
        self.do("accept", key=self.state()["suggestion"]["key"])

    def finish(self):
        """Returns the scorecard."""
        if self.state()["phase"] == "play":
            self.do("end")
        self.tick()
        assert self.state("controller")["truth"]["fault"] == ""
        return json.loads((self.folder / "scorecard.json").read_text("utf-8"))


@contextmanager
def serving(room):
    """Yields the links by role."""
    tokens = server.tokens_of(room.folder)
    with server.listen("127.0.0.1", 0) as listener:
        site, links = server.web_server(room, tokens), server.links(listener, tokens)
        thread = threading.Thread(target=server.serve, args=[room, site, listener])
        thread.start()
        try:
            yield links
        finally:
            site.should_exit = True
            thread.join()


@contextmanager
def command(*arguments):
    """Yields the process of `tankroute exercise`, and its links by role. The process is killed at the end."""
    line = [sys.executable, "-m", "sim", "exercise", *map(str, arguments), "--no-browser", "--port", "0"]
    settings = os.environ | {"PYTHONPATH": str(ROOT)}
    with subprocess.Popen(line, stdout=subprocess.PIPE, text=True, env=settings) as process:
        try:
            links = {}
            while len(links) < 2 and (printed := process.stdout.readline()):
                links |= {role.lower(): link for role, link in re.findall(r"(\w+): +(http\S+)", printed)}
            yield process, links
        finally:
            process.kill()


def request(link, body=None, **headers):
    """The status, the body and the headers of the answer. With a `body` it is a POST of JSON."""
    address = urlsplit(link)
    connection = http.client.HTTPConnection(address.netloc, timeout=60)
    try:
        data = body if isinstance(body, bytes | None) else json.dumps(body).encode()
        headers = {"Content-Type": "application/json"} | {k.replace("_", "-"): v for k, v in headers.items()}
        connection.request("GET" if body is None else "POST", address.path, data, headers)
        answer = connection.getresponse()
        return answer.status, answer.read(), answer.headers
    finally:
        connection.close()


def state_at(link):
    return json.loads(request(link + "state")[1])


def town(folder, events):
    """A scenario on the invented town's map, with a depot on the west bank and a station on the east."""
    folder.mkdir(exist_ok=True)
    write_town(folder / "town.osm.pbf")
    (folder / "town.yaml").write_text(TOWN + f"events: {json.dumps(events)}\n", "utf-8")
    return folder / "town.yaml"


def with_new_site(folder, site):
    """A scenario with no station but one that first orders at 09:00. `site` is its id, x and y."""
    folder.mkdir()
    (folder / "orders.csv").write_text(f"at,id,x,y,demand_diesel\n09:00,{site},500\n", "utf-8")
    fleet = "truck_types: {k: {compartments: [900]}}\ndepots: [{id: D, x: 0, y: 0, trucks: {k: 1}}]"
    (folder / "day.yaml").write_text(f"version: 1\n{fleet}\norders: orders.csv\n", "utf-8")
    return folder / "day.yaml"
