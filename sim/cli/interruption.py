"""Ctrl-C ends a command with a sentence and status 130, wherever in Python or compiled code it lands."""

import functools
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import typer

from sim.cli.terminal import INTERRUPTED, say

KEPT = "No file is half written, and results that were not replaced are as they were."
GOES_ON = "What is finished is saved; the same command goes on from there."


def interruptible(command: Callable[..., None], advice: str = KEPT) -> Callable[..., None]:
    @functools.wraps(command)
    def guarded(**options: Any) -> None:
        with _noting_presses() as pressed:
            try:
                command(**options)
            except (KeyboardInterrupt, Exception) as error:
                # Numba and other extensions turn a `KeyboardInterrupt` into errors of their own.
                if not pressed and not isinstance(error, KeyboardInterrupt):
                    raise
                say(f"Interrupted. {advice}")
                raise typer.Exit(INTERRUPTED) from None

    return guarded


@contextmanager
def _noting_presses() -> Iterator[list[int]]:
    pressed: list[int] = []
    in_main = threading.current_thread() is threading.main_thread()
    if not in_main or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield pressed
        return

    def note(number: int, _: object) -> None:
        pressed.append(number)
        raise KeyboardInterrupt

    def press_again(lost: Any) -> None:
        """Python drops what is raised in a finaliser, or in a callback from the compiler."""
        if isinstance(lost.exc_value, KeyboardInterrupt):
            timers.append(threading.Timer(0.05, signal.raise_signal, [signal.SIGINT]))
            timers[-1].start()
        else:
            hook(lost)

    timers: list[threading.Timer] = []
    hook, sys.unraisablehook = sys.unraisablehook, press_again
    signal.signal(signal.SIGINT, note)
    try:
        yield pressed
    finally:
        for timer in timers:
            timer.cancel()
        signal.signal(signal.SIGINT, signal.default_int_handler)
        sys.unraisablehook = hook
