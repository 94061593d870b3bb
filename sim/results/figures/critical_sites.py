"""How each critical site fared: when it was dark and why, or how near it came to that."""

from collections.abc import Iterator, Mapping, Sequence
from math import inf
from typing import NamedTuple

from scenarios.model.scenario import Scenario, Span, Station, merged
from scenarios.model.wall_clock import WallClock
from sim.explain.dry_periods import DryPeriod, lost_by_cause
from sim.model.records import Deliver, Record, RecordsByType
from sim.results.figures.descriptions import reason_text
from sim.results.storage.files import JsonObject
from sim.rules.tanks import TankLevel, levels_after
from sim.wording import clock_text, fuel_text, list_text, minutes_text, volume_text


class CriticalSite(NamedTuple):
    """A critical station, the times at which it was `dark`, and `lines` that tell how it fared."""

    station: Station
    dark: Sequence[Span]
    is_short: bool  # its order was not delivered in full
    lines: list[str]

    @property
    def has_failed(self) -> bool:
        return bool(self.dark) or self.is_short


def critical_sites(
    scenario: Scenario, summary: JsonObject, log: Sequence[Record], periods: Sequence[DryPeriod]
) -> list[CriticalSite]:
    """Every critical station, the longest dark first. `periods` are the log's dry periods."""
    stations = [station for station in scenario.stations.values() if station.critical]
    levels, sites = levels_after(scenario, RecordsByType(log)[Deliver]) if stations else {}, []
    for station in stations:
        figures = summary["stations"][station.id]
        dry_there = [period for period in periods if period.station == station.id]
        dark = merged(Span(period.start, period.end) for period in dry_there)
        state = (
            _dark_text(dark, dry_there, scenario.clock)
            if dark
            else _lowest_text(scenario, levels.get(station.id, {}))
        )
        lines = [state, *_order_lines(scenario, figures)]
        sites.append(CriticalSite(station, dark, bool(figures["reason"]), lines))
    return sorted(sites, key=lambda site: (-_minutes(site.dark), not site.is_short))


def critical_headline(sites: Sequence[CriticalSite]) -> str:
    """How the critical sites fared, in a sentence or two. It is empty if there are none."""
    dark = [site.station.label for site in sites if site.dark]
    short = [site.station.label for site in sites if site.is_short]
    sentences = []
    if dark:
        which = f"{len(dark)} of {len(sites)} critical sites" if sites[1:] else "The critical site"
        sentences.append(f"{which} went dark: {list_text(dark, 4)}.")
    elif any(site.station.tanks for site in sites):
        sentences.append("No critical site went dark.")
    if short:
        sentences.append(f"Critical orders not delivered in full: {list_text(short, 4)}.")
    elif sites and not sentences:
        sentences.append("No order of a critical site went unserved.")
    return " ".join(sentences)


def _minutes(spans: Sequence[Span]) -> float:
    return sum(span.end - span.start for span in spans)


def _dark_text(dark: Sequence[Span], periods: Sequence[DryPeriod], clock: WallClock) -> str:
    times = list_text(
        [f"{clock_text(span.start, clock)} to {clock_text(span.end, clock)}" for span in dark], 4
    )
    return f"Dark for {minutes_text(_minutes(dark))}: {times}. Why: {'; '.join(lost_by_cause(periods))}."


def _lowest_text(scenario: Scenario, tanks: Mapping[str, TankLevel]) -> str:
    """Of the tank that came nearest to running dry, by the time for which its level would have lasted."""
    if not tanks:
        return "It has no tank in the scenario, so nothing says whether it went dark."
    minutes, level, time, product = min(
        (60 * level / tank.tank.sales_per_hour if tank.tank.sales_per_hour else inf, level, time, product)
        for product, tank in tanks.items()
        for time, level in tank.curve(scenario.day.end)
    )
    fuel = fuel_text(product, level, scenario.units.volume)
    lasts = f", enough for {minutes_text(minutes)}" if 0 < minutes < inf else ""
    return f"Never dark. Lowest at {clock_text(time, scenario.clock)}: {fuel}{lasts}."


def _order_lines(scenario: Scenario, figures: JsonObject) -> Iterator[str]:
    if figures["reason"]:
        volume = volume_text(figures["unserved_volume"], scenario.units.volume)
        yield f"Its order was short of {volume}: {reason_text(figures)}."
    if figures["late_minutes"] >= 0.5:
        yield f"Its fuel came {minutes_text(figures['late_minutes'])} late."
