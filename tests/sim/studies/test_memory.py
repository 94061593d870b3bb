"""A study frees its finished days as it goes."""

import gc
import weakref

from scenarios.system import garbage_collection
from scenarios.system.garbage_collection import GarbageCollector, garbage_collection_paused
from sim.runner.day import Runner
from tests.sim.studies.support import evaluate


def test_collections_take_a_fiftieth_of_the_time(monkeypatch):
    now, collected_at = 0, []

    def collect():
        nonlocal now
        collected_at.append(now)
        now += 2

    monkeypatch.setattr(garbage_collection.time, "process_time", lambda: now)
    monkeypatch.setattr(gc, "collect", collect)
    collector = GarbageCollector()
    for _ in range(25):
        collector.collect_if_due()
        now += 10
    assert collected_at == [10, 10 + 102, 10 + 2 * 102]  # each takes 2, and is followed by 100 of work


def test_a_day_is_freed_before_the_next_where_python_would_keep_it(monkeypatch):
    run, earlier, alive = Runner.run, weakref.WeakSet(), []

    def run_and_leave_a_cycle(self, policy):
        alive.append(len(earlier))
        self.itself = self
        earlier.add(self)
        return run(self, policy)

    monkeypatch.setattr(Runner, "run", run_and_leave_a_cycle)
    monkeypatch.setattr(garbage_collection, "_WORK_BETWEEN_FULL_COLLECTIONS", 0)
    with garbage_collection_paused():
        assert evaluate("--policies", "detour", days=2).exit_code == 0
    assert alive == [0, 0, 0]  # the undisturbed day, and two others
