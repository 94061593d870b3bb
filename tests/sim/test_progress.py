"""Progress where standard error is no terminal."""

from queue import Queue

import pytest

from sim.cli import terminal


@pytest.fixture
def lines(monkeypatch):
    said = Queue()
    monkeypatch.setattr(terminal, "say", said.put)
    monkeypatch.delenv("FORCE_COLOR", raising=False)
    return said


def test_a_task_that_goes_silent_is_still_shown_with_its_last_share(lines, monkeypatch):
    monkeypatch.setattr(terminal, "_QUIET_SECONDS", 0.2)
    with terminal.showing_progress() as progress:
        progress("Planning", 0.25)
        while lines.get(timeout=30) != "Planning...":
            pass
        assert lines.get(timeout=30).endswith(" s so far, 25% done...")


def test_quick_tasks_get_one_line_each(lines):
    with terminal.showing_progress() as progress:
        for task, share in (("Reading", None), ("Planning", 0.0), ("Planning", 0.5)):
            progress(task, share)
    assert list(lines.queue) == ["Reading...", "Planning..."]
