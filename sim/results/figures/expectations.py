"""Judge a scenario's `expect` block against a summary."""

from collections.abc import Iterable
from difflib import get_close_matches
from typing import NamedTuple

from scenarios.faults.errors import Fault, ScenarioError
from scenarios.model.scenario import Expectation, Scenario
from sim.results.figures.summary import summarise
from sim.results.storage.files import JsonObject

TOLERANCE = 0.01


class Verdict(NamedTuple):
    """Whether one expectation `passed`: its dotted `path` in the summary, and the two values."""

    path: str
    wanted: str
    found: object
    passed: bool


def check_paths(scenario: Scenario) -> None:
    """Raise `ScenarioError` if an expectation names no figure of the summary. The day need not have run."""
    if not scenario.expect:
        return
    blank, faults = summarise(scenario, [], "", 0), []
    figures = dict(_figures(blank))
    for expectation in scenario.expect:
        if expectation.path not in figures:
            nearest = get_close_matches(expectation.path, figures, n=1)
            hint = f"; did you mean {nearest[0]}?" if nearest else ""
            faults.append(
                Fault(expectation.where, f"expect: the summary has no figure {expectation.path}{hint}")
            )
    if faults:
        raise ScenarioError(*faults)


def judge(expectations: Iterable[Expectation], summary: JsonObject) -> list[Verdict]:
    """A verdict for each expectation, in order. Their paths must have passed `check_paths`."""
    figures = dict(_figures(summary))
    return [Verdict(e.path, e.written, figures[e.path], _holds(e, figures[e.path])) for e in expectations]


def _figures(tree: JsonObject, prefix: str = "") -> Iterable[tuple[str, object]]:
    for key, value in tree.items():
        yield from _figures(value, f"{prefix}{key}.") if isinstance(value, dict) else [(prefix + key, value)]


def _holds(expectation: Expectation, found: object) -> bool:
    if expectation.text is not None:
        return expectation.text == ("null" if found is None else found)
    if isinstance(found, str):  # an id that reads as a number
        return found == expectation.written
    return (
        isinstance(found, int | float)
        and expectation.low - TOLERANCE <= found <= expectation.high + TOLERANCE
    )
