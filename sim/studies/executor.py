"""Where a study's jobs run. Each worker gets the work once, and keeps what it builds from it."""

import hashlib
import pickle
import threading
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple, Protocol

Job = dict[str, Any]  # plain JSON, as results are
Result = dict[str, Any]


class Work(Protocol):
    def do(self, job: Job) -> Result: ...


class Done(NamedTuple):
    job: Job
    result: Result | None
    error: str | None = None


class Executor(Protocol):
    def run(self, jobs: Sequence[Job]) -> Iterator[Done]:
        """In the order in which they finish. A job that fails does not stop the others."""

    def close(self) -> None: ...


def attempt(work: Work, job: Job) -> Done:
    try:
        return Done(job, work.do(job))
    except Exception as error:
        return Done(job, None, f"{type(error).__name__}: {error}")


class Inline:
    def __init__(self, work: Work) -> None:
        self._work = work

    def run(self, jobs: Sequence[Job]) -> Iterator[Done]:
        return (attempt(self._work, job) for job in jobs)

    def close(self) -> None:
        pass


class Parcel(NamedTuple):
    """The work as it travels to a worker of the user's own. It is never written to a result folder."""

    digest: str
    content: bytes

    @classmethod
    def of(cls, work: Work) -> "Parcel":
        content = pickle.dumps(work, pickle.HIGHEST_PROTOCOL)
        return cls(hashlib.sha256(content).hexdigest(), content)


_opened = threading.local()  # road searches share scratch arrays, so each thread has its own copy


def attempt_parcel(parcel: Parcel, job: Job) -> Done:
    if getattr(_opened, "digest", None) != parcel.digest:
        _opened.work, _opened.digest = pickle.loads(parcel.content), parcel.digest
    return attempt(_opened.work, job)
