"""Gap to the published solutions of the site-dependent instances, where not every vehicle may go anywhere."""

from itertools import product
from pathlib import Path
from statistics import mean

import vrplib

import sim
from benchmarks.harness import options, print_table, run_parallel


def gap(path: Path, seconds: float, seed: int) -> float:
    """Return the distance over the published one, in percent.

    Raises RuntimeError if a customer is left out.
    """
    summary = sim.plan(path, time_limit=seconds, seed=seed).summary
    if any(customer["reason"] for customer in summary["stations"].values()):
        raise RuntimeError(f"{path.name}, seed {seed}: a customer is not served")
    return float(100 * (1000 * summary["km"] / vrplib.read_solution(path.with_suffix(".sol"))["cost"] - 1))


def main() -> None:
    """Print each instance's mean gap after 10 seconds."""
    given = options(__doc__, data=True).parse_args()
    paths = sorted((given.shared / "data/benchmarks/more/site-dependent").glob("*.vrp"))
    gaps = iter(run_parallel(gap, list(product(paths, [10.0], range(given.seeds))), given.workers))
    print_table(
        ["Instance", "Gap, %"],
        [[p.stem, f"{mean(next(gaps) for _ in range(given.seeds)):.1f}"] for p in paths],
    )


if __name__ == "__main__":
    main()
