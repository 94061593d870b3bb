"""Keep a C library off standard output."""

import os
from collections.abc import Iterator
from contextlib import contextmanager

_STDOUT = 1


@contextmanager
def silenced_stdout() -> Iterator[None]:
    """HiGHS prints a debugging line now and then, whatever its options say. That spoils piped output."""
    with open(os.devnull, "wb") as nowhere:
        saved = os.dup(_STDOUT)
        os.dup2(nowhere.fileno(), _STDOUT)
        try:
            yield
        finally:
            os.dup2(saved, _STDOUT)
            os.close(saved)
