"""`tankroute new`."""

from __future__ import annotations

import os
import shlex
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from scenarios.schema import JSON_SCHEMA
from sim.cli.terminal import reporting_errors, say, showing_progress
from sim.wording import count_text, list_text

if TYPE_CHECKING:
    from scenarios.starter.map_summary import MapSummary

NewFile = Annotated[Path, Argument(metavar="FILE", help="The scenario to write.", show_default=False)]
Roads = Annotated[
    Path,
    Option(metavar="EXTRACT", help="OpenStreetMap, OSMnx GraphML or a table of edges.", show_default=False),
]


def new(file: NewFile, roads: Roads) -> None:
    """Write a commented scenario for a map, with its fuel stations, to run and then edit."""
    from scenarios.starter.map_summary import summarize_map
    from scenarios.starter.text import scenario_text
    from sim.settings import SettingError

    with reporting_errors(), showing_progress() as progress:
        if os.path.lexists(file):
            raise SettingError(f"{file} exists, and `new` never overwrites; choose another name")
        progress(f"Reading {roads.name}", None)
        found = summarize_map(roads)
        for warning in found.warnings:
            say(f"warning: {warning}")
        try:
            _create(file, scenario_text(found, file.stem, _path_from(file.parent, roads)))
        except OSError as error:
            raise SettingError(f"cannot write {file}: {error.strerror}") from None
    print(f"Wrote {file}.", *_findings(found), sep="\n")
    with suppress(OSError):  # One that is there stays, and the scenario runs without.
        _create(schema := file.with_name(JSON_SCHEMA.name), JSON_SCHEMA.read_text("utf-8"))
        print(f"Wrote {schema}, which lets an editor check the fields.")
    print(f"Values marked PLACEHOLDER are invented. Next: tankroute run {shlex.quote(str(file))}")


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


def _findings(found: MapSummary) -> list[str]:
    real = len(found.stations) - len(found.invented)
    lines = [f"The map has {count_text(real, 'fuel station') if real else 'no fuel stations'}."]
    for names, remark in (
        (found.off_the_roads, "Left out, as no road that a truck may use is near"),
        (found.unreachable, "Unreachable from the depot, so their orders will go unserved"),
        (found.invented, "Invented, at junctions"),
    ):
        if names:
            lines.append(f"{remark}: {list_text(names)}")
    return lines
