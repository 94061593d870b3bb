"""Around every command: however it ends, the user gets a sentence and the right exit status."""

import functools
import os
import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import typer

from sim.cli.interruption import noting_presses, presses
from sim.cli.terminal import INTERRUPTED, OUTPUT_CLOSED, reporting_errors, say
from sim.results.storage.ownership import FilesKeptWarning

KEPT = "No file is half written, and results that were not replaced are as they were."
GOES_ON = "What is finished is saved; the same command goes on from there."


def guarded(command: Callable[..., None], advice: str = KEPT) -> Callable[..., None]:
    """The command, with its errors reported. `advice` is shown after Ctrl-C."""

    @functools.wraps(command)
    def run(**options: Any) -> None:
        with noting_presses(), _showing_kept_files():
            try:
                with reporting_errors():
                    command(**options)
            except (KeyboardInterrupt, Exception) as error:
                if presses or isinstance(error, KeyboardInterrupt):
                    say(f"Interrupted. {advice}")
                    raise typer.Exit(INTERRUPTED) from None
                if isinstance(error, BrokenPipeError):  # as under `| head`; typer would make it status 1
                    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
                    raise typer.Exit(OUTPUT_CLOSED) from None
                raise

    return run


@contextmanager
def _showing_kept_files() -> Iterator[None]:
    with warnings.catch_warnings(action="always", category=FilesKeptWarning):
        show_other = warnings.showwarning

        def show(message: Warning | str, category: type[Warning], *place: Any, **more: Any) -> None:
            if category is FilesKeptWarning:
                say(f"warning: {message}")
            else:
                show_other(message, category, *place, **more)

        warnings.showwarning = show
        yield
