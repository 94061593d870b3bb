"""The verdicts as JUnit XML, for build servers: a suite for each drill, a case for each expectation."""

import os
import re
from collections.abc import Sequence
from pathlib import Path

from junitparser import Attr, Error, Failure, JUnitXml, TestCase, TestSuite

from scenarios.system.atomic_file import atomic_file
from sim.settings import SettingError
from sim.suite.listing import SUFFIXES
from sim.suite.result import DrillResult, failure_text

# XML has no way to write these, not even as character references.
_FORBIDDEN = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def check_target(file: Path) -> None:
    """Raise `SettingError` if the report could not be written to `file`. Call it before the drills run."""
    if file.suffix.lower() in SUFFIXES:  # `--junit drills/*.yaml` would overwrite the first drill.
        raise _cannot_write(file, "that is a scenario's name; --junit takes the report's, such as junit.xml")
    if os.path.exists(file) and not os.path.isfile(file):
        raise _cannot_write(file, "it is not a plain file")
    nearest = next(folder for folder in file.absolute().parents if os.path.exists(folder))
    if not nearest.is_dir() or not os.access(nearest, os.W_OK):
        raise _cannot_write(file, f"{nearest} is not a folder that can be written")


def write_report(file: Path, results: Sequence[DrillResult]) -> None:
    """Write the JUnit report to `file`, which is never seen half written. Raises `SettingError`."""
    report = JUnitXml("tankroute")
    report.extend([_suite(result) for result in results])
    report.update_statistics()
    try:
        with atomic_file(Path(os.path.realpath(file))) as stream:
            report.write(stream, pretty=True)
    except OSError as error:
        raise _cannot_write(file, error.strerror) from error


class _DrillSuite(TestSuite):
    file = Attr()


def _suite(result: DrillResult) -> TestSuite:
    suite = _DrillSuite(_writable(result.name))
    suite.file = _writable(str(result.file))
    # A suite with no case would not be shown at all.
    paths = [verdict.path for verdict in result.verdicts] or ["runs"]
    cases = [TestCase(_writable(path), suite.name, result.seconds / len(paths)) for path in paths]
    for case, verdict in zip(cases, result.verdicts, strict=False):
        if not verdict.passed:
            case.result = [failure := Failure(_writable(failure_text(verdict)), "expectation")]
            failure.text = f"{suite.file}: {failure.message}"
    if result.error and not result.verdicts:
        text = _writable(result.error)
        cases[0].result = [error := Error(text.splitlines()[0], f"exit status {result.status}")]
        error.text = text
    suite.add_testcases(cases)
    return suite


def _writable(text: str) -> str:
    return _FORBIDDEN.sub(lambda match: ascii(match[0])[1:-1], text)


def _cannot_write(file: Path, cause: str | None) -> SettingError:
    return SettingError(f"cannot write the JUnit report to {file}: {cause}")
