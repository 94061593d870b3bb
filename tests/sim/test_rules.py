"""Rules of the world that the worked cases do not reach. A minute of driving costs 1."""

import pytest

import sim
from scenarios import ScenarioError
from tests.sim.days import small_day

FORK = ["D-H:20", "H-S1:5", "H-S2:5"]
BRIDGE = ["D-A:10", "A-B:10", "B-S:10", "A-C:15", "C-B:15"]
DETOUR = {"policy": "detour"}


def given(*trips):
    return [{"truck": "D-k-1", "depart": depart, "stops": list(stops)} for depart, *stops in trips]


def block(at, tail, head, **more):
    return {"at": at, "block": {"between": [tail, head]}, **more}


def summary(scenario, **options):
    return sim.run(scenario, **options).summary


def records(scenario, kind):
    return [record for record in sim.run(scenario).events if record["type"] == kind]


def fates(day):
    return {key: (s["status"], s["reason"], s["delivered_volume"]) for key, s in day["stations"].items()}


def test_short_stock_goes_by_priority_and_the_rest_gets_what_is_left():
    day = summary(small_day(FORK, {"S1": {}, "S2": {"priority": 2}}, depot={"stock": {"a": 1500}}))
    assert fates(day) == {"S1": ("partial", "no_stock", 500), "S2": ("served", None, 1000)}


def test_a_product_that_the_stock_does_not_list_is_at_zero():
    day = summary(small_day(FORK, {"S1": {"demand": {"a": 700, "b": 300}}}, depot={"stock": {"a": 900}},
                            truck={"compartments": [1000, 1000]}))  # fmt: skip
    assert fates(day) == {"S1": ("partial", "no_stock", 700)}


def test_a_short_load_under_way_survives_a_replan():
    scenario = small_day(BRIDGE, {"S": {}}, depot={"stock": {"a": 600}}, events=[block("06:05", "A", "B")])
    assert fates(summary(scenario, policy="cold")) == {"S": ("partial", "no_stock", 600)}


def test_cargo_that_comes_back_is_stock_for_a_later_plan():
    events = [block("06:05", "B", "S", until="09:00")]
    day = summary(small_day(BRIDGE, {"S": {}}, depot={"stock": {"a": 1000}}, events=events))
    assert (day["stations"]["S"]["start"], day["trips"]) == (9 * 60 + 30, 2)


def test_loading_and_unloading_take_their_fixed_time_and_their_rate():
    truck = {"load_per_minute": 200, "unload_per_minute": 50}
    day = summary(small_day(FORK, {"S1": {"service_minutes": 7}}, truck=truck, depot={"load_minutes": 10}))
    assert day["stations"]["S1"]["start"] == 360 + 10 + 5 + 25
    assert day["delivery_minutes"] == 25 + 7 + 20 + 25


def test_a_hard_window_that_cannot_be_met_is_not_visited():
    stations = {"S1": {"window": ["06:00", "06:20"]}, "S2": {}}
    day = summary(small_day(FORK, stations, penalties={"hard_windows": True}))
    assert fates(day) == {"S1": ("unserved", "window", 0), "S2": ("served", None, 1000)}


def test_a_detour_that_misses_a_hard_window_turns_the_truck_back():
    scenario = small_day(
        BRIDGE, {"S": {"window": ["08:00", "08:40"]}}, penalties={"hard_windows": True}, dispatch=DETOUR,
        plan=given(("08:00", "S")), events=[block("08:05", "A", "B")],
    )  # fmt: skip
    day = summary(scenario)
    assert (fates(day), day["driving_minutes"]) == ({"S": ("unserved", "window", 0)}, 20)


def test_a_shift_counts_from_the_first_departure_so_the_truck_starts_late():
    stations = {"S1": {"demand": {"a": 2000}}, "S2": {"demand": {"a": 2000}, "window": ["14:00", "14:00"]}}
    day = summary(small_day(FORK, stations, truck={"max_shift_minutes": 100}))
    assert (day["unserved_volume"], day["cost"]["total"]) == (0, 100)


def test_a_shift_too_short_for_both_trips_leaves_one_order():
    stations = {"S1": {"demand": {"a": 2000}}, "S2": {"demand": {"a": 1900}}}
    day = summary(small_day(FORK, stations, truck={"max_shift_minutes": 99}))
    assert fates(day) == {"S1": ("served", None, 2000), "S2": ("unserved", "no_truck", 0)}


def test_no_trip_is_planned_to_end_after_the_depot_closes():
    day = summary(small_day(FORK, {"S1": {}}, depot={"hours": ["07:00", "07:49"]}))
    assert (fates(day), day["trucks"]["D-k-1"]["status"]) == ({"S1": ("unserved", "closed", 0)}, "idle")


@pytest.mark.parametrize("policy", ["detour", "reoptimize", "cold"])
def test_a_truck_delayed_past_the_day_finishes_its_stops(policy):
    scenario = small_day(BRIDGE, {"S": {}}, day={"end": "07:00"}, events=[block("06:05", "A", "B")])
    day = summary(scenario, policy=policy)
    assert (day["unserved_volume"], day["trucks"]["D-k-1"]["finished"]) == (0, 360 + 100)


def test_a_trip_that_a_detour_would_take_past_the_day_does_not_begin():
    scenario = small_day(
        BRIDGE, {"S": {}}, day={"end": "09:00"}, dispatch=DETOUR, plan=given(("08:00", "S")),
        events=[block("07:00", "A", "B")],
    )  # fmt: skip
    assert summary(scenario)["trips"] == 0
    assert records(scenario, "blocked")[0]["closures"] == ["block-1"]


def test_a_replan_sends_no_truck_where_no_way_back_is_known():
    events = [{"at": "08:05", "block": {"from": "S", "to": "B"}}]
    scenario = small_day(BRIDGE, {"S": {}}, plan=given(("08:00", "S")), events=events)
    assert fates(summary(scenario)) == {"S": ("unserved", "unreachable", 0)}
    assert summary(scenario, policy="detour")["trucks"]["D-k-1"]["status"] == "stranded"


def test_a_truck_cut_off_from_home_waits_at_an_allied_depot_and_goes_on_when_a_way_opens():
    depots = [{"id": "D", "node": "D", "trucks": {"k": 1}}, {"id": "Q", "node": "C"}]
    events = [block("08:15", "D", "A", until="12:00")]
    scenario = small_day(
        BRIDGE, {"S": {"depot": "D"}}, depots=depots, plan=given(("08:00", "S")), events=events
    )
    assert [(r["depot"], r["t"]) for r in records(scenario, "return")] == [("Q", 480 + 55), ("D", 720 + 25)]
    assert (summary(scenario)["delivery_minutes"], summary(scenario)["trips"]) == (55 + 25, 1)


def test_a_trip_that_never_ends_counts_to_the_end_of_the_day():
    scenario = small_day(BRIDGE, {"S": {}}, plan=given(("08:00", "S")), events=[block("08:25", "B", "S")])
    assert summary(scenario)["delivery_minutes"] == 16 * 60


def test_a_driver_skips_a_stop_and_goes_back_for_it_on_news():
    events = [block("08:05", "H", "S1", until="08:35")]
    scenario = small_day(
        FORK, {"S1": {}, "S2": {}}, dispatch=DETOUR, plan=given(("08:00", "S1", "S2")), events=events
    )
    # S2 at 08:25, H at 08:30, D's junction at 08:50, and from there 25 minutes to S1.
    assert [(r["station"], r["start"]) for r in records(scenario, "deliver")] == [("S2", 505), ("S1", 555)]


def test_an_empty_drive_to_a_partner_counts_in_minutes_and_not_in_trips():
    depots = [{"id": "D", "node": "D", "trucks": {"k": 1}, "stock": {}}, {"id": "Q", "node": "S2"}]
    day = summary(small_day(FORK, {"S1": {"depot": "D"}}, depots=depots))
    assert (day["trips"], day["delivery_minutes"]) == (1, 25 + 10 + 25)


def test_debts_between_depots_are_netted_by_product():
    depots = [{"id": "D", "node": "D", "trucks": {"k": 1}}, {"id": "Q", "node": "Q", "trucks": {"k": 1}}]
    stations = {"S1": {"depot": "Q"}, "S2": {"depot": "D", "demand": {"a": 400}}}
    plan = [*given(("08:00", "S1")), {"truck": "Q-k-1", "depart": "08:00", "stops": ["S2"]}]
    tanker = {"tanker": {"capacity": 500, "cost_per_hour": 60}}
    edges = [*FORK, "Q>D:7", "D>Q:9"]
    day = summary(small_day(edges, stations, depots=depots, plan=plan, cooperation=tanker))
    assert day["cost"]["transfer"] == 2 * 7  # Q owes 600: two runs, from Q to D


def test_a_replan_during_loading_lets_it_finish_and_hands_the_fuel_back():
    scenario = small_day(BRIDGE, {"S": {}}, depot={"load_minutes": 20}, events=[block("06:10", "B", "S")])
    assert [(r["t"], r["volumes"]) for r in records(scenario, "unload")] == [(380, {"a": 1000})]
    assert summary(scenario)["cost"]["total"] == 0


def test_events_at_one_instant_cause_one_replan_and_a_tie_keeps_the_plan():
    events = [block("08:05", "A", "C"), block("08:05", "C", "B")]
    (replan,) = records(small_day(BRIDGE, {"S": {}}, plan=given(("08:00", "S")), events=events), "replan")
    assert (replan["kept"], replan["moved"], replan["cost_before"], replan["cost_after"]) == (
        True,
        [],
        55,
        55,
    )
    assert replan["disturbed"] == {"block-1": [], "block-2": []}


def test_the_first_plan_knows_what_shut_before_the_day_began():
    day = summary(small_day(BRIDGE, {"S": {}}, events=[block("05:00", "B", "S")]))
    assert (day["replans"], day["trips"], day["stations"]["S"]["reason"]) == (0, 0, "unreachable")


def test_preferring_time_accepts_lateness_to_save_waiting():
    stations = {"S1": {"window": ["08:00", "08:00"]}, "S2": {"window": ["08:20", "09:00"]}}
    cheap, quick = (summary(small_day(FORK, stations, dispatch={"prefer": p})) for p in ("cost", "time"))
    assert (cheap["cost"]["total"], cheap["delivery_minutes"]) == (60 + 10, 70)
    assert (quick["cost"]["total"], quick["delivery_minutes"]) == (60 + 15, 60)


def test_a_given_plan_stands_and_what_it_omits_is_not_dispatched():
    day = summary(small_day(FORK, {"S1": {}, "S2": {}}, plan=given(("08:00", "S1"))))
    assert fates(day)["S2"] == ("unserved", "not_dispatched", 0)


def test_a_given_plan_may_bring_a_large_order_in_several_trips():
    scenario = small_day(FORK, {"S1": {"demand": {"a": 3000}}}, plan=given(("08:00", "S1"), ("10:00", "S1")))
    assert [record["volumes"] for record in records(scenario, "deliver")] == [{"a": 2000}, {"a": 1000}]


@pytest.mark.parametrize(
    ("trips", "cause"),
    [([("08:00", "S1", "S2")], "do not fit"), ([("08:00", "S1"), ("10:00", "S1")], "already planned")],
)
def test_a_given_plan_that_cannot_be_loaded_is_refused_with_its_line(trips, cause):
    with pytest.raises(ScenarioError, match=rf"scenario.yaml:\d+: .*{cause}"):
        sim.run(small_day(FORK, {"S1": {}, "S2": {"demand": {"b": 5}}}, plan=given(*trips)))


def fleet_day(big, **fields):
    """An order of 4,000, a truck of 2,000 and one of 3,000."""
    kinds = {"k": {"compartments": [2000], "cost_per_hour": 60}, "big": {"compartments": [3000], **big}}
    depots = [{"id": "D", "node": "D", "trucks": {"k": 1, "big": 1}}]
    return small_day(FORK, {"S1": {"demand": {"a": 4000}}}, truck_types=kinds, depots=depots, **fields)


@pytest.mark.parametrize("big", [{"max_shift_minutes": 10}, {"fixed_cost": 1000}])
def test_an_order_is_not_cut_for_a_truck_that_cannot_go_or_costs_more(big):
    day = summary(fleet_day(big))
    assert (day["unserved_volume"], day["cost"]["total"]) == (0, 100)


@pytest.mark.parametrize(
    ("demand", "stocks"),
    [({"a": 3000}, [{"a": 1500}, {"a": 1500}]), ({"a": 1500, "b": 1000}, [{"a": 1500}, {"b": 1000}])],
)
def test_an_order_is_cut_to_suit_the_stock_of_each_depot(demand, stocks):
    depots = [{"id": "D", "node": "D", "trucks": {"k": 1}}, {"id": "Q", "node": "S2"}]
    depots = [depot | {"stock": stock} for depot, stock in zip(depots, stocks, strict=True)]
    day = summary(
        small_day(FORK, {"S1": {"demand": demand}}, depots=depots, truck={"compartments": [1000, 1000]})
    )
    assert (day["unserved_volume"], day["stations"]["S1"]["visits"]) == (0, 2)


def test_short_pieces_of_one_order_make_one_visit():
    station, depot = {"demand": {"a": 2000, "b": 2000}}, {"stock": {"a": 1000, "b": 1000}}
    day = summary(small_day(FORK, {"S1": station}, depot=depot, truck={"compartments": [1000, 1000]}))
    assert (day["delivered_volume"], day["stations"]["S1"]["visits"]) == (2000, 1)


def test_a_given_trip_loads_what_there_is_and_a_later_one_the_rest():
    depots = [{"id": "D", "node": "D", "trucks": {"k": 1}, "stock": {"a": 1500}}, {"id": "Q", "node": "S2"}]
    plan = [*given(("08:00", "S1")), {**given(("10:00", "S1"))[0], "depot": "Q"}]
    scenario = small_day(FORK, {"S1": {"demand": {"a": 3000}}}, depots=depots, plan=plan)
    assert [record["volumes"] for record in records(scenario, "deliver")] == [{"a": 1500}] * 2


def test_stock_behind_a_closure_does_not_hold_back_the_fuel_aboard():
    depots = [{"id": "D", "node": "D", "trucks": {"k": 1}, "stock": {"a": 1000}}, {"id": "Q", "node": "Q"}]
    stations = {"S1": {"depot": "D"}, "S2": {"depot": "D", "demand": {"a": 1500}}}
    events = [block("08:05", "H", "S1"), block("08:05", "D", "Q")]
    scenario = small_day(
        [*FORK, "D-Q:5"], stations, depots=depots, plan=given(("08:00", "S1")), events=events
    )
    assert fates(summary(scenario))["S2"] == ("partial", "no_stock", 1000)


def test_a_truck_cut_off_from_home_minds_only_the_hours_of_the_depot_where_it_ends():
    depots = [{"id": "D", "node": "D", "trucks": {"k": 1}}, {"id": "Q", "node": "H"}]
    depots.append({"id": "Far", "node": "Far", "hours": ["06:00", "07:00"]})
    stations = {"S1": {"demand": {"a": 2000}}, "S2": {"demand": {"a": 2000}}}
    events = [block("08:05", "D", "H")]
    scenario = small_day(
        [*FORK, "H-Far:200"], stations, depots=depots, plan=given(("08:00", "S1")), events=events
    )
    assert summary(scenario)["unserved_volume"] == 0


def test_a_sum_of_fractions_meets_a_closure_at_its_instant():
    edges = ["D-A:0.4", "A-B:0.4", "B-C:0.2", "C-S:5"]
    day = summary(small_day(edges, {"S": {}}, dispatch=DETOUR, events=[block("06:01", "C", "S")]))
    assert (day["delivered_volume"], day["trucks"]["D-k-1"]["status"]) == (0, "home")


def test_the_reason_names_the_limit_that_binds():
    full = {"demand": {"a": 2000}}
    early = summary(small_day(FORK, {"S1": full, "S2": full}, depot={"hours": ["06:00", "07:30"]}))
    assert {station["reason"] for station in early["stations"].values()} == {None, "closed"}
    stations, hard = {"S1": {"window": ["06:00", "20:00"]}}, {"hard_windows": True}
    tired = summary(small_day(FORK, stations, truck={"max_shift_minutes": 30}, penalties=hard))
    assert tired["stations"]["S1"]["reason"] == "no_truck"


def test_the_log_names_closures_that_shaped_a_plan_without_meeting_a_truck():
    events = [block("05:00", "A", "B"), block("05:00", "A", "C")]
    (plan,) = records(small_day(BRIDGE, {"S": {}}, events=events), "plan")
    assert plan["in_the_way"] == {"block-1": ["S"], "block-2": ["S"]}
    events = [block("06:05", "S", "D"), block("06:05", "D", "A")]
    (replan,) = records(small_day(["D-A:10", "A>S:10", "S>D:10"], {"S": {}}, events=events), "replan")
    assert replan["disturbed"] == {"block-1": ["D-k-1"], "block-2": ["D-k-1"]}


def test_an_order_in_the_wrong_unit_is_refused():
    with pytest.raises(ScenarioError, match=r"scenario.yaml:\d+: .*S1.*same unit"):
        small_day(FORK, {"S1": {"demand": {"a": 30_000}}}, truck={"compartments": [10, 10]})
