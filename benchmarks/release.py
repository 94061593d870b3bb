"""Time, memory and plan quality, as ratios to those of another checkout in the same run."""

from collections.abc import Callable, Iterator, Sequence
from itertools import product
from pathlib import Path
from statistics import mean, median
from tempfile import TemporaryDirectory

import vrplib

from benchmarks.harness import Command, change_in_mean, options, print_table, run_command

Row = list[str]

_MEASURES: dict[str, Callable[[Command], float]] = {
    "Whole run, s": lambda run: run.seconds,
    "Mean re-plan, s": lambda run: mean(run.files["timing"]["replan_seconds"]),
    "Peak memory, MB": lambda run: run.megabytes,
}
_INPUTS = "imperial", "porto", "vidal"
_LOADINGS = 3


def _row(name: str, measure: str, then: float, now: float, ratio: str = "") -> Row:
    return [name, measure, f"{then:,.2f}", f"{now:,.2f}", ratio or f"{now / then:.2f}"]


def scenario_rows(path: Path, checkouts: Sequence[Path], seeds: int) -> Iterator[Row]:
    """Yield the medians of a scenario's runs and of loading it with an empty cache, and its mean cost."""

    def loading(checkout: Path) -> float:
        with TemporaryDirectory() as cache:
            return run_command("check", path, cache=cache, checkout=checkout).seconds

    name = path.stem.title()
    for checkout in checkouts:  # fills the caches of roads and compiled code
        run_command("plan", path, "--effort", 0.001, "--no-report", checkout=checkout)
    pairs = [
        [run_command("run", path, "--seed", seed, checkout=own) for own in checkouts] for seed in range(seeds)
    ]
    for measure, read in _MEASURES.items():
        then, now = (median(map(read, runs)) for runs in zip(*pairs, strict=True))
        yield _row(name, measure, then, now)
    old, new = ([run.files["summary"]["cost"]["total"] for run in runs] for runs in zip(*pairs, strict=True))
    yield _row(name, "Mean cost", mean(old), mean(new), change_in_mean(new, old, 2))
    loadings = [[loading(own) for own in checkouts] for _ in range(_LOADINGS)]
    then, now = map(median, zip(*loadings, strict=True))
    yield _row(name, "Loading with an empty cache, s", then, now)


def routing_rows(paths: Sequence[Path], checkouts: Sequence[Path], seeds: int) -> Iterator[Row]:
    """Yield the mean gaps to the best known distances of these instances."""

    def gap(path: Path, seed: int, seconds: int, checkout: Path) -> float:
        run = run_command(
            "plan", path, "--time-limit", seconds, "--seed", seed, "--no-report", checkout=checkout
        )
        best = vrplib.read_solution(path.with_suffix(".sol"))["cost"] / 1000
        return float(100 * (run.files["summary"]["km"] / best - 1))

    for seconds in (1, 10):
        pairs = [[gap(*job, seconds, own) for own in checkouts] for job in product(paths, range(seeds))]
        then, now = map(mean, zip(*pairs, strict=True))
        yield _row("Vidal", f"Gap at {seconds} s, %", then, now)


def main() -> None:
    """Run both checkouts in turn on each seed, and print the figures and their ratios."""
    parser = options(__doc__, data=True)
    parser.add_argument("release", type=Path, help="a checkout of the release to compare with")
    parser.add_argument("--input", choices=_INPUTS, action="append", help="default: all")
    given, rows = parser.parse_args(), list[Row]()
    shared, checkouts = given.shared.absolute(), (given.release, Path(__file__).parents[1])
    for name in given.input or _INPUTS:
        if name == "vidal":
            every_third = sorted((shared / "data" / "benchmarks" / name).glob("*.vrp"))[::3]
            rows += routing_rows(every_third, checkouts, given.seeds)
        else:
            rows += scenario_rows(shared / "scenarios" / f"{name}.yaml", checkouts, given.seeds)
    print_table(["Input", "Measure", "Release", "Now", "Ratio"], rows)


if __name__ == "__main__":
    main()
