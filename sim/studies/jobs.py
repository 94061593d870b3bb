"""Get a study's jobs done: from its folder if they are there, or else on an executor, with progress."""

import os
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Self

from optimizer.jit.compiler import on_compile
from sim.planning.algorithms import prepared_search
from sim.progress import COMPILING, Progress
from sim.settings import SettingError
from sim.studies.cluster import DaskExecutor
from sim.studies.executor import Executor, FinishedJob, InlineExecutor, Job, JobHandler
from sim.studies.folder import StudyFolder
from sim.studies.processes import ProcessExecutor
from sim.wording import duration_text

_MOST_WORKERS = 8  # by default; each holds the road graph
_PROGRESS_UPDATES = 20


class StudyError(RuntimeError):
    """A run failed that the study cannot do without."""


@dataclass(frozen=True)
class ExecutorOptions:
    """Where jobs run: on so many local `workers`, or on the Dask cluster at the address `scheduler`.

    With neither, there is a worker for each core, up to 8. Giving both raises `SettingError`.
    """

    workers: int | None = None
    scheduler: str | None = None

    def __post_init__(self) -> None:
        if self.workers is not None and self.workers < 1:
            raise SettingError(f"workers must be 1 or more, not {self.workers}")
        if self.workers is not None and self.scheduler:
            raise SettingError("give --workers for local processes or --scheduler for a cluster, not both")


class JobRunner:
    """Runs the jobs that a study's folder lacks, and saves each result. Use it in a `with` block.

    `total` and `noun` are for the progress text, as in "3 of 60 days done". `algorithm` is compiled before
    local workers start, and `modules` are the files of the user's own policies.
    """

    def __init__(
        self, handler: JobHandler, folder: StudyFolder, options: ExecutorOptions, progress: Progress, *,
        total: int, noun: str, algorithm: str, modules: Sequence[Path] = (),
    ) -> None:  # fmt: skip
        self._handler, self._folder, self._options, self._progress = handler, folder, options, progress
        self._total, self._noun, self._algorithm, self._modules = total, noun, algorithm, modules
        self._executor: Executor | None = None
        self._already_saved = self._newly_done = 0
        self._started, self._text = 0.0, ""

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._executor:
            self._executor.close()

    def expect(self, total: int) -> None:
        """Correct the `total`, once earlier results have shown how many jobs follow."""
        self._total = total

    def run(self, jobs: Sequence[Job]) -> list[FinishedJob]:
        """Return the finished jobs in the order given.

        A result with `failures` is not saved, so the next run tries that job again.
        """
        done = {
            job["name"]: FinishedJob(job, result)
            for job in jobs
            if (result := self._folder.saved(job)) is not None
        }
        self._already_saved += len(done)
        if left := [job for job in jobs if job["name"] not in done]:
            if self._executor is None:
                self._executor, self._started = self._start(), time.perf_counter()
                self._show_progress()
            for finished in self._executor.run(left):
                if finished.result is not None and not finished.result.get("failures"):
                    self._folder.save(finished.job, finished.result)
                done[finished.job["name"]] = finished
                self._newly_done += 1
                self._show_progress()
        return [done[job["name"]] for job in jobs]

    def _start(self) -> Executor:
        if self._options.scheduler:
            cluster = DaskExecutor(self._handler, self._options.scheduler, self._modules)
            if not cluster.has_workers:
                self._progress("The cluster has no worker yet; waiting for one", None)
            return cluster
        with on_compile(lambda: self._progress(COMPILING, None)):  # once, and not in each worker
            for algorithm in {self._algorithm, "imopso"}:
                prepared_search(algorithm)
        workers = self._options.workers or min(os.cpu_count() or 1, _MOST_WORKERS)
        return InlineExecutor(self._handler) if workers == 1 else ProcessExecutor(self._handler, workers)

    def _show_progress(self) -> None:
        done = self._already_saved + self._newly_done
        if self._newly_done % max(1, self._total // _PROGRESS_UPDATES) == 0 or done == self._total:
            self._text = f"{done:,} of {self._total:,} {self._noun} done"
            if self._newly_done and done < self._total:
                left = (time.perf_counter() - self._started) / self._newly_done * (self._total - done)
                self._text += f", about {duration_text(left)} left"
        self._progress(self._text, done / self._total)
