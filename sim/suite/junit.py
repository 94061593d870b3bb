"""The verdicts as JUnit XML, for build servers: a suite for each drill, a case for each expectation."""

import os
import re
from collections.abc import Sequence
from pathlib import Path
from xml.etree.ElementTree import Element, SubElement, indent, tostring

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
    try:
        with atomic_file(Path(os.path.realpath(file))) as stream:
            stream.write(report(results).encode())
    except OSError as error:
        raise _cannot_write(file, error.strerror) from error


def report(results: Sequence[DrillResult]) -> str:
    """The text of the JUnit XML report on these drills."""
    root = Element("testsuites", name="tankroute")
    root.extend([_suite(result) for result in results])
    _count(root, sum(result.seconds for result in results))
    indent(root)
    text = _FORBIDDEN.sub(lambda match: ascii(match[0])[1:-1], tostring(root, encoding="unicode"))
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{text}\n'


def _suite(result: DrillResult) -> Element:
    suite = Element("testsuite", name=result.name, file=str(result.file), skipped="0")
    for verdict in result.verdicts:
        case = SubElement(suite, "testcase", classname=result.name, name=verdict.path)
        if not verdict.passed:
            cause = failure_text(verdict)
            SubElement(case, "failure", type="expectation", message=cause).text = f"{result.file}: {cause}"
    if not result.verdicts:  # A suite with no case would not be shown at all.
        case = SubElement(suite, "testcase", classname=result.name, name="runs")
        if result.error:
            first = result.error.splitlines()[0]
            SubElement(case, "error", type=f"exit status {result.status}", message=first).text = result.error
    _count(suite, result.seconds)
    return suite


def _count(element: Element, seconds: float) -> None:
    for attribute, tag in (("tests", "testcase"), ("failures", "failure"), ("errors", "error")):
        element.set(attribute, str(len(element.findall(f".//{tag}"))))
    element.set("time", f"{seconds:.3f}")


def _cannot_write(file: Path, cause: str | None) -> SettingError:
    return SettingError(f"cannot write the JUnit report to {file}: {cause}")
