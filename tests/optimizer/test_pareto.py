from math import inf

import pytest

from optimizer.pareto import Archive, choose, crowding, thinned, weakly_dominates
from optimizer.plan import Score

FRONT = [Score(0, 100, 100), Score(0, 110, 70), Score(0, 150, 65), Score(0, 200, 60)]


def test_serving_more_beats_any_cost_and_time():
    assert weakly_dominates(Score(0, 900, 900), Score(1, 1, 1))
    assert not weakly_dominates(Score(1, 1, 1), Score(0, 900, 900))


def test_crowding_is_the_scaled_box_between_the_neighbours():
    assert crowding(FRONT) == pytest.approx([inf, 50 / 100 + 35 / 40, 90 / 100 + 10 / 40, inf])


def test_a_full_archive_drops_its_most_crowded_member():
    archive = Archive(3)
    for index, score in enumerate([*FRONT, Score(0, 120, 80)]):
        archive.add(score, index)
    assert [index for _, index in archive.entries] == [0, 1, 3]


@pytest.mark.parametrize(("prefer", "index"), [("cost", 0), ("time", 3), ("balanced", 1)])
def test_a_preference_picks_its_plan(prefer, index):
    # Scaled sums: 1, 0.1 + 0.25, 0.5 + 0.125, 1.
    assert choose(FRONT, prefer) == index


@pytest.mark.parametrize(
    ("limit", "prefer", "kept"), [(3, "cost", [0, 1, 3]), (2, "time", [0, 3]), (2, "balanced", [0, 1, 3])]
)
def test_thinning_keeps_both_ends_and_the_preferred_plan(limit, prefer, kept):
    assert thinned(FRONT, limit, prefer) == kept


def test_a_tie_breaks_on_the_other_objective_and_then_keeps_the_first():
    assert choose([Score(0, 100, 90), Score(0, 100, 80), Score(0, 100, 80)], "cost") == 1
    assert choose([Score(0, 100, 80), Score(0, 90, 80), Score(0, 90, 80)], "time") == 1
