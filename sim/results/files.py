"""Write result files, so that none is ever seen half written."""

import json
import os
import shutil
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

    Every new file is whole on disk before any earlier one is replaced. If one cannot be replaced, as when
    Excel has it open on Windows, the others are put back. Raises `OSError`.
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
            changes = dict.fromkeys(stale) | temporaries
            _replace_all({folder / name: temporary for name, temporary in changes.items()})
    finally:
        for temporary in temporaries.values():
            with suppress(OSError):  # the first error is the one to report
                temporary.unlink()


def _replace_all(changes: Mapping[Path, Path | None]) -> None:
    """Replace each file by another, or remove it for None. Either all are changed, or none."""
    backups: dict[Path, Path] = {}
    done: list[Path] = []
    try:
        for path, new in changes.items():
            if path.is_file():
                backups[path] = path.with_name(f".{path.name}.{uuid.uuid4().hex}.tmp")
                try:
                    os.link(path, backups[path])
                except OSError:  # Not every disk has links.
                    shutil.copyfile(path, backups[path])
            new.replace(path) if new else path.unlink(missing_ok=True)
            done.append(path)
    except OSError as error:
        for changed in done:
            backups.pop(changed).replace(changed) if changed in backups else changed.unlink(missing_ok=True)
        if isinstance(error, PermissionError):
            cause = f"{path.name} cannot be replaced; if it is open in a program such as Excel, close it"
            raise PermissionError(error.errno, cause) from error
        raise
    finally:
        for backup in backups.values():
            with suppress(OSError):
                backup.unlink()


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
