"""How the time and memory of a run grow with its days, and with its stations and trucks."""

from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from benchmarks.harness import options, print_table, run_command
from scenarios.drills.weeks import generate_week

SHAPES = {"7 days": (25, 7), "70 days": (25, 70), "Ten times the stations and trucks": (250, 7)}


def main() -> None:
    """Print the medians for generated calm periods, each run in a process of its own."""
    given, medians = options(__doc__).parse_args(), {}
    with TemporaryDirectory() as folder:
        path = Path(folder, "week.yaml")
        for name, (stations, days) in SHAPES.items():
            runs = []
            for seed in range(given.seeds):
                path.write_text(generate_week(stations, seed, days=days, crisis=False), "utf-8")
                runs.append(run_command("run", path, "--seed", seed))
            medians[name] = median(run.seconds for run in runs), median(run.megabytes for run in runs)
    seconds, megabytes = medians["7 days"]
    rows = [
        [name, f"{time:.0f}", f"{time / seconds:.1f}", f"{memory:.0f}", f"{memory / megabytes:.1f}"]
        for name, (time, memory) in medians.items()
    ]
    print_table(["Period", "Seconds", "Ratio", "MB", "Ratio"], rows)


if __name__ == "__main__":
    main()
