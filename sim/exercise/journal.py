"""The file that holds all that was done in an exercise, with one entry of JSON on each line."""

import json
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from scenarios.faults.errors import Location, refusal
from scenarios.system.atomic_file import atomic_file
from sim.results.storage.files import as_lines

Entry = Mapping[str, Any]
JOURNAL = "exercise.jsonl"


class Journal:
    """That of a folder, for one writer. Its first line is the `header`, which a new journal gets as given.

    A last line that a killed writer left unfinished was never confirmed, and is passed over.
    """

    def __init__(self, folder: Path, header: Entry) -> None:
        self.path = folder / JOURNAL
        if not self.path.exists():
            with atomic_file(self.path) as file:
                file.write(as_lines([header]).encode())
        whole, ending, _ = self.path.read_bytes().rpartition(b"\n")
        self._size = len(whole + ending)
        self.header, *self.entries = (
            self._parsed(line, number) for number, line in enumerate(whole.split(b"\n"), start=1)
        )

    def add(self, entry: Entry) -> None:
        """Return once the entry is on the disk. Raises `OSError`."""
        line = as_lines([entry]).encode()
        with self.path.open("r+b", buffering=0) as file:
            try:
                file.seek(self._size)
                if file.write(line) < len(line):
                    raise OSError(None, "the disk is full")
                os.fsync(file.fileno())
                self._size += len(line)
            finally:
                file.truncate(self._size)
        self.entries.append(entry)

    def _parsed(self, line: bytes, number: int) -> Entry:
        try:
            return dict(json.loads(line))
        except (ValueError, TypeError, RecursionError):
            cause = "damaged: this is no entry of an exercise; to go back, delete it and all that follows"
            raise refusal(Location(str(self.path), number), cause) from None
