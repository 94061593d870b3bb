"""Weights, trucks for certain products, prices, and sites that burn their fuel."""

import pytest

from scenarios import ScenarioError, load_scenario
from tests.scenarios.support import BASE, fault, load, warnings

FUELS = BASE.replace("{a: 500}", "{diesel: 500}")
HEAVY = FUELS.replace("[2000]}", "[2000], payload_kg: 800}") + "products: {diesel: {kg_per_unit: 0.8}}\n"
SELLS = "stations=[{id: S, node: A, tanks: {diesel: {level: 0, sales_per_hour: %s}}}]"


@pytest.mark.parametrize(
    "petrol",
    [
        "stations.S1.demand.petrol=1",
        "stations.S1.tanks={petrol: {level: 0}}",
        'events=[{at: "08:00", order: {station: S1, demand: {petrol: 1}}}]',
    ],
)
def test_a_payload_needs_the_weight_of_each_product_that_the_type_may_carry(petrol):
    assert fault(petrol, text=HEAVY).startswith(
        "day.yaml:8: truck_types.k.payload_kg: no weight is given for 'petrol'"
    )
    limited = load(petrol, "truck_types.k.products=[diesel]", text=HEAVY)
    assert limited.trucks["D-k-1"].type.full_load(["diesel", "petrol"]) == 800 / 0.8


def test_a_misspelt_product_gets_one_fault_with_a_hint():
    hint = "unknown product 'deisel'; did you mean 'diesel'?"
    assert (
        fault(text=HEAVY.replace("products: {diesel", "products: {deisel"))
        == f"day.yaml:15: products: {hint}"
    )
    assert fault("truck_types.k.products=[deisel]", text=HEAVY).endswith(f"truck_types.k.products: {hint}")


def test_a_product_that_no_site_uses_may_have_a_weight_or_a_truck():
    listed = "truck_types.k.products=[diesel, jet]"
    assert warnings(load(listed, "products.jet.kg_per_unit=0.8", text=HEAVY)) == ""
    assert warnings(load(listed, text=HEAVY)).endswith("no site orders, sells or stocks 'jet'")


@pytest.mark.parametrize("price", [-1, 0])
def test_a_lost_sale_has_a_price_above_zero(price):
    assert fault(text=f"{BASE}penalties: {{lost_sale: {price}}}") == (
        f"day.yaml:15: penalties.lost_sale: must be above 0, not {price}"
    )


def test_a_cost_per_km_needs_the_km_of_every_edge():
    priced = BASE.replace("[2000]}", "[2000], cost_per_km: 1}").replace("A, minutes: 10", "A, km: 5")
    assert fault(text=priced).startswith(
        "day.yaml:5: the edge from A to B has no `km`, nor have 1 more, "
        "and there is a `cost_per_km` at day.yaml:8"
    )
    roads = load("roads.edges.1.km=0", "roads.edges.2.km=0", text=priced).roads
    assert roads.size("km") == 2 * 5


def test_a_cost_per_km_needs_the_km_of_every_row_of_a_table(tmp_path):
    (tmp_path / "edges.csv").write_text("from,to,minutes,km\nD,A,10,4\nA,B,10,\nB,E,5,0\n")
    (tmp_path / "day.yaml").write_text(BASE)
    with pytest.raises(ScenarioError, match=r"edges\.csv:3: the edge from A to B has no `km`, and there"):
        load_scenario(tmp_path / "day.yaml", ["roads={file: edges.csv}", "truck_types.k.cost_per_km=1"])


@pytest.mark.parametrize(
    ("wants", "stations"),
    [("stations.S1.demand.jet=1", "S1"), ("stations=[{id: S, node: A, tanks: {jet: {level: 0}}}]", "S")],
)
def test_a_product_that_no_truck_may_carry_is_warned_of(wants, stations):
    found = warnings(
        load(wants, "truck_types.k.products=[diesel]", "products.diesel.kg_per_unit=1", text=FUELS)
    )
    assert f"no truck of depot D and its allies may carry 'jet' to station {stations};" in found
    assert "\n" not in found


def test_the_fleet_is_judged_by_what_it_may_carry():
    # In 18 hours, two trucks make 54 trips of 20 minutes each, with 1,000 by weight.
    assert warnings(load(SELLS % 6000, text=HEAVY)) == ""
    assert warnings(load(SELLS % 6001, text=HEAVY)).endswith("can deliver about 108,000")


def test_one_product_can_outrun_the_only_truck_that_may_carry_it():
    jet = "truck_types.j={compartments: [100], products: [jet]}", "truck_types.k.products=[diesel]"
    tank = "stations.S.tanks.jet={level: 0, sales_per_hour: 400}"
    found = warnings(load(SELLS % 1, tank, *jet, "depots.D.trucks.j=1", text=FUELS))
    assert "normal sales of 'jet' need 7,200 more" in found
    assert found.endswith(f"can deliver about {54 * 100:,}")


def test_a_generator_has_no_normal_sales():
    short = SELLS % 9000, "depots.D.stock={diesel: 1}", "depots.E.stock={}"
    assert "normal sales" in warnings(load(*short, text=HEAVY))
    assert warnings(load(*short, "stations.S.tanks.diesel.generator=true", text=HEAVY)) == ""


def test_a_load_is_bounded_by_weight_in_the_checks_of_units():
    assert fault("dispatch.min_drop=1001", text=HEAVY).endswith("the largest holds 1000")
    assert "over 50 loads of 1000" in fault("stations.S1.demand.diesel=50001", text=HEAVY)
    assert "may carry only 31.2; are `payload_kg`" in warnings(
        load("truck_types.k.payload_kg=25", text=HEAVY)
    )


def test_a_critical_site_or_a_generator_that_draws_nothing_is_warned_of():
    assert warnings(load("stations.S1.critical=true")) == ""
    assert warnings(load("stations.S1={id: S1, node: A, critical: true}")).endswith("so it gets no fuel")
    assert warnings(load("stations.S1.tanks={a: {level: 0, generator: true}}")).endswith("burns nothing")


def test_a_replenished_tank_that_is_smaller_than_the_least_drop_is_warned_of():
    tank = "stations.S1.tanks={a: {level: 0, capacity: 500}}"
    assert "hold 500, less than `min_drop`" in warnings(
        load(tank, "dispatch={replenish: true, min_drop: 600}")
    )


def test_a_surge_touches_a_site_that_burns_its_fuel_only_by_name():
    burners = (
        "stations.S1={id: S1, node: A, critical: true, tanks: {a: {level: 9}}}",
        "stations.S2.tanks={a: {level: 9, generator: true, sales_per_hour: 1}, b: {level: 9}}",
        'events=[{at: "08:00", surge: {factor: 2}}]',
    )
    assert load(*burners).events[0].tanks == (("S2", "b"),)
    assert load(*burners, "events.0.surge.stations=[S1]").events[0].tanks == (("S1", "a"),)
    assert "every tank of a is of a critical site or a generator" in fault(
        *burners, "events.0.surge.products=[a]"
    )
