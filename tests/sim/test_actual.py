"""Tickets and gauges. S and T are 30 minutes from D and 20 apart. A minute costs 1, and K holds 2,000."""

from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import sim
from scenarios import ScenarioError
from sim.dispatch.routine import gauge_times
from sim.progress import silent
from sim.results.audit import AuditError, audit_tickets
from sim.results.origin import Switch
from sim.runner.day import Runner
from sim.settings import SettingError, Settings
from tests.sim.days import roads
from tests.sim.planning.support import records
from tests.sim.recorded import as_recorded, own_readings, own_tickets, taken_over, with_records

TICKETS, GAUGES = "time,station,volume_a,truck\n", "time,station,level_a\n"


def tank(**fields):
    return {"tanks": {"a": fields}}


@pytest.fixture
def day(tmp_path):
    def load(tickets=None, gauges=None, *, s=None, t=None, depot=None, **fields):
        document = {
            "day": {"end": "18:00"},
            "roads": roads("D-S:30", "D-T:30", "S-T:20"),
            "truck_types": {"k": {"compartments": [2000], "cost_per_hour": 60}},
            "depots": [{"id": "D", "node": "D", "trucks": [{"id": "K", "type": "k"}], **(depot or {})}],
            "stations": [{"id": "S", "node": "S", **(s or {})}, {"id": "T", "node": "T", **(t or {})}],
            "dispatch": {"policy": "actual"},
        }
        tables = {name: text for name, text in (("deliveries", tickets), ("gauges", gauges)) if text}
        return with_records(document | fields, tmp_path, **tables)

    return load


def doubts(outcome):
    return [(each["kind"], each["line"]) for each in records(outcome, "discrepancy")]


def sales(outcome):
    return pytest.approx((outcome.summary["sold_volume"], outcome.summary["lost_sales"]), abs=0.01)


def switched(scenario, at, policy="reoptimize"):
    return Runner(scenario, Settings(0, 0.1, 0.1), silent).run("actual", Switch(at, policy))


@pytest.mark.parametrize(
    ("rows", "trips", "cost"),
    [
        (TICKETS + "08:00,S,1000,K\n09:00,T,1000,K", 1, 80),
        (TICKETS + "08:00,S,1000,K\n09:00,T,1000.4,K", 1, 80),
        (TICKETS + "08:00,S,1500,K\n09:00,T,1000,K", 2, 120),
        (TICKETS + "06:30,S,500,K\n17:00,T,500,K", 2, 120),
        ("time,station,volume_a,truck,trip\n08:00,S,500,K,1\n09:00,T,500,K,2", 2, 120),
        ("time,station,volume_a\n08:00,S,500", 0, 0),
    ],
)
def test_tickets_make_up_trips(day, rows, trips, cost):
    summary = sim.run(day(rows)).summary
    assert (summary["trips"], summary["cost"]["total"], summary["discrepancies"]) == (trips, cost, 0)


def test_a_ticket_with_no_truck_has_no_cost_for_each_unit(day):
    assert sim.run(day(TICKETS + "08:00,S,500,")).summary["cost_per_volume"] is None
    assert sim.run(day(TICKETS + "08:00,S,500,\n09:00,T,600,K")).summary["cost_per_volume"] == 0.1


def test_a_ticket_counts_toward_an_order_and_may_be_late(day):
    order = {"demand": {"a": 1000}, "window": ["07:00", "08:00"]}
    station = sim.run(day(TICKETS + "08:45,S,700,K", s=order)).summary["stations"]["S"]
    assert (station["status"], station["unserved_volume"], station["late_minutes"]) == ("partial", 300, 45)


def test_a_named_truck_goes_round_a_closure(day):
    events = [{"at": "07:00", "block": {"between": ["D", "S"]}}]
    assert sim.run(day(TICKETS + "09:00,S,500,K", events=events)).summary["driving_minutes"] == 100


def test_a_truck_that_breaks_down_for_good_does_not_drive_home(day):
    events = [{"at": "09:05", "breakdown": {"truck": "K"}}]
    summary = sim.run(day(TICKETS + "09:00,S,500,K", s={"service_minutes": 10}, events=events)).summary
    assert (summary["driving_minutes"], summary["trucks"]["K"]["status"]) == (30, "broken")


def test_a_trip_starts_and_ends_at_the_depot_of_its_ticket(day):
    depots = [{"id": "D", "node": "D", "trucks": [{"id": "K", "type": "k"}]}, {"id": "E", "node": "T"}]
    summary = sim.run(day("time,station,volume_a,truck,depot\n09:00,S,500,K,E", depots=depots)).summary
    assert (summary["driving_minutes"], summary["trucks"]["K"]["status"]) == (40, "home")


@pytest.mark.parametrize(
    ("rows", "fields", "found", "cost"),
    [
        ("08:00,S,500,K\n08:05,T,500,K", {}, [("too_quick", 3)], 80),
        ("08:00,S,500,K\n08:00,T,500,K", {}, [("too_quick", 3)], 80),
        ("08:00,S,500,K\n08:19:30,T,500,K", {}, [], 80),
        ("06:10,S,500,K", {}, [], 60),  # It left before the period.
        ("08:00,S,2500,K", {}, [("overload", 2)], 60),
        ("08:00,S,500,X", {}, [("unknown", 2)], 0),
        ("08:00,S,500,K", {"depot": {"stock": {"a": 400}}}, [("no_stock", 2)], 60),
        ("08:00,S,500,K", {"s": {"hours": ["09:00", "17:00"]}}, [("out_of_action", 2)], 60),
        ("08:00,S,500,K", {"s": tank(capacity=1000, level=500.5)}, [], 60),
        ("08:00,S,500,K", {"s": tank(capacity=1000, level=502)}, [("overfull", 2)], 60),
        (
            "08:00,S,500,K",
            {"events": [{"at": "06:00", "block": {"from": end, "to": "S"}} for end in "DT"]},
            [("no_road", 2)],
            60,
        ),
    ],
)
def test_a_contradiction_is_listed_and_the_run_goes_on(day, tmp_path, rows, fields, found, cost):
    outcome = sim.run(day(TICKETS + rows, **fields))
    assert (doubts(outcome), outcome.summary["cost"]["total"]) == (found, cost)
    assert outcome.summary["delivered_volume"] == sum(float(row.split(",")[2]) for row in rows.split())
    outcome.save(tmp_path / "out", report=True)
    assert [
        (row["kind"], row["line"]) for row in sim.load_outcome(tmp_path / "out").rows("discrepancies")
    ] == found


@pytest.mark.parametrize(
    ("tickets", "gauges", "stated", "sold", "lost"),
    [
        ("", "08:00,S,1000\n12:00,S,600", {}, 1200, 0),  # 100 an hour, before and after too
        ("", "08:00,S,1000\n12:00,S,600", {"sales_per_hour": 50}, 100 + 400 + 300, 0),
        ("", "06:00,S,1200\n12:00,S,1140\n18:00,S,0", {}, 1200, 0),  # Its own rate is the larger.
        ("", "00:00,S,3000\n24:00,S,600", {}, 1200, 0),  # just outside the period
        ("16:00,S,1000,", "06:00,S,1000\n10:00,S,200\n18:00,S,600", {}, 1400, 1000),  # dry from 11:00
        ("12:00,S,1000,", "06:00,S,1000\n12:00,S,1400\n18:00,S,800", {}, 1200, 0),  # read after the drop
        ("12:00,S,1000,", "06:00,S,1000\n12:00,S,400\n18:00,S,800", {}, 1200, 0),  # and before it
        ("07:00,S,1000,", "06:00,S,1500\n18:00,S,1000", {"capacity": 2000}, 1500, 0),  # It made room.
    ],
)
def test_gauges_tell_the_demand(day, tickets, gauges, stated, sold, lost):
    outcome = sim.run(day(tickets and TICKETS + tickets, GAUGES + gauges, s=tank(**stated)))
    assert (sales(outcome), doubts(outcome)) == ((sold, lost), [])


def test_a_written_surge_shapes_the_demand_and_is_not_counted_twice(day):
    events = [{"at": "06:00", "until": "10:00", "surge": {"factor": 3}}]
    scenario = day(None, GAUGES + "06:00,S,5000\n14:00,S,3400", events=events)
    assert scenario.stations["S"].tanks["a"].sales_per_hour == 100  # 1,600 in 3 x 4 + 4 hours
    assert sales(sim.run(scenario)) == (2000, 0)


def test_a_fall_counts_even_in_hours_with_no_sales(day):
    hours = {"end": "18:00", "sales_by_hour": [0] * 12 + [1] * 12}
    assert sales(sim.run(day(None, GAUGES + "06:00,S,900\n12:00,S,800\n18:00,S,200", day=hours))) == (700, 0)


@pytest.mark.parametrize("policy", ["actual", "detour", "reoptimize", "rolling", "hindsight"])
def test_every_policy_meets_the_same_customers_and_the_same_rise(day, policy):
    gauges = GAUGES + "06:00,S,600\n10:00,S,200\n12:00,S,700\n18:00,S,100"
    outcome = sim.run(day(None, gauges, depot={"stock": {"a": 0}}), policy=policy, effort=0.1)
    assert (sales(outcome), doubts(outcome)) == ((1000, 0), [("rise", 4)])


def test_impossible_readings_are_discrepancies(day):
    gauges = GAUGES + "06:00,S,1200\n08:00,S,-999\n12:00,S,400\n12:00,S,900\n18:00,S,100"
    outcome = sim.run(day(None, gauges, s=tank(capacity=1000)))
    assert (sales(outcome), doubts(outcome)) == ((900, 0), [("reading", 2), ("reading", 3), ("reading", 5)])


def test_what_is_missing_comes_from_the_records_or_else_the_median(day):
    scenario = day(TICKETS + "10:00,S,2000,", GAUGES + "08:00,S,1000\n12:00,S,2600", t=tank())
    assert [(each.station, each.field, each.value, each.basis) for each in scenario.actual.estimates] == [
        (station, field, value, basis)
        for station, basis in (("S", "records"), ("T", "median"))
        for field, value in (("capacity", 2800), ("level", 1200), ("sales_per_hour", 100))
    ]


def test_no_dispatcher_sees_the_demand_ahead(day):
    def first_plan(last):
        gauges = GAUGES + f"06:00,S,3000\n12:00,S,2400\n18:00,S,{last}"
        scenario = day(None, gauges, s=tank(capacity=3000, sales_per_hour=100))
        snapshot = sim.Simulation(scenario).advance()
        assert (snapshot.scenario.actual, snapshot.levels["S"]["a"].level_at(1080)) == (None, 1800)
        return sim.run(scenario, policy="reoptimize", effort=0.1).plan

    assert first_plan(1800) == first_plan(10)


def test_a_reading_is_news_for_a_dispatcher_who_answers_news(day):
    gauges = GAUGES + "06:00,S,3000\n08:00,S,600\n12:00,S,200\n18:00,S,0"
    scenario = day(
        None, gauges, s=tank(capacity=3000, sales_per_hour=100), day={"end": "18:00", "open_ended": False}
    )
    lost = {
        name: sim.run(scenario, policy=name, effort=0.1).summary["lost_sales"]
        for name in ("detour", "reoptimize")
    }
    assert lost == {"detour": 400, "reoptimize": 0}


@pytest.mark.parametrize(("last", "delivered"), [(1000, 0), (990, 0), (700, 0), (0, 400)])
def test_a_driver_does_not_wait_long_at_a_tank_that_has_sold_less_than_usual(day, last, delivered):
    """At the usual rate, 400 fit at 10:00. At 50 an hour they fit at 14:00, and at 167 from 08:24."""
    gauges = GAUGES + f"06:00,S,1000\n12:00,S,{last}\n18:00,S,{max(0, 2 * last - 1000)}"
    plan = [{"truck": "K", "depart": "09:30", "stops": [{"station": "S", "volumes": {"a": 400}}]}]
    scenario = day(None, gauges, s=tank(capacity=1000, sales_per_hour=100), plan=plan)
    summary = sim.run(scenario, policy="detour").summary
    assert (summary["delivered_volume"], summary["held_minutes"]) == (delivered, 0)
    assert summary["trucks"]["K"]["finished"] == 630


@pytest.mark.parametrize(("tanks", "looks"), [(4, {420, 480, 540, 600}), (200, {480, 600})])
def test_a_large_network_answers_its_readings_in_batches(day, tanks, looks):
    """A quarter of the tanks are read in each of four hours."""
    rows = (f"{6 + number % 4}:30,S,p{number},500" for number in range(tanks))
    assert gauge_times(day(None, "\n".join(["time,station,product,level", *rows]))) == looks


def test_a_what_if_has_only_the_real_fuel_from_the_start_of_its_day(day):
    thirsty = tank(capacity=9000, level=0, sales_per_hour=1000)
    scenario = day(TICKETS + "15:00,S,1500,\nday 2 15:00,S,700,", s=thirsty, day={"days": 2})
    days = sim.run(scenario, policy="reoptimize", effort=0.1).summary["days"]
    assert days["1"]["delivered_volume"] <= 1500
    assert days["1"]["delivered_volume"] + days["2"]["delivered_volume"] == pytest.approx(2200)


@pytest.mark.parametrize("at", [400, 465, 480, 481, 500, 700])
def test_a_handover_keeps_the_history_and_the_fuel(day, at):
    """The truck is at home, on its way out, at S, between its drops, and back."""
    thirsty = tank(capacity=9000, level=0, sales_per_hour=1000)
    scenario = day(TICKETS + "08:00,S,1000,K\n08:30,T,1000,K\n16:00,S,500,", s=thirsty, t=thirsty)
    real, other = sim.run(scenario), switched(scenario, at)
    assert [each for each in other.log if each["t"] < at] == [each for each in real.log if each["t"] < at]
    assert other.summary["delivered_volume"] == pytest.approx(2500)
    assert other.summary["trucks"]["K"]["status"] == "home"


def test_a_truck_that_a_ticket_left_outside_its_alliance_is_handed_over(day):
    depots = [{"id": "D", "node": "D", "trucks": [{"id": "K", "type": "k"}]}, {"id": "E", "node": "T"}]
    tickets = "time,station,volume_a,truck,depot\n09:00,S,500,K,E"
    outcome = switched(day(tickets, depots=depots, cooperation={"alliances": "none"}), 600)
    assert outcome.summary["trucks"]["K"] == {"status": "home", "finished": 630}


@pytest.mark.parametrize(
    "time",
    [
        "2026-05-12 08:00",
        "12.05.2026 8:00 AM",
        "12 May 2026 08:00:00",
        "2026-05-12T07:00:00Z",
        "2026-05-12T09:00+02:00",
        "1778569200",
        "1778569200000",
        "day 1 08:00",
        "46154.333333333",
    ],
)
def test_times_as_other_people_write_them(day, time):
    scenario = day(TICKETS + f"{time},S,500,K", day={"date": "2026-05-12", "timezone": "Europe/Lisbon"})
    assert [ticket.time for ticket in scenario.actual.tickets] == [480]


def test_rows_are_left_out_and_counted(day):
    rows = "08:00,S,500,\n08:00,Z,x,\n05:00,S,500,\n,S,500,\n2026-05-12,S,500,\n09:00,S,,"
    (warning,) = day(TICKETS + rows).warnings
    assert warning.cause.endswith(
        "5 of 6 rows are left out: 1 for other stations ('Z'), 1 outside the period, 2 with no time,"
        " 1 with no figure"
    )


def test_products_may_have_a_row_each_and_names_any_letter_case(day):
    rows = "time,station,product,volume,truck\n08:00,S,A,500,K\n08:00,s,b,300,k"
    (ticket,) = day(rows, s={"demand": {"a": 500, "b": 300}}).actual.tickets
    assert ticket.volumes == {"a": 500, "b": 300}


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        (TICKETS + "08:00,S,lots,K", "deliveries.csv:2: a: expected a number, not 'lots'"),
        (TICKETS + "08:00,S,-5,K", "deliveries.csv:2: a volume cannot be -5"),
        (TICKETS + "noon,S,5,K", "deliveries.csv:2: time: expected a time"),
        (TICKETS + "2026-05-12 08:00,S,5,K", "deliveries.csv:2: time: it has a date, so .* `day.date`"),
        ("time,station,volume\n08:00,S,5", "needs the columns `product` and `volume`"),
        ("tiem,station,volume_a\n08:00,S,5", "did you mean 'time'"),
        ("when,station,volume_a\n08:00,S,5", "no row has a `time`"),
    ],
)
def test_bad_rows_get_their_line_and_cause(day, rows, cause):
    with pytest.raises(ScenarioError, match=cause):
        day(rows)


def test_the_policy_needs_records(day, tmp_path):
    scenario = day(TICKETS + "08:00,S,500,K")
    with pytest.raises(SettingError, match="the scenario has none"):
        sim.run(replace(scenario, actual=None))
    with pytest.raises(
        ScenarioError, match=r"day\.yaml:\d+: dispatch.policy: the policy actual plays records"
    ):
        sim.check(tmp_path / "day.yaml", ["actual=null"])


def test_the_audit_finds_a_delivery_that_is_not_its_ticket(day):
    outcome = sim.run(scenario := day(TICKETS + "08:00,S,500,K"))
    records(outcome, "deliver")[0]["volumes"]["a"] = 400
    with pytest.raises(AuditError, match="not those of the tickets"):
        audit_tickets(scenario, outcome.log, outcome.summary)


@settings(max_examples=settings().max_examples // 5)
@given(st.integers(0, 10**6))
def test_a_runs_own_tickets_sell_the_same_and_can_be_taken_over(tmp_path_factory, seed):
    first, scenario = own_tickets(seed, tmp_path_factory.mktemp("own"))
    again, (other, at) = as_recorded(scenario), taken_over(seed, scenario)
    # The table has times to the second, and a tank sells at most some thousands an hour.
    assert again.summary["lost_sales"] == pytest.approx(first.summary["lost_sales"], abs=5)
    assert [each for each in other.log if each["t"] < at] == [each for each in again.log if each["t"] < at]


@settings(max_examples=settings().max_examples // 10)
@given(st.integers(0, 10**6))
def test_a_runs_own_readings_give_its_sales_without_its_rates(tmp_path_factory, seed):
    first, scenario = own_readings(seed, tmp_path_factory.mktemp("own"))
    assert as_recorded(scenario).summary["sold_volume"] == pytest.approx(first.summary["sold_volume"], abs=5)
