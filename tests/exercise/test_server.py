import stat
import sys

from sim.exercise import server
from tests.exercise.support import (
    BRIDGE,
    EAST,
    Table,
    command,
    request,
    serving,
    state_at,
    town,
    with_new_site,
)
from tests.sim.test_cli import tankroute

SEND = {
    "do": "send",
    "station": "Eastgate",
    "volumes": {"diesel": 4000},
    "to": {"truck": EAST},
    "revision": 1,
}
HIDDEN = {"note": "secret", "reported": "20:00"}
ON_THE_BRIDGE = {"near": {"lat": 0.05, "lon": 0.012, "radius_m": 100}}


def heard_by_team(room, link, add):
    """All that it gets in a morning of questions, mistakes and decisions. `add` is the controller's turn."""
    heard = []

    def ask(path, body=None):
        status, text, headers = request(link + path, body)
        heard.append((status, text, headers["ETag"]))

    def decide(action, **fields):
        ask("act", {"do": action, "revision": room.state()["revision"], **fields})

    ask("")
    room.do("clock", running=True, speed=120, pauses_on_news=False)
    for _ in range(2):
        room.tick()
        ask("act", {"do": "suggest"})
        add()
        ask("state")
        ask("act", {"do": "accept", "key": room.state()["suggestion"]["key"]})
        for volume in (9000, 2000):
            decide("send", station="S1", volumes={"diesel": volume}, to={"truck": "D-k-2", "depart": "11:00"})
        ask("act", {"do": "drop", "event": "block-1", "due": 0})
        for path in ("state", "debrief.html", "report.html", "scenario.json", "exercise.jsonl"):
            ask(path)
    return heard


def test_the_team_gets_the_same_bytes_with_unreported_events_as_without(tmp_path):
    """The one event that is reported has an end that is not, and comes after the others in the file."""
    known = {"at": "07:00", "slow": {"road": "Orchard Street", "factor": 2}}
    hidden = [
        {"at": "05:00", "block": ON_THE_BRIDGE} | HIDDEN,
        {"at": "06:30", "breakdown": {"truck": "D-k-2"}} | HIDDEN,
        {"at": "06:30", "until": "07:30", "outage": {"station": "S1"}} | HIDDEN,
        {"at": "07:00", "surge": {"factor": 4}} | HIDDEN,
        {"at": "07:00", "order": {"station": "S1", "demand": {"petrol": 500}}} | HIDDEN,
        {"at": "07:00", "restock": {"depot": "D", "volumes": {"diesel": 1}}} | HIDDEN,
        {"at": "10:30", "block": {"road": "Hill Road"}, "note": "secret"},
    ]
    calm = Table(town(tmp_path / "calm", [known]), tmp_path / "calm" / "out")
    storm = Table(town(tmp_path / "storm", [*hidden, known | {"until": "15:00"}]), tmp_path / "storm" / "out")
    with serving(calm) as links:
        expected = heard_by_team(calm, links["team"], lambda: None)
    with serving(storm) as links:
        cut = {"power_cut": {"all": True}} | HIDDEN
        assert heard_by_team(storm, links["team"], lambda: storm.do("add", event=cut)) == expected
        assert links["controller"].split("/")[-2].encode() not in expected[0][1]
    assert [status for status, *_ in expected[:7]] == [200, 200, 200, 200, 422, 200, 422]
    assert [text for _, text, _ in storm.state()["news"]] == ["Slow traffic: Orchard Street, 2 times as slow"]
    truth = storm.state("controller")["truth"]
    assert storm.shown["controller"].body.count(b"secret") == 9
    assert {event["kind"] for event in truth["events"]} == {"block", "slow", "power_cut"}
    # From 06:00 it sells 100 for an hour, 400 for another, and then nothing. The team reckons with 4 x 100.
    assert truth["tanks"]["S1"][0]["holds"] == "2,500 L of diesel"
    assert storm.state()["stations"][0]["tanks"][0]["holds"] == "2,600 L of diesel"


def test_a_new_site_is_on_no_page_before_it_orders(tmp_path):
    pages = []
    for site in ("Quarry,30,40", "Mine,-9,2"):
        room = Table(with_new_site(tmp_path / site, site), tmp_path / site / "out")
        with serving(room) as links:
            pages.append([request(links["team"] + path)[1] for path in ("", "state")])
    assert pages[0] == pages[1]
    room.do("next")
    assert [site["id"] for site in room.state()["newSites"]] == ["Mine"]


def test_only_a_link_opens_anything_and_only_its_own_pages_act(bridge):
    with serving(bridge) as links:
        team, origin = links["team"], links["team"].rsplit("/", 2)[0]
        for path in ("/", "/state", "/x/", "/x/state", "/%C3%A9/", "/x/debrief.html"):
            assert request(origin + path)[0] == 404
        assert request(team[:-1])[2]["Location"] == team.removeprefix(origin)
        assert request(team[:-2] + "/act", SEND)[0] == 404
        assert request(team + "act", SEND, Origin="http://elsewhere.test")[0] == 403
        assert request(team + "act", SEND, Content_Type="text/plain")[0] == 403
        assert request(team + "act", SEND | {"station": "x" * server.MOST_BYTES})[0] == 413
        for body in (
            b"{",
            b"[" * 9000,
            b"\xff",
            {"do": "open"},
            SEND | {"volumes": {"diesel": float("nan")}},
        ):
            assert request(team + "act", body)[0] == 400
        assert request(team + "act", {"do": "end"})[:2] == (
            422,
            b'{"error":"Only the controller can do that."}',
        )
        assert state_at(team)["choices"] == []
        assert request(team + "act", SEND, Origin=origin)[0] == 200
        assert request(team + "act", SEND)[0] == 409
        assert "frame-ancestors 'none'" in request(team)[2]["Content-Security-Policy"]
        bridge.finish()
        assert request(team + "debrief.html")[0] == 200
        for name in ("exercise.jsonl", ".exercise-links.json", "..%2Fout%2Fsummary.json"):
            assert request(team + name)[0] == 404
    assert stat.S_IMODE((bridge.folder / ".exercise-links.json").stat().st_mode) == 0o600


def test_the_command_plays_a_drill_by_name_and_goes_on_after_a_kill(tmp_path):
    with command("bridge-collapse", "--effort", 0.1, "--replan-effort", 0.1) as (_, links):
        assert links["team"].startswith("http://127.0.0.1:")
        second = tankroute("exercise", "bridge-collapse", "--no-browser", "--port", "0")
        assert (second.exit_code, "is running already" in second.output) == (2, True)
        request(links["controller"] + "act", {"do": "next"})
        assert request(links["team"] + "act", SEND)[0] == 200
        before = state_at(links["team"])
    again = Table(BRIDGE, tmp_path / "results" / "bridge-collapse-exercise")
    assert again.state() == before
    assert server.tokens_of(again.folder)["team"] == links["team"].split("/")[-2]


def test_the_command_says_what_is_in_its_way(monkeypatch):
    assert "did you mean 'storm-blackout'" in tankroute("exercise", "storm-blackot").output
    with server.listen("127.0.0.1", 0) as taken:
        busy = tankroute("exercise", "bridge-collapse", "--port", taken.getsockname()[1])
    assert (busy.exit_code, "--port 0 takes a free port" in busy.output) == (2, True)
    monkeypatch.setitem(sys.modules, "uvicorn", None)
    assert 'needs the extra "exercise"' in tankroute("exercise", "bridge-collapse").output
