"""Time, memory and cost of Imperial and Porto, as ratios to those of another checkout in the same run."""

from collections.abc import Callable
from pathlib import Path
from statistics import mean, median

from benchmarks.harness import Command, options, print_table, run_command

_MEASURES: dict[str, Callable[[Command], float]] = {
    "Whole run, s": lambda run: run.seconds,
    "Mean re-plan, s": lambda run: mean(run.files["timing"]["replan_seconds"]),
    "Peak memory, MB": lambda run: run.megabytes,
    "Cost": lambda run: run.files["summary"]["cost"]["total"],
}


def main() -> None:
    """Run both checkouts in turn on each seed, and print the medians and their ratios."""
    parser = options(__doc__, data=True)
    parser.add_argument("release", type=Path, help="a checkout of the release to compare with")
    given, rows = parser.parse_args(), []
    checkouts = given.release, Path(__file__).parents[1]
    for name in ("imperial", "porto"):
        path = (given.shared / "scenarios" / f"{name}.yaml").absolute()
        for checkout in checkouts:  # fills the caches of roads and compiled code
            run_command("plan", path, "--effort", 0.001, "--no-report", checkout=checkout)
        pairs = [
            [run_command("run", path, "--seed", seed, checkout=checkout) for checkout in checkouts]
            for seed in range(given.seeds)
        ]
        for measure, read in _MEASURES.items():
            then, now = (median(map(read, runs)) for runs in zip(*pairs, strict=True))
            rows.append([name.title(), measure, f"{then:,.2f}", f"{now:,.2f}", f"{now / then:.2f}"])
    print_table(["Scenario", "Measure", "Release", "Now", "Ratio"], rows)


if __name__ == "__main__":
    main()
