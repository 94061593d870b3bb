"""Steps that several commands take."""

from __future__ import annotations

import errno
import os
from pathlib import Path
from typing import TYPE_CHECKING

from sim.cli.terminal import say
from sim.progress import Progress
from sim.results.outcome import Outcome

if TYPE_CHECKING:
    from scenarios import Scenario


def load(file: Path, overrides: list[str] | None, progress: Progress) -> Scenario:
    from scenarios import load_scenario
    from scenarios.routing.reader import is_routing_file
    from sim.settings import SettingError

    if is_routing_file(file):
        raise SettingError(f"{file}: this is a VRPLIB or Solomon file, which only `tankroute plan` reads")
    progress(f"Reading {file.name}", None)
    scenario = load_scenario(file, overrides or ())
    for warning in scenario.warnings:
        say(f"warning: {warning}")
    return scenario


def writable(folder: Path) -> Path:
    """Refuse a folder that cannot take the results before the work is done, not after."""
    nearest = next(path for path in (folder, *folder.absolute().parents) if os.path.exists(path))
    if not nearest.is_dir() or not os.access(nearest, os.W_OK):
        raise _cannot_write(folder, os.strerror(errno.EACCES if nearest.is_dir() else errno.ENOTDIR))
    return folder


def save(outcome: Outcome, folder: Path) -> None:
    try:
        outcome.save(folder)
    except OSError as error:
        raise _cannot_write(folder, error.strerror) from error


def _cannot_write(folder: Path, cause: str | None) -> Exception:
    from sim.settings import SettingError

    return SettingError(f"cannot write results to {folder}: {cause}")
