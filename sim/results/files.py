"""Write result files, so that none is ever seen half written."""

import json
import os
import signal
import threading
import uuid
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

SUMMARY, PLAN, EVENTS, TIMING = "summary.json", "plan.json", "events.jsonl", "timing.json"
FORECAST = "forecast.jsonl"
RUN, SCENARIO, ROADS = "run.json", "scenario.json", "roads.json.gz"
REPORT, DRIVERS = "report.html", "drivers.html"
DELIVERIES, TRIPS, ROUTES, CLOSURES = "deliveries.csv", "trips.csv", "routes.geojson", "closures.geojson"


def as_json(value: object) -> str:
    """The text of a JSON result file. An infinite number or NaN raises `ValueError`."""
    return json.dumps(value, indent=2, ensure_ascii=False, allow_nan=False) + "\n"


def as_lines(records: Iterable[object]) -> str:
    """The text of a JSON Lines file, with one record on each line."""
    return "".join(json.dumps(record, ensure_ascii=False, allow_nan=False) + "\n" for record in records)


def write_files(folder: Path, files: Mapping[str, str | bytes], stale: Iterable[str] = ()) -> None:
    """Write `files`, given by name, into the folder, and remove those named in `stale`.

    Every new file is whole on disk before any earlier one is replaced. Raises `OSError`.
    """
    folder.mkdir(parents=True, exist_ok=True)
    temporaries = {name: folder / f".{name}.{uuid.uuid4().hex}.tmp" for name in files}
    try:
        for name, temporary in temporaries.items():
            with temporary.open("wb") as file:
                content = files[name]
                file.write(content.encode() if isinstance(content, str) else content)
                file.flush()
                os.fsync(file.fileno())
        with _deferring_interrupt():
            for name in stale:
                (folder / name).unlink(missing_ok=True)
            for name, temporary in temporaries.items():
                temporary.replace(folder / name)
    finally:
        for temporary in temporaries.values():
            with suppress(OSError):  # the first error is the one to report
                temporary.unlink()


@contextmanager
def _deferring_interrupt() -> Iterator[None]:
    """Hold back Ctrl-C until the block ends, or the folder would hold files of two runs."""
    if threading.current_thread() is not threading.main_thread() or signal.getsignal(signal.SIGINT) is None:
        yield
        return
    interrupts = []
    before = signal.signal(signal.SIGINT, lambda *_: interrupts.append(True))
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, before)
        if interrupts:
            signal.raise_signal(signal.SIGINT)
