"""Gap to the best-known solutions at equal time: the default search, one chain of its kernel, and PyVRP."""

from collections.abc import Sequence
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.harness import options, print_table, run_parallel, save_plot
from benchmarks.instances import FAMILIES, instance_paths, is_held_out
from benchmarks.solvers import SOLVERS, measure
from optimizer.problem import Floats

_HALVES = {"held-out": (True,), "tuning": (False,), "both": (True, False)}


def _cell(gaps: Floats) -> str:
    failed = int(np.isnan(gaps).sum())
    return ("none" if failed == gaps.size else f"{np.nanmean(gaps):.2f}%") + f" ({failed} infeasible)" * (
        failed > 0
    )


def _print_gaps(paths: Sequence[Path], seconds: float, solvers: Sequence[str], gaps: Floats) -> None:
    """`gaps` is by instance, seed and solver. The ratio is of the first solver's cost to the last's."""
    ratios = (100 + gaps[..., 0].mean(axis=1)) / (100 + gaps[..., -1].mean(axis=1))
    held_out = np.array([is_held_out(path) for path in paths])
    groups = {path.stem: np.arange(len(paths)) == index for index, path in enumerate(paths)}
    groups |= {"**Mean, held out**": held_out, "**Mean, tuned on**": ~held_out}
    groups["**Mean of all**"] = np.full(len(paths), held_out.any() and not held_out.all())
    print_table(
        [f"After {seconds:g} s", *solvers, f"Cost over {solvers[-1]}'s"],
        [
            [name, *map(_cell, gaps[rows].T), f"{ratios[rows].mean():.4f}"]
            for name, rows in groups.items()
            if rows.any()
        ],
    )


def report(family: str, paths: Sequence[Path], given: Any) -> None:
    """Let the solvers take turns on these instances, print a table for each limit, and plot the means."""
    limits, solvers = given.seconds or [1.0, 10.0, 60.0], given.solver or list(SOLVERS)
    means = []
    for seconds in limits:
        jobs = list(product(paths, [seconds], range(given.seeds), solvers))
        found = run_parallel(measure, jobs, given.workers, given.keep)
        gaps = np.array(found, float).reshape(len(paths), -1, len(solvers))
        _print_gaps(paths, seconds, solvers, gaps)
        means.append(gaps.mean(axis=(0, 1)))

    def draw(figure: Any) -> None:
        axes = figure.subplots()
        for solver, line, marker in zip(solvers, np.transpose(means), "os^", strict=False):
            axes.plot(limits, line, marker=marker, label=solver)
        axes.set(xscale="log", xlabel="Seconds", ylabel="Mean gap to best known (%)", ylim=0)
        axes.set_xticks(limits, [f"{seconds:g}" for seconds in limits])
        axes.legend()

    save_plot(given.plots if len(limits) > 1 else None, family, draw)


def main() -> None:
    """Report on each family that `--family` names, or on all."""
    parser = options(__doc__, data=True)
    parser.add_argument("--family", choices=FAMILIES, action="append", help="default: all")
    parser.add_argument("--seconds", type=float, action="append", help="default: 1, 10 and 60")
    parser.add_argument("--solver", choices=SOLVERS, action="append", help="default: all")
    parser.add_argument("--half", choices=_HALVES, default="both", help="of each family; default both")
    parser.add_argument("--keep", type=Path, metavar="FILE", help="save results, and reuse those saved")
    parser.add_argument("--instance", action="append", metavar="NAME", help="these alone, in one table")
    given, groups = parser.parse_args(), dict[str, list[Path]]()
    for family in given.family or FAMILIES:
        groups[family] = [
            path for path in instance_paths(given.shared, family) if is_held_out(path) in _HALVES[given.half]
        ]
        if not groups[family]:
            parser.error(f"no {family} instances under {given.shared}")
    if given.instance:
        by_name = {path.stem: path for paths in groups.values() for path in paths}
        if unknown := [name for name in given.instance if name not in by_name]:
            parser.error(f"no instance {unknown[0]} under {given.shared}")
        groups = {"instances": [by_name[name] for name in given.instance]}
    for name, paths in groups.items():
        report(name, paths, given)


if __name__ == "__main__":
    main()
