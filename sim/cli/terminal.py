"""Progress, warnings and errors, on standard error."""

import io
import sys
from collections.abc import Iterator
from contextlib import contextmanager

import typer
from rich.console import Console
from rich.progress import BarColumn, Progress, SpinnerColumn, TextColumn, TimeElapsedColumn

from scenarios.system.memory import ran_out_of_memory
from sim import progress
from sim.cli.crashes import FAULT, crash_text
from sim.cli.interruption import presses
from sim.results.storage.files import as_json

FAILED, BAD_INPUT, INTERRUPTED, OUTPUT_CLOSED = 1, 2, 130, 141


class ErrorExit(typer.Exit):
    """Ends a command after an error, whose `text` has been shown."""

    def __init__(self, status: int, text: str) -> None:
        super().__init__(status)
        self.text = text


def say(text: str) -> None:
    """Never wrapped, so a path or a name stays whole."""
    print(text, file=sys.stderr, flush=True)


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


@contextmanager
def showing_progress() -> Iterator[progress.Progress]:
    """A bar on a terminal, and elsewhere a line as each task begins."""
    console, current = Console(stderr=True), [""]
    columns = (
        SpinnerColumn(),
        TextColumn("{task.description}", markup=False),
        BarColumn(),
        TimeElapsedColumn(),
    )
    with Progress(*columns, console=console, transient=True, disable=not console.is_terminal) as bar:
        tasks = [bar.add_task("", total=None)]

        def show(task: str, share: float | None) -> None:
            if task != current[0]:
                current[0] = task
                bar.remove_task(tasks.pop())
                tasks.append(bar.add_task(task, total=None if share is None else 1.0))
                if not console.is_terminal or task == progress.COMPILING:
                    say(f"{task}...")
            bar.update(tasks[0], completed=share)

        yield show
