"""Runs seeded examples, and says what counts as a clear error."""

import os
import random
import signal
from contextlib import contextmanager
from pathlib import Path

import pytest

from scenarios import ScenarioError, load_scenario
from sim.checks import check_scenario

# For each parser. TANKROUTE_BAD_INPUTS=2000 is a long run, and TANKROUTE_BAD_SEED=7 repeats one example.
COUNT = int(os.environ.get("TANKROUTE_BAD_INPUTS", "12"))
SEEDS = [int(os.environ["TANKROUTE_BAD_SEED"])] if "TANKROUTE_BAD_SEED" in os.environ else range(COUNT)
HANG_SECONDS = 60  # of processor time, for an example that takes a hundredth of one


def for_each_seed(example):
    """Call `example` with a generator for each seed, and name the seed of one that fails."""
    for seed in SEEDS:
        try:
            with _stopping_a_hang():
                example(random.Random(seed))
        except BaseException as error:
            error.add_note(f"To repeat this example, set TANKROUTE_BAD_SEED={seed}")
            raise


@contextmanager
def _stopping_a_hang():
    if not hasattr(signal, "setitimer"):  # Windows
        yield
        return
    before = signal.signal(signal.SIGVTALRM, lambda *_: pytest.fail("the example hangs"))
    signal.setitimer(signal.ITIMER_VIRTUAL, HANG_SECONDS)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, before)


@contextmanager
def result_or_clear_error(needs_line=lambda fault: True):
    """Let the block raise only a `ScenarioError` whose faults each name an option, or a file and a line."""
    try:
        yield
    except ScenarioError as error:
        _assert_clear(error.faults, needs_line)


def _assert_clear(faults, needs_line):
    assert faults
    for fault in faults:
        assert fault.cause.strip(), fault
        if not fault.where.file.startswith("--"):
            assert Path(fault.where.file).is_file(), fault
            assert fault.where.line or not needs_line(fault), fault


def check(file="day.yaml", overrides=()):
    """Load a scenario as `tankroute check` does."""
    scenario = load_scenario(file, overrides)
    check_scenario(scenario)
    return scenario
