"""Time and memory of the command as a user runs it: whole runs, re-plans, the first compile, and threads."""

import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from benchmarks.harness import Command, options, print_table, run_command


def networkx_matrix_seconds(path: Path) -> float:
    """Return the seconds that networkx takes to find the travel times between all sites of the scenario at
    `path`.
    """
    import networkx as nx

    from scenarios import load_scenario

    scenario = load_scenario(path)
    sites = {site.node for sites in (scenario.depots, scenario.stations) for site in sites.values()}
    started = time.perf_counter()
    for site in sites:
        nx.single_source_dijkstra_path_length(scenario.roads, site, weight="minutes")
    return time.perf_counter() - started


def _row(name: str, runs: list[Command]) -> list[str]:
    replans = [seconds for run in runs for seconds in run.files["timing"]["replan_seconds"]]
    return [
        name,
        f"{max(run.seconds for run in runs):.1f}",
        f"{max(run.megabytes for run in runs):.0f}",
        f"{median(run.files['timing']['plan_seconds'] for run in runs):.1f}",
        f"{median(replans):.2f}",
        f"{max(replans):.2f}",
        f"{max(run.files['summary']['unserved_volume'] for run in runs):g}",
    ]


def main() -> None:
    """Run Imperial and Porto, and print their times and memory.

    Raises RuntimeError if threads change a result.
    """
    given = options(__doc__, data=True).parse_args()
    imperial, porto = (given.shared / "scenarios" / f"{name}.yaml" for name in ("imperial", "porto"))
    with TemporaryDirectory() as cache:
        first = run_command("run", imperial, cache=cache)

        def run(path: Path, seed: int, threads: int) -> Command:
            return run_command("run", path, "--seed", seed, "--threads", threads, cache=cache)

        # In turns, so that a shared machine's slow minutes fall on both.
        pairs = [(run(imperial, seed, 1), run(imperial, seed, 2)) for seed in range(given.seeds)]
        one, two = map(list, zip(*pairs, strict=True))
        large = [run(porto, seed, 1) for seed in range(given.seeds)]
    days = {"Imperial, empty cache": [first], "Imperial": one, "Imperial, two threads": two, "Porto": large}
    headers = [
        "Run",
        "Longest run, s",
        "Peak MB",
        "First plan, s",
        "Median re-plan, s",
        "Longest",
        "Unserved",
    ]
    print_table(headers, [_row(name, commands) for name, commands in days.items()])
    if any(
        a.files[name] != b.files[name] for a, b in zip(one, two, strict=True) for name in ("summary", "plan")
    ):
        raise RuntimeError("threads changed the result")
    speedups = [
        a.files["timing"]["plan_seconds"] / b.files["timing"]["plan_seconds"]
        for a, b in zip(one, two, strict=True)
    ]
    helps = median(run_command("--help").seconds for _ in range(5))
    with ProcessPoolExecutor(1) as pool:
        matrix = pool.submit(networkx_matrix_seconds, imperial).result()
    slowest = max(seconds for run in one for seconds in run.files["timing"]["replan_seconds"])
    compiles = sum("Compiling" in run.errors for run in [first, *one, *two, *large])
    print_table(
        ["Measure", "Value"],
        [
            ["First compile (empty cache less a later run)", f"{first.seconds - one[0].seconds:.0f} s"],
            ["Runs that said they were compiling", f"{compiles} of {1 + 3 * given.seeds}"],
            ["`--help`", f"{helps:.2f} s"],
            ["networkx, Imperial's matrix alone", f"{matrix:.1f} s"],
            ["Imperial's longest re-plan, as a share of that", f"{slowest / matrix:.2f}"],
            [
                "Two threads against one, Imperial's first plan",
                f"{median(speedups):.2f} times ({min(speedups):.2f} to {max(speedups):.2f})",
            ],
        ],
    )


if __name__ == "__main__":
    main()
