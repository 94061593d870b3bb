"""The audit's checks of cargo, of the depots' stock, and of the fuel that depots pay back."""

import pytest

from scenarios.model.events import Restock
from scenarios.model.scenario import Tanker
from sim.results.audit.fuel import cargo_faults, stock_faults, transfer_faults
from tests.sim.results.logs import back, day, deliver, depart, faults, load, record, unload

UNMETERED = day(truck={"metered": False, "compartments": (2000,) * 3})
WITH_TANKER = day(tanker=Tanker(capacity=400, cost_per_hour=120))


def cargo(*log, scenario=None):
    return faults(cargo_faults, scenario or day(), *log)


def test_a_full_truck_may_give_out_all_that_it_holds_and_load_again():
    first = load(400, ("a", 2000), ("a", 1000)), depart(400), deliver(420, {"a": 2999.5})
    second = unload(440, {"a": 0.5}), depart(440, loaded=False), load(460, None, ("b", 0.5))
    assert cargo(*first, *second) == []


def test_loading_on_top_of_cargo_is_found():
    assert cargo(load(400), deliver(420, {"a": 999.5}), load(440)) == ["load 440: X loaded on top of cargo"]


def test_each_truck_has_its_own_cargo():
    assert cargo(load(400), load(410, truck="Y"), deliver(420), deliver(430, truck="Y")) == []


@pytest.mark.parametrize("held", [[("a", 1000)], [("a", 1000), None, None]])
def test_a_load_with_the_wrong_number_of_compartments_is_found(held):
    assert cargo(load(400, *held)) == ["load 400: X has 2 compartments"]


@pytest.mark.parametrize("volume", [1000.01, 0, -5])
def test_a_compartment_that_is_overfull_or_holds_nothing_is_found(volume):
    assert cargo(load(400, None, ("a", volume))) == [f"load 400: X put {volume} in a compartment of 1000.0"]


def test_leaving_with_fuel_on_a_trip_called_empty_is_found():
    assert cargo(load(400), depart(410, loaded=False)) == [
        "depart 410: X left with a load that is not counted as a trip"
    ]


@pytest.mark.parametrize(("product", "volume"), [("a", 600.01), ("b", 1), ("a", 0), ("a", -5)])
def test_giving_out_what_is_not_aboard_is_found(product, volume):
    before, fault = (load(400), deliver(420, {"a": 400})), f"X gave out {volume} of {product}"
    assert cargo(*before, deliver(430, {product: volume})) == [f"deliver 430: {fault}, which it did not have"]
    assert cargo(*before, unload(440, {product: volume})) == [f"unload 440: {fault}, which it did not have"]


def test_a_delivery_by_a_truck_that_never_loaded_is_found():
    assert cargo(deliver(420)) == ["deliver 420: X gave out 1000 of a, which it did not have"]


@pytest.mark.parametrize("volumes", [[1600], [300, 500, 800], [1300, 300], [800, 300, 500], [800, 800]])
def test_a_truck_with_no_meter_may_empty_whole_compartments_in_any_way(volumes):
    visits = [deliver(420 + n, {"a": volume}) for n, volume in enumerate(volumes)]
    assert cargo(load(400, ("a", 300), ("a", 500), ("a", 800)), *visits, scenario=UNMETERED) == []


@pytest.mark.parametrize("volumes", [[600], [300, 300], [1100, 300]])
def test_part_of_a_compartment_from_a_truck_with_no_meter_is_found(volumes):
    log = [load(400, ("a", 300), ("a", 500), ("a", 800))]
    log += [deliver(420 + n, {"a": volume}) for n, volume in enumerate(volumes)]
    assert cargo(*log, scenario=UNMETERED) == [
        f"deliver {419 + len(volumes)}: X has no meter, yet gave out part of a compartment of a"
    ]


def test_a_compartment_of_another_product_does_not_explain_a_volume():
    log = load(400, ("a", 800), ("b", 300), None), deliver(420, {"a": 300, "b": 300})
    assert cargo(*log, scenario=UNMETERED) == [
        "deliver 420: X has no meter, yet gave out part of a compartment of a"
    ]


def stock(held, *log, events=()):
    return faults(stock_faults, day(*events, D={"stock": held}), *log)


def test_a_depot_may_give_out_its_stock_and_no_more():
    log = load(390, depot="Q"), load(400, ("a", 700), ("a", 300)), load(410, ("a", 500), ("b", 200))
    assert stock({"a": 1500, "b": 200}, *log) == []
    assert stock({"a": 1499.5, "b": 200}, *log) == ["load 410: D gave out more a than it had"]


def test_a_product_that_a_depot_does_not_stock_is_found():
    assert stock({}, load(400, ("b", 0.5), None)) == ["load 400: D gave out more b than it had"]


def test_fuel_brought_back_is_there_for_a_loading_that_starts_no_sooner():
    assert stock({"a": 600}, load(410, start=400), unload(400, {"a": 400})) == []
    short = ["load 410: D gave out more a than it had"]
    assert stock({"a": 600}, unload(401, {"a": 400}), load(410, start=400)) == short
    assert stock({"a": 600}, unload(400, {"a": 399}), load(410, start=400)) == short


@pytest.mark.parametrize(("at", "reported"), [(400, 380), (380, 400)])
def test_a_restock_counts_once_it_has_arrived_and_is_known(at, reported):
    events = [Restock(id="e", at=at, reported=reported, depot="D", volumes={"a": 1000})]
    assert stock({}, load(400), events=events) == []
    assert stock({}, load(399), events=events) == ["load 399: D gave out more a than it had"]


def test_a_restock_that_only_the_log_tells_of_does_not_count():
    claimed = record("restock", 380, id="e", depot="D", volumes={"a": 1000})
    assert stock({}, claimed, load(400)) == ["load 400: D gave out more a than it had"]


def transfer(volume, runs, **more):
    """Q pays D back. A run takes 15 minutes at 120 an hour, which is 30."""
    debt = {"debtor": "Q", "lender": "D", "product": "a", "volume": volume}
    return record("transfer", 600, **debt, runs=runs, minutes=15, cost=30 * runs) | more


def transfers(*log):
    return faults(transfer_faults, WITH_TANKER, *log)


def lent(volume):
    return load(400), deliver(425, {"a": volume}, station="T")


@pytest.mark.parametrize(("volume", "runs"), [(400, 1), (401, 2), (1000, 3), (800.0005, 2), (799.9995, 3)])
def test_a_debt_paid_in_the_fewest_runs_passes_to_within_rounding_error(volume, runs):
    assert transfers(*lent(volume), transfer(volume, runs)) == []


@pytest.mark.parametrize(("volume", "runs"), [(999, 3), (1001, 3), (1000, 2), (1000, 4)])
def test_a_transfer_of_the_wrong_volume_or_runs_is_found(volume, runs):
    assert transfers(*lent(1000), transfer(volume, runs)) == ["transfer 600: Q owes D 1000.0 of a"]


def test_a_debt_paid_twice_is_found():
    assert transfers(*lent(400), transfer(400, 1), transfer(400, 1)) == ["transfer 600: Q owes D 0.0 of a"]


@pytest.mark.parametrize("change", [{"cost": 89}, {"cost": 91}, {"minutes": None}])
def test_a_wrong_price_of_the_tanker_is_found(change):
    assert transfers(*lent(1000), transfer(1000, 3, **change)) == [
        "transfer 600: the tanker is wrongly priced"
    ]


def test_a_transfer_with_no_road_is_free():
    assert transfers(*lent(1000), transfer(1000, 3, minutes=None, cost=0)) == []


def test_an_unpaid_debt_is_found_unless_there_is_no_tanker():
    assert transfers(*lent(0.5), back(450)) == ["return 450: Q never paid D back 0.5 of a"]
    assert faults(transfer_faults, day(), *lent(0.5)) == []


def test_only_the_balance_of_each_product_is_owed():
    log = (
        *lent(700),
        *lent(300),
        load(450, depot="Q"),
        deliver(470, {"a": 100}),
        deliver(480, {"a": 150, "b": 9}),
    )
    assert transfers(*log) == [
        "deliver 480: Q never paid D back 750.0 of a",
        "deliver 480: D never paid Q back 9.0 of b",
    ]


def test_nothing_is_owed_for_fuel_loaded_at_the_owner_of_the_station():
    assert transfers(load(400, truck="W"), deliver(420, truck="W"), deliver(430, truck="Y")) == []
