"""Replace the files of a folder as one set, with one writer at a time, even if a writer is killed.

The new files are first written to `.tankroute-staging/new`. The old ones then move to `old` beside it,
`new` is renamed to `ready`, and its files move into the folder. So the folder never holds files of two sets.
Whoever locks it next undoes a replacement that stopped before that renaming, and finishes any other.
"""

import os
import shutil
import signal
import threading
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from scenarios.system.atomic_file import synced_file
from sim.results.storage.files import SUMMARY

_LOCK, _STAGING = ".tankroute.lock", ".tankroute-staging"


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Hold the folder against other threads and processes, waiting if need be. Raises `OSError`.

    The folder is created if it is missing. What a killed writer left is put right first.
    """
    from filelock import FileLock  # slow to import

    folder.mkdir(parents=True, exist_ok=True)
    with FileLock(folder / _LOCK):
        try:
            _settle(folder)
            yield
        finally:
            # From 3.29.5, filelock notices that a file has gone and removes none itself, except on Windows.
            with suppress(OSError):
                (folder / _LOCK).unlink()


@contextmanager
def reading(folder: Path) -> Iterator[None]:
    """As `locked`, but a folder that is missing or cannot be written is left to the reader as it is."""
    with ExitStack() as stack:
        with suppress(OSError):
            if folder.is_dir():
                stack.enter_context(locked(folder))
        yield


def replace_files(folder: Path, files: Mapping[str, bytes], stale: Iterable[str] = ()) -> None:
    """Write `files`, given by relative path, into a `locked` folder, and remove those named in `stale`.

    If one cannot be replaced, as when Excel has it open on Windows, none is. Raises `OSError`.
    """
    new, old = folder / _STAGING / "new", folder / _STAGING / "old"
    try:
        for part in (new, old):
            part.mkdir(parents=True)
        for name, content in files.items():
            (new / name).parent.mkdir(exist_ok=True)
            with synced_file(new / name) as file:
                file.write(content)
        with _deferring_interrupt():
            for name in reversed(_summary_last([*files, *stale])):
                _move_out(folder / name, old)
            new.replace(new.with_name("ready"))
    finally:
        with _deferring_interrupt():
            _settle(folder)


def _move_out(path: Path, target: Path) -> None:
    try:
        if os.path.lexists(path):
            path.replace(target / path.name)
    except PermissionError as error:
        cause = f"{path.name} cannot be replaced; if it is open in a program such as Excel, close it"
        raise PermissionError(error.errno, cause) from error


def _settle(folder: Path) -> None:
    """Finish or undo a replacement. It is safe to stop this at any point, and to call it again."""
    staging = folder / _STAGING
    if not staging.is_dir() or staging.is_symlink():
        return
    source = staging / ("ready" if (staging / "ready").is_dir() else "old")
    if source.is_dir() and not source.is_symlink():
        for name in _summary_last(os.listdir(source)):
            (source / name).replace(folder / name)
    if source.name == "ready" and (staging / "old").exists():
        shutil.rmtree(staging / "old")  # before `ready`, or the old files would come back
    shutil.rmtree(staging)


def _summary_last(names: Iterable[str]) -> list[str]:
    """So that a folder that has a summary is whole, also for programs that take no lock."""
    return sorted(names, key=lambda name: name == SUMMARY)


@contextmanager
def _deferring_interrupt() -> Iterator[None]:
    """Hold back Ctrl-C until the block ends, or the folder would lack files until its next use."""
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
