"""Every command and Python entry point on a tiny and a large input, and the speed targets as ratios.

To time a new command or function, add its line to `COMMANDS` or `PYTHON`.
"""

import argparse
import time
from collections.abc import Sequence
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from typing import NamedTuple

from benchmarks.harness import print_table
from benchmarks.workbench import SIZES, Measured, Run, Workbench

# `Workbench` says what each name in braces stands for.
COMMANDS = (
    "tankroute --help",
    "tankroute schema",
    "tankroute new {out}/day.yaml --roads {map}",
    "tankroute check {day}",
    "tankroute check {day} --names",
    "tankroute plan {day} --out {out}",
    "tankroute plan {routing} --out {out}",
    "tankroute run {day} --out {out}",
    "tankroute demo {demo} --out {out}",
    "tankroute replay {folder}",
    "tankroute replay {folder} --policy detour --out {out}",
    "tankroute report {folder}",
    "tankroute state {folder} --at 08:00 --out {out}/state.yaml",
    "tankroute evaluate {day} --replications 2 --effort 0.2 --workers 1 --out {out}",
    "tankroute alliances {depots} --effort 0.1 --replan-effort 0.1 --workers 1 --out {out}",
    "tankroute risks {day} --top 5 --effort 0.1 --replan-effort 0.1 --workers 1 --out {out}",
)
SERVERS = ("exercise",)  # They never end, so each has a benchmark of its name.
PYTHON = (
    "scenarios.load_scenario({day})",
    "sim.check({day})",
    "sim.plan({day})",
    "sim.run({day}).save({out})",
    "sim.load_outcome({folder}).rows('deliveries')",
    "sim.save_state(sim.load_outcome({folder}), '08:00', {out} + '/state.yaml')",
    "sim.evaluate({day}, replications=2, effort=0.2)",
    "sim.risks({day}, top=5, effort=0.1, replan_effort=0.1)",
    "sim.alliances({depots}, effort=0.1, replan_effort=0.1)",
    "run = sim.Simulation({day}); [run.apply(run.planner.plan(now)) for now in iter(run.advance, None)]",
)


class Target(NamedTuple):
    """The processor time of `run` may be `must` times that of `base`, and should be `aim` times."""

    name: str
    run: Run
    base: Run
    must: float
    aim: float
    megabytes: float | None = None  # the most that `run` may take
    repeats: int = 1  # for a short run, whose median then counts


def _slow_day(name: str, options: str = "", cache: str = "warm") -> Run:
    return Run(f"tankroute run {{{name}}} --out {{out}} {options}", cache=cache)


def _kinds(name: str, base: str, must: float, aim: float) -> Target:
    return Target(f"`{name}` against `{base}`", _slow_day(name), _slow_day(base), must, aim)


def _tenfold(name: str, base: str, cache: str) -> Target:
    runs = (_slow_day(each, "--effort 0.05", cache) for each in (name, base))
    return Target(f"`{name}` against `{base}`", next(runs), next(runs), 15, 10, megabytes=4000)


def _versions(name: str, run: Run, other: str, must: float, aim: float, repeats: int = 1) -> Target:
    return Target(f"{name}, against `--{other}`", run, run._replace(checkout=other), must, aim, None, repeats)


_DRILL = Run("tankroute run {drill} --out {out}")
_STUDY = Run("tankroute evaluate {imperial} --replications 5 --workers 1 --out {out}")
_LARGE_MAP = _tenfold("junctions-500k", "junctions-50k", "no maps")
TARGETS = {
    "days": (
        _kinds("rush-hours", "plain", 2.5, 1.5),
        _kinds("closures-announced", "closures-unannounced", 2, 1.2),
        _kinds("compartments-12", "plain", 2, 1.2),
    ),
    "junctions": (
        _LARGE_MAP,
        Target(
            "A second run on that map", _LARGE_MAP.run._replace(cache="again"), _LARGE_MAP.run, 1 / 3, 0.1
        ),
    ),
    "stations": (_tenfold("stations-6000", "stations-600", "warm"),),
    "drill": (
        _versions("The first drill", _DRILL, "release", 0.5, 0.3, repeats=5),
        _versions("`sim.run` on it in a loop", Run("sim.run({drill})", loops=50), "release", 0.4, 0.15),
    ),
    "imperial": (
        _versions("Imperial", Run("tankroute run {imperial} --out {out}"), "release", 0.6, 0.4),
        _versions("`evaluate` on Imperial", _STUDY, "release", 0.6, 0.4),
    ),
    "week": (_versions("Imperial's week", Run("tankroute run {week} --out {out}"), "start", 0.5, 0.25),),
    "compile": (_versions("The first compile", _DRILL._replace(cache="empty"), "release", 1, 0.5),),
}
ENTRY_POINTS = {"commands": COMMANDS, "python": PYTHON}


def print_entry_points(bench: Workbench, lines: Sequence[str], sizes: Sequence[str]) -> None:
    """Print each line on each size of input that it takes, the slowest first."""
    runs = [Run(line, size=size) for line in lines for size in (sizes if "{" in line else sizes[:1])]
    rows = []
    for run in sorted(runs, key=lambda run: -bench.measured(run).seconds):
        found = bench.measured(run)
        silence = f"{found.silence:.1f}" if run.is_command else ""
        rows.append([f"`{run.line}`", run.size, f"{found.seconds:.2f}", f"{found.megabytes:.0f}", silence])
    print_table(["Entry point", "Input", "Processor s", "Peak MB", "Longest silence, s"], rows)


def print_targets(bench: Workbench, targets: Sequence[Target]) -> None:
    """Print each target's ratio, first those that lie furthest above what they must reach."""
    rows = []
    for target in targets:
        # In turns, so that a shared machine's slow minutes fall on both.
        turns = range(target.repeats)
        pairs = [(bench.measured(target.base, turn), bench.measured(target.run, turn)) for turn in turns]
        before, after = (median(found.seconds for found in side) for side in zip(*pairs, strict=True))
        (base, run), ratio = pairs[0], after / before
        excess = max(ratio / target.must, run.megabytes / target.megabytes if target.megabytes else 0)
        verdict = "MISSED" if excess > 1 else "aim" if ratio <= target.aim else "must"
        ratios = (f"{value:.2f}" for value in (ratio, target.must, target.aim))
        usage = f"{after:.2f} / {before:.2f}", f"{run.megabytes:.0f}"
        rows.append((excess, [target.name, *ratios, verdict, *usage, _outcomes(run, base)]))
    headers = ["Target", "Ratio", "Must", "Aim", "Reached", "Processor s", "Peak MB", "Cost; shortage"]
    print_table(headers, [row for _, row in sorted(rows, reverse=True)])


def _outcomes(run: Measured, base: Measured) -> str:
    """So that a gain from a worse plan shows."""
    if not run.outcome or not base.outcome:
        return ""
    return "; ".join(
        f"{one:,.0f} / {other:,.0f}" for one, other in zip(run.outcome, base.outcome, strict=True)
    )


def main() -> None:
    """Run the parts that `--only` names, or all. A target is left out if its other version is not given."""
    parser, parts = argparse.ArgumentParser(description=__doc__), [*ENTRY_POINTS, *TARGETS]
    parser.add_argument("shared", type=Path, help="the folder that holds data/, scenarios/ and slow-days")
    parser.add_argument("--only", choices=parts, action="append", help="default: all")
    parser.add_argument("--release", type=Path, metavar="DIR", help="a checkout of the last release")
    parser.add_argument("--start", type=Path, metavar="DIR", help="a checkout from before your change")
    parser.add_argument("--map", default="malta.osm.pbf", help="in data/roads, for the slow days")
    parser.add_argument("--seed", type=int, default=1, help="for the slow days; default 1")
    parser.add_argument("--tiny", action="store_true", help="try the parts, with tiny inputs throughout")
    given, started = parser.parse_args(), time.perf_counter()
    chosen = given.only or parts
    checkouts = {name: path for name in ("release", "start") if (path := getattr(given, name))}
    lines = [line for part in chosen for line in ENTRY_POINTS.get(part, ())]
    targets = [target for part in chosen for target in TARGETS.get(part, ())]
    with TemporaryDirectory() as scratch:
        bench = Workbench(Path(scratch), given.shared, checkouts, given.map, given.seed, is_tiny=given.tiny)
        if lines:
            print_entry_points(bench, lines, SIZES[:1] if given.tiny else SIZES)
        if possible := [target for target in targets if bench.has(target.base.checkout)]:
            print_targets(bench, possible)
    if left_out := [target.name for target in targets if target not in possible]:
        print(f"Left out: {'; '.join(left_out)}.")
    print(f"This took {(time.perf_counter() - started) / 60:.1f} minutes.")


if __name__ == "__main__":
    main()
