"""Rules that hold on every day of every kind of event. Each run is also audited."""

from random import Random

import pytest
from hypothesis import example, given

from scenarios.model.clock import parse_clock
from tests.sim.days import clock, emergency, load
from tests.sim.test_random_days import of_type, played, policies, seeds

ACTS = {"plan", "replan", "load", "queue", "depart", "drive", "stand", "detour", "deliver", "wait", "return"}


@given(seeds, policies)
@example(
    14092, "reoptimize"
)  # a truck waits for one order's window, and serves another that is reported late
def test_every_run_ends_with_all_ordered_fuel_accounted_for(seed, policy):
    scenario = load(emergency(seed))
    outcome = played(scenario, policy)
    ordered = sum(sum(station.demand.values()) for station in scenario.stations.values())
    ordered += sum(
        sum(r["volumes"].values()) - sum(r["withdrawn"].values()) for r in of_type(outcome, "order")
    )
    summary = outcome.summary
    assert summary["delivered_volume"] + summary["unserved_volume"] == pytest.approx(ordered, abs=1e-3)
    for order in summary["stations"].values():
        assert (order["status"] in ("served", "cancelled")) == (order["reason"] is None)


@given(seeds, policies)
@example(98, "detour")  # an unreported surge begins after a delivery, and would have emptied that tank sooner
def test_two_days_that_differ_only_in_unreported_events_run_alike_until_the_news(seed, policy):
    document = emergency(seed)
    events = [event | {"id": f"e{number}"} for number, event in enumerate(document["events"])]
    secret = Random(seed).choice(events)
    at = int(parse_clock(secret["at"]))
    secret["reported"] = clock(at + (5 if "order" in secret else 120))
    with_it = played(load(document | {"events": events}), policy).events
    without = played(load(document | {"events": [e for e in events if e is not secret]}), policy).events

    # The news comes with the report or a driver's find. A truck or a tank feels some events unreported.
    felt = [r["times"][0] for r in with_it if secret["id"] in r.get("slowed", ())]
    felt += [r["t"] for r in with_it if r["type"] == "report" and r["id"] == secret["id"]]
    news = min([parse_clock(secret["reported"]), *felt, *[at] * ("breakdown" in secret or "surge" in secret)])

    def acts(log):
        # `closes` is no act: it is when the tank would truly have run dry, which a later surge changes.
        return [
            record | {"closes": min(record.get("closes", news), news)}
            for record in log
            if record["t"] < news and record["type"] in ACTS
        ]

    assert acts(with_it) == acts(without)


@given(seeds)
def test_with_everything_announced_the_first_plan_foresees_the_day(seed):
    document = emergency(seed)
    ends = parse_clock(document["day"]["end"])
    document["events"] = [
        event | {"reported": "01:00", "end_known": True}
        for event in document["events"]
        if not event.keys() & {"order", "restock"} and parse_clock(event.get("until", "0:00")) < ends
    ]
    outcome = played(load(document), "detour")
    (chosen,) = (point for point in outcome.plan["front"] if point["trips"] == outcome.plan["trips"])
    assert (chosen["cost"], chosen["delivery_minutes"]) == pytest.approx(
        (outcome.summary["cost"]["total"], outcome.summary["delivery_minutes"]), abs=1e-3
    )


@given(seeds)
def test_a_warm_replan_is_never_worse_than_the_old_plan(seed):
    scenario = load(emergency(seed))
    equal = all(station.priority == 1 for station in scenario.stations.values())
    for replan in of_type(played(scenario, "reoptimize"), "replan"):
        order = [
            "stranded",
            *["unserved"] * equal,
            *["cost"] * (equal and scenario.dispatch.prefer == "cost"),
        ]
        before, after = ([round(replan[f"{key}_{when}"], 3) for key in order] for when in ("before", "after"))
        assert after <= before
