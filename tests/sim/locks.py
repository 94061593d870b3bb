"""Random days with locked trips. The soak plays many more of them."""

from random import Random

import sim
from scenarios import ScenarioError
from scenarios.model.clock import format_hours
from tests.sim.days import load
from tests.sim.stepping import QUICK, document_of


def locked_day(seed):
    """A day whose written plan is the search's own for calm weather, with some trips locked or left out."""
    random, document = Random(f"locks {seed}"), document_of(seed)
    calm = load(document | {"events": []})
    plan, share, last = [], random.choice([0.5, 1]), {}
    for trip in sim.plan(calm, effort=QUICK["effort"]).plan["trips"]:
        depart = round(calm.clock.local(trip["depart"]) * 60) / 60
        is_plain = len(set(trip["stops"])) == len(trip["stops"]) and depart > last.get(trip["truck"], -1)
        if trip["depot"] and is_plain and trip["depart"] < calm.day.end - 1 and random.random() < 0.8:
            last[trip["truck"]] = depart
            stops = zip(trip["stops"], trip["volumes"], strict=True)
            plan.append(
                {
                    "truck": trip["truck"],
                    "depot": trip["depot"],
                    "depart": format_hours(depart),
                    "locked": random.random() < share,
                    "stops": [{"station": station, "volumes": volumes} for station, volumes in stops],
                }
            )
    document["dispatch"] |= random.choice([{}, {}, {"freeze_minutes": random.choice([0, 90])}])
    return load(document | {"plan": plan})


def assert_locks_hold(seed, policy):
    """Each locked trip of each plan is driven as it stands, unless a release follows. Returns how many."""
    try:
        log = sim.run(locked_day(seed), policy=policy, **QUICK).events
    except ScenarioError as error:
        assert "cannot be driven" in str(error)  # noqa: PT017
        return 0
    plans = [(index, record) for index, record in enumerate(log) if record["type"] in ("plan", "replan")]
    locked = [(index, trip) for index, record in plans for trip in record["trips"] if trip.get("locked")]
    for index, trip in locked:
        later = [record for record in log[index:] if record.get("truck") == trip["truck"]]
        released = [record["stops"] for record in later if record["type"] == "release" and record["reason"]]
        if not any(trip["stops"][-len(stops) :] == stops for stops in released):
            assert _is_driven(trip, later), trip
    return len(locked)


def _is_driven(trip, log):
    runs, wanted = [(float("inf"), [])], list(zip(trip["stops"], trip["volumes"], strict=True))
    for record in log:
        if record["type"] == "depart":
            runs.append((record["t"], []))
        elif record["type"] == "deliver":
            runs[-1][1].append((record["station"], record["volumes"]))
    # The trip under way may first finish an unloading that had begun.
    return runs[0][1][-len(wanted) :] == wanted or any(
        stops == wanted and left >= trip["depart"] - 1e-6 for left, stops in runs[1:]
    )
