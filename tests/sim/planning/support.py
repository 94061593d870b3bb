"""Days that a short search solves. A minute of driving costs 1."""

import sim
from sim.roads.open_roads import OpenRoads
from sim.world.dispatcher import initial_snapshot
from tests.sim.days import small_day

LINE = ["D-S:30"]
FORK = ["D-H:20", "H-S1:5", "H-S2:5"]
# One truck drives 60 minutes for both stations, and two drive 50 each.
ONE_ROUND, TWO_ROUNDS = 60, 100


def run(day, **options):
    return sim.run(day, **{"effort": 0.05, "replan_effort": 0.1} | options)


def records(outcome, kind):
    return [record for record in outcome.events if record["type"] == kind]


def starts(outcome):
    return [record["start"] for record in records(outcome, "deliver")]


def order(at, station="S", volume=1000, **more):
    return {"at": at, "order": {"station": station, "demand": {"a": volume}}, **more}


def minor_news(at):
    """News that could help the trucks of `fork_day`, and so brings a search, though it binds no plan."""
    return {"at": at, "waiver": {"max_shift_minutes": 1200}}


def fork_day(*events, station=None, **fields):
    """Two trucks and two stations. The road D-X leads nowhere."""
    stations = dict.fromkeys(["S1", "S2"], station or {})
    fields = {"truck": {"max_shift_minutes": 1100}, "depot": {"trucks": {"k": 2}}} | fields
    return small_day([*FORK, "D-X:1"], stations, events=list(events), **fields)


def wasteful_day(*events, **fields):
    """Its own plan sends a truck to each station at 08:00."""
    plan = [{"truck": f"D-k-{n}", "depart": "08:00", "stops": [f"S{n}"]} for n in (1, 2)]
    return fork_day(*events, station={"window": ["08:00", "12:00"]}, plan=plan, **fields)


def morning(day):
    return initial_snapshot(day, OpenRoads.of(day))
