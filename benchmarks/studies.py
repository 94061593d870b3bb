"""Time and memory of studies as a user runs them, and what they find on Imperial and on generated days."""

from pathlib import Path
from statistics import mean
from tempfile import TemporaryDirectory
from typing import Any

from benchmarks.harness import Command, options, print_table, run_command
from scenarios.drills.generator import generate

POLICIES = "detour,reoptimize,rolling"
MEASURES = "cost", "unserved_volume", "delivery_minutes", "late_minutes", "stations_moved"
HEADERS = "Cost", "Unserved", "Delivery minutes", "Minutes late", "Stations moved"
SWEEPS = "dispatch.every_minutes=15,60,240", "dispatch.horizon_minutes=120,480,1080"


def _evaluate(scenario: Path, policies: str, days: int, workers: int, *more: str) -> Command:
    settings = "--policies", policies, "--replications", days, "--workers", workers
    return run_command("evaluate", scenario, *settings, *more)


def _figures(row: dict[str, Any], sign: str = "") -> list[str]:
    return [f"{row[key]['mean']:{sign},.0f} ± {row[key]['high'] - row[key]['mean']:,.0f}" for key in MEASURES]


def policies(scenario: Path, days: int, few: int) -> None:
    """Print how the policies compare over `days` random days, and the time of `few` days on one worker and on
    two.

    Raises RuntimeError if workers change the result.
    """
    long, two, one = (_evaluate(scenario, POLICIES, *size) for size in ((days, 2), (few, 2), (few, 1)))
    (variant,) = long.files["evaluation"]["variants"]
    alone = [
        [name, *_figures(row), f"{row['cost']['worst_tenth']:,.0f}", f"{row['undisturbed']['cost']:,.0f}"]
        for name, row in variant["policies"].items()
    ]
    pairs = [
        [f"{p['policy']} less {p['against']}", *_figures(p, "+"), "", ""] for p in variant["differences"]
    ]
    print_table(["Policy", *HEADERS, "Cost, worst tenth", "Undisturbed"], [*alone, *pairs])
    if one.files["evaluation"] != two.files["evaluation"]:
        raise RuntimeError("the number of workers changed the result")
    print_table(
        ["Days", "Workers", "Seconds", "Peak MB of any process"],
        [
            [count, workers, f"{run.seconds:.0f}", f"{run.megabytes:.0f}"]
            for count, workers, run in ((few, 1, one), (few, 2, two), (days, 2, long))
        ],
    )


def sweeps(scenario: Path, days: int) -> None:
    """Print the figures of the rolling policy over `days` random days, for each setting in `SWEEPS`."""
    studies = (_evaluate(scenario, "rolling", days, 2, "--sweep", sweep) for sweep in SWEEPS)
    rows = [
        [*(f"`{k}={v}`" for k, v in variant["setting"].items()), *_figures(variant["policies"]["rolling"])]
        for study in studies
        for variant in study.files["evaluation"]["variants"]
    ]
    print_table(["Setting", *HEADERS], rows)


def alliances(seeds: int) -> None:
    """Print the mean savings from routing and from cooperation, over `seeds` generated days of each of the
    paper's two shapes.
    """
    rows = []
    for depots, stations in ((2, 31), (5, 86)):
        runs = [_alliances(depots, stations, seed) for seed in range(seeds)]
        wholes = [run.files["alliances"]["coalitions"][-1] for run in runs]
        steps = [(whole["one_station_a_trip"], whole["alone"], whole) for whole in wholes]
        savings = [
            " / ".join(
                f"{mean(1 - step[after][key] / step[before][key] for step in steps):.1%}"
                for key in ("cost", "delivery_minutes")
            )
            for before, after in ((0, 1), (1, 2), (0, 2))
        ]
        unserved = max(part["unserved_volume"] for step in steps for part in step)
        rows.append(
            [f"{depots} x {stations}", *savings, f"{unserved:g}", f"{max(r.seconds for r in runs):.0f}"]
        )
    print_table(["Shape", "Routing", "Cooperation", "Both", "Most unserved", "Longest, s"], rows)


def _alliances(depots: int, stations: int, seed: int) -> Command:
    with TemporaryDirectory() as folder:
        path = Path(folder, "day.yaml")
        path.write_text(generate(depots, stations, seed), "utf-8")
        return run_command("alliances", path, "--workers", 2)


def main() -> None:
    """Run the study that `--only` names, or all three."""
    parser = options(__doc__, data=True)
    parser.add_argument("--days", type=int, default=100, metavar="N", help="default 100")
    parser.add_argument("--few", type=int, default=21, metavar="N", help="for sweeps and one worker")
    parser.add_argument("--only", choices=["policies", "sweeps", "alliances"])
    given = parser.parse_args()
    imperial = given.shared / "scenarios" / "imperial.yaml"
    if given.only in (None, "policies"):
        policies(imperial, given.days, given.few)
    if given.only in (None, "sweeps"):
        sweeps(imperial, given.few)
    if given.only in (None, "alliances"):
        alliances(given.seeds)


if __name__ == "__main__":
    main()
