"""Where a study's jobs run. Each worker gets the work once, and keeps what it builds from it."""

import hashlib
import pickle
import threading
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple, Protocol

Job = dict[str, Any]  # plain JSON, as results are
JobResult = dict[str, Any]


class JobHandler(Protocol):
    def handle(self, job: Job) -> JobResult: ...


class FinishedJob(NamedTuple):
    job: Job
    result: JobResult | None
    error: str | None = None


class Executor(Protocol):
    def run(self, jobs: Sequence[Job]) -> Iterator[FinishedJob]:
        """In the order in which they finish. A job that fails does not stop the others."""

    def close(self) -> None: ...


def try_job(handler: JobHandler, job: Job) -> FinishedJob:
    try:
        return FinishedJob(job, handler.handle(job))
    except Exception as error:
        return FinishedJob(job, None, f"{type(error).__name__}: {error}")


class InlineExecutor:
    def __init__(self, handler: JobHandler) -> None:
        self._handler = handler

    def run(self, jobs: Sequence[Job]) -> Iterator[FinishedJob]:
        return (try_job(self._handler, job) for job in jobs)

    def close(self) -> None:
        pass


class PickledHandler(NamedTuple):
    """The work as it travels to a worker of the user's own. It is never written to a result folder."""

    digest: str
    content: bytes

    @classmethod
    def from_handler(cls, handler: JobHandler) -> "PickledHandler":
        content = pickle.dumps(handler, pickle.HIGHEST_PROTOCOL)
        return cls(hashlib.sha256(content).hexdigest(), content)


_unpickled = threading.local()  # road searches share scratch arrays, so each thread has its own copy


def try_pickled_job(pickled: PickledHandler, job: Job) -> FinishedJob:
    if getattr(_unpickled, "digest", None) != pickled.digest:
        _unpickled.handler, _unpickled.digest = pickle.loads(pickled.content), pickled.digest
    return try_job(_unpickled.handler, job)
