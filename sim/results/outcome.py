"""What a command or a call gives back."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from sim.results.files import as_json, as_lines, write_folder


@dataclass(frozen=True)
class Outcome:
    """The result files as Python data. `events` is empty for a plan."""

    summary: dict[str, Any]
    plan: dict[str, Any]
    events: list[dict[str, Any]]
    timing: dict[str, Any]

    def save(self, folder: str | os.PathLike[str]) -> None:
        """Write the result files, replacing those of an earlier run in that folder."""
        files = {"events.jsonl": as_lines(self.events)} if self.events else {}
        files |= {"plan.json": as_json(self.plan), "timing.json": as_json(self.timing)}
        write_folder(Path(folder), files | {"summary.json": as_json(self.summary)})
