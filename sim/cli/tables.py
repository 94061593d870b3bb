"""The tables that the commands print. Each is None when it would have no rows."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence

from rich.table import Table

from scenarios.model.events import Closure, Event, PowerCut, Slowdown, Surge
from scenarios.model.scenario import Scenario, Units
from scenarios.model.wall_clock import WallClock
from sim.cli.layout import table
from sim.explain.dry_periods import NO_POWER, DryPeriod, lost_by_cause
from sim.explain.lateness import late_visits
from sim.model.records import Detour, Precaution, Record, RecordsByType, Release, Replan, Report
from sim.model.trips import Trip
from sim.results.figures.critical_sites import CriticalSite
from sim.results.figures.descriptions import (
    DAY_FIGURES,
    Effect,
    change_text,
    depot_label,
    effects_by_event,
    figure_label,
    figure_text,
    found_text,
    known_text,
    no_effect_text,
    paid_text,
    period_text,
    precaution_text,
    reason_text,
    release_text,
    shown_figures,
    site_label,
    sites_of,
)
from sim.results.figures.expectations import Verdict
from sim.results.storage.files import JsonObject
from sim.wording import clock_text, count_text, label_text, list_text, minutes_text, number_text, volume_text

_MOST_EVENTS = 30
_MOST_LATE = 30
_FATES = {
    "records": "Records",
    "matched": "Matched",
    "not_closures": "Not closures",
    "outside_day": "Outside the day",
    "outside_map": "Outside the map",
    "no_road": "On no road",
}
_RARE_FATES = {"not_kept": "Left out by where", "unstated": "State not given", "archived": "Archived"}


def critical(sites: Sequence[CriticalSite], title: str = "Critical sites") -> Table | None:
    rows = ([site.station.label, "\n".join(site.lines)] for site in sites)
    return table(title, ["", ""], rows)


def events(scenario: Scenario, log: Sequence[Record] | None, title: str = "Events") -> Table | None:
    """With no log, what each will touch. Of a feed's many closures, those that touched nobody are counted."""
    effects = None if log is None else effects_by_event(scenario, log)
    reports = RecordsByType(log or ())[Report]
    rows = [
        [
            event.id,
            period_text(event, scenario.clock),
            known_text(event, reports, scenario.clock),
            f"{event.note}\n{event.subject}".strip(),
            _reach(scenario, event)
            if effects is None
            else _effects_text(effects.get(event.id, [])) or no_effect_text(event),
        ]
        for event in scenario.events
        if effects is None or event.id in effects or len(scenario.events) <= _MOST_EVENTS
    ]
    if left_out := len(scenario.events) - len(rows):
        rows.append([f"{left_out:,} more", "", "", "", "touched no truck"])
    return table(title, ["Event", "When", "Known", "What", "Touches" if log is None else "Effect"], rows)


def feeds(scenario: Scenario) -> Table | None:
    shown = _FATES | {
        fate: label for fate, label in _RARE_FATES.items() if any(getattr(f, fate) for f in scenario.feeds)
    }
    rows = ([f.file, f.format, *(f"{getattr(f, fate):,}" for fate in shown)] for f in scenario.feeds)
    return table("Closure feeds", ["Feed", "Format", *(f">{label}" for label in shown.values())], rows)


def _effects_text(effects: Sequence[Effect]) -> str:
    """Every truck is named. A power cut may have hundreds of sites."""
    return "\n".join(
        f"{words}: {', '.join(names) if is_on_trucks else list_text(names, 4)}"
        for words, names, is_on_trucks in effects
    )


def _reach(scenario: Scenario, event: Event) -> str:
    if isinstance(event, Closure | Slowdown):
        return count_text(len(event.edges), "edge")
    if isinstance(event, PowerCut):
        return _effects_text(sites_of(scenario, event))
    return count_text(len(event.tanks), "tank") if isinstance(event, Surge) else ""


def detours(scenario: Scenario, log: Sequence[Record]) -> Table | None:
    by_truck: dict[str, list[Detour]] = defaultdict(list)
    for record in RecordsByType(log)[Detour]:
        by_truck[record["truck"]].append(record)
    rows = (
        [
            truck,
            clock_text(records[0]["t"], scenario.clock),
            list_text([f"{site_label(scenario, r['to'])} (+{r['extra_minutes']:.1f})" for r in records], 4),
            ", ".join(dict.fromkeys(closure for record in records for closure in record["closures"])),
        ]
        for truck, records in by_truck.items()
    )
    return table("Detours", ["Truck", "First at", "Bound for (extra minutes)", "Around"], rows)


def replans(log: Sequence[Record], units: Units, clock: WallClock) -> Table | None:
    rows = (
        [
            clock_text(record["t"], clock),
            record["trigger"],
            change_text(record),
            *map(number_text, (record["cost_before"], record["cost_after"])),
            *map(volume_text, (record["unserved_before"], record["unserved_after"])),
            *map(volume_text, (record["shortage_before"], record["shortage_after"])),
        ]
        for record in RecordsByType(log)[Replan]
    )
    headers = ["At", "News", "Change"]
    for label, unit in (("Cost", units.currency), ("Unserved", units.volume), ("Shortage", "")):
        headers += [f">{label_text(label, unit)}\nbefore", ">after"]
    return table("Re-plans (for the rest of the day; before is the old plan with detours)", headers, rows)


def precautions(log: Sequence[Record], clock: WallClock) -> Table | None:
    rows = (
        [
            clock_text(record["t"], clock),
            list_text(list(record["paid"]), 4),
            precaution_text(record, clock),
            paid_text(record),
        ]
        for record in RecordsByType(log)[Precaution]
    )
    return table("Precautions", ["At", "Stations", "What", ">Futures in which it paid"], rows)


def releases(scenario: Scenario, log: Sequence[Record]) -> Table | None:
    rows = (
        [clock_text(record["t"], scenario.clock), release_text(scenario, record)]
        for record in RecordsByType(log)[Release]
    )
    return table("Locks released", ["", ""], rows)


def late(scenario: Scenario, log: Sequence[Record]) -> Table | None:
    visits = late_visits(scenario, log)
    rows = [
        [
            site_label(scenario, visit["station"]),
            visit["truck"],
            clock_text(visit["start"], scenario.clock),
            minutes_text(minutes),
            cause,
        ]
        for visit, minutes, cause in visits[:_MOST_LATE]
    ]
    if left_out := len(visits) - len(rows):
        rows.append([f"{left_out:,} more", "", "", "", "the report has them all"])
    return table("Delivered late", ["Station", "Truck", "At", ">Late by", "Why"], rows)


def moves(scenario: Scenario, log: Sequence[Record]) -> Table | None:
    rows = []
    for record in RecordsByType(log)[Replan]:
        to_truck: dict[str, list[str]] = defaultdict(list)
        for move in record["moves"]:
            to_truck[", ".join(move["to"])].append(move["station"])
        to_truck |= {"(taken up)": record["added"], "(left out)": record["dropped"]}
        rows += [
            [clock_text(record["t"], scenario.clock), truck, _labels(scenario, names)]
            for truck, names in sorted(to_truck.items())
            if names
        ]
    return table("Stations moved", ["At", "To truck", "Stations"], rows)


def _labels(scenario: Scenario, stations: Iterable[str]) -> str:
    return ", ".join(site_label(scenario, key) for key in stations)


def figures(summaries: Mapping[str, JsonObject], units: Units) -> Table | None:
    """A column for each summary."""
    runs = list(summaries.values())
    rows = [
        [cost_label(part, units), *(f"{day['cost'][part]:,.2f}" for day in runs)] for part in runs[0]["cost"]
    ]
    rows += [
        [label, *(figure_text(key, day[key]) for day in runs)]
        for key, label in shown_figures(runs, units).items()
    ]
    return table(
        "The day in figures" if len(runs[0].get("days", ())) < 2 else "The period in figures",
        ["", *(f">{name}" for name in summaries)],
        rows,
    )


def cost_label(part: str, units: Units) -> str:
    return label_text("Cost", units.currency) if part == "total" else f"  {part}"


def shortfalls(scenario: Scenario, summary: JsonObject, title: str = "Not delivered") -> Table | None:
    rows = (
        [
            site_label(scenario, name),
            order["status"],
            volume_text(order["unserved_volume"], scenario.units.volume),
            f"{order['reason']}: {reason_text(order)}",
        ]
        for name, order in summary["stations"].items()
        if order["reason"]
    )
    return table(title, ["Station", "Status", ">Volume", "Why"], rows)


def days(summary: JsonObject, units: Units, title: str = "Day by day") -> Table | None:
    """None for a single day. A figure that is zero on every day has no column."""
    figures = summary["days"].values()
    shown = {
        key: figure_label(key, label, units)
        for key, label in DAY_FIGURES.items()
        if any(day[key] for day in figures)
    }
    rows = (
        [number, *(figure_text(key, day[key]) for key in shown)] for number, day in summary["days"].items()
    )
    return table(title, ["Day", *(f">{label}" for label in shown.values())], rows if len(figures) > 1 else ())


def dry_tanks(scenario: Scenario, periods: Sequence[DryPeriod]) -> Table | None:
    by_station: dict[str, list[DryPeriod]] = defaultdict(list)
    for period in periods:
        by_station[period.station].append(period)
    rows = (
        [
            site_label(scenario, name),
            f"{len(periods_there):,}",
            clock_text(periods_there[0].start, scenario.clock),
            f"{sum(period.minutes for period in periods_there):,.0f}",
            volume_text(sum(period.lost_sales for period in periods_there)),
            "; ".join(lost_by_cause(periods_there)),
        ]
        for name, periods_there in by_station.items()
    )
    lost = label_text(">Sales lost", scenario.units.volume)
    title = "Ran dry" + " or had no power" * any(period.cause == NO_POWER for period in periods)
    return table(title, ["Station", ">Periods", "First at", ">Minutes, over its tanks", lost, "Why"], rows)


def expectations(verdicts: Sequence[Verdict], clock: WallClock) -> Table | None:
    rows = ([v.path, v.wanted, found_text(v, clock), "pass" if v.passed else "FAIL"] for v in verdicts)
    return table("Expectations", ["Figure", "Wanted", "Found", "Verdict"], rows)


def trips(scenario: Scenario, plan: JsonObject) -> Table | None:
    rows = (
        [
            trip.truck,
            depot_label(scenario, trip.depot) if trip.depot else "already aboard",
            clock_text(trip.depart, scenario.clock),
            volume_text(trip.volume, scenario.units.volume),
            _labels(scenario, (visit.station for visit in trip.visits)),
        ]
        for trip in map(Trip.from_record, plan["trips"])
    )
    return table("Trips", ["Truck", "Loads at", "Leaves", ">Volume", "Stops"], rows)


def routes(plan: JsonObject) -> Table | None:
    rows = ([t["truck"], t["depot"], number_text(t["depart"]), " ".join(t["stops"])] for t in plan["trips"])
    return table("Routes", ["Vehicle", "Depot", ">Leaves", "Customers"], rows)


def front(plan: JsonObject, units: Units) -> Table | None:
    rows = (
        [
            f"{point['cost']:,.2f}",
            f"{point['delivery_minutes']:,.1f}",
            str(len(point["trips"])),
            "chosen" if point["trips"] == plan["trips"] else "",
        ]
        for point in plan["front"]
    )
    return table(
        "Pareto front", [label_text(">Cost", units.currency), ">Delivery minutes", ">Trips", ""], rows
    )
