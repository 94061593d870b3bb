"""Reads the options that say when the losses come, and against which one the remedies are tried."""

import json
from collections.abc import Mapping
from math import inf
from typing import Any

from scenarios.faults.errors import Findings, Location, ScenarioError
from scenarios.injects import InjectReader
from scenarios.loader import as_yaml
from scenarios.model.clock import parse_clock
from scenarios.model.scenario import Scenario
from scenarios.reading.tree import Fields
from scenarios.reading.yaml_tree import read_yaml
from sim.settings import SettingError
from sim.studies.risks.losses import Loss, LossTime

_LEAST_HOURS = 0.1
_WHERE = Location("--against")


def loss_time(scenario: Scenario, start: str | None, hours: float | None) -> LossTime:
    """That of `--from` and `--hours`. Raises `SettingError`."""
    day, clock, at = scenario.day, scenario.clock, scenario.day.start
    if start is not None:
        if (local := parse_clock(str(start))) is None:
            raise SettingError(f'--from takes a time such as 09:00 or "day 2 08:30", not {start!r}')
        if not day.start <= (at := clock.elapsed(local)) < day.end:
            period = f"{clock.text(day.start)} to {clock.text(day.end)}"
            raise SettingError(f"--from {start} is outside the period, {period}")
    if hours is not None and not hours >= _LEAST_HOURS:
        raise SettingError(f"--hours must be {_LEAST_HOURS} or more, not {hours:g}")
    return LossTime(at, inf if hours is None or at + 60 * hours >= day.end else at + round(60 * hours))


def named_loss(scenario: Scenario, time: LossTime, named: str | Mapping[str, Any]) -> Loss:
    """The loss that `--against` names. Raises `SettingError` if the scenario has no such thing."""
    text = named.strip() if isinstance(named, str) else as_yaml(named, _WHERE)
    what = _what(scenario, text)
    event = what if "at" in what else time.event(scenario, what)
    try:
        subjects = [
            each.subject
            for each in InjectReader(scenario).read(scenario, event, time.at, may_be_past=True)[0]
        ]
    except ScenarioError as error:
        causes = "; ".join(fault.cause for fault in error.faults)
        advice = "name a road, a depot, a truck or `power at` a site, or write an event"
        raise SettingError(f"--against: {causes}; {advice}") from None
    name = subjects[0] if subjects and text.startswith("{") else text
    return {"name": name, "event": event}


def _what(scenario: Scenario, text: str) -> dict[str, Any]:
    if text.startswith("{"):
        written = read_yaml(text, lambda _: _WHERE, Findings())
        if not isinstance(written, Fields):
            raise SettingError(f"--against: {text} is no event")
        return dict(json.loads(json.dumps(written)))
    named: dict[str, dict[str, Any]] = {}
    for key in scenario.trucks:
        named |= {name: {"breakdown": {"truck": key}} for name in (key, f"truck {key}")}
    for key, station in scenario.stations.items():
        named |= {f"power at {name}": {"power_cut": {"stations": [key]}} for name in (key, station.label)}
    for key, depot in scenario.depots.items():
        for name in (key, f"depot {key}", f"depot {depot.label}"):
            named |= {name: {"outage": {"depot": key}}, f"power at {name}": {"power_cut": {"depots": [key]}}}
    folded = {name.casefold(): what for name, what in named.items()}
    return named.get(text) or folded.get(text.casefold()) or {"block": {"road": text}}
