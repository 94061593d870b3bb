"""Keep a C library off standard output."""

import os
from collections.abc import Iterator
from contextlib import contextmanager

_STDOUT = 1


@contextmanager
def mute_stdout() -> Iterator[None]:
    """Discard all that the process writes to standard output inside the `with` block, from C code too.

    HiGHS prints a debugging line now and then, whatever its options say, and that spoils piped output.
    """
    with open(os.devnull, "wb") as devnull:
        saved = os.dup(_STDOUT)
        os.dup2(devnull.fileno(), _STDOUT)
        try:
            yield
        finally:
            os.dup2(saved, _STDOUT)
            os.close(saved)
