import pytest

from tests.scenarios.support import fault, load, warnings

THIRD_DEPOT = "depots.2={id: F, node: B}"


def test_trucks_are_numbered_or_named():
    trucks = load("depots.E.trucks=[{id: 007, type: k}]").trucks
    assert [(truck.id, truck.home) for truck in trucks.values()] == [
        ("D-k-1", "D"),
        ("D-k-2", "D"),
        ("007", "E"),
    ]


@pytest.mark.parametrize(
    ("alliances", "of_each"),
    [("all", ["DEF"] * 3), ("none", ["D", "E", "F"]), ("[[F, D]]", ["DF", "E", "DF"])],
)
def test_an_alliance_is_in_scenario_order_and_unlisted_depots_stand_alone(alliances, of_each):
    depots = load(THIRD_DEPOT, f"cooperation.alliances={alliances}").depots
    assert ["".join(depot.alliance) for depot in depots.values()] == of_each


def test_the_owner_is_the_depot_with_the_quickest_way_there():
    # B is 20 minutes from D, and 15 from E.
    assert [station.depot for station in load().stations.values()] == ["D", "E"]
    # Of parallel edges the quickest counts, even at no time: B is now 10 minutes from D.
    assert load("roads.edges.3={from: A, to: B, minutes: 0}").stations["S2"].depot == "D"


def test_empty_stock_is_not_unlimited_and_zero_demand_is_no_demand():
    scenario = load("depots.D.stock={}", "stations.S1.demand={a: 0, 92: 5}")
    assert scenario.depots["D"].stock == {}
    assert scenario.stations["S1"].demand == {"92": 5}


def test_a_station_with_no_way_back_is_warned_of():
    scenario = load("roads.edges.3={from: B, to: Z, minutes: 1, oneway: true}", "stations.S2.node=Z")
    assert warnings(scenario).startswith("day.yaml:14: station S2 is unreachable")


def test_only_allied_depots_count_as_reaching_a_station():
    apart = ("roads.edges.1.oneway=true", "stations.S2.depot=D")
    assert not load(*apart).warnings
    assert "S2 is unreachable" in warnings(load(*apart, "cooperation.alliances=none"))


@pytest.mark.parametrize(
    ("override", "cause"),
    [
        ("stations.S2.id=S1", "station id 'S1' is repeated"),
        ("depots.E={id: D, node: E, trucks: {k: 1}}", "depot id 'D' is repeated"),
        ("depots.E.trucks=[{id: D-k-1, type: k}]", "truck id 'D-k-1' is repeated"),
        ("depots.E.trucks={K: 3}", "unknown truck type 'K'; did you mean 'k'?"),
        ("depots=[]", "at least one depot"),
        ("stations.S1.depot=X", "unknown depot 'X'"),
        ("stations.S1.node=a", "did you mean 'A'?"),
        ("cooperation.alliances=[[D, X]]", "unknown depot 'X'"),
        ("cooperation.alliances=[[D, E], [E]]", "only one alliance"),
    ],
)
def test_ids_are_unique_and_references_lead_somewhere(override, cause):
    assert cause in fault(override)
