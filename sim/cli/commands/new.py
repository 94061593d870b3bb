"""`tankroute new`."""

from __future__ import annotations

import os
import shlex
from contextlib import suppress
from functools import partial
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from scenarios.schema import JSON_SCHEMA
from sim.cli.terminal import reporting_errors, say, showing_progress
from sim.wording import count_text, list_text

if TYPE_CHECKING:
    from scenarios.starter.map_summary import MapSummary
    from scenarios.starter.sources import Recognised

_MOST_FAULTS = 5

NewFile = Annotated[Path, Argument(metavar="FILE", help="The scenario to write.", show_default=False)]
Roads = Annotated[
    Path,
    Option(metavar="EXTRACT", help="OpenStreetMap, OSMnx GraphML or a table of edges.", show_default=False),
]
StationList = Annotated[
    Path | None, Option(metavar="LIST", help="A published list of stations, to use in place of the map's.")
]
ClosureLog = Annotated[Path | None, Option(metavar="LOG", help="A published log or feed of road closures.")]
Encoding = Annotated[
    str | None, Option(metavar="NAME", help="The encoding of the list and the log, such as windows-1250.")
]


def new(
    file: NewFile,
    roads: Roads,
    stations: StationList = None,
    closures: ClosureLog = None,
    encoding: Encoding = None,
) -> None:
    """Write a commented scenario for a map, with its fuel stations and hospitals, to run and then edit."""
    from scenarios.roads.sources import is_map
    from scenarios.schema.roads import RoadsSpec
    from scenarios.schema.sources import known_encoding
    from scenarios.starter.map_summary import summarize_map
    from scenarios.starter.sources import recognise_closures, recognise_stations
    from scenarios.starter.text import scenario_text
    from sim.settings import SettingError

    with reporting_errors(), showing_progress() as progress:
        if os.path.lexists(file):
            raise SettingError(f"{file} exists, and `new` never overwrites; choose another name")
        try:
            encoding = known_encoding(encoding) if encoding else None
        except ValueError as error:
            raise SettingError(f"--encoding: {error}") from None
        progress(f"Reading {roads.name}", None)
        in_degrees = is_map(RoadsSpec.model_construct(file=str(roads)))
        listed = recognise_stations(stations, encoding, in_degrees=in_degrees) if stations else None
        log = recognise_closures(closures, encoding) if closures else None
        found = summarize_map(roads, listed.stations if listed else None)
        sources = [source for source in (listed, log) if source]
        for warning in chain(found.warnings, *(source.warnings for source in sources)):
            say(f"warning: {warning}")
        try:
            _create(
                file, scenario_text(found, file.stem, roads, partial(_path_from, file.parent), listed, log)
            )
        except OSError as error:
            raise SettingError(f"cannot write {file}: {error.strerror}") from None
    print(f"Wrote {file}.", *([] if listed else _findings(found)), sep="\n")
    can_run = True
    if sources:
        with showing_progress() as progress:
            progress(f"Checking {file.name}", None)
            lines, can_run = _source_findings(file, sources)
        print(*lines, sep="\n")
    with suppress(OSError):  # One that is there stays, and the scenario runs without.
        _create(schema := file.with_name(JSON_SCHEMA.name), JSON_SCHEMA.read_text("utf-8"))
        print(f"Wrote {schema}, which lets an editor check the fields.")
    next_step = "tankroute run" if can_run else "mend it, then tankroute check"
    print(f"Values marked PLACEHOLDER are invented. Next: {next_step} {shlex.quote(str(file))}")


def _path_from(folder: Path, file: Path) -> str:
    """Through links as they are named, unless `..` would then lead somewhere else."""
    for follow in (os.path.abspath, os.path.realpath):
        with suppress(ValueError):  # On Windows, no relative path leads to another drive.
            path = Path(os.path.relpath(follow(file.parent), follow(folder)), file.name)
            if os.path.realpath(folder / path) == os.path.realpath(file):
                return path.as_posix()
    return file.absolute().as_posix()


def _create(file: Path, text: str) -> None:
    """Raises if the file exists, and leaves no part of one behind."""
    if not os.path.lexists(file.parent):
        file.parent.mkdir(parents=True)
    stream = file.open("x", encoding="utf-8", newline="\n")
    try:
        with stream:
            stream.write(text)
    except OSError:
        file.unlink()
        raise


def _source_findings(file: Path, sources: list[Recognised]) -> tuple[list[str], bool]:
    """What was recognised, what is left to do, and whether the new file loads as it is."""
    import yaml

    from scenarios import ScenarioError, load_scenario
    from scenarios.reading.tables.recognition import columns_line
    from scenarios.starter.text import left_to_fill_in

    lines = [
        f"Recognised in {source.path.name}: {columns_line(source.columns)}"
        for source in sources
        if source.columns
    ]
    lines += [f"Left to fill in: {sentence}" for source in sources for sentence in left_to_fill_in(source)]
    if zone := yaml.safe_load(file.read_text("utf-8"))["day"].get("timezone"):
        lines.append(
            f"Check `day.timezone`, which places the closures' times: {zone} is a guess from the map."
        )
    try:
        scenario = load_scenario(file)
    except ScenarioError as error:
        return [
            *lines,
            "It cannot be run yet:",
            *(f"  {fault}" for fault in error.faults[:_MOST_FAULTS]),
        ], False
    closures = sum(feed.matched for feed in scenario.feeds)
    counts = count_text(len(scenario.stations), "station"), count_text(closures, "closure")
    from_log = f", and {counts[1]} from the log on its `day.date`" * bool(scenario.feeds)
    return [*lines, f"It has {counts[0]}{from_log}."], True


def _findings(found: MapSummary) -> list[str]:
    real = len(found.stations) - len(found.invented)
    lines = [f"The map has {count_text(real, 'fuel station') if real else 'no fuel stations'}."]
    for names, remark in (
        (found.off_the_roads, "Left out, as no road that a truck may use is near"),
        (found.unreachable, "Unreachable from the depot, so their orders will go unserved"),
        (found.invented, "Invented, at junctions"),
        (
            [name for name in found.critical if name not in found.cut_off],
            "Hospitals and fire stations, marked critical and given invented generators",
        ),
        (found.cut_off, "Critical, but left out, as no road leads there and back"),
    ):
        if names:
            lines.append(f"{remark}: {list_text(names)}")
    return lines
