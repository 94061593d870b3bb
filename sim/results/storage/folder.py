"""Read a result folder back. Its files are data: nothing in them is executed."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any, cast

from pydantic import BaseModel

from scenarios.archive.fields import restore_scenario
from scenarios.archive.parsing import parse_object, read_bytes, refusing_damage
from scenarios.archive.roads import restore_roads
from scenarios.faults.errors import Location, refusal
from scenarios.model.scenario import Scenario
from sim.model.records import Record
from sim.results.figures.summary import FORMAT
from sim.results.origin import Origin, Switch
from sim.results.result import Result
from sim.results.storage.checksums import checksum
from sim.results.storage.files import EVENTS, FORECAST, PLAN, ROADS, RUN, SCENARIO, SUMMARY, TIMING
from sim.results.storage.inputs import RunFile


class _Record(BaseModel, strict=True, defer_build=True):
    t: float
    type: str


class _Summary(BaseModel, strict=True, defer_build=True):
    """The parts of summary.json that every reader needs."""

    cost: dict[str, float]
    stations: dict[str, dict[str, Any]]
    trucks: dict[str, dict[str, Any]]


def read_folder(folder: Path) -> Result:
    """The run or plan saved in a folder, with its `origin`. Raises `ScenarioError` with file and cause."""
    run = _run_file(folder)
    summary, plan = read_results(folder)
    events = list(_records(folder / EVENTS)) if run.command == "run" else []
    forecast = _forecast(folder / FORECAST) if run.command == "plan" else []
    # The one file that varies is often left out of an archive.
    timing = parse_object(read_bytes(folder / TIMING), folder / TIMING) if (folder / TIMING).exists() else {}
    switches = tuple(Switch(switch.at, switch.policy) for switch in run.switches)
    origin = Origin(
        run.command,
        _scenario(folder, run),
        run.settings,
        run.policy,
        switches,
        run.clock_readings,
        run.tankroute,
        tuple(run.steps),
    )
    return Result(summary, plan, events, timing, origin, forecast)


def read_results(folder: Path) -> tuple[dict[str, Any], dict[str, Any]]:
    """A folder's summary and plan. The folder of a VRPLIB or Solomon plan has these too."""
    summary = read_document(folder / SUMMARY)
    with refusing_damage(Location(str(folder / SUMMARY))):
        _Summary.model_validate(summary)
    return summary, read_document(folder / PLAN)


def _run_file(folder: Path) -> RunFile:
    path = folder / RUN
    with refusing_damage(Location(str(folder))):
        if not path.exists():
            raise refusal(Location(str(folder)), _why_no_run(folder))
    document = parse_object(read_bytes(path), path)
    if "tankroute" not in document:
        raise refusal(Location(str(path)), "this file was not written by tankroute")
    _check_format(document, path)
    with refusing_damage(Location(str(path))):
        return RunFile.model_validate(document)


def _why_no_run(folder: Path) -> str:
    if not folder.is_dir():
        return "this is a file, not a result folder" if folder.exists() else "no such folder"
    if (folder / SUMMARY).exists():
        return f"{RUN} is missing; the plan of a VRPLIB or Solomon file has none, and cannot be replayed"
    inner = sorted(str(path.parent) for path in folder.glob(f"*/{RUN}"))
    return f"not a result folder: it has no {RUN}" + (f"; try {' or '.join(inner[:3])}" if inner else "")


def _scenario(folder: Path, run: RunFile) -> Scenario:
    fields, roads = (_read_verified(folder / name, run) for name in (SCENARIO, ROADS))
    with refusing_damage(Location(str(folder / ROADS))):
        graph = restore_roads(roads)
    with refusing_damage(Location(str(folder / SCENARIO))):
        return restore_scenario(fields, graph)


def _read_verified(path: Path, run: RunFile) -> dict[str, Any]:
    """Read a saved input and verify its checksum, which stands in for checking ids and limits again."""
    text = read_bytes(path)
    document = parse_object(text, path)
    _check_format(document, path)
    if checksum(text) != run.sha256.get(path.name):
        cause = f"changed since the run, or from another run: its checksum is not the one in {RUN}"
        raise refusal(Location(str(path)), cause)
    return document


def read_document(path: Path) -> dict[str, Any]:
    """The object in a JSON result file. Raises `ScenarioError` if it is damaged or of a newer format."""
    document = parse_object(read_bytes(path), path)
    _check_format(document, path)
    return document


def _forecast(path: Path) -> list[Record]:
    """A plan's log, or no records if the folder has none, as those of version 0.1.0 do not."""
    if not path.exists():
        return []
    if not (records := list(_records(path))):  # It must not pass for a folder that has none.
        raise refusal(Location(str(path), 1), "damaged: the log is empty")
    return cast(list[Record], records)


def _records(path: Path) -> Iterator[dict[str, Any]]:
    for number, line in enumerate(read_bytes(path).rstrip().splitlines(), 1):
        record = parse_object(line, path, number)
        with refusing_damage(Location(str(path), number)):
            _Record.model_validate(record)
        yield record


def _check_format(document: dict[str, Any], path: Path) -> None:
    found = document.get("format")
    if isinstance(found, int) and found > FORMAT:
        cause = f"format {found} is newer than this tankroute reads ({FORMAT}); upgrade tankroute"
        raise refusal(Location(str(path)), cause)
    if found != FORMAT:
        raise refusal(Location(str(path)), f"damaged: format should be {FORMAT}, not {json.dumps(found)}")
