"""Rules that hold on every day. Each run is also audited; these checks are written apart from the audit."""

from collections import Counter
from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st

import sim
from optimizer.budget import Budget
from optimizer.swarm import solve
from sim.planning.translation import Translation
from sim.results.figures.summary import summarise
from sim.roads.open_roads import OpenRoads
from sim.settings import Settings
from sim.world.dispatcher import initial_snapshot, play_plan
from tests.sim.days import random_day

POLICIES = "detour", "reoptimize", "reoptimize", "cold", "rolling"

seeds = st.integers(0, 2**32)
policies = st.sampled_from(POLICIES)


def played(scenario, policy):
    return sim.run(scenario, policy=policy, effort=0.05, replan_effort=0.1)


def of_type(outcome, kind):
    return [record for record in outcome.events if record["type"] == kind]


@given(seeds, policies)
def test_fuel_is_conserved_and_compartments_neither_mix_nor_overflow(seed, policy):
    scenario = random_day(seed)
    outcome = played(scenario, policy)
    aboard = Counter()
    for record in outcome.events:
        if record["type"] == "load":
            sizes = scenario.trucks[record["truck"]].type.compartments
            for size, held in zip(sizes, record["compartments"], strict=True):
                if held:
                    assert held.keys() == {"product", "volume"}
                    assert 0 < held["volume"] <= size + 1e-6
                    aboard[record["truck"], held["product"]] += held["volume"]
        elif record["type"] in ("deliver", "unload"):
            aboard.subtract(
                {(record["truck"], product): volume for product, volume in record["volumes"].items()}
            )
            assert min(aboard.values()) > -1e-6
    summary = outcome.summary
    assert all(
        summary["trucks"][truck]["status"] == "stranded" for (truck, _), left in aboard.items() if left > 1e-6
    )
    ordered = sum(sum(station.demand.values()) for station in scenario.stations.values())
    assert summary["delivered_volume"] + summary["unserved_volume"] == pytest.approx(ordered)


@given(seeds, policies)
def test_no_shut_edge_is_entered_and_every_run_ends_with_all_accounted_for(seed, policy):
    scenario = random_day(seed)
    outcome = played(scenario, policy)
    for drive in of_type(outcome, "drive"):
        for (tail, head), key, entered in zip(
            pairwise(drive["nodes"]), drive["keys"], drive["times"], strict=False
        ):
            assert not any(
                c.at <= entered < c.until and (tail, head, key) in c.edges for c in scenario.closures
            )
    for order in outcome.summary["stations"].values():
        assert (order["status"] == "served") == (order["reason"] is None)
        assert order["reason"] != "not_dispatched"
    trips = Counter(r["truck"] for r in of_type(outcome, "depart"))
    trips.subtract(r["truck"] for r in of_type(outcome, "return"))
    assert all(outcome.summary["trucks"][truck]["status"] == "stranded" for truck in +trips)


@given(seeds)
def test_with_no_events_the_day_costs_what_the_optimiser_planned(seed):
    scenario = random_day(seed, events=False)
    open_roads = OpenRoads.of(scenario)
    translation = Translation(initial_snapshot(scenario, open_roads))
    for plan in solve(translation.problem(), Budget(600), Settings().stream("plan")).front:
        records = play_plan(scenario, open_roads, translation.from_optimizer(plan))
        summary = summarise(scenario, records, "detour", 0)
        unserved = sum(
            scenario.stations[k].priority * s["unserved_volume"] for k, s in summary["stations"].items()
        )
        simulated = (
            unserved,
            summary["cost"]["total"] - summary["cost"]["depots"],
            summary["delivery_minutes"],
        )
        assert simulated == pytest.approx(plan.score[:3], abs=1e-3)


@given(seeds)
def test_a_warm_replan_is_never_worse_than_the_old_plan_with_detours(seed):
    scenario = random_day(seed)
    for replan in of_type(played(scenario, "reoptimize"), "replan"):
        assert replan["stranded_after"] <= replan["stranded_before"]
        if replan["stranded_after"] < replan["stranded_before"]:
            continue
        if all(station.priority == 1 for station in scenario.stations.values()):
            assert replan["unserved_after"] <= replan["unserved_before"] + 1e-4
            objective = {"cost": "cost", "time": "minutes"}.get(scenario.dispatch.prefer)
            if objective and replan["unserved_after"] > replan["unserved_before"] - 1e-4:
                assert replan[f"{objective}_after"] <= replan[f"{objective}_before"] + 1e-4


@given(seeds, st.sampled_from(["reoptimize", "cold"]))
def test_the_last_replan_foresees_the_rest_of_the_day(seed, policy):
    scenario = random_day(seed)
    outcome = played(scenario, policy)
    replans, news = of_type(outcome, "replan"), of_type(outcome, "block") + of_type(outcome, "reopen")
    if replans and replans[-1]["t"] >= max(record["t"] for record in news):
        stranded = [truck for truck in outcome.summary["trucks"].values() if truck["status"] == "stranded"]
        assert outcome.summary["unserved_volume"] == pytest.approx(replans[-1]["unserved_after"], abs=1e-4)
        assert len(stranded) == replans[-1]["stranded_after"]
        assert cost_from(scenario, outcome, replans[-1]["t"]) == pytest.approx(
            replans[-1]["cost_after"], abs=1e-3
        )


def cost_from(scenario, outcome, now):
    penalties, cost, out = scenario.penalties, outcome.summary["cost"]["transfer"], set()
    for record in outcome.events:
        prices = scenario.trucks[record["truck"]].type if "truck" in record else None
        if record["type"] == "depart":
            if record["t"] >= now:
                cost += prices.trip_cost * record["loaded"] + prices.fixed_cost * (record["truck"] not in out)
            out.add(record["truck"])
        elif record["type"] == "deliver" and record["start"] >= now:
            late = max(0, record["start"] - scenario.stations[record["station"]].window.end)
            cost += (record["start"] - max(now, record["arrived"])) / 60 * penalties.early_per_hour
            cost += late / 60 * penalties.late_per_hour
        elif record["type"] == "drive":
            steps = zip(pairwise(record["nodes"]), record["keys"], pairwise(record["times"]), strict=True)
            for (tail, head), key, (entered, left) in steps:
                edge, minutes = scenario.roads[tail][head][key], max(0, left - max(now, entered))
                cost += minutes * (
                    prices.cost_per_hour / 60 + edge["km"] / edge["minutes"] * prices.cost_per_km
                )
    return cost


@given(seeds)
def test_the_first_plan_is_the_same_under_every_policy(seed):
    scenario = random_day(seed)
    assert played(scenario, "detour").plan == played(scenario, "cold").plan
