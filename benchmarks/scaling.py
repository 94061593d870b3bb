"""Time and memory of a whole run on generated river cities, from 100 to 1,000 stations."""

from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from typing import Any

from benchmarks.harness import options, print_table, run_command, save_plot
from scenarios.drills.generator import generate

SIZES = 100, 250, 500, 1000
HEADERS = "Whole run, s", "First plan, s", "Longest re-plan, s", "Peak MB"


def measure(stations: int, seed: int) -> tuple[float, ...]:
    """Run a generated city with this many stations, and return the figures that `HEADERS` names."""
    with TemporaryDirectory() as scratch:
        path = Path(scratch, "city.yaml")
        path.write_text(generate(5, stations, seed), "utf-8")
        run = run_command("run", path)  # the drill expects every order served, and fails otherwise
    timing = run.files["timing"]
    return run.seconds, timing["plan_seconds"], max(timing["replan_seconds"]), run.megabytes


def main() -> None:
    """Print the median figures for each of `SIZES`, and plot them if asked."""
    given = options(__doc__).parse_args()
    measure(10, 0)  # compiles, if that is still to do
    runs = [[measure(size, seed) for seed in range(given.seeds)] for size in SIZES]
    medians = [[median(column) for column in zip(*seeds, strict=True)] for seeds in runs]
    rows = [
        [f"{n:,}", *(f"{s:.1f}" for s in row[:3]), f"{row[3]:.0f}"]
        for n, row in zip(SIZES, medians, strict=True)
    ]
    print_table(["Stations", *HEADERS], rows)

    def draw(figure: Any) -> None:
        seconds, memory = figure.subplots(1, 2)
        for column, header in enumerate(HEADERS):
            (memory if column == 3 else seconds).plot(
                SIZES, [row[column] for row in medians], "o-", label=header
            )
        for axes in (seconds, memory):
            axes.set(xlabel="Stations", ylim=0)
            axes.legend()

    save_plot(given.plots, "scaling", draw)


if __name__ == "__main__":
    main()
