from itertools import permutations

import numpy as np
import pytest

from sim.studies import shapley


def game(**costs):
    return {frozenset(members): float(cost) for members, cost in costs.items()}


def test_shares_of_a_game_worked_out_on_paper():
    # What A adds in the orders ABC, ACB, BAC, BCA, CAB, CBA: 60, 60, 40, 20, 30, 20. B adds 20, 20, 40, 40,
    # 20, 30. C adds 20, 20, 20, 40, 50, 50.
    costs = game(A=60, B=40, C=50, AB=80, AC=80, BC=80, ABC=100)
    expected = {"A": 230 / 6, "B": 170 / 6, "C": 200 / 6}
    assert shapley.exact_shares("ABC", costs) == pytest.approx(expected)
    assert shapley.blocking_coalitions(costs, expected) == []
    every_order = shapley.sampled_shares(list(permutations("ABC")), costs)
    assert {depot: share["mean"] for depot, share in every_order.items()} == pytest.approx(expected)


def test_a_pair_that_pays_more_than_its_own_cost_would_leave():
    # Any two cost 12 and all three 21, so each pays 7, and a pair pays 2 too much.
    costs = game(A=10, B=10, C=10, AB=12, AC=12, BC=12, ABC=21)
    found = shapley.blocking_coalitions(costs, shapley.exact_shares("ABC", costs))
    assert dict(found) == pytest.approx(game(AB=2, AC=2, BC=2))


def test_past_ten_depots_orders_are_sampled_and_the_shares_still_add_up():
    depots, random = list("ABCDEFGHIJK"), np.random.default_rng(0)
    assert shapley.sampled_orders(depots[:10], random) == []
    orders = shapley.sampled_orders(depots, random)
    costs = {group: len(group) ** 0.5 for group in shapley.needed_coalitions(depots, orders)}
    assert len(costs) < 2**11 / 4
    shares = shapley.sampled_shares(orders, costs)
    assert sum(share["mean"] for share in shares.values()) == pytest.approx(11**0.5)
