"""What each command prints."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

from scenarios.model import Scenario
from scenarios.routing.instance import Instance
from sim.cli import tables
from sim.cli.layout import show
from sim.results.descriptions import headline, proof_text
from sim.results.dry_periods import dry_periods
from sim.results.expectations import Verdict
from sim.runner.outcome import Outcome
from sim.wording import clock_text, count_text


def show_run(scenario: Scenario, outcome: Outcome, verdicts: Sequence[Verdict], folder: Path) -> None:
    summary, replenish = outcome.summary, scenario.dispatch.replenish
    show(
        f"{scenario.name}: policy {summary['policy']}, seed {summary['seed']}\n"
        + headline(summary, replenish=replenish),
        tables.feeds(scenario),
        tables.events(scenario, outcome.log),
        tables.detours(outcome.log),
        tables.replans(outcome.log),
        None if replenish else tables.moves(outcome.log),
        tables.figures({"": summary}),
        tables.shortfalls(summary),
        tables.days(summary),
        tables.dry_tanks(summary, dry_periods(scenario, outcome.log)),
        *_notes(outcome),
        tables.expectations(verdicts),
        f"The audit of the log found no fault. Results are in {folder}",
    )


def show_plan(scenario: Scenario, outcome: Outcome, folder: Path) -> None:
    given = "These are the scenario's own trips. To search for a plan instead, add --set 'plan=[]'."
    show(
        f"{scenario.name}: the plan without events, seed {outcome.summary['seed']}\n"
        + headline(outcome.summary, replenish=scenario.dispatch.replenish),
        tables.trips(outcome.plan),
        given if scenario.plan else tables.front(outcome.plan),
        proof_text(outcome.plan),
        tables.figures({"": outcome.summary}),
        tables.shortfalls(outcome.summary),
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
    scenario: Scenario, outcomes: Mapping[str, Outcome], folder: Path, file: Path, lesson: str
) -> None:
    summaries = {policy: outcome.summary for policy, outcome in outcomes.items()}
    replanned, replenish = outcomes["reoptimize"], scenario.dispatch.replenish
    alone = outcomes.get("detour")
    show(
        f"{scenario.name}\n{_inventory(scenario)}" + " Both policies start from the same plan." * bool(alone),
        lesson.replace("Try: ", "Try --set ") or None,
        tables.events(scenario, alone.log, "Events, with detours alone")
        if alone
        else tables.events(scenario, replanned.log),
        tables.days(replanned.summary, "Day by day, under reoptimize")
        if replenish
        else tables.replans(replanned.log),
        tables.figures(summaries),
        *(
            tables.shortfalls(summary, f"Not delivered under {policy}")
            for policy, summary in summaries.items()
        ),
        "\n".join(
            f"{policy}: {headline(summary, replenish=replenish)}" for policy, summary in summaries.items()
        ),
        "Results are in "
        + " and ".join(str(folder / policy) for policy in outcomes)
        + f"\nThe drill, to copy and edit, is {file}",
    )


def show_check(scenario: Scenario, file: Path) -> None:
    warnings = count_text(len(scenario.warnings), "warning")
    verdict = f"{file} can be run, with {warnings}.\n{_inventory(scenario)}"
    show(verdict, tables.feeds(scenario), tables.events(scenario, None))


def contents(scenario: Scenario) -> dict[str, Any]:
    parts: dict[str, Any] = {
        "depots": scenario.depots,
        "trucks": scenario.trucks,
        "stations": scenario.stations,
    }
    parts |= {"events": scenario.events, "junctions": scenario.roads}
    lists = {"feeds": list(map(asdict, scenario.feeds)), "warnings": list(map(str, scenario.warnings))}
    return {name: len(part) for name, part in parts.items()} | lists


def _inventory(scenario: Scenario) -> str:
    counts = [
        count_text(count, name[:-1]) for name, count in contents(scenario).items() if isinstance(count, int)
    ]
    return f"{', '.join(counts)}; {clock_text(scenario.day.start)} to {clock_text(scenario.day.end)}."


def _notes(outcome: Outcome) -> list[str]:
    stranded = [key for key, truck in outcome.summary["trucks"].items() if truck["status"] == "stranded"]
    unpriced = dict.fromkeys(
        f"No road leads from {record['debtor']} to {record['lender']}, so that tanker has no price."
        for record in outcome.log
        if record["type"] == "transfer" and record["minutes"] is None
    )
    return [*([f"Stranded, with no way home: {', '.join(stranded)}"] if stranded else []), *unpriced]
