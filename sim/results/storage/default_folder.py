"""Choose a folder when the user names none, so that the results of another scenario are never replaced."""

import json
import os
from collections.abc import Container, Iterator
from contextlib import suppress
from itertools import chain, count
from pathlib import Path

from scenarios.faults.errors import ScenarioError
from sim.results.result import Result
from sim.results.storage import files
from sim.results.storage.checksums import checksum
from sim.results.storage.folder import read_document, read_folder, read_results
from sim.results.storage.inputs import graph_digest, scenario_digest
from sim.results.storage.ownership import written_by_tankroute


def scenario_file_digest(file: Path, folder: Path) -> str:
    """The `scenario_file` of timing.json. It shows no path, and it holds if both are moved together."""
    path = os.path.realpath(file)
    with suppress(ValueError):  # On Windows, no relative path leads to another drive.
        path = os.path.relpath(path, os.path.realpath(folder))
    return checksum(os.fsencode(os.path.normcase(path)))[:16]


def numbered_folders(first: Path, reserved: Container[str] = ()) -> Iterator[Path]:
    """results/drill, results/drill-2 and so on, but for the later ones that are `reserved` in lower case.

    A name is also passed over if it is there in another case, which some disks do not tell apart.
    """
    present = set(os.listdir(first.parent)) if first.parent.is_dir() else set()
    folded = set(map(str.casefold, present))
    later = (name for number in count(2) if (name := f"{first.name}-{number}").casefold() not in reserved)
    for name in chain([first.name], later):
        if name in present or name.casefold() not in folded:
            yield first.parent / name


def holds_results(folder: Path) -> bool:
    """Whether tankroute has saved a run, a plan or a study in the folder."""
    names = files.SUMMARY, files.RUN, files.PLAN
    return (folder / files.STUDY).exists() or any(written_by_tankroute(folder / name) for name in names)


def saved_scenario_file(folder: Path) -> str | None:
    """The `scenario_file` of the folder's results. Earlier releases and `Outcome.save` write none."""
    with suppress(OSError, ValueError, LookupError, TypeError, RecursionError):
        return str(json.loads((folder / files.TIMING).read_bytes())["scenario_file"])
    return None


def holds_another_scenario(folder: Path, result: Result) -> bool:
    """Whether a locked folder holds a study, or results that may not be of the same scenario as `result`.

    A scenario is known by its file, so it stays the same when it is edited. If either file is unknown,
    the contents must be equal.
    """
    if not holds_results(folder):
        return False
    if "scenario_file" in result.timing and (saved_file := saved_scenario_file(folder)):
        return bool(saved_file != result.timing["scenario_file"])
    with suppress(ScenarioError):
        if result.origin is None:  # The folder of a routing benchmark holds no inputs.
            return read_results(folder) != (result.summary, result.plan)
        if saved := read_folder(folder).origin:
            old, new = saved.scenario, result.origin.scenario
            fields = read_document(folder / files.SCENARIO)  # An earlier release saved fewer.
            is_equal = scenario_digest(old, fields) == scenario_digest(new, fields)
            return not is_equal or graph_digest(old) != graph_digest(new)
    return True
