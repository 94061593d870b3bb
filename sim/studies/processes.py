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

from scenarios.system.garbage_collection import garbage_collection_slowed
from sim.studies.executor import FinishedJob, Job, JobHandler, PickledHandler, error_text, try_pickled_job

_TRIES = 2  # a worker may die by accident, but a job that kills two has failed


class ProcessExecutor:
    """An `Executor` on up to `workers` local processes. A job whose worker dies is tried once more."""

    def __init__(self, handler: JobHandler, workers: int) -> None:
        self._pickled, self._size = PickledHandler.from_handler(handler), workers
        self._workers: dict[Connection, BaseProcess] = {}

    def run(self, jobs: Sequence[Job]) -> Iterator[FinishedJob]:
        waiting = deque((job, 1) for job in jobs)
        busy: dict[Connection, tuple[Job, int]] = {}
        while waiting or busy:
            self._start_workers(min(self._size, len(waiting) + len(busy)))
            for pipe in [pipe for pipe in self._workers if pipe not in busy][: len(waiting)]:
                busy[pipe] = waiting.popleft()
                with suppress(OSError):  # a death shows when its answer is read
                    pipe.send(busy[pipe][0])
            for pipe in cast(list[Connection], wait(list(busy))):
                job, tries = busy.pop(pipe)
                try:
                    yield pipe.recv()
                except (EOFError, OSError):
                    status = self._stop_worker(pipe)
                    if tries < _TRIES:
                        waiting.append((job, tries + 1))
                    else:
                        yield FinishedJob(job, None, _death_text(status))

    def close(self) -> None:
        for pipe in list(self._workers):
            self._stop_worker(pipe)

    def _start_workers(self, count: int) -> None:
        context, started = multiprocessing.get_context("spawn"), []
        while len(self._workers) < count:
            parent_end, worker_end = context.Pipe()
            self._workers[parent_end] = context.Process(target=_serve, args=(worker_end,), daemon=True)
            self._workers[parent_end].start()
            worker_end.close()
            started.append(parent_end)
        for pipe in started:  # only now, so that they start up together
            with suppress(OSError):
                pipe.send(self._pickled)

    def _stop_worker(self, pipe: Connection) -> int | None:
        process = self._workers.pop(pipe)
        pipe.close()
        process.terminate()
        process.join()
        return process.exitcode


def _death_text(status: int | None) -> str:
    # When memory runs out, the system and C++ end a process by a signal, and OpenBLAS with status 1.
    hint = "; if it ran out of memory, try fewer --workers" if (status or 0) <= 1 else ""
    return f"its worker ended with status {status}{hint}"


def _serve(pipe: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's to handle
    with suppress(EOFError, OSError, MemoryError), garbage_collection_slowed():
        pickled = pipe.recv()
        while True:
            job = pipe.recv()
            try:
                finished = try_pickled_job(pickled, job)
            except Exception as error:  # in unpickling the handler, with its roads and its imports
                finished = FinishedJob(job, None, error_text(error))
            pipe.send(finished)
