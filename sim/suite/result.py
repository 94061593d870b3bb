"""How one drill went."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from sim.results.figures.expectations import Verdict
from sim.results.storage.files import JsonObject


@dataclass(frozen=True)
class DrillResult:
    """The result of running one scenario file. It has an `error`, or else a `folder` and a `summary`."""

    name: str
    file: Path
    status: int  # what the command would exit with for this file alone
    seconds: float
    folder: Path | None = None
    summary: JsonObject | None = None
    verdicts: Sequence[Verdict] = ()
    error: str | None = None

    @property
    def failures(self) -> list[Verdict]:
        return [verdict for verdict in self.verdicts if not verdict.passed]

    @property
    def verdict(self) -> str:
        return "error" if self.error else "fail" if self.failures else "pass"

    def as_record(self) -> dict[str, Any]:
        """The drill's entry in what `run --json` prints."""
        return {
            "name": self.name,
            "file": str(self.file),
            "verdict": self.verdict,
            "errors": (self.error or "").splitlines(),
            "expectations": [verdict._asdict() for verdict in self.verdicts],
            "out": self.folder and str(self.folder),
            "summary": self.summary,
        }


def failure_text(failure: Verdict) -> str:
    """A failed expectation in words: the figure, its value, and the value wanted."""
    return f"{failure.path} is {failure.found}, wanted {failure.wanted}"
