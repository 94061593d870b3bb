"""The tables that the commands print. Each is None when it would have no rows."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

from rich.table import Table

from scenarios.events import Closure, Event, Slowdown, Surge
from scenarios.model import Scenario
from sim.cli.layout import table
from sim.model.records import Detour, Record, RecordsByType, Replan, Report
from sim.model.trips import Trip
from sim.results.descriptions import (
    DAY_FIGURES,
    FIGURES,
    SHOWN_IF_ANY,
    change_text,
    found_text,
    known_text,
    no_effect_text,
    period_text,
    reason_text,
)
from sim.results.dry_periods import DryPeriod, lost_by_cause
from sim.results.event_effects import effects_by_event
from sim.results.expectations import Verdict
from sim.results.json_object import JsonObject
from sim.wording import clock_text, count_text, list_text, number_text

_MOST_EVENTS = 30
_FATES = {
    "records": "Records",
    "matched": "Matched",
    "not_closures": "Not closures",
    "outside_day": "Outside the day",
    "outside_map": "Outside the map",
    "no_road": "On no road",
}
_RARE_FATES = {"not_kept": "Left out by where", "unstated": "State not given", "archived": "Archived"}


def events(scenario: Scenario, log: Sequence[Record] | None, title: str = "Events") -> Table | None:
    """With no log, what each will touch. Of a feed's many closures, those that touched nobody are counted."""
    effects = None if log is None else effects_by_event(log)
    reports = RecordsByType(log or ())[Report]
    rows = [
        [
            event.id,
            period_text(event),
            known_text(event, reports),
            f"{event.note}\n{event.subject}".strip(),
            _reach(event)
            if effects is None
            else "\n".join(effects.get(event.id, [])) or no_effect_text(event),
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


def _reach(event: Event) -> str:
    if isinstance(event, Closure | Slowdown):
        return count_text(len(event.edges), "edge")
    return count_text(len(event.tanks), "tank") if isinstance(event, Surge) else ""


def detours(log: Sequence[Record]) -> Table | None:
    by_truck: dict[str, list[Detour]] = defaultdict(list)
    for record in RecordsByType(log)[Detour]:
        by_truck[record["truck"]].append(record)
    rows = (
        [
            truck,
            clock_text(records[0]["t"]),
            list_text([f"{record['to']} (+{record['extra_minutes']:.1f})" for record in records], 4),
            ", ".join(dict.fromkeys(closure for record in records for closure in record["closures"])),
        ]
        for truck, records in by_truck.items()
    )
    return table("Detours", ["Truck", "First at", "Bound for (extra minutes)", "Around"], rows)


def replans(log: Sequence[Record]) -> Table | None:
    rows = (
        [
            clock_text(record["t"]),
            record["trigger"],
            change_text(record),
            *map(number_text, (record["cost_before"], record["cost_after"])),
            *map(number_text, (record["unserved_before"], record["unserved_after"])),
        ]
        for record in RecordsByType(log)[Replan]
    )
    headers = ["At", "News", "Change", ">Cost before", ">after", ">Unserved before", ">after"]
    return table("Re-plans (for the rest of the day; before is the old plan with detours)", headers, rows)


def moves(log: Sequence[Record]) -> Table | None:
    rows = []
    for record in RecordsByType(log)[Replan]:
        to_truck: dict[str, list[str]] = defaultdict(list)
        for move in record["moves"]:
            to_truck[", ".join(move["to"])].append(move["station"])
        to_truck |= {"(taken up)": record["added"], "(left out)": record["dropped"]}
        rows += [
            [clock_text(record["t"]), truck, ", ".join(names)]
            for truck, names in sorted(to_truck.items())
            if names
        ]
    return table("Stations moved", ["At", "To truck", "Stations"], rows)


def figures(summaries: Mapping[str, JsonObject]) -> Table | None:
    """A column for each summary."""
    runs = list(summaries.values())
    rows = [
        ["Cost" if part == "total" else f"  {part}", *(f"{day['cost'][part]:,.2f}" for day in runs)]
        for part in runs[0]["cost"]
    ]
    rows += [
        [label, *(f"{day[key]:,.0f}" for day in runs)]
        for key, label in FIGURES.items()
        if key not in SHOWN_IF_ANY or (any(day.get(key) for day in runs) and all(key in day for day in runs))
    ]
    return table(
        "The day in figures" if len(runs[0].get("days", ())) < 2 else "The period in figures",
        ["", *(f">{name}" for name in summaries)],
        rows,
    )


def shortfalls(summary: JsonObject, title: str = "Not delivered") -> Table | None:
    rows = (
        [
            name,
            order["status"],
            number_text(order["unserved_volume"]),
            f"{order['reason']}: {reason_text(order)}",
        ]
        for name, order in summary["stations"].items()
        if order["reason"]
    )
    return table(title, ["Station", "Status", ">Volume", "Why"], rows)


def days(summary: JsonObject, title: str = "Day by day") -> Table | None:
    """None for a single day. A figure that is zero on every day has no column."""
    figures = summary["days"].values()
    shown = {key: label for key, label in DAY_FIGURES.items() if any(day[key] for day in figures)}
    rows = ([number, *(f"{day[key]:,.0f}" for key in shown)] for number, day in summary["days"].items())
    return table(title, ["Day", *(f">{label}" for label in shown.values())], rows if len(figures) > 1 else ())


def dry_tanks(summary: JsonObject, periods: Sequence[DryPeriod]) -> Table | None:
    by_station: dict[str, list[DryPeriod]] = defaultdict(list)
    for period in periods:
        by_station[period.station].append(period)
    rows = (
        [
            name,
            clock_text(own[0].start),
            *(f"{summary['stations'][name][key]:,.0f}" for key in ("dry_minutes", "lost_sales")),
            "; ".join(lost_by_cause(own)),
        ]
        for name, own in by_station.items()
    )
    return table("Ran dry", ["Station", "First at", ">Minutes, over its tanks", ">Sales lost", "Why"], rows)


def expectations(verdicts: Sequence[Verdict]) -> Table | None:
    rows = ([v.path, v.wanted, found_text(v), "pass" if v.passed else "FAIL"] for v in verdicts)
    return table("Expectations", ["Figure", "Wanted", "Found", "Verdict"], rows)


def trips(plan: JsonObject) -> Table | None:
    rows = (
        [
            trip.truck,
            trip.depot or "",
            clock_text(trip.depart),
            number_text(trip.volume),
            ", ".join(visit.station for visit in trip.visits),
        ]
        for trip in map(Trip.from_record, plan["trips"])
    )
    return table("Trips", ["Truck", "Loads at", "Leaves", ">Volume", "Stops"], rows)


def routes(plan: JsonObject) -> Table | None:
    rows = ([t["truck"], t["depot"], number_text(t["depart"]), " ".join(t["stops"])] for t in plan["trips"])
    return table("Routes", ["Vehicle", "Depot", ">Leaves", "Customers"], rows)


def front(plan: JsonObject) -> Table | None:
    rows = (
        [
            f"{point['cost']:,.2f}",
            f"{point['delivery_minutes']:,.1f}",
            str(len(point["trips"])),
            "chosen" if point["trips"] == plan["trips"] else "",
        ]
        for point in plan["front"]
    )
    return table("Pareto front", [">Cost", ">Delivery minutes", ">Trips", ""], rows)
