"""Progress, warnings and errors, on standard error."""

import io
import sys
from collections.abc import Iterator
from contextlib import contextmanager

import typer
from rich.console import Console
from rich.progress import BarColumn, Progress, SpinnerColumn, TextColumn, TimeElapsedColumn

from sim import progress
from sim.results.files import as_json

FAILED, BAD_INPUT, AUDIT_FAULT, INTERRUPTED = 1, 2, 3, 130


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
    from scenarios import ScenarioError
    from sim.results.audit import AuditError
    from sim.settings import SettingError

    try:
        yield
    except (ScenarioError, SettingError) as error:
        say("\n".join(f"error: {line}" for line in str(error).splitlines()))
        raise typer.Exit(BAD_INPUT) from error
    except AuditError as error:
        say(f"error: {error}\nThis is a fault in tankroute, and no results were written. Please report it.")
        raise typer.Exit(AUDIT_FAULT) from error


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
