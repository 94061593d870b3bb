"""Rules that hold in every period with shifts, hours and tanks. Each run is also audited."""

from dataclasses import replace
from math import inf

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from optimizer.budget import Budget
from optimizer.swarm import solve
from sim.planning.outlook import Outlook
from sim.planning.translation import Translation
from sim.world.forecast import forecast
from tests.sim.days import PRODUCTS, load
from tests.sim.periods import POLICIES, announced, crisis
from tests.sim.planning.support import morning
from tests.sim.test_random_days import played, seeds
from tests.soak import failure


@settings(max_examples=settings().max_examples // 2)
@given(seeds, st.sampled_from(POLICIES))
def test_the_days_add_up_to_the_period(seed, policy):
    summary = played(load(crisis(seed)), policy).summary
    whole = summary | {"cost": summary["cost"]["total"]}
    for name in ("sold_volume", "lost_sales", "delivered_volume", "cost"):
        assert sum(day[name] for day in summary["days"].values()) == pytest.approx(whole[name], abs=1e-3)


@given(seeds)
def test_what_the_search_predicts_is_what_the_simulator_plays(seed):
    document = announced(crisis(seed))
    document["dispatch"].pop("change_cost", None)
    # docs/optimizer.md names the three cases in which the search is only cautious.
    if any("break" in kind for kind in document["truck_types"].values()):
        document["events"] = [event for event in document["events"] if not event.keys() & {"block", "slow"}]
    if document["dispatch"].get("replenish") or any("critical" in own for own in document["stations"]):
        document["events"] = [event for event in document["events"] if "order" not in event]
        for station in document["stations"]:
            station |= {"demand": {}} if "tanks" in station else {}
    # The search cannot know which window an order will have if other products remain, so here none do.
    for order in (event["order"] for event in document["events"] if "order" in event):
        order["demand"] = dict.fromkeys(PRODUCTS, 0) | order["demand"]
    snapshot = morning(load(document))
    snapshot = snapshot.up_to(snapshot.horizon)
    outlook = Outlook(snapshot)
    problem = (translation := Translation(snapshot, outlook)).problem()
    plan = solve(problem, Budget(200), np.random.SeedSequence(seed)).front[0]
    if not problem.vehicles or not problem.stops:
        return
    # What no plan can change, such as the order of a station that is cut off, is in only one of the scores.
    barred = tuple(replace(stop, barred=tuple(range(len(problem.vehicles)))) for stop in problem.stops)
    nothing = solve(replace(problem, stops=barred), Budget(0), np.random.SeedSequence(0)).front[0]
    trips = translation.from_optimizer(plan)
    idle, simulated = outlook.score(forecast(snapshot, ())), outlook.score(ahead := forecast(snapshot, trips))
    breakdowns = (
        (trip, event) for trip in trips for event in snapshot.known.downtime.of("truck", trip.truck)
    )
    if any(0 < event.at - trip.depart < ahead.minutes and event.until < inf for trip, event in breakdowns):
        assert simulated.unserved - idle.unserved == pytest.approx(
            plan.score.unserved - nothing.score.unserved, abs=1e-3
        )
        return
    for name in ("unserved", "cost", "minutes", "shortage", "critical"):
        predicted, played = (
            getattr(one, name) - getattr(other, name)
            for one, other in ((plan.score, nothing.score), (simulated, idle))
        )
        assert played == pytest.approx(predicted, abs={"cost": 0.1, "minutes": 0.02}.get(name, 1e-3)), name


def test_a_trip_refused_while_its_depot_is_about_to_shut_does_not_hang_the_run():
    """In this period a truck is refused a trip for lack of time, and the depot is still open."""
    assert failure(441) is None


@pytest.mark.parametrize(
    "seed",
    [
        pytest.param(1086, id="a pool with no stock of a product"),
        pytest.param(1142, id="a re-plan that loads ahead for an order beyond the look-ahead"),
        pytest.param(1451, id="an order that another truck completes as its window opens"),
        pytest.param(40093, id="frozen trips that were put off, and stand behind later ones"),
    ],
)
def test_periods_with_rare_coincidences_pass_their_audit(seed):
    assert failure(seed) is None
