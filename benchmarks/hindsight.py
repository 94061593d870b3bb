"""Every policy against `hindsight` on random days of Imperial."""

import csv
import json
import subprocess
import sys
from pathlib import Path
from statistics import mean
from tempfile import TemporaryDirectory

from benchmarks.harness import options, print_table

POLICIES = "hindsight", "reoptimize", "cold", "rolling", "detour"


def main() -> None:
    """Run `evaluate`, and print each policy's means and its cost on the days that it serves in full."""
    parser = options(__doc__, data=True)
    parser.add_argument("--days", type=int, default=30, help="default 30")
    given = parser.parse_args()
    with TemporaryDirectory() as out:
        command = ["evaluate", given.shared / "scenarios" / "imperial.yaml", "--policies", ",".join(POLICIES)]
        command += ["--replications", given.days, "--workers", given.workers, "--out", out, "--no-report"]
        subprocess.run([sys.executable, "-m", "sim", *map(str, command)], check=True, capture_output=True)
        (variant,) = json.loads(Path(out, "evaluation.json").read_text("utf-8"))["variants"]
        runs = list(csv.DictReader(Path(out, "runs.csv").read_text("utf-8").splitlines()))
    full = {
        (run["policy"], run["replication"]): float(run["cost"])
        for run in runs
        if not float(run["unserved_volume"])
    }
    rows = []
    for policy in variant["ranking"]:
        days = [day for name, day in full if name == policy and ("hindsight", day) in full]
        above = [100 * (full[policy, day] / full["hindsight", day] - 1) for day in days]
        means = (f"{variant['policies'][policy][name]['mean']:,.0f}" for name in ("unserved_volume", "cost"))
        rows.append([policy, *means, len(days), f"{mean(above):.1f}" if days else ""])
    print_table(
        ["Policy, by its means", "Unserved", "Cost", "Days both serve in full", "Cost above hindsight, %"],
        rows,
    )


if __name__ == "__main__":
    main()
