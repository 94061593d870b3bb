"""A run under the policy `actual`, whole or up to the time at which another policy takes over."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from operator import itemgetter
from typing import Any, cast

from scenarios.model.actual import NO_RECORDS
from scenarios.model.scenario import Scenario
from sim.model.records import Record
from sim.outcome import Outcome
from sim.results.audit import audit_tickets
from sim.results.figures.summary import FORMAT, summarise
from sim.results.origin import Origin, Switch
from sim.rules.transfers import add_debt, settle
from sim.settings import SettingError
from sim.setup import Setup
from sim.simulation import as_played
from sim.world.recorded.period import RecordedPeriod


def run_recorded(
    setup: Setup, policy: str, switches: tuple[Switch, ...], run_rest: Callable[[Scenario], Outcome]
) -> Outcome:
    """Play the tickets up to the first of the `switches`. `run_rest` plays the scenario from there on."""
    scenario, settings = as_played(setup.scenario, policy), setup.settings
    if scenario.actual is None:
        raise SettingError(NO_RECORDS)
    setup.progress("Playing the records", None)
    period, origin = (
        RecordedPeriod(scenario, setup.open_roads),
        Origin("run", setup.scenario, settings, policy, switches, {}),
    )
    timing: dict[str, Any] = {"plan_seconds": 0.0, "replan_seconds": []}
    if switches:
        history, remaining = period.up_to(switches[0].at)
        rest = run_rest(remaining)
        log = _joined(setup, period, history, rest.log)
        timing = rest.timing
        origin = replace(origin, clock_readings=rest.origin.clock_readings if rest.origin else {})
    else:
        log = period.to_the_end()
    summary = summarise(scenario, log, switches[-1].policy if switches else policy, settings.seed)
    audit_tickets(scenario, log, summary)
    plan = {"format": FORMAT, "trips": [trip.as_record() for trip in period.plan], "front": []}
    return Outcome(summary, plan, cast(list[dict[str, Any]], log), timing, origin)


def _joined(
    setup: Setup, period: RecordedPeriod, history: list[Record], rest: Sequence[Record]
) -> list[Record]:
    """The later log goes on from the earlier, without its own account of how things stood at its start."""
    scenario, debts = setup.scenario, dict(period.sites.debts)
    visits = Counter(record["station"] for record in history if record["type"] == "deliver")
    moves = {each["truck"]: each for each in history if each["type"] == "depart" or each["type"] == "return"}
    loaded_at = {key: truck.home for key, truck in scenario.trucks.items()}
    loaded_at |= {each["truck"]: each["depot"] for each in history if each["type"] == "load"}
    first = next(index for index, record in enumerate(rest) if record["type"] == "plan")
    later: list[Record] = [
        record
        for record in rest[:first]
        if record["type"] == "depart" and moves.get(record["truck"], record)["type"] == "return"
    ]
    for record in rest[first:]:
        if record["type"] == "load":
            loaded_at[record["truck"]] = record["depot"]
        elif record["type"] == "deliver":
            record["visit"] += visits[record["station"]]
            owner = scenario.stations[record["station"]].depot
            add_debt(debts, owner, loaded_at.get(record["truck"], owner), record["volumes"])
        if record["type"] != "transfer":
            later.append(record)
    log = sorted([*history, *later], key=itemgetter("t"))
    return [*log, *settle(scenario, setup.open_roads, debts, log[-1]["t"])]
