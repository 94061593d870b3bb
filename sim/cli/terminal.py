"""Progress, warnings and errors, on standard error."""

import io
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, suppress

import typer
from rich.console import Console

from scenarios.system.memory import ran_out_of_memory
from sim.cli.crashes import FAULT, crash_text
from sim.cli.interruption import presses
from sim.progress import COMPILING, Progress
from sim.results.storage.files import as_json
from sim.wording import duration_text

FAILED, BAD_INPUT, INTERRUPTED, OUTPUT_CLOSED = 1, 2, 130, 141
_QUIET_SECONDS = 1.5  # between lines of progress, so that a late one still comes within two
_QUIET_SHARE = 1 / 30  # of a task's time so far, if that is longer, so that hours do not fill a log


class ErrorExit(typer.Exit):
    """Ends a command after an error, whose `text` has been shown."""

    def __init__(self, status: int, text: str) -> None:
        super().__init__(status)
        self.text = text


def say(text: str) -> None:
    """Never wrapped, so a path or a name stays whole."""
    print(f"{text}\n", end="", file=sys.stderr, flush=True)  # in one piece, as two threads write


def print_json(value: object) -> None:
    """In UTF-8, whatever the console's code page, since a program reads it."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8", errors="backslashreplace")
    print(as_json(value), end="")


@contextmanager
def reporting_errors() -> Iterator[None]:
    """Show any error of the block, and raise `ErrorExit` in its place."""
    try:
        yield
    except (typer.Exit, BrokenPipeError):
        raise
    except (Exception, SystemExit) as error:  # A user's own policy may call `sys.exit`.
        if presses:
            raise
        raise _report(error) from None


def _report(error: BaseException) -> ErrorExit:
    if not ran_out_of_memory(error):  # If it did, these imports could fail too.
        from scenarios import ScenarioError
        from sim.results.audit import AuditError
        from sim.settings import SettingError

        if isinstance(error, ScenarioError | SettingError):
            say("\n".join(f"error: {line}" for line in str(error).splitlines()))
            return ErrorExit(BAD_INPUT, str(error))
        if isinstance(error, AuditError):
            say(f"error: {error}")
            say("This is a fault in tankroute, and no results were written. Please report it.")
            return ErrorExit(FAULT, str(error))
    text = crash_text(error)
    say(f"error: {text}")
    return ErrorExit(FAULT, text)


def showing_progress() -> AbstractContextManager[Progress]:
    """A bar on a terminal. Elsewhere a line as each task begins, and more while it lasts."""
    console = Console(stderr=True)
    return _progress_bar(console) if console.is_terminal else _ProgressLines()


@contextmanager
def _progress_bar(console: Console) -> Iterator[Progress]:
    from rich import progress

    columns = (
        progress.SpinnerColumn(),
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.TimeElapsedColumn(),
    )
    with progress.Progress(*columns, console=console, transient=True) as bar:
        bar.add_task("", total=None)

        def show(task: str, share: float | None) -> None:
            if task != bar.tasks[0].description:
                bar.remove_task(bar.task_ids[0])
                bar.add_task(task, total=None if share is None else 1.0)
                if task == COMPILING:
                    say(f"{task}...")
            bar.update(bar.task_ids[0], completed=share)

        yield show


class _ProgressLines(AbstractContextManager[Progress]):
    """A thread breaks the silences, so a task need not report to be seen alive."""

    def __init__(self) -> None:
        self._task, self._began = "", time.monotonic()
        self._share: float | None = None
        self._ended, self._thread = threading.Event(), threading.Thread(target=self._remind, daemon=True)

    def __enter__(self) -> Progress:
        self._thread.start()
        return self._show

    def __exit__(self, *_: object) -> None:
        self._ended.set()
        self._thread.join()

    def _show(self, task: str, share: float | None) -> None:
        self._share = share
        if task != self._task:
            self._task, self._began = task, time.monotonic()
            say(f"{task}...")

    def _remind(self) -> None:
        pause = _QUIET_SECONDS
        with suppress(OSError):  # A closed stream is for the command to meet.
            while not self._ended.wait(pause):
                seconds = time.monotonic() - self._began
                if seconds < _QUIET_SECONDS:
                    pause = _QUIET_SECONDS - seconds
                    continue
                done = f", {self._share:.0%} done" if self._share else ""
                say(f"  {duration_text(seconds)} so far{done}...")
                pause = max(_QUIET_SECONDS, _QUIET_SHARE * seconds)
