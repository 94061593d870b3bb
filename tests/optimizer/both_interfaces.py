"""Compile the whole kernel with and without Numba's private parts, and compare the results: `make numba`."""

import hashlib
import os
import subprocess
import sys
import time
from tempfile import TemporaryDirectory

import numpy as np

from optimizer.baselines import BASELINES
from optimizer.budget import Budget
from optimizer.jit.compiler import on_compile
from optimizer.swarm import load_kernel, solve
from sim.planning.outlook import Outlook
from sim.planning.translation import Translation
from tests.optimizer.problems import random_problem
from tests.sim.days import load
from tests.sim.periods import announced, crisis
from tests.sim.planning.support import morning


def problems():
    for seed in range(20):
        yield random_problem(seed, stops=30)
        snapshot = morning(load(announced(crisis(seed))))
        snapshot = snapshot.up_to(snapshot.horizon)
        yield Translation(snapshot, Outlook(snapshot)).problem()


def search():
    """Prints a digest of the plans, whether it compiled, and the processor's seconds."""
    compiles, seed = [], np.random.SeedSequence
    with on_compile(lambda: compiles.append(True)):
        started = time.process_time()
        load_kernel()
        loading, all_problems = time.process_time() - started, list(problems())
        started = time.process_time()
        found = [solve(problem, Budget(3000), seed(0)) for problem in all_problems]
        searching = time.process_time() - started
        found += [BASELINES["mopso"](problem, Budget(300), seed(0)) for problem in all_problems[::2]]
    digest = hashlib.sha256(repr(found).encode()).hexdigest()[:16]
    print(digest, "compiled" if compiles else "cached", f"loading {loading:.1f} s, search {searching:.2f} s")


def main():
    digests = set()
    with TemporaryDirectory() as folder:
        for interface in ("private", "public"):
            for expected in ("compiled", "cached"):
                environment = os.environ | {"TANKROUTE_NUMBA": interface, "TANKROUTE_CACHE_DIR": folder}
                command = [sys.executable, "-c", f"from {__spec__.name} import search; search()"]
                line = subprocess.check_output(command, env=environment, text=True)
                print(interface, line, end="", flush=True)
                digest, how, *_ = line.split()
                digests.add(digest)
                if how != expected:
                    sys.exit(f"The kernel should have been {expected}.")
    if len(digests) > 1:
        sys.exit("The results differ.")


if __name__ == "__main__":
    main()
