import pytest

from tests.scenarios.support import BASE, fault, load


def test_an_override_makes_the_sections_that_it_needs():
    assert load("cooperation.tanker.capacity=900").tanker.capacity == 900


@pytest.mark.parametrize("item", ["1", "S2"])
def test_a_list_item_is_named_by_position_or_id(item):
    assert load(f"stations.{item}.priority=3").stations["S2"].priority == 3


def test_an_id_wins_over_a_position_and_may_hold_dots():
    scenario = load(
        "stations.S1.id=1", "stations.1.priority=3", "stations.S2.id=St.X", "stations.St.X.priority=4"
    )
    assert [station.priority for station in scenario.stations.values()] == [3, 4]


def test_lists_can_be_emptied():
    text = BASE + "plan: [{truck: D-k-1, depart: 8:00, stops: [S1]}]\nevents: [{at: 9:00, block: {way: 1}}]"
    scenario = load("plan=[]", "events=[]", text=text)
    assert (scenario.plan, scenario.closures) == ((), ())


def test_null_restores_the_default():
    assert load("day.start=07:00", "day.start=null").day.start == 6 * 60


def test_an_expectation_keeps_its_dotted_path():
    assert load("expect.cost.total=5").expect[0].path == "cost.total"


def test_an_override_changes_only_one_use_of_an_alias():
    text = BASE.replace("A, demand: {", "A, demand: &d {").replace("B, demand: {a: 500}", "B, demand: *d")
    stations = load("stations.S1.demand.a=7", text=text).stations
    assert (stations["S1"].demand["a"], stations["S2"].demand["a"]) == (7, 500)


@pytest.mark.parametrize(
    "override",
    [
        "day.start=soon",
        "dispatch.polcy=cold",
        "stations.S9.priority=1",
        "plan=[",
        "name",
        "version.x=1",
        "a..b=1",
    ],
)
def test_a_fault_is_placed_at_the_option(override):
    assert fault(override).startswith(f"--set {override.partition('=')[0]}: ")
