"""`tankroute report`."""

from pathlib import Path
from typing import Annotated

from typer import Argument

from sim.cli.steps import point_to_report, save_report
from sim.cli.terminal import reporting_errors, showing_progress


def report(
    folder: Annotated[
        Path, Argument(metavar="DIR", help="The folder of a run, a plan or a study.", show_default=False)
    ],
) -> None:
    """Write report.html, and the files for other tools, again from a result folder."""
    with reporting_errors(), showing_progress() as progress:
        progress(f"Reading {folder}", None)
        names = save_report(folder)
    print(f"Wrote {', '.join(names)} in {folder}")
    point_to_report(folder, report=True)
