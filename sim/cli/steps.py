"""Steps that several commands take."""

from __future__ import annotations

import errno
import os
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from sim.cli.crashes import FAULT
from sim.cli.terminal import ErrorExit, say
from sim.outcome import Outcome
from sim.progress import Progress
from sim.results.storage.files import COMPARISON, REPORT
from sim.results.storage.ownership import check_overwrite, write_folder
from sim.results.storage.replacement import reading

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


def writable(folder: Path, names: Collection[str] = ()) -> Path:
    """Refuse a folder that cannot take files of these names before the work is done, not after."""
    with writing(folder):
        nearest = next(path for path in (folder, *folder.absolute().parents) if os.path.lexists(path))
        if not nearest.is_dir() or not os.access(nearest, os.W_OK | os.X_OK):
            code = errno.EACCES if nearest.is_dir() else errno.ENOTDIR
            raise OSError(code, os.strerror(code))
        check_overwrite(folder, names)
    return folder


def warn_of_routes(scenario: Scenario, outcome: Outcome) -> None:
    from sim.results.figures.driven import route_warnings

    for warning in route_warnings(scenario, outcome.log):
        say(f"warning: {warning}")


def save_report(folder: Path) -> list[str]:
    """From the folder's result files. Returns the names written."""
    from sim.replay.migration import read_migrated
    from sim.report.contents import folder_report_files

    with reading(folder):
        contents = folder_report_files(folder, read_migrated)
        with writing(folder, "; the results are whole, and `tankroute report` writes their report"):
            write_folder(folder, contents, instead_of=())
    return list(contents)


@contextmanager
def reporting_study(folder: Path, report: bool) -> Iterator[None]:
    """Around a study: check its folder first, and write its report last."""
    from sim.studies.jobs import StudyError

    writable(folder, [REPORT] * report)
    try:
        yield
    except StudyError as error:
        say(f"error: {error}")
        raise ErrorExit(FAULT, str(error)) from None
    if report:
        save_report(folder)


def point_to_report(folder: Path, report: bool, *, compares: bool = False) -> None:
    if report:
        print(f"To see the report, open {folder / REPORT}")
    if report and compares:
        print(f"To see both runs side by side, open {folder / COMPARISON}")


@contextmanager
def writing(folder: Path, comfort: str = "") -> Iterator[None]:
    """Turn an `OSError` in the block into a `SettingError` that names the folder."""
    from sim.settings import SettingError

    try:
        yield
    except OSError as error:
        more = "" if isinstance(error, FileExistsError) else comfort
        raise SettingError(f"cannot write results to {folder}: {error.strerror}{more}") from error
