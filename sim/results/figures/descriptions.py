"""Results in words, for the terminal and the report alike."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from math import inf
from statistics import fmean
from typing import NamedTuple

from scenarios.model.events import Closure, Event, PowerCut, Slowdown
from scenarios.model.scenario import Scenario, Units, is_time_of_day
from scenarios.model.wall_clock import WallClock
from sim.model.records import Precaution, Record, Release, Replan, Report
from sim.results.figures.expectations import Verdict
from sim.results.storage.files import JsonObject
from sim.wording import clock_text, count_text, label_text, list_text, number_text, volume_text

REASONS = {
    "unreachable": "no open road leads a suitable truck there and back",
    "no_stock": "the depots lack the fuel",
    "no_truck": "no working truck for it had time left in the day or its shift",
    "window": "no truck could meet its window",
    "closed": "the station or its depots were out of action, or their hours leave no time",
    "tank_full": "its tanks had no room for the load within the day",
    "not_dispatched": "no plan was made for it",
}
_RELEASES = REASONS | {
    "order": "an order on it had changed",
    "no_truck": "its truck was broken down, or had too little time left",
    "window": "it could no longer meet a window",
}
FIGURES = {
    "cost_per_volume": "Cost for each unit delivered",
    "critical_dry_minutes": "Minutes that critical sites were dark",
    "delivered_volume": "Volume delivered",
    "unserved_volume": "Volume not delivered",
    "unsettled_volume": "Unsettled debts between depots",
    "sold_volume": "Volume sold",
    "lost_sales": "Sales lost",
    "lost_without_power": "  for want of power",
    "dry_minutes": "Minutes that tanks were dry",
    "low_minutes": "Minutes that tanks were below their reserve",
    "delivery_minutes": "Delivery minutes",
    "driving_minutes": "  driving",
    "early_minutes": "  waiting for windows",
    "held_minutes": "  held at stations",
    "break_minutes": "  on breaks",
    "overtime_minutes": "Minutes of overtime",
    "queue_minutes": "Minutes queuing for bays",
    "late_minutes": "Minutes late",
    "km": "Kilometres",
    "trucks_used": "Trucks used",
    "trips": "Trips",
    "replans": "Re-plans",
    "discrepancies": "Discrepancies in the records",
}
_SHOWN_IF_ANY = (
    "sold_volume", "lost_sales", "dry_minutes", "low_minutes", "held_minutes", "break_minutes",
    "overtime_minutes", "queue_minutes", "cost_per_volume", "critical_dry_minutes", "unsettled_volume",
    "lost_without_power", "discrepancies",
)  # fmt: skip
_VOLUMES = (
    "delivered_volume", "unserved_volume", "unsettled_volume", "sold_volume", "lost_sales",
    "lost_without_power",
)  # fmt: skip

DAY_FIGURES = {
    "delivered_volume": "Delivered",
    "sold_volume": "Sold",
    "lost_sales": "Sales lost",
    "critical_dry_minutes": "Critical minutes dark",
    "stations_dry": "Stations dry",
    "stock_percent": "Stock, %",
    "cost": "Cost",
}
_BY_CLOSURES = {"detour": "detoured", "stand": "waited at it", "blocked": "kept from a stop or depot"}
_IN_THE_WAY = {"plan": "known to the first plan, on the way to", "replan": "on the way to orders left out"}


def reason_text(station: JsonObject) -> str:
    """Why a station of the summary went short, with the field of the scenario behind that if there is one."""
    rule = station.get("rule")
    return REASONS[station["reason"]] + (f" (because of the scenario's {rule})" if rule else "")


def site_label(scenario: Scenario, key: str) -> str:
    """The id of a station or else a depot, with its name if it has one."""
    return scenario.stations[key].label if key in scenario.stations else depot_label(scenario, key)


def depot_label(scenario: Scenario, key: str) -> str:
    """The id of a depot, with its name if it has one."""
    return scenario.depots[key].label if key in scenario.depots else key


def release_text(scenario: Scenario, release: Release) -> str:
    """Which locked trip was released, and why."""
    stops = list_text([site_label(scenario, key) for key in release["stops"]])
    reason = _RELEASES.get(release["reason"], "it could not be driven as it was")
    return f"The locked trip of {release['truck']} to {stops} was released: {reason}."


def figure_label(key: str, label: str, units: Units) -> str:
    """The label of the figure with that key in a result file, with the scenario's name for its unit."""
    if key == "cost_per_volume":
        return label_text(label, units.currency and f"{units.currency}/{units.volume or 'unit'}")
    return label_text(label, units.currency if key == "cost" else units.volume * (key in _VOLUMES))


def figure_text(key: str, value: float | None) -> str:
    """The value of the figure with that key, rounded for people."""
    if value is None:
        return "none"
    if key == "cost_per_volume":
        return f"{value:,.{2 if value >= 1 else 4}f}"
    return volume_text(value) if key in _VOLUMES else f"{value:z,.0f}"


def shown_figures(summaries: Collection[JsonObject], units: Units) -> dict[str, str]:
    """The labels, by key, of the `FIGURES` that these summaries all have and that are worth a line."""
    return {
        key: figure_label(key, label, units)
        for key, label in FIGURES.items()
        if key not in _SHOWN_IF_ANY
        or (any(summary.get(key) for summary in summaries) and all(key in summary for summary in summaries))
    }


def period_text(event: Event, clock: WallClock) -> str:
    """When an event applies, such as "08:05 to 09:10", or "08:05 on" if it never ends."""
    end = "" if event.kind in ("order", "restock", "gauge") else " on"
    return clock_text(event.at, clock) + (
        end if event.until == inf else f" to {clock_text(event.until, clock)}"
    )


def known_text(event: Event, reports: Sequence[Report], clock: WallClock) -> str:
    """When the dispatcher learnt of an event, and from which driver if one of the `reports` names one."""
    report = next((report for report in reports if report["id"] == event.id), None)
    if report and report["truck"]:
        return f"{clock_text(report['t'], clock)}, found by {report['truck']}"
    if event.reported >= event.until:
        return "not in time"
    return (
        "at once" if event.reported == event.at else clock_text(event.reported, clock)
    ) + ", with its end" * (event.end_known and event.until < inf)


def no_effect_text(event: Event) -> str:
    """What to say of an event that had no logged effect. It is empty for all but road events."""
    return "touched no truck" if isinstance(event, Closure | Slowdown) else ""


def change_text(replan: Replan) -> str:
    """What a re-plan changed, such as "2 stations moved, 1 station added"."""
    changes = {"moved": replan["moved"], "added": replan["added"], "dropped": replan["dropped"]}
    counts = [f"{count_text(len(names), 'station')} {how}" for how, names in changes.items() if names]
    return "plan kept" if replan["kept"] else ", ".join(counts) or "same trucks, new routes or times"


def precaution_text(record: Precaution, clock: WallClock) -> str:
    """What was done, such as "held back until 09:00"."""
    if record["action"] == "hold":
        return f"held back until {clock_text(record['until'], clock)}"
    return f"brought forward, against {list_text(record['against'], 4)}"


def paid_text(record: Precaution) -> str:
    """In what share of its futures a precaution paid, such as "75% of 24", as a mean over its stations."""
    return f"{fmean(record['paid'].values()) / record['futures']:.0%} of {record['futures']}"


def shortage_text(replan: Replan) -> str:
    """The shortage before and after a re-plan, such as "shortage 900 to 0". Older logs give no text."""
    before, after = replan.get("shortage_before"), replan.get("shortage_after")
    if not (isinstance(before, int | float) and isinstance(after, int | float)):
        return ""
    return f"shortage {volume_text(before)} to {volume_text(after)}"


def found_text(verdict: Verdict, clock: WallClock) -> str:
    """The value that an expectation found. A time is shown by the clock and in minutes."""
    if not isinstance(verdict.found, int | float):
        return "null" if verdict.found is None else str(verdict.found)
    if verdict.path == "cost_per_volume":
        return figure_text(verdict.path, verdict.found)
    return (
        f"{clock_text(verdict.found, clock)} ({number_text(verdict.found)})"
        if is_time_of_day(verdict.path)
        else number_text(verdict.found)
    )


def proof_text(plan: JsonObject) -> str | None:
    """What the exact solver proved of the plan in plan.json. None if another algorithm made it."""
    if "bound" not in plan:
        return None
    verdict = "is proven optimal" if plan["proven"] else "is not proven optimal"
    return f"The cheapest plan {verdict}. The lower bound on its cost is {plan['bound']:,.2f}."


class Effect(NamedTuple):
    """What an event did, such as "detoured", and the `names` of the trucks or sites that it did it to."""

    words: str
    names: list[str]
    is_on_trucks: bool


def effects_by_event(scenario: Scenario, log: Sequence[Record]) -> dict[str, list[Effect]]:
    """By event id, all its effects. An event that had none is left out."""
    found: dict[str, dict[str, dict[str, None]]] = defaultdict(lambda: defaultdict(dict))
    for record in log:
        for event, words, names in _effects(record):
            for name in names:
                found[event][words][name] = None

    def effect(words: str, names: Iterable[str]) -> Effect:
        if words in _IN_THE_WAY.values():
            return Effect(words, [site_label(scenario, key) for key in names], is_on_trucks=False)
        return Effect(words, list(names), is_on_trucks=True)

    begun = {record["id"] for record in log if record["type"] == "power_cut"}
    cuts = (cut for cut in scenario.events if isinstance(cut, PowerCut) and cut.id in begun)
    effects = {cut.id: sites_of(scenario, cut) for cut in cuts}
    for event, by_words in found.items():
        effects.setdefault(event, []).extend(effect(*item) for item in by_words.items())
    return effects


def sites_of(scenario: Scenario, cut: PowerCut) -> list[Effect]:
    """A power cut's sites, by what it does to them."""
    sites = [(scenario.depots[key].label, key in cut.stopped_depots) for key in cut.depots]
    sites += [(scenario.stations[key].label, key in cut.stopped_stations) for key in cut.stations]
    stopped = [label for label, is_stopped in sites if is_stopped]
    going_on = [label for label, is_stopped in sites if not is_stopped]
    by_words = {"stopped": stopped, "on their own power": going_on}
    return [Effect(words, names, is_on_trucks=False) for words, names in by_words.items() if names]


def _effects(record: Record) -> Iterator[tuple[str, str, Sequence[str]]]:
    """The id of each event that the record names, its effect, and the trucks or stations affected."""
    if record["type"] == "detour" or record["type"] == "stand" or record["type"] == "blocked":
        yield from ((event, _BY_CLOSURES[record["type"]], [record["truck"]]) for event in record["closures"])
    elif record["type"] == "drive":
        yield from ((event, "slowed", [record["truck"]]) for event in record.get("slowed", ()))
    elif record["type"] == "plan" or record["type"] == "replan":
        if record["type"] == "replan":
            outcome = "plan kept for" if record["kept"] else "re-planned"
            yield from ((event, outcome, trucks) for event, trucks in record["disturbed"].items())
        effect = _IN_THE_WAY[record["type"]]
        yield from ((event, effect, stations) for event, stations in record["in_the_way"].items())
