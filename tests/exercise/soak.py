"""Kills the server of an exercise at random moments, while several people act at random.

No decision that was confirmed may be lost, and each exercise must end in a debrief that replays.
"""

import argparse
import http.client
import json
import random
import threading
import time
from collections import Counter
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory

from scenarios import load_scenario
from scenarios.drills import drill_path
from sim.progress import silent
from sim.replay.rerun import SavedRun
from tests.exercise.support import command, request, state_at

DRILLS = "river-city", "storm-blackout", "two-shifts", "terminal-outage"


def team_action(scenario, state, rng):
    """Any decision that the page offers. Many break a rule."""
    if state["suggestion"]:
        return {"do": rng.choice(["accept", "refuse"]), "key": state["suggestion"]["key"]}
    fleet = dict(zip(scenario.trucks, state["trucks"], strict=True))
    truck, trips = rng.choice(list(fleet)), [trip for each in fleet.values() for trip in each["trips"]]
    keys = [None, *(trip["key"] for trip in fleet[truck]["trips"])]
    slot = {"truck": truck, "trip": rng.choice(keys), "position": rng.randrange(3)}
    kind, revision = rng.choice(["suggest", "send", "move", "move", "lock"]), state["revision"]
    if kind == "suggest":
        return {"do": kind}
    if kind == "send" or not trips:
        station, shown = rng.choice(list(zip(scenario.stations, state["stations"], strict=True)))
        return {"do": "send", "revision": revision, "station": station, "volumes": shown["wants"], "to": slot}
    trip = rng.choice(trips)
    edit = {"do": kind, "revision": revision, "trip": trip["key"]}
    if kind == "lock":
        return edit | {"locked": not trip["locked"]}
    return edit | {"stop": rng.randrange(len(trip["stops"]) or 1), "to": rng.choice([slot, slot, slot, None])}


def controller_action(scenario, state, rng):
    """One that runs the clock, changes the script, or adds an event."""
    waiting = [event for event in state["truth"]["script"] if event["isWaiting"]]
    kind = rng.choice(["clock", "clock", "add", "release"])
    if kind == "release" and waiting and rng.random() < 0.3:
        event = rng.choice(waiting)
        return {"do": rng.choice(["release", "drop"]), "event": event["id"], "due": event["due"]}
    if kind == "add":
        times = {"until": state["now"] + 40, "reported": state["now"] + rng.choice([0.01, 15])}
        return {"do": "add", "event": times | {"breakdown": {"truck": rng.choice(list(scenario.trucks))}}}
    return {"do": "clock", "running": True, "speed": 15}


class People:
    """Counts what the server has confirmed, and keeps what it has shown."""

    def __init__(self, scenario, seed):
        self._scenario, self._rng = scenario, random.Random(seed)
        self.confirmed, self.faults, self.latest = [], [], {"now": 0, "choices": []}

    def take_part(self, link, choose, pause):
        """Until the server is gone."""
        with suppress(OSError, http.client.HTTPException):
            while True:
                state = state_at(link)
                self.latest = max(self.latest, state, key=lambda each: (len(each["choices"]), each["now"]))
                action = choose(self._scenario, state, self._rng)
                status, body, _ = request(link + "act", action)
                if status == 200:
                    self.confirmed.append(action["do"])
                elif status not in (409, 422):
                    self.faults.append((action, status, body))
                time.sleep(pause)

    def check(self, state, kills):
        """Each of the three people may have had one more action saved, with no word of it."""
        counts, script = Counter(self.confirmed), state["truth"]["script"]
        decisions = sum(counts[kind] for kind in ("accept", "refuse", "send", "move", "lock"))
        assert self.faults == [], self.faults
        assert decisions <= len(state["choices"]) <= decisions + 2 * kills
        assert len(script) >= len(self._scenario.events) + counts["add"]
        assert sum(event["status"] == "Dropped" for event in script) >= counts["drop"]
        assert state["choices"][: len(self.latest["choices"])] == self.latest["choices"]
        assert state["now"] >= self.latest["now"]
        return decisions


def soak(drill, folder, kills, seed):
    """Returns the number of decisions that were confirmed."""
    people, rng = People(load_scenario(drill_path(drill)), seed), random.Random(seed)
    arguments = drill, "--out", folder, "--effort", 0.1, "--replan-effort", 0.1
    for number in range(kills):
        with command(*arguments) as (process, links):
            people.check(state_at(links["controller"]), number)
            roles = [(links["team"], team_action, 0.02)] * 2 + [(links["controller"], controller_action, 0.3)]
            threads = [threading.Thread(target=people.take_part, args=role) for role in roles]
            for thread in threads:
                thread.start()
            time.sleep(rng.uniform(0.2, 4))
            process.kill()
            for thread in threads:
                thread.join()
    with command(*arguments) as (_, links):
        decisions = people.check(state_at(links["controller"]), kills)
        request(links["controller"] + "act", {"do": "end"})
        while (state := state_at(links["controller"]))["phase"] != "debrief":
            assert state["truth"]["fault"] == "", state["truth"]["fault"]
            time.sleep(0.5)
    assert SavedRun(folder).repeat(silent).difference is None
    assert json.loads((folder / "scorecard.json").read_text("utf-8"))["figures"]["team"]
    return decisions


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--kills", type=int, default=5, help="for each of the four drills")
    parser.add_argument("--seed", type=int, default=0)
    given = parser.parse_args()
    for number, drill in enumerate(DRILLS):
        with TemporaryDirectory() as folder:
            decisions = soak(drill, Path(folder), given.kills, given.seed * len(DRILLS) + number)
        print(f"{drill}: killed {given.kills} times, and none of {decisions} decisions was lost", flush=True)


if __name__ == "__main__":
    main()
