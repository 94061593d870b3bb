"""Debts between depots. The tanker holds 2,000 and costs 30 an hour; D to E takes 20 minutes, and back 50."""

import pytest

from sim.roads.open_roads import OpenRoads
from sim.rules.transfers import add_debt, run_cost, settle
from tests.sim.days import small_day
from tests.sim.rules.support import depot


def day(**cooperation):
    depots = [depot("D", 1), depot("E"), depot("F")]
    scenario = small_day(
        ["D>E:20", "E>D:50", "F>D:5", "D-S:5"], {"S": {"depot": "D"}}, depots=depots, cooperation=cooperation
    )
    return scenario, OpenRoads.of(scenario)


TANKER, NO_TANKER = day(tanker={"capacity": 2000, "cost_per_hour": 30}), day()


def test_debts_add_up_by_pair_and_product_and_none_is_owed_to_oneself():
    debts = {}
    add_debt(debts, "D", "E", {"a": 100})
    add_debt(debts, "D", "E", {"a": 50, "b": 5})
    add_debt(debts, "E", "D", {"a": 7})
    add_debt(debts, "D", "D", {"a": 900})
    assert debts == {("D", "E"): {"a": 150, "b": 5}, ("E", "D"): {"a": 7}}


@pytest.mark.parametrize(("debtor", "lender", "cost"), [("D", "E", 10), ("E", "D", 25), ("D", "F", 0)])
def test_a_run_costs_the_drive_from_the_debtor_to_the_lender_if_there_is_a_road(debtor, lender, cost):
    assert run_cost(*TANKER, debtor, lender) == pytest.approx(cost)


def test_transfers_are_free_with_no_tanker():
    assert run_cost(*NO_TANKER, "D", "E") == 0
    assert list(settle(*NO_TANKER, {("D", "E"): {"a": 4000}}, 900)) == []


def test_only_the_balance_of_each_product_is_paid_back():
    debts = {("E", "D"): {"a": 1000, "b": 300, "c": 5}, ("D", "E"): {"a": 4000, "c": 5}}
    first, second = settle(*TANKER, debts, 900)
    assert first == {
        "t": 900,
        "type": "transfer",
        "debtor": "D",
        "lender": "E",
        "product": "a",
        "volume": 3000,
        "runs": 2,
        "minutes": 20,
        "cost": pytest.approx(2 * 10),
    }
    assert (second["debtor"], second["product"], second["volume"], second["minutes"]) == ("E", "b", 300, 50)


@pytest.mark.parametrize(("volume", "runs"), [(1, 1), (2000, 1), (2000.000001, 1), (2000.001, 2), (6000, 3)])
def test_runs_are_rounded_up_but_not_for_a_trace(volume, runs):
    (transfer,) = settle(*TANKER, {("D", "E"): {"a": volume}}, 900)
    assert transfer["runs"] == runs


def test_a_transfer_with_no_road_has_no_time_and_no_price():
    (transfer,) = settle(*TANKER, {("D", "F"): {"a": 100}}, 900)
    assert (transfer["runs"], transfer["minutes"], transfer["cost"]) == (1, None, 0)
