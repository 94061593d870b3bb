"""The report of a run or a plan."""

from collections import defaultdict
from collections.abc import Mapping
from functools import partial

from scenarios.model.events import Event
from sim.explain.lateness import late_visits
from sim.model.records import FrontPoint, Precaution, RecordContradicts, Release, Replan, Report
from sim.report import charts
from sim.report.day.playback import playback
from sim.report.day.results import DayResults
from sim.report.day.road_limits import limit_notes
from sim.report.day.supply import supply
from sim.report.map.lines import MapLines
from sim.report.page import render
from sim.results.figures.critical_sites import critical_headline
from sim.results.figures.descriptions import effects_by_event, reason_text
from sim.results.figures.expectations import judge
from sim.results.figures.headline import debt_sentences, headline
from sim.results.figures.records import by_kind, fit_text, row_text
from sim.wording import label_text

_COSTS = {
    "transport": "Transport",
    "fixed": "Trucks, fixed",
    "trips": "Trips",
    "early": "Waiting for windows",
    "late": "Lateness",
    "transfer": "Transfers",
    "depots": "Depots",
}
# What follows an event's subject, which for the other kinds is a clause already.
_TRIGGER_ENDINGS = {
    "block": " is shut",
    "reopen": " reopens",
    "breakdown": " breaks down",
    "outage": " is out of action",
    "power_cut": ": the power is cut",
    "announce": ", announced ahead",
    "end": ", now over",
}
_OTHER_TRIGGERS = {
    "schedule": "the schedule",
    "gauges": "new readings of the tanks",
    "handover": "a change of policy",
    "request": "the dispatcher's own choice",
}


def day_page(day: DayResults) -> bytes:
    """The text of report.html for a run or a plan."""
    map_lines, units = MapLines(day.scenario.roads), day.scenario.units
    costs = {name: day.summary["cost"][part] for part, name in _COSTS.items()}
    return render(
        "day.html",
        day=day,
        summary=day.summary,
        station_numbers={key: number for number, key in enumerate(day.scenario.stations)},
        units=units,
        critical_headline=critical_headline(day.critical_sites),
        headline=headline(day.scenario, day.summary, day.log),
        debts=debt_sentences(day.scenario, day.log),
        verdicts=[] if day.is_plan else judge(day.scenario.expect, day.summary),
        shortfalls=_shortfalls(day),
        late=late_visits(day.dated, day.log),
        limit_notes=limit_notes(day),
        supply=supply(day),
        replenish=day.scenario.dispatch.replenish,
        effects=effects_by_event(day.scenario, day.log),
        releases=day.by_type[Release],
        reports=day.by_type[Report],
        playback=playback(day, map_lines),
        map_note=map_lines.note,
        first_front=_first_front(day),
        replans=[(record, _replan_front(record, units.currency)) for record in day.by_type[Replan]],
        precautions=day.by_type[Precaution],
        triggers=partial(_triggers, {event.id: event for event in day.scenario.events}),
        costs=costs,
        fit=fit_text(day.scenario, day.log),
        discrepancies=day.by_type[RecordContradicts],
        kinds=by_kind(day.by_type[RecordContradicts]),
        row_text=row_text,
        cost_chart=charts.labelled_bars(costs, label_text("Cost", units.currency)),
    )


def _shortfalls(day: DayResults) -> dict[str, dict[str, float]]:
    """Volumes by the reason in words, and by station."""
    found: dict[str, dict[str, float]] = defaultdict(dict)
    for name, station in day.summary["stations"].items():
        if station["reason"]:
            found[reason_text(station)][name] = station["unserved_volume"]
    return found


def _triggers(events: Mapping[str, Event], replan: Replan) -> list[str]:
    """What set off a re-plan, in words. The log names each trigger by a verb and an event's id."""
    found = []
    for item in replan["trigger"].split(", "):
        verb, _, key = item.partition(" ")
        if event := events.get(key):
            found.append(f"{event.subject}{_TRIGGER_ENDINGS.get(verb, '')} ({key})")
        else:
            found.append(_OTHER_TRIGGERS.get(item, item))
    return found


def _first_front(day: DayResults) -> charts.Figure | None:
    front = day.plan["front"]
    chosen = next((point for point in front if point["trips"] == day.plan["trips"]), None)
    return (
        charts.front(front, chosen, day.scenario.units.currency) if chosen and not day.scenario.plan else None
    )


def _replan_front(record: Replan, currency: str) -> charts.Figure:
    chosen = FrontPoint(cost=record["cost_after"], delivery_minutes=record["minutes_after"])
    old = FrontPoint(cost=record["cost_before"], delivery_minutes=record["minutes_before"])
    return charts.front(record["front"], chosen, currency, None if record["kept"] else old)
