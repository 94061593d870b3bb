"""Run a study's jobs. Each worker gets the job handler once, and keeps what it builds from it."""

import hashlib
import pickle
import threading
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple, Protocol

from scenarios.system.memory import ran_out_of_memory

Job = dict[str, Any]  # plain JSON, as results are
JobResult = dict[str, Any]


class JobHandler(Protocol):
    """Does the jobs of one study. It must be picklable, to reach other processes."""

    def handle(self, job: Job) -> JobResult:
        """Do one job, and return its result."""


class FinishedJob(NamedTuple):
    """A job with its `result`, or with None and the `error` that it ended in."""

    job: Job
    result: JobResult | None
    error: str | None = None


class Executor(Protocol):
    """Runs jobs with one handler, in this process or on workers."""

    def run(self, jobs: Sequence[Job]) -> Iterator[FinishedJob]:
        """Yield the jobs as they finish. A job that fails does not stop the others."""

    def close(self) -> None:
        """Stop the workers, or disconnect from them."""


def try_job(handler: JobHandler, job: Job) -> FinishedJob:
    """Do the job. An exception is returned as its `error`, and not raised."""
    try:
        return FinishedJob(job, handler.handle(job))
    except Exception as error:
        return FinishedJob(job, None, error_text(error))


def error_text(error: BaseException) -> str:
    """Why a job failed, for the user."""
    if ran_out_of_memory(error):
        return "it ran out of memory; run the same command with fewer --workers, or with more memory"
    return f"{type(error).__name__}: {error}"


class InlineExecutor:
    """An `Executor` that runs jobs one at a time in this process."""

    def __init__(self, handler: JobHandler) -> None:
        self._handler = handler

    def run(self, jobs: Sequence[Job]) -> Iterator[FinishedJob]:
        return (try_job(self._handler, job) for job in jobs)

    def close(self) -> None:
        pass


class PickledHandler(NamedTuple):
    """A job handler as it is sent to the user's own workers. It is never written to a result folder."""

    digest: str
    content: bytes

    @classmethod
    def from_handler(cls, handler: JobHandler) -> "PickledHandler":
        content = pickle.dumps(handler, pickle.HIGHEST_PROTOCOL)
        return cls(hashlib.sha256(content).hexdigest(), content)


_unpickled = threading.local()  # road searches share scratch arrays, so each thread has its own copy


def try_pickled_job(pickled: PickledHandler, job: Job) -> FinishedJob:
    """As `try_job`, on a worker. Each thread unpickles the handler once, and keeps it for later jobs."""
    if getattr(_unpickled, "digest", None) != pickled.digest:
        _unpickled.handler, _unpickled.digest = pickle.loads(pickled.content), pickled.digest
    return try_job(_unpickled.handler, job)
