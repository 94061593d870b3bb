"""Jobs on local processes.

Not on a `ProcessPoolExecutor`: there one worker's death fails every job, and workers outlive a killed parent.
"""

import multiprocessing
import signal
from collections import deque
from collections.abc import Iterator, Sequence
from contextlib import suppress
from multiprocessing.connection import Connection, wait
from multiprocessing.process import BaseProcess
from typing import cast

from sim.studies.executor import Done, Job, Parcel, Work, attempt_parcel

_TRIES = 2  # a worker may die by accident, but a job that kills two has failed


class Processes:
    def __init__(self, work: Work, workers: int) -> None:
        self._parcel, self._size = Parcel.of(work), workers
        self._workers: dict[Connection, BaseProcess] = {}

    def run(self, jobs: Sequence[Job]) -> Iterator[Done]:
        waiting = deque((job, 1) for job in jobs)
        busy: dict[Connection, tuple[Job, int]] = {}
        while waiting or busy:
            self._hire(min(self._size, len(waiting) + len(busy)))
            for line in [line for line in self._workers if line not in busy][: len(waiting)]:
                busy[line] = waiting.popleft()
                with suppress(OSError):  # a death shows when its answer is read
                    line.send(busy[line][0])
            for line in cast(list[Connection], wait(list(busy))):
                job, tries = busy.pop(line)
                try:
                    yield line.recv()
                except (EOFError, OSError):
                    status = self._dismiss(line)
                    if tries < _TRIES:
                        waiting.append((job, tries + 1))
                    else:
                        yield Done(job, None, f"its worker ended with status {status}")

    def close(self) -> None:
        for line in list(self._workers):
            self._dismiss(line)

    def _hire(self, count: int) -> None:
        context, hired = multiprocessing.get_context("spawn"), []
        while len(self._workers) < count:
            ours, theirs = context.Pipe()
            self._workers[ours] = context.Process(target=_serve, args=(theirs,), daemon=True)
            self._workers[ours].start()
            theirs.close()
            hired.append(ours)
        for line in hired:  # only now, so that they start up together
            with suppress(OSError):
                line.send(self._parcel)

    def _dismiss(self, line: Connection) -> int | None:
        process = self._workers.pop(line)
        line.close()
        process.terminate()
        process.join()
        return process.exitcode


def _serve(line: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's to handle
    with suppress(EOFError, OSError):
        parcel = line.recv()
        while True:
            line.send(attempt_parcel(parcel, line.recv()))
