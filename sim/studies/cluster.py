"""Jobs on a Dask cluster. Its workers need tankroute installed, and no shared disk."""

import warnings
from collections.abc import Iterator, Sequence
from importlib.metadata import version
from pathlib import Path
from typing import Any

from sim.settings import SettingError
from sim.studies.executor import FinishedJob, Job, JobHandler, PickledHandler, error_text, try_pickled_job

_CONNECT_SECONDS = 20


class DaskExecutor:
    """An `Executor` on the Dask scheduler at `address`. Raises `SettingError` if none answers there."""

    def __init__(self, handler: JobHandler, address: str, modules: Sequence[Path] = ()) -> None:
        """`modules` are the files of the user's own policies."""
        try:
            import distributed
        except ImportError:
            raise SettingError("--scheduler needs the extra `cluster`: pip install distributed") from None
        self._dask: Any = distributed
        try:
            self._client = self._dask.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            raise SettingError(f"--scheduler {address}: no Dask scheduler answers there ({error})") from None
        for module in modules:
            self._client.upload_file(str(module))
        # As a task and not scattered, so that the scheduler can give it out again if its holders die.
        with warnings.catch_warnings(action="ignore", category=UserWarning):  # of its size
            self._pickled = self._client.submit(
                PickledHandler, *PickledHandler.from_handler(handler), pure=False
            )

    @property
    def has_workers(self) -> bool:
        return bool(self._client.nthreads())

    def run(self, jobs: Sequence[Job]) -> Iterator[FinishedJob]:
        ours = version("tankroute")
        futures = {
            self._client.submit(_try_on_worker, self._pickled, ours, tuple(job.items()), pure=False): job
            for job in jobs
        }
        for future in self._dask.as_completed(list(futures), loop=self._client.loop):
            job = futures.pop(future)
            if future.cancelled():
                raise SettingError("the Dask scheduler is gone; run the same command to go on")
            try:
                yield future.result()
            except Exception as error:
                yield FinishedJob(job, None, error_text(error))

    def close(self) -> None:
        self._client.close()


def _try_on_worker(pickled: PickledHandler, wanted: str, job: Sequence[tuple[str, Any]]) -> FinishedJob:
    if (found := version("tankroute")) != wanted:
        return FinishedJob(dict(job), None, f"the worker has tankroute {found}, not {wanted}")
    return try_pickled_job(pickled, dict(job))
