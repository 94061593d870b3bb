"""Explain the end of a command that a compiled library stops under a memory limit.

When an allocation is refused, OpenBLAS exits with status 1, and LLVM and other C++ code abort. Python cannot
catch either. So under `ulimit -v` or `ulimit -d` the command runs in a child process, and its parent reports.
"""

import mmap
import os
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from sim.cli.crashes import FAULT, OUT_OF_MEMORY

_PR_SET_PDEATHSIG = 1
_OPENBLAS_BYTES = 96 * 2**20  # its code and its first buffer


class _RoomForOpenBlas:
    """An import hook. SciPy's OpenBLAS retries its first allocation for ever, so this one fails before it."""

    def find_spec(self, name: str, *_: object) -> None:
        if name == "scipy.linalg._fblas":
            mmap.mmap(-1, _OPENBLAS_BYTES, access=mmap.ACCESS_COPY).close()


@contextmanager
def watched() -> Iterator[None]:
    """Under a memory limit on Linux, run the block, and the rest of the program, in a child process."""
    if sys.platform != "linux" or not _is_limited():
        yield
        return
    import ctypes

    ending, signals = mmap.mmap(-1, 1), {signal.SIGINT, signal.SIGCHLD}
    signal.signal(signal.SIGCHLD, signal.SIG_DFL)
    blocked = signal.pthread_sigmask(signal.SIG_BLOCK, signals)
    if child := os.fork():
        status = _wait(child, signals)
        if ending[0]:
            os._exit(ending[0] - 1)
        if -status in (signal.SIGTERM, signal.SIGHUP, signal.SIGINT, signal.SIGQUIT):
            os._exit(128 - status)
        print(f"error: {OUT_OF_MEMORY} (A compiled library ended with status {status}.)", file=sys.stderr)
        os._exit(FAULT)
    ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)  # Whoever stops the parent means this process.
    signal.pthread_sigmask(signal.SIG_SETMASK, blocked)
    sys.meta_path.insert(0, _RoomForOpenBlas())
    try:
        yield
    except SystemExit as stop:
        ending[0] = 1 + int(stop.code or 0)
        raise


def _is_limited() -> bool:
    with suppress(ImportError):
        import resource

        kinds = resource.RLIMIT_AS, resource.RLIMIT_DATA
        return any(resource.getrlimit(kind)[0] != resource.RLIM_INFINITY for kind in kinds)
    return False


def _wait(child: int, signals: set[signal.Signals]) -> int:
    """The child's exit status. A terminal sends Ctrl-C to both processes, but `kill` only to this one."""
    while True:
        received = signal.sigwaitinfo(signals)
        if received.si_signo == signal.SIGINT and received.si_pid:
            os.kill(child, signal.SIGINT)
        ended, status = os.waitpid(child, os.WNOHANG)
        if ended:
            return os.waitstatus_to_exitcode(status)
