"""Show that a change alters no result: save every result of two checkouts, and compare the two folders.

    python -m tests.same_results save before --checkout ../released --shared ../shared
    python -m tests.same_results save after --shared ../shared
    python -m tests.same_results compare before after

Each scenario runs under each built-in policy, and is planned once. Timings and the version are left out.
"""

import argparse
import hashlib
import json
import os
import re
import shutil
import sys
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

ROOT = Path(__file__).parents[1]
POLICIES = "detour", "reoptimize", "cold", "rolling"
QUICK = "--effort", "0.05"
_VARYING = re.compile(r'"tankroute": "[^"]*"|tankroute \d+\.\d+\.\d+|[\d.]+ s\b')


def write_scenarios(folder, shared, days):
    """Yields each scenario's name, its path, and the options that it runs with."""
    from tests.sim.days import emergency

    for path in sorted((ROOT / "scenarios" / "drills").glob("*.yaml")):
        shutil.copy(path, folder)
        yield f"drill-{path.stem}", path.name, ()
    if shared:
        yield "imperial", shared / "scenarios" / "imperial.yaml", ()
        for group in ("core", "emergency", "input"):
            for path in sorted((shared / "cases" / group).glob("*.yaml")):
                yield f"{group}-{path.stem}", path, ()
    for seed in range(days):
        path = Path(f"day-{seed}.yaml")
        (folder / path).write_text(json.dumps({"version": 1, **emergency(seed)}, indent=1), "utf-8")
        yield path.stem, path, QUICK


def enter(checkout, folder):
    sys.path.insert(0, str(checkout))
    os.chdir(folder)


def save_one(name, arguments):
    from typer.testing import CliRunner

    from sim.cli.commands import app

    result = CliRunner().invoke(app, [*map(str, arguments), "--out", name], catch_exceptions=False)
    out = Path(name)
    out.mkdir(exist_ok=True)
    errors = [line for line in result.stderr.splitlines() if not line.endswith("...")]  # not progress
    (out / "printed.txt").write_text("\n".join([str(result.exit_code), result.stdout, *errors]), "utf-8")
    (out / "timing.json").unlink(missing_ok=True)
    for path in (out / "printed.txt", out / "run.json"):
        if path.exists():
            path.write_text(_VARYING.sub("", path.read_text("utf-8")), "utf-8")
    for path in (out / "report.html", out / "roads.json.gz"):  # large, so only a digest is kept
        if path.exists():
            path.write_text(hashlib.sha256(path.read_bytes()).hexdigest())


def save(given):
    folder = given.folder.absolute()
    folder.mkdir(parents=True)
    jobs = []
    for name, path, options in write_scenarios(folder, given.shared and given.shared.absolute(), given.days):
        jobs.append((f"{name}.plan", ["plan", path, *options]))
        jobs += [(f"{name}.{policy}", ["run", path, "--policy", policy, *options]) for policy in POLICIES]
    # A fresh process, so that it imports the chosen checkout.
    start = given.checkout.absolute(), folder
    with ProcessPoolExecutor(given.workers, get_context("spawn"), enter, start) as pool:
        list(pool.map(save_one, *zip(*jobs, strict=True)))
    print(f"{len(jobs)} results saved")


def compare(given):
    one, other = (
        {path.relative_to(folder): path for path in folder.glob("*/*")} for folder in (given.one, given.other)
    )
    differing = [
        name
        for name in sorted(one | other)
        if name not in one or name not in other or one[name].read_bytes() != other[name].read_bytes()
    ]
    print(*differing, f"{len(differing)} of {len(one | other)} files differ", sep="\n")
    sys.exit(bool(differing))


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    commands = parser.add_subparsers(required=True)
    saving, comparing = commands.add_parser("save"), commands.add_parser("compare")
    saving.add_argument("folder", type=Path, help="a new folder for the results")
    saving.add_argument("--checkout", type=Path, default=ROOT, help="the code to run; default this one")
    saving.add_argument("--shared", type=Path, help="the folder that holds cases/ and scenarios/")
    saving.add_argument("--days", type=int, default=200, help="random emergency days; default 200")
    saving.add_argument("--workers", type=int, default=2, help="default 2")
    saving.set_defaults(act=save)
    comparing.add_argument("one", type=Path)
    comparing.add_argument("other", type=Path)
    comparing.set_defaults(act=compare)
    given = parser.parse_args()
    given.act(given)


if __name__ == "__main__":
    main()
