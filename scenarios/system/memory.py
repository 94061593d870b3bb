"""Recognise a lack of memory, which each library reports in its own way."""

import errno
import os
import re

_WORDS = re.compile(
    r"bad_alloc|out of memory|cannot allocate memory|failed to map segment|cannot map zero-fill pages"
    r"|can't start new thread|can't allocate lock|insufficient memory|paging file is too small",
    re.IGNORECASE,
)


def ran_out_of_memory(error: BaseException | None) -> bool:
    """Whether this error, or one that led to it, came from a lack of memory."""
    while error is not None:
        if isinstance(error, MemoryError) or getattr(error, "errno", None) == errno.ENOMEM:
            return True
        if isinstance(error, ImportError | OSError | RuntimeError) and _WORDS.search(str(error)):
            return True
        if isinstance(error, RuntimeError) and str(error) == os.strerror(errno.EAGAIN):
            return True  # C++ had no room for a thread's stack
        error = error.__cause__ or error.__context__
    return False
