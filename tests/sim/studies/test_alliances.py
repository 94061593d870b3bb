from itertools import combinations
from pathlib import Path

import pytest

from scenarios.drills.generator import generate
from tests.sim.days import roads
from tests.sim.studies.support import TOWN, read, tankroute, write


def study(document=None, *more):
    file = write(document) if document else "city.yaml"
    result = tankroute("alliances", file, "--out", "study", "--workers", 1, *more)
    assert result.exit_code == 0
    return read("study/alliances.json"), result.stdout


def by_members(game):
    return {"".join(coalition["depots"]): coalition for coalition in game["coalitions"]}


def crossed(**more):
    """D - A - B - E, 10, 40 and 10 minutes apart. Each depot's stations lie beside the other."""
    stations = [("A1", "A", "E"), ("A2", "A", "E"), ("B1", "B", "D")]
    return TOWN | {
        "roads": roads("D-A:10", "A-B:40", "B-E:10", "B-X:10", "X-E:10"),
        "truck_types": {"k": {"compartments": [2000], "cost_per_hour": 60}},
        "stations": [{"id": key, "node": at, "depot": of, "demand": {"a": 900}} for key, at, of in stations],
        **more,
    }


def test_routing_and_cooperation_are_credited_apart():
    game, _ = study(crossed(cooperation={"alliances": "none"}))
    coalitions = by_members(game)
    assert {key: each["cost"] for key, each in coalitions.items()} == {"D": 100, "E": 100, "DE": 40}
    whole = coalitions["DE"]
    assert (whole["one_station_a_trip"]["cost"], whole["alone"]["cost"]) == (300, 200)
    assert (whole["one_station_a_trip"]["trips_by_type"], whole["trips_by_type"]) == ({"k": 3}, {"k": 2})
    assert (game["shapley"], game["would_leave"], game["with_closures"]) == ({"D": 20, "E": 20}, [], None)


def test_a_coalition_pays_for_its_own_depots_and_gets_the_subsidy_from_two_on():
    depots = [depot | {"fixed_cost": cost} for depot, cost in zip(TOWN["depots"], (100, 300), strict=True)]
    game, _ = study(crossed(depots=depots, cooperation={"subsidy": 0.25}))
    assert {key: each["cost"] for key, each in by_members(game).items()} == {"D": 200, "E": 400, "DE": 340}


def test_it_says_how_long_critical_sites_are_dark_and_names_the_units():
    day = crossed(units={"currency": "EUR"}, dispatch={"replenish": False})
    tanks = {"b": {"level": 600, "sales_per_hour": 100}}  # dry from 12:00 to 14:00
    day["stations"][0] |= {"critical": True, "tanks": tanks}
    game, shown = study(day)
    assert [each["critical_dry_minutes"] for each in by_members(game).values()] == [0, 120, 120]
    assert "Critical sites are dark for 120 minutes in the alliance, and 120 without it." in shown
    assert "Costs are in EUR." in shown


def test_with_closures_the_game_is_played_again():
    game, _ = study(crossed(events=[{"at": "05:00", "block": {"between": ["B", "E"]}}]))
    costs = {key: each["cost"] for key, each in by_members(game["with_closures"]).items()}
    assert costs == {"D": 100, "E": 120, "DE": 20 + 40}
    assert by_members(game)["DE"]["cost"] == 40


def test_no_coalition_is_dearer_than_its_parts_even_with_hardly_any_search():
    Path("city.yaml").write_text(generate(4, 24, 0), "utf-8")
    game, _ = study(None, "--effort", 0.001)
    costs = {frozenset(each["depots"]): each["cost"] for each in game["coalitions"]}
    assert len(costs) == 15
    for one, other in combinations(costs, 2):
        assert one & other or costs[one | other] <= costs[one] + costs[other] + 1e-5
    assert sum(game["shapley"].values()) == pytest.approx(costs[max(costs, key=len)])


def test_past_ten_depots_it_samples_and_says_so():
    depots = [{"id": f"D{n}", "node": "D", "fixed_cost": n} for n in range(11)]
    depots[0]["trucks"] = {"k": 1}
    stations = [{"id": "A", "node": "A", "depot": "D0", "demand": {"a": 900}}]
    game, printed = study(crossed(depots=depots, stations=stations), "--effort", 0.01)
    assert game["sampled_orders"] == 40
    assert "sampled" in printed
    assert game["shapley"] == pytest.approx({f"D{n}": n or 20 for n in range(11)})
