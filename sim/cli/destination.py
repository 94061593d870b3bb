"""Where a command saves a run or a plan."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from pathlib import Path

from sim.cli.steps import writable, writing
from sim.cli.terminal import say
from sim.outcome import Outcome, outcome_files
from sim.results.storage import default_folder
from sim.results.storage.ownership import REPORT_FILES, RUN_FILES, write_folder
from sim.results.storage.replacement import locked


class Destination:
    """The folder `out` if the user named one, or else `default`, with a number if another scenario has that.

    `scenario_file` is the scenario's path, a text that stands for it, or None if it is unknown. `reserved`
    holds the names, in lower case, that the other drills of a suite should get.
    """

    def __init__(
        self,
        out: Path | None,
        default: Path,
        scenario_file: Path | str | None,
        reserved: Collection[str] = (),
    ) -> None:
        self.first, self._is_named, self._reserved = out or default, out is not None, reserved
        if isinstance(scenario_file, Path):
            scenario_file = default_folder.scenario_file_digest(scenario_file, self.first)
        self._scenario_file = scenario_file

    def beside(self, suffix: str) -> "Destination":
        """A folder next to this one, whose name ends in the suffix."""
        first = self.first.resolve() if self.first.name in ("", "..") else self.first
        return Destination(None, first.with_name(f"{first.name}-{suffix}"), self._scenario_file)

    def check(
        self, report: bool, names: Collection[str] = RUN_FILES, reports: Collection[str] = REPORT_FILES
    ) -> None:
        """Refuse a folder that cannot take files of these names before the work is done, not after."""
        with writing(self.first):
            folder = next(filter(self._is_free, self._candidates()))
        writable(folder, [*names, *(reports if report else ())])

    def save(self, outcome: Outcome, report: bool, pages: Mapping[str, bytes] | None = None) -> Path:
        """Return the folder written, with any further `pages` by name. It is chosen under its lock."""
        if self._scenario_file:
            outcome = replace(outcome, timing=outcome.timing | {"scenario_file": self._scenario_file})
        contents = outcome_files(outcome, report) | dict(pages or {})
        with writing(self.first):
            for folder in self._candidates():
                with writing(folder, "; what the folder held before is kept"), locked(folder):
                    if self._is_named or not default_folder.holds_another_scenario(folder, outcome):
                        write_folder(folder, contents)
                        break
        if folder != self.first:
            say(f"warning: {self.first} is left to another scenario, so these results are in {folder}")
        return folder

    def _candidates(self) -> Iterator[Path]:
        """The folders to try in turn, without those that are known to be another scenario's."""
        if self._is_named:
            yield self.first
            return
        for folder in default_folder.numbered_folders(self.first, self._reserved):
            saved = default_folder.saved_scenario_file(folder)
            if not saved or not self._scenario_file or saved == self._scenario_file:
                yield folder

    def _is_free(self, folder: Path) -> bool:
        is_ours = self._scenario_file and default_folder.saved_scenario_file(folder) == self._scenario_file
        return self._is_named or bool(is_ours) or not default_folder.holds_results(folder)
