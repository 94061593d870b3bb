"""The audit's checks of the queue for a depot's loading bays."""

import pytest

from sim.results.audit.bays import bay_faults
from tests.sim.results.logs import day, faults, load

WRONG_WAIT = "queued at D beside a free bay, or loaded before it asked"


def found(bays, *turns):
    """Each turn is when a truck asked, started and ended. The trucks are X, Y and Z in that order."""
    log = [
        load(t, truck=truck, asked=asked, start=start)
        for truck, (asked, start, t) in zip("XYZ", turns, strict=False)
    ]
    return faults(bay_faults, day(D={"bays": bays}), *log)


@pytest.mark.parametrize(
    ("bays", "turns"),
    [
        (None, [(400, 400, 410)] * 3),
        (1, [(400, 400, 410), (400, 410, 420), (405, 420, 430)]),
        (1, [(400, 400, 410), (450, 450, 460)]),
        (2, [(400, 400, 410), (402, 402, 412), (404, 410, 420)]),
        (2, [(400, 400, 410), (400, 400, 410)]),
        (1, [(400, 400, 400), (400, 400, 410), (405, 410, 410)]),
    ],
    ids=["no limit", "in turn", "apart", "first bay to come free", "side by side", "in no time"],
)
def test_an_orderly_queue_passes(bays, turns):
    assert found(bays, *turns) == []


@pytest.mark.parametrize("bays", [None, 1])
@pytest.mark.parametrize("asked", [399, 401])
def test_waiting_at_an_empty_depot_or_loading_before_asking_is_found(bays, asked):
    assert found(bays, (asked, 400, 410)) == [f"load 410: X {WRONG_WAIT}"]


def test_waiting_on_after_a_bay_comes_free_is_found():
    assert found(1, (400, 400, 410), (405, 411, 421)) == [f"load 421: Y {WRONG_WAIT}"]


def test_waiting_beside_a_second_bay_is_found():
    assert found(2, (400, 400, 410), (405, 410, 420)) == [f"load 420: Y {WRONG_WAIT}"]


@pytest.mark.parametrize(
    ("second", "blamed"), [((409, 409, 419), [419]), ((400, 400, 411), [410, 411]), ((405, 405, 405), [405])]
)
def test_loading_with_no_bay_is_found_even_if_it_takes_no_time(second, blamed):
    assert found(1, (400, 400, 410), second) == [
        f"load {t}: more trucks loaded at D than its 1 bays take" for t in blamed
    ]


def test_jumping_the_queue_is_found():
    assert found(1, (400, 400, 410), (402, 410, 420), (401, 420, 430)) == [
        "load 420: Y jumped the queue at D"
    ]


def test_each_depot_has_its_own_bays():
    log = load(410, start=400), load(410, start=400, truck="W", depot="Q")
    assert faults(bay_faults, day(D={"bays": 1}, Q={"bays": 1}), *log) == []
