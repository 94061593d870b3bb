"""Every trip earns its cost, loads are sensible, and plans look ahead and stay steady."""

import json

import pytest

import sim
from benchmarks.dispatching import LITRES, remote_week
from scenarios.loader import parse_scenario
from sim.roads.open_roads import OpenRoads
from sim.rules.prices import tariff
from sim.settings import SettingError
from tests.sim.days import load, roads, small_day
from tests.sim.planning.support import FORK, LINE, TWO_ROUNDS, records, run, wasteful_day
from tests.sim.test_critical_sites import TWO_WAYS, delivered
from tests.sim.test_supply import tank, volumes

CLOSED_END = {"open_ended": False}


def price(day):
    return tariff(day, OpenRoads.of(day)).prices.lost_sale


@pytest.mark.parametrize(
    ("capacity", "fields", "expected"),
    [
        (4000, {}, 100 * 60 / 2000),
        (4000, {"truck": {"fixed_cost": 40}}, 100 * 100 / 2000),
        (20, {}, 3 * 60 / 20),
        (4000, {"truck": {"cost_per_hour": 0}}, 100 * 60 / 2000),  # in minutes
        (4000, {"penalties": {"lost_sale": 7}}, 7),
    ],
)
def test_the_price_of_a_lost_sale(capacity, fields, expected):
    assert price(small_day(LINE, {"S": tank(10, capacity=capacity)}, **fields)) == pytest.approx(expected)


@pytest.mark.parametrize("truck", [{}, {"cost_per_hour": 0}])
@pytest.mark.parametrize(("level", "trips"), [(1790, 0), (1700, 1)])
def test_a_trip_is_made_only_for_a_loss_that_is_worth_it(level, trips, truck):
    """The trip costs 60, which is the price of 20 lost sales. The tank sells 1,800."""
    day = small_day(LINE, {"S": tank(level)}, day=CLOSED_END, dispatch={"reserve_hours": 0}, truck=truck)
    assert run(day).summary["trips"] == trips


@pytest.mark.parametrize("dispatch", [{}, {"split_orders": True}, {"replenish": True}])
def test_a_tiny_far_order_is_served_whatever_it_costs(dispatch):
    stations = {"S": tank(3900) | {"demand": {"a": 1}}, "H": {"demand": {"a": 1}}}
    day = small_day(["D-S:200", "D-H:200"], stations, dispatch=dispatch, penalties={"lost_sale": 0.001})
    assert run(day).summary["unserved_volume"] == 0


def test_a_remote_small_tank_is_not_given_up():
    """It sells 5 an hour, so two days' loss is worth far less than the trip."""
    stations = {"S": tank(0, 5, 1000), **{f"N{n}": tank(9000, 1, 9000) for n in range(40)}}
    edges = ["D-S:400", *(f"D-N{n}:1" for n in range(40))]
    outcome = run(small_day(edges, stations, day={"days": 6}, truck={"compartments": [30_000]}))
    assert outcome.summary["lost_sales"] == pytest.approx(5 * 400 / 60)


def test_the_last_of_the_stock_may_be_less_than_a_tenth():
    assert volumes(run(small_day(LINE, {"S": tank(0)}, depot={"stock": {"a": 150}}))) == [150]


def test_no_tank_gets_a_token():
    """Petrol has room for 50 when the truck comes, and the least is 100."""
    tanks = {"a": tank(0)["tanks"]["a"], "b": {"capacity": 4000, "level": 3950, "sales_per_hour": 0.001}}
    day = small_day(LINE, {"S": {"demand": {}, "tanks": tanks}}, truck={"compartments": [2000, 1000]})
    assert {product for visit in records(run(day), "deliver") for product in visit["volumes"]} == {"a"}


def test_an_open_end_gets_no_stock_that_a_sale_needs():
    """H lasts to the end and no longer. S lacks 1,700, and there is no more than that."""
    stations = {"H": tank(1800, priority=20), "S": tank(100)}
    day = small_day(TWO_WAYS, stations, depot={"stock": {"a": 1700}}, truck={"shifts": [["06:00", "18:00"]]})
    assert delivered(run(day)) == {"H": 0, "S": 1700}


def test_the_last_day_ends_like_any_other():
    def stock_on_day_three(days):
        stations = {name: tank(3000, 100, 6000) for name in ("S1", "S2")}
        truck = {"fixed_cost": 100, "shifts": [["06:00", "18:00"]]}
        return run(small_day(FORK, stations, day={"days": days}, truck=truck)).summary["days"]["3"][
            "stock_percent"
        ]

    assert stock_on_day_three(3) == pytest.approx(stock_on_day_three(5), abs=100 * 2000 / 12_000)  # one load


def far_order(**more):
    return {"demand": {"a": 2000}, "window": ["day 4 09:00", "day 4 11:00"], **more}


@pytest.mark.parametrize(
    ("priority", "fields", "expected"),
    [
        (2, {"depot": {"stock": {"a": 3000}}}, {"H": 2000, "S": 1000}),
        (1, {"depot": {"stock": {"a": 2000}}}, {"H": 0, "S": 2000}),
        (2, {"depot": {"stock": {"a": 2000}}, "dispatch": {"policy": "rolling"}}, {"H": 2000, "S": 0}),
    ],
)
def test_a_far_off_order_gets_its_share_of_short_stock(priority, fields, expected):
    stations = {"H": far_order(priority=priority), "S": {"demand": {"a": 2000}}}
    assert delivered(run(small_day(TWO_WAYS, stations, day={"days": 4}, **fields))) == expected


def test_nothing_is_kept_for_an_order_that_an_announced_restock_will_cover():
    stations = {"H": far_order(priority=9), "S": {"demand": {"a": 2000}, "window": ["06:00", "12:00"]}}
    events = [{"at": "day 3 12:00", "reported": "06:00", "restock": {"depot": "D", "volumes": {"a": 2000}}}]
    summary = run(
        small_day(TWO_WAYS, stations, day={"days": 4}, depot={"stock": {"a": 2000}}, events=events)
    ).summary
    assert (summary["unserved_volume"], summary["late_minutes"]) == (0, 0)


def test_a_far_off_order_that_is_announced_later_takes_stock_from_the_plan():
    stations = {
        "H": {"demand": {}, "priority": 9},
        "S": {"demand": {"a": 2000}, "window": ["12:00", "14:00"]},
    }
    events = [{"at": "day 4 06:00", "reported": "08:00", "order": {"station": "H", "demand": {"a": 2000}}}]
    day = small_day(TWO_WAYS, stations, day={"days": 4}, depot={"stock": {"a": 2000}}, events=events)
    assert delivered(run(day)) == {"H": 2000, "S": 0}


def test_tanks_leave_a_far_off_order_its_stock():
    stations = {"H": far_order(priority=9), "S": tank(0)}
    day = small_day(
        TWO_WAYS, stations, day={"days": 4}, depot={"stock": {"a": 3000}}, dispatch={"replenish": True}
    )
    assert delivered(run(day)) == pytest.approx({"H": 2000, "S": 1000})


@pytest.mark.parametrize("policy", ["reoptimize", "detour", "rolling", "cold"])
@pytest.mark.parametrize("day", [2, 4])
@pytest.mark.parametrize("truck", [{}, {"shifts": [["06:00", "18:00"]]}])
def test_loads_wait_aboard_through_an_announced_outage(truck, day, policy):
    """Each of two trucks takes its turn at the one bay, and a third order is served first."""
    window = [f"day {day} 09:00", f"day {day} 11:00"]
    stations = {"H": far_order(window=window), "S": far_order(window=window), "N": {}}
    outage = {"at": "20:00", "until": "day 4 23:00", "reported": "06:00", "end_known": True}
    depot = {"trucks": {"k": 2}, "bays": 1, "load_minutes": 20}
    events = [outage | {"outage": {"depot": "D"}}]
    scenario = small_day(
        [*TWO_WAYS, "D-N:5"], stations, day={"days": 4}, depot=depot, truck=truck, events=events
    )
    summary = run(scenario, policy=policy).summary
    assert (summary["unserved_volume"], summary["cost"]["total"]) == (0, 120 + 120 + 10)


@pytest.mark.parametrize("policy", ["reoptimize", "cold"])
@pytest.mark.parametrize(
    "news",
    [
        {"block": {"between": ["D", "X"]}, "until": "07:30"},
        {"breakdown": {"truck": "D-k-3"}},
        {"outage": {"depot": "D"}, "at": "22:00", "reported": "07:00"},
        {"restock": {"depot": "D", "volumes": {"a": 1}}},
        {"waiver": {"max_driving_minutes": 900}},
    ],
)
def test_news_that_touches_nothing_changes_nothing(news, policy):
    outcome = run(wasteful_day({"at": "07:00"} | news, depot={"trucks": {"k": 3}}), policy=policy)
    assert outcome.summary["cost"]["total"] == TWO_ROUNDS
    assert {replan["kept"] for replan in records(outcome, "replan")} == {True}


def test_a_reopened_shortcut_between_two_stations_is_news():
    plan = [{"truck": f"D-k-{n}", "depart": "08:00", "stops": [name]} for n, name in enumerate("HS", 1)]
    events = [{"at": "05:00", "until": "07:00", "block": {"between": ["H", "S"]}}]
    day = small_day(
        [*TWO_WAYS, "H-S:5"], {"H": {}, "S": {}}, depot={"trucks": {"k": 2}}, plan=plan, events=events
    )
    assert run(day).summary["cost"]["total"] == 125


def test_a_replan_gives_the_shortage_before_and_after():
    """At 07:00 the tank holds 1,900, and the 17 hours then sell 3,400, of 3,500 in all."""
    events = [{"at": "07:00", "surge": {"factor": 2}}]
    day = small_day(LINE, {"S": tank(2000)}, day=CLOSED_END, dispatch={"reserve_hours": 0}, events=events)
    (replan,) = records(run(day), "replan")
    assert (replan["shortage_before"], replan["shortage_after"]) == pytest.approx(
        (1500 * (1 + 1500 / 7000), 0)
    )


@pytest.mark.parametrize("algorithm", ["exact", "pso", "imopso-paper", "aco"])
@pytest.mark.parametrize(
    ("name", "station", "truck"),
    [
        ("payload_kg", {}, {"payload_kg": 500}),
        ("products", {}, {"products": ["a"]}),
        ("critical", tank(0, critical=True) | {"demand": {"a": 1}}, {}),
    ],
)
def test_other_methods_refuse_what_they_do_not_model(name, station, truck, algorithm):
    day = small_day(LINE, {"S": station}, truck=truck, products={"a": {"kg_per_unit": 1}})
    with pytest.raises(SettingError, match=name):
        run(day, algorithm=algorithm)


@pytest.mark.parametrize("algorithm", ["exact", "pso"])
def test_other_methods_serve_a_critical_order_first(algorithm):
    stations = {"H": {"demand": {"a": 100}, "critical": True}, "S": {"demand": {"a": 2000}, "priority": 9}}
    outcome = run(small_day(TWO_WAYS, stations, day={"end": "09:00"}), algorithm=algorithm)
    assert delivered(outcome) == {"H": 100, "S": 0}


def test_top_ups_fill_the_payload_and_no_more():
    fields = {"truck": {"payload_kg": 1200}, "products": {"a": {"kg_per_unit": 0.8}}}
    assert set(volumes(run(small_day(LINE, {"S": tank(0, 200, 20_000)}, **fields)))) == {1500}


def test_an_order_of_two_products_comes_in_the_two_trucks_that_may_carry_them():
    types = {name: {"compartments": [2000, 2000], "cost_per_hour": 60, "products": [name]} for name in "ab"}
    depots = [{"id": "D", "node": "D", "trucks": {"a": 1, "b": 1}}]
    stations = [{"id": "S", "node": "S", "demand": {"a": 500, "b": 700}}]
    outcome = run(load({"roads": roads(*LINE), "truck_types": types, "depots": depots, "stations": stations}))
    assert {visit["truck"]: visit["volumes"] for visit in records(outcome, "deliver")} == {
        "D-a-1": {"a": 500},
        "D-b-1": {"b": 700},
    }


def scaled(volume, money):
    """Three days of eight stations with short stock, with volumes and money multiplied by these."""

    def tanks(n):
        for name, size, sales in (("petrol", 8000, 70), ("diesel", 4000, 20)):
            own = {"capacity": size, "level": (n * 700 + 300) % size, "sales_per_hour": sales + 7 * n}
            yield name, {key: value * volume for key, value in own.items()}

    stations = [
        {"id": f"S{n}", "x": 7 * n - 20, "y": n * n % 11 * 3, "critical": n == 3, "tanks": dict(tanks(n))}
        for n in range(8)
    ]
    truck = {"compartments": [size * volume for size in (3000, 2000, 1500)], "shifts": [["06:00", "17:00"]]}
    truck |= {"cost_per_hour": 120 * money, "fixed_cost": 200 * money, "load_per_minute": 500 * volume}
    depot = {
        "id": "D",
        "x": 0,
        "y": 0,
        "trucks": {"k": 2},
        "stock": {"petrol": 60_000 * volume, "diesel": 9000 * volume},
    }
    document = {"version": 1, "day": {"days": 3}, "roads": {"speed_kmh": 50}, "truck_types": {"k": truck}}
    return parse_scenario(json.dumps(document | {"depots": [depot], "stations": stations}))


@pytest.mark.parametrize(("volume", "money"), [(3.785411784, 1), (1, 100), (0.001, 0.001)])
def test_the_trips_are_the_same_in_any_unit(volume, money):
    def trips(volume, money):
        visits = records(sim.run(scaled(volume, money)), "deliver")
        return [
            (own["truck"], own["station"], round(sum(own["volumes"].values()) / volume)) for own in visits
        ]

    assert trips(volume, money) == trips(1, 1)


def test_a_week_with_pumping_times_is_the_same_in_litres():
    gallons, litres = (sim.run(remote_week(4, volume=volume), seed=4).summary for volume in (1, LITRES))
    assert litres["cost"]["total"] == pytest.approx(gallons["cost"]["total"])


@pytest.mark.parametrize("policy", ["reoptimize", "cold"])
def test_a_small_tank_gets_its_light_load_rather_than_run_dry(policy):
    """No load can be more than a quarter of the truck, and a trip of 88 saves up to 1,000 sales."""
    day = small_day(
        ["D-S:44"], {"S": tank(783, 20, 1000)}, truck={"compartments": [4000]}, day={"days": 3},
        dispatch={"policy": policy},
    )  # fmt: skip
    assert run(day).summary["lost_sales"] == 0


def test_no_truck_stands_at_a_station_for_hours_until_its_load_fits():
    stations = {"H": tank(415, 20, 1000, critical=True), "S": tank(2469, 100, 3000)}
    truck = {"compartments": [2000, 2000], "shifts": [["06:00", "18:00"]]}
    assert run(small_day(["D-H:40", "D-S:40", "H-S:10"], stations, truck=truck)).summary["held_minutes"] < 60
