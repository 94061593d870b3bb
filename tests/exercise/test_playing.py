"""In the drill, a bridge falls at 08:05. The west truck would then reach Eastgate at 09:40, 40 minutes late,
and Market at 11:30, 90 minutes late. The east truck needs 10 minutes to load and 15 to drive to Eastgate.
"""

import json
import os
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
import yaml

import sim
from scenarios import ScenarioError
from scenarios.drills import drill_path
from scenarios.schema.events import KINDS
from sim.exercise.actions import ConflictError, RefusedError
from sim.settings import SettingError
from tests.exercise.support import BRIDGE, EAST, WEST, Table, town
from tests.sim.test_cli import tankroute


def stops(room, truck):
    return [(stop["station"], stop["when"]) for trip in room.trips(truck) for stop in trip["stops"]]


def news(room):
    return [(time, text) for time, text, _ in room.state()["news"]]


def test_a_team_that_does_nothing_scores_as_detour_and_is_told_what_that_cost(bridge):
    assert news(bridge) == [("08:05", "Road closed: Town Bridge")]
    assert stops(bridge, WEST)[0] == ("Eastgate", "at 09:40, 40 min late")
    card = bridge.finish()
    assert card["figures"]["team"] == card["figures"]["detour"]
    assert [figures["late_minutes"] for figures in card["figures"].values()][1:] == [130, 0, 0]
    (turn,) = card["costliest"]
    assert (turn["at"], turn["decisions"]) == (485, [])
    assert turn["change"]["late_minutes"] == card["figures"]["team"]["late_minutes"]
    assert not any(verdict["passed"] for verdict in card["expectations"])


def test_a_suggestion_shows_its_changes_and_counts_only_once_accepted(bridge):
    bridge.do("suggest")
    suggestion = bridge.state()["suggestion"]
    assert [EAST, [], ["From East at 08:15: Eastgate (4,000 L)"]] in suggestion["changes"]
    assert ["Deliveries late, in all", "2 h 10 min", "none", "2 h 10 min less"] in suggestion["figures"]
    bridge.do("refuse", key=suggestion["key"])
    assert stops(bridge, EAST) == []
    with pytest.raises(ConflictError):
        bridge.do("accept", key=suggestion["key"])
    bridge.follow_optimiser()
    assert stops(bridge, EAST) == [("Eastgate", "at 08:30")]
    card = bridge.finish()
    assert card["figures"]["team"] == card["figures"]["reoptimize"]
    assert card["costliest"] == []
    assert all(verdict["passed"] for verdict in card["expectations"])
    assert tankroute("replay", bridge.folder).exit_code == 0


def test_the_team_sends_moves_and_locks(bridge):
    bridge.decide("send", station="Eastgate", volumes={"diesel": 4000}, to={"truck": EAST})
    assert (stops(bridge, EAST), stops(bridge, WEST)) == (
        [("Eastgate", "at 08:30")],
        [("Market", "at 08:15")],
    )
    bridge.decide("lock", trip=bridge.trips(EAST)[0]["key"], locked=True)
    move = {"trip": bridge.trips(WEST)[0]["key"], "stop": 0}
    with pytest.raises(RefusedError, match=f"The trip of {EAST} to Eastgate is locked. Unlock it first."):
        bridge.decide("move", **move, to={"truck": EAST, "trip": bridge.trips(EAST)[0]["key"], "position": 1})
    bridge.decide("lock", trip=bridge.trips(EAST)[0]["key"], locked=False)
    bridge.decide("move", **move, to={"truck": EAST, "trip": bridge.trips(EAST)[0]["key"], "position": 1})
    # It unloads until 08:45, and needs 10 + 80 + 5 minutes by the ford. The window closes at 10:00.
    assert stops(bridge, EAST)[1] == ("Market", "at 10:20, 20 min late")
    (turn,) = bridge.finish()["costliest"]
    assert turn["decisions"][-1] == f"Moved Market from {WEST} to {EAST}"
    assert turn["change"]["late_minutes"] == 20
    assert tankroute("replay", bridge.folder).exit_code == 0


def test_fuel_that_has_lost_its_stop_can_be_sent_again(bridge):
    for _ in range(2):
        bridge.decide("move", trip=bridge.trips(WEST)[0]["key"], stop=0, to=None)
    assert [(station["next"], station["isAtRisk"]) for station in bridge.state()["stations"]] == [
        ("", True)
    ] * 2
    slot = {"truck": WEST, "trip": bridge.trips(WEST)[0]["key"]}
    bridge.decide("send", station="Market", volumes={"petrol": 3000}, to=slot)
    assert stops(bridge, WEST) == [("Market", "at 08:15")]


def test_a_decision_that_breaks_a_rule_is_explained_and_changes_nothing(bridge):
    bridge.do("add", event={"order": {"station": "Market", "demand": {"diesel": 5500, "petrol": 5500}}})
    bridge.do("add", event={"at": "09:00", "reported": "08:05", "outage": {"station": "Eastgate"}})
    before = bridge.shown
    for station, volumes, slot, cause in [
        ("Eastgate", {"diesel": 4001}, {}, "Eastgate would get more than it has ordered"),
        ("Eastgate", {"diesel": 0}, {}, "say how much fuel"),
        ("Market", {"diesel": 5500, "petrol": 5500}, {}, r"does not fit.*holds 5,000 L \+ 5,000 L"),
        ("Eastgate", {"diesel": 4000}, {"depart": "07:00"}, "07:00 is past. It is now 08:05"),
        ("Eastgate", {"diesel": 4000}, {"depart": "soon"}, '"soon" is not a time'),
        ("Eastgate", {"diesel": 4000}, {"depart": "10:00"}, "would not deliver to Eastgate: .*out of action"),
    ]:
        with pytest.raises(RefusedError, match=cause):
            bridge.decide("send", station=station, volumes=volumes, to={"truck": EAST} | slot)
    assert bridge.shown == before


def test_of_two_people_who_act_at_once_one_is_told_of_the_other(bridge):
    seen = {"revision": bridge.state()["revision"], "trip": bridge.trips(WEST)[0]["key"], "to": None}
    with ThreadPoolExecutor(2) as pool:
        tries = [pool.submit(bridge.do, "move", stop=stop, **seen) for stop in (0, 1)]
    assert {type(each.exception()) for each in tries} == {ConflictError, type(None)}
    assert len(stops(bridge, WEST)) == len(bridge.state()["choices"]) == 1
    with pytest.raises(ConflictError, match="Someone else"):
        bridge.do(
            "send", revision=seen["revision"], station="Market", volumes={"petrol": 3000}, to={"truck": EAST}
        )


def test_the_clock_runs_at_its_speed_and_waits_for_news_and_for_an_answer(tmp_path):
    room, times = Table(drill_path("flood-late-reports"), tmp_path), []
    room.do("clock", running=True, speed=60)
    for _ in range(4):
        room.tick()
        times.append(room.state()["time"])
    assert times == ["07:00", "08:00", "08:05", "08:05"]
    room.do("clock", running=True, pauses_on_news=False)
    room.do("suggest")
    room.tick()
    assert room.state()["time"] == "08:05"
    room.do("refuse", key=room.state()["suggestion"]["key"])
    room.tick()
    assert room.state()["time"] == "09:00"
    assert room.state()["news"][1] == [
        "08:15",
        "Road closed: Low Road",
        "The river tops its bank. From 07:30, with no known end. Found by the driver of Yard-rigid-1.",
    ]


def test_the_controller_releases_delays_and_drops_and_the_drill_has_it_all(tmp_path):
    room = Table(drill_path("storm-blackout"), tmp_path / "out")
    room.reschedule("drop", "trees")
    room.reschedule("delay", "blackout", to="15:00")
    with pytest.raises(ConflictError):
        room.do("delay", event="blackout", due=600, to="16:00")
    with pytest.raises(RefusedError, match="ends at 24:00"):
        room.reschedule("delay", "blackout", to="day 2 09:00")
    room.reschedule("release", "flood")
    assert news(room) == [("06:00", "Road closed: Shore Road")]
    card = room.finish()
    assert [time for time, _ in news(room)] == ["06:00", "15:00", "16:00"]
    drill = yaml.safe_load((room.folder / "exercise.yaml").read_text("utf-8"))
    assert [(event["id"], event["at"], event["until"]) for event in drill["events"]] == [
        ("flood", "06:00", "16:00"),
        ("blackout", "15:00", "day 2 03:00"),
    ]
    assert drill["events"][1]["power_cut"] == {"near": {"x": 6, "y": 2, "radius_m": 9000}}
    # The town's pumps sell 400 an hour, and have no power for 9 hours, where the drill expected 12.
    assert card["figures"]["reoptimize"]["lost_sales"] == 3600
    assert "lost_sales" not in drill["expect"]
    assert tankroute("run", room.folder / "exercise.yaml", "--no-report", "--effort", "0.1").exit_code == 0


def test_every_kind_of_event_can_be_added_on_a_map_and_is_exported(tmp_path):
    room = Table(town(tmp_path / "town", []), tmp_path / "out")
    x, y = room.road_map.lines.ring([(0.01, 0.05)])
    road = room.do("pick", x=x, y=y + 50, reach=100)
    assert road["place"] == {
        "road": "Mill Bridge",
        "near": pytest.approx({"lat": 0.05, "lon": 0.01, "radius_m": 5}),
    }
    with pytest.raises(RefusedError, match="no road at that spot"):
        room.do("pick", x=x, y=y + 500, reach=100)
    values = {
        "block": road["place"],
        "slow": {"road": "Hill Road", "factor": 2},
        "flood": {"road": "Harbour Road", "depth_m": 0.25},
        "order": {"station": "S1", "demand": {"diesel": 2500}, "window": [None, "15:00"]},
        "breakdown": {"truck": "D-k-2"},
        "outage": {"depot": "D"},
        "surge": {"factor": 2},
        "power_cut": {"stations": ["S1"]},
        "restock": {"depot": "D", "volumes": {"diesel": 100}},
        "waiver": {"max_shift_minutes": 900},
        "gauge": {"station": "S1", "levels": {"diesel": 2000}},
    }
    for minute, kind in enumerate(KINDS):
        end = {} if kind in ("block", "order", "restock", "gauge") else {"until": "08:00"}
        room.do("add", event={"at": f"07:{minute:02}", kind: values[kind], "note": "null"} | end)
    with pytest.raises(RefusedError, match=r"cannot be added: .*truck 'T9'"):
        room.do("add", event={"breakdown": {"truck": "T9"}})
    for kind in ("block", "flood", "power_cut"):
        with pytest.raises(RefusedError, match="may not name a file"):
            room.do("add", event={kind: {"file": "depth.tif"}})
    room.do("next")
    assert news(room) == [("07:00", "Road closed: Mill Bridge")]
    card = room.finish()
    assert ("07:03", "New order: S1 (Hill Top) wants 2,500 L of diesel by 15:00") in news(room)
    again = sim.run(room.folder / "exercise.yaml", effort=0.1, replan_effort=0.1)
    written = [(event.kind, event.note) for event in again.origin.scenario.events]
    assert written == [(kind.replace("flood", "slow"), "null") for kind in KINDS]
    assert again.summary["cost"]["total"] == pytest.approx(card["figures"]["reoptimize"]["cost"], abs=0.01)
    assert again.summary["delivered_volume"] == 2500


def test_all_parts_of_a_flood_move_together(tmp_path):
    """The water slows the main road and the side street by different factors."""
    flood = {"at": "07:00", "flood": {"near": {"lat": 0.05, "lon": 0, "radius_m": 300}, "depth_m": 0.25}}
    room = Table(town(tmp_path / "town", [flood]), tmp_path / "out")
    room.reschedule("delay", "flood-1", to="08:00")
    room.do("next")
    assert len(room.state("controller")["truth"]["script"]) == 1
    assert [time for time, _ in news(room)] == ["08:00"] * len(room.state()["events"])
    assert len(news(room)) > 1


def test_an_exercise_goes_on_from_its_journal_without_an_unfinished_line(bridge):
    bridge.do("add", event={"at": "11:00", "breakdown": {"truck": EAST}})
    bridge.follow_optimiser()
    with (bridge.folder / "exercise.jsonl").open("ab") as journal:
        journal.write(json.dumps({"do": "note", "choice": [485, "refuse", "x" * 200]}).encode()[:-9])
    again = Table(BRIDGE, bridge.folder)
    assert again.shown == bridge.shown
    again.do("next")
    assert Table(BRIDGE, bridge.folder).state()["news"] == again.state()["news"]
    assert again.state()["time"] == "11:00"


def test_a_decision_that_cannot_be_saved_is_not_made(bridge, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    before = bridge.shown
    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", full)
        with pytest.raises(RefusedError, match="not done: No space left"):
            bridge.decide("send", station="Eastgate", volumes={"diesel": 4000}, to={"truck": EAST})
    assert bridge.shown == before
    assert Table(BRIDGE, bridge.folder).state()["choices"] == []


def test_the_journal_of_another_scenario_or_a_damaged_one_is_refused(bridge):
    with pytest.raises(SettingError, match="another scenario"):
        Table(drill_path("panic-buying"), bridge.folder)
    journal = Path(bridge.folder, "exercise.jsonl")
    whole = journal.read_text("utf-8")
    for line in ("[1", '{"do": "drop", "event": "none"}'):
        journal.write_text(f"{whole}{line}\n", "utf-8")
        with pytest.raises(ScenarioError, match=r"exercise\.jsonl:4: damaged"):
            Table(BRIDGE, bridge.folder)
