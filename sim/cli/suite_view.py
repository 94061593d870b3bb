"""What `run` prints last, after several drills."""

from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from sim.cli.layout import show, table
from sim.cli.terminal import print_json
from sim.suite.result import DrillResult
from sim.wording import count_text, list_text


def show_suite(results: Sequence[DrillResult], bases: Sequence[Path], out: Path) -> None:
    verdicts = Counter(result.verdict for result in results)
    lines = [
        f"{count_text(len(results), 'drill')}: {verdicts['pass']} passed, {verdicts['fail']} failed,"
        f" {verdicts['error']} could not be run."
    ]
    if bases:
        lines.append(f"Only extended, so not run: {', '.join(map(str, bases))}")
    if any(result.folder for result in results):
        lines.append(f"Results are in {out}, in a folder for each drill")
    headers = ["Drill", "File", "Verdict", ">Expectations met", "What went wrong"]
    show(table("Drills", headers, map(_row, results)), "\n".join(lines))


def print_suite_json(results: Sequence[DrillResult], bases: Sequence[Path]) -> None:
    drills = [result.as_record() for result in results]
    print_json({"drills": drills, "bases": list(map(str, bases))})


def _row(result: DrillResult) -> list[str]:
    named = [result.name, str(result.file)]
    if result.error:
        first, *others = result.error.splitlines()
        return [*named, "ERROR", "", first + (f" (and {len(others)} more)" if others else "")]
    missed = [failure.path for failure in result.failures]
    met = f"{len(result.verdicts) - len(missed)} of {len(result.verdicts)}"
    return [*named, "FAIL" if missed else "pass", met, list_text(missed, 2)]
