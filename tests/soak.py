"""Play many generated emergencies of one to four days, and list those that crash, hang or fail their audit.

python -m tests.soak --days 20000
"""

import argparse
import signal
import sys
import traceback
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from tempfile import TemporaryDirectory

from tests.sim.days import emergency, load
from tests.sim.locks import assert_locks_hold
from tests.sim.periods import POLICIES, crisis
from tests.sim.stepping import assert_any_stepping_is_audited_and_replays, assert_injected_is_as_written
from tests.sim.test_random_days import played

_STEPPED_EVERY = 100  # two days in so many are also stepped
HANG_SECONDS = 120  # of processor time; the first day may need most of it to compile


def _hangs(*_):
    raise TimeoutError(f"it still runs after {HANG_SECONDS} s")


def failure(seed):
    """What went wrong on that day, or None."""
    generate, policy = crisis if seed % 4 else emergency, POLICIES[seed % len(POLICIES)]
    signal.signal(signal.SIGPROF, _hangs)
    signal.setitimer(signal.ITIMER_PROF, HANG_SECONDS)
    try:
        played(load(generate(seed)), policy)
        if seed % _STEPPED_EVERY < 2:
            assert_injected_is_as_written(seed)
            assert_locks_hold(seed, policy)
            with TemporaryDirectory() as folder:
                assert_any_stepping_is_audited_and_replays(seed, Path(folder))
    except Exception:
        return f"{generate.__name__}({seed}) under {policy}, or stepped:\n{traceback.format_exc(limit=-2)}"
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)
    return None


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--days", type=int, default=20_000, help="default 20000")
    parser.add_argument("--first", type=int, default=0, help="the seed of the first day; default 0")
    parser.add_argument("--workers", type=int, help="default one for each core")
    given, failed = parser.parse_args(), 0
    with ProcessPoolExecutor(given.workers, get_context("spawn")) as pool:
        for found in filter(
            None, pool.map(failure, range(given.first, given.first + given.days), chunksize=20)
        ):
            failed += 1
            print(found, flush=True)
    print(f"{failed} of {given.days} days failed")
    sys.exit(bool(failed))


if __name__ == "__main__":
    main()
