"""`tankroute state`."""

import os
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from sim.cli.terminal import reporting_errors, say, showing_progress


def state(
    folder: Annotated[
        Path,
        Argument(metavar="DIR", help="The result folder of a run. It is never changed.", show_default=False),
    ],
    at: Annotated[str, Option(metavar="HH:MM", help="The time of the state.", show_default=False)],
    out: Annotated[
        Path | None, Option(metavar="FILE", help="The new scenario file.", show_default="beside DIR")
    ] = None,
) -> None:
    """Write the state of a saved run at any minute as a scenario, to edit and go on from."""
    from scenarios.faults.errors import Location
    from scenarios.writing.files import write_scenario
    from sim.replay.state import state_at
    from sim.results.storage.folder import read_folder
    from sim.results.storage.replacement import reading
    from sim.settings import SettingError

    with reporting_errors(), showing_progress() as progress:
        if out and Path(os.path.realpath(out)).is_relative_to(folder.resolve()):
            raise SettingError(f"--out {out} is within {folder}, which this command never changes")
        progress(f"Reading {folder}", None)
        with reading(folder):
            saved = read_folder(folder)
        rest = state_at(saved, at, Location(str(folder)), progress)
        time = rest.clock.text(rest.day.start)
        named = folder.resolve() if folder.name in ("", "..") else folder
        out = out or named.parent / f"{named.name}-at-{time.replace(':', '').replace(' ', '-')}.yaml"
        try:
            notes = write_scenario(rest, out)
        except FileExistsError as error:
            raise SettingError(
                f"{error.filename} exists; delete it, or name another file with --out"
            ) from None
        except OSError as error:
            raise SettingError(f"{out} cannot be written: {error.strerror}") from None
    for note in notes:
        say(f"warning: {note}")
    print(f"Wrote the state at {time} to {out}")
