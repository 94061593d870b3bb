"""What each command prints."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

from scenarios.model.scenario import Scenario, as_known_at_start
from scenarios.routing.instance import Instance
from sim.cli import record_views, tables
from sim.cli.layout import show
from sim.explain.dry_periods import cause_sentences, dry_periods
from sim.outcome import Outcome
from sim.results.figures.critical_sites import CriticalSite, critical_headline, critical_sites
from sim.results.figures.descriptions import proof_text
from sim.results.figures.expectations import Verdict
from sim.results.figures.headline import debt_sentences, headline
from sim.wording import clock_text, count_text


def show_run(scenario: Scenario, outcome: Outcome, verdicts: Sequence[Verdict], folder: Path) -> None:
    summary, units, periods = outcome.summary, scenario.units, dry_periods(scenario, outcome.log)
    sites = critical_sites(scenario, summary, outcome.log, periods)
    show(
        f"{scenario.name}: policy {summary['policy']}, seed {summary['seed']}\n"
        + _verdict(scenario, outcome, sites),
        tables.critical(sites),
        tables.late(scenario, outcome.log),
        tables.feeds(scenario),
        tables.events(scenario, outcome.log),
        tables.detours(scenario, outcome.log),
        tables.replans(outcome.log, units, scenario.clock),
        tables.precautions(outcome.log, scenario.clock),
        None if scenario.dispatch.replenish else tables.moves(scenario, outcome.log),
        tables.releases(scenario, outcome.log),
        tables.figures({"": summary}, units),
        tables.shortfalls(scenario, summary),
        tables.days(summary, units),
        tables.dry_tanks(scenario, periods),
        "\n".join(f"Lost: {text}" for text in cause_sentences(periods, units.volume)) or None,
        *record_views.played(scenario, outcome.log),
        *_notes(scenario, outcome),
        tables.expectations(verdicts, scenario.clock),
        f"The audit of the log found no fault. Results are in {folder}",
    )


def show_plan(scenario: Scenario, outcome: Outcome, folder: Path) -> None:
    given = "These are the scenario's own trips. To search for a plan instead, add --set 'plan=[]'."
    sites, units = _critical_sites(as_known_at_start(scenario), outcome), scenario.units
    show(
        f"{scenario.name}: the plan, on what is known at the start, seed {outcome.summary['seed']}\n"
        + _verdict(scenario, outcome, sites),
        tables.critical(sites),
        tables.late(as_known_at_start(scenario), outcome.log),
        tables.trips(scenario, outcome.plan),
        given if scenario.plan else tables.front(outcome.plan, units),
        proof_text(outcome.plan),
        tables.figures({"": outcome.summary}, units),
        tables.shortfalls(scenario, outcome.summary),
        *_notes(scenario, outcome),
        f"Results are in {folder}",
    )


def show_routes(instance: Instance, outcome: Outcome, folder: Path) -> None:
    summary = outcome.summary
    missed = [name for name, customer in summary["stations"].items() if customer["reason"]]
    cost = "" if summary["cost"]["total"] == summary["km"] else f"cost {summary['cost']['total']:,.3f}, "
    show(
        f"{instance.name}: {cost}distance {summary['km']:,.3f} in {count_text(summary['trips'], 'route')}"
        f" (arcs rounded: {instance.rounding}; seed {summary['seed']})",
        tables.routes(outcome.plan),
        proof_text(outcome.plan),
        f"No vehicle could serve {', '.join(missed)}." if missed else "Every customer is served.",
        f"Results are in {folder}",
    )


def show_demo(
    scenario: Scenario, outcomes: Mapping[str, Outcome], folders: Sequence[Path], file: Path, lesson: str
) -> None:
    summaries = {policy: outcome.summary for policy, outcome in outcomes.items()}
    replanned, replenish = outcomes["reoptimize"], scenario.dispatch.replenish
    alone, units = outcomes.get("detour"), scenario.units
    sites = {policy: _critical_sites(scenario, outcome) for policy, outcome in outcomes.items()}
    show(
        f"{scenario.name}\n{_inventory(scenario)}" + " Both policies start from the same plan." * bool(alone),
        lesson.replace("Try: ", "Try --set ") or None,
        *(tables.critical(critical, f"Critical sites under {policy}") for policy, critical in sites.items()),
        tables.events(scenario, alone.log, "Events, with detours alone")
        if alone
        else tables.events(scenario, replanned.log),
        tables.days(replanned.summary, units, "Day by day, under reoptimize")
        if replenish
        else tables.replans(replanned.log, units, scenario.clock),
        tables.figures(summaries, units),
        *(
            tables.shortfalls(scenario, summary, f"Not delivered under {policy}")
            for policy, summary in summaries.items()
        ),
        "\n".join(
            f"{policy}: {_verdict(scenario, outcome, sites[policy])}" for policy, outcome in outcomes.items()
        ),
        "Results are in " + " and ".join(map(str, folders)) + f"\nThe drill, to copy and edit, is {file}",
    )


def show_check(scenario: Scenario, file: Path) -> None:
    warnings = count_text(len(scenario.warnings), "warning")
    verdict = f"{file} can be run, with {warnings}.\n{_inventory(scenario)}"
    show(
        verdict,
        tables.feeds(scenario),
        tables.events(scenario, None),
        *record_views.read(scenario),
    )


def contents(scenario: Scenario) -> dict[str, Any]:
    parts: dict[str, Any] = {
        "depots": scenario.depots,
        "trucks": scenario.trucks,
        "stations": scenario.stations,
    }
    parts |= {"events": scenario.events, "junctions": scenario.roads}
    lists = {"feeds": list(map(asdict, scenario.feeds)), "warnings": list(map(str, scenario.warnings))}
    return {name: len(part) for name, part in parts.items()} | lists | record_views.contents(scenario)


def _inventory(scenario: Scenario) -> str:
    counts = [
        count_text(count, name[:-1]) for name, count in contents(scenario).items() if isinstance(count, int)
    ]
    stations = scenario.stations.values()
    special = {
        "critical site": sum(station.critical for station in stations),
        "generator": sum(tank.generator for station in stations for tank in station.tanks.values()),
    }
    counts += [count_text(count, noun) for noun, count in special.items() if count]
    start, end = (clock_text(time, scenario.clock) for time in (scenario.day.start, scenario.day.end))
    return f"{', '.join(counts)}; {start} to {end}."


def _critical_sites(scenario: Scenario, outcome: Outcome) -> list[CriticalSite]:
    if not any(station.critical for station in scenario.stations.values()):
        return []
    return critical_sites(scenario, outcome.summary, outcome.log, dry_periods(scenario, outcome.log))


def _verdict(scenario: Scenario, outcome: Outcome, sites: Sequence[CriticalSite]) -> str:
    return f"{critical_headline(sites)} {headline(scenario, outcome.summary, outcome.log)}".lstrip()


def _notes(scenario: Scenario, outcome: Outcome) -> list[str]:
    stranded = [key for key, truck in outcome.summary["trucks"].items() if truck["status"] == "stranded"]
    debts = debt_sentences(scenario, outcome.log)
    return [*([f"Stranded, with no way home: {', '.join(stranded)}"] if stranded else []), *debts]
