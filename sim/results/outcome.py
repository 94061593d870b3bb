"""What a command or a call gives back."""

import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from sim.results.files import EVENTS, PLAN, SUMMARY, TIMING, as_json, as_lines
from sim.results.origin import Origin
from sim.results.ownership import write_folder


@dataclass(frozen=True)
class Outcome:
    """The result files as Python data. `events` is empty for a plan."""

    summary: dict[str, Any]
    plan: dict[str, Any]
    events: list[dict[str, Any]]
    timing: dict[str, Any]
    origin: Origin | None = field(default=None, repr=False, compare=False)  # None for a routing benchmark
    # A plan's log on a day with no events. It is not saved, and spares the report playing the plan again.
    rehearsal: list[dict[str, Any]] = field(default_factory=list, repr=False, compare=False)

    def save(self, folder: str | os.PathLike[str], *, report: bool = False) -> None:
        """Write the result files and all that a replay needs, replacing an earlier run's in that folder.

        With `report`, also report.html and the files for other tools. Raises `FileExistsError`, and writes
        nothing, if that would replace a file that is not tankroute's.
        """
        from sim.results.inputs import input_files

        files = input_files(self.origin) if self.origin else {}
        files |= {EVENTS: as_lines(self.events)} if self.events else {}
        files |= {PLAN: as_json(self.plan), TIMING: as_json(self.timing)}
        if report:
            from sim.report.contents import of_outcome

            files |= of_outcome(self)
        write_folder(Path(folder), files | {SUMMARY: as_json(self.summary)})
