"""Notice Ctrl-C, wherever in Python or compiled code it lands."""

import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

# Those during the present command. Numba and other extensions turn a `KeyboardInterrupt` into other errors.
presses: list[int] = []


@contextmanager
def noting_presses() -> Iterator[None]:
    """Add each press of Ctrl-C in the block to `presses`, and make sure that it raises an error."""
    in_main = threading.current_thread() is threading.main_thread()
    if not in_main or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield
        return

    def note(number: int, _: object) -> None:
        presses.append(number)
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
        yield
    finally:
        presses.clear()
        for timer in timers:
            timer.cancel()
        signal.signal(signal.SIGINT, signal.default_int_handler)
        sys.unraisablehook = hook
