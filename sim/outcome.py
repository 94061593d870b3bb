"""What a command or a call gives back."""

import os
from pathlib import Path
from typing import Any

from sim.results.result import Result, result_files
from sim.results.storage.ownership import write_folder
from sim.results.storage.replacement import locked


class Outcome(Result):
    """The result files as Python data: `summary`, `plan`, `events` and `timing`. A plan has no `events`."""

    def rows(self, table: str) -> list[dict[str, Any]]:
        """A table as `pandas.DataFrame` takes it.

        It is "deliveries", "trips", "discrepancies", "stations", "trucks" or "days".
        """
        from sim.report.exports.tables import result_rows

        return result_rows(self, table)

    def save(self, folder: str | os.PathLike[str], *, report: bool = False) -> None:
        """Write the result files and all that a replay needs, replacing an earlier run's in that folder.

        With `report`, also report.html and the files for other tools. Raises `FileExistsError`, and writes
        nothing, if that would replace a file that is not tankroute's. A result file that was edited is kept
        in a subfolder, with a warning. Writers of one folder take turns.
        """
        files = outcome_files(self, report)
        with locked(Path(folder)):
            write_folder(Path(folder), files)


def outcome_files(outcome: Outcome, report: bool) -> dict[str, str | bytes]:
    """The contents of the outcome's result files by name, and with `report` those of its report too."""
    files = result_files(outcome)
    if report:
        from sim.report.contents import result_report_files

        files |= result_report_files(outcome)
    return files
