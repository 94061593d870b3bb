"""Runs a line of the benchmark of breadth in a process of its own, with the inputs that it names."""

import json
import re
import shutil
import sys
from collections.abc import Mapping
from functools import cached_property
from pathlib import Path
from tempfile import mkdtemp
from typing import NamedTuple

from benchmarks.harness import Usage, run_python
from optimizer.jit import disk_cache
from sim.progress import COMPILING

ROOT = Path(__file__).parents[1]
SIZES = "tiny", "large"

_INPUT = re.compile(r"\{([\w-]+)\}")
_LOOP = """
import sys, time
def once(): {line}
once()
began = time.process_time()
for _ in range({loops}): once()
print(time.process_time() - began, file=sys.stderr)
"""


class Run(NamedTuple):
    """A command line or a Python statement, with the names of its inputs in braces.

    `cache` is "warm" for the user's own, "empty", "no maps" for one with only compiled code, or "again" for
    what the same run with no maps has left.
    """

    line: str
    size: str = "large"
    checkout: str = "this"
    cache: str = "warm"
    loops: int = 0  # if not zero, only so many more calls in the same process are timed

    @property
    def is_command(self) -> bool:
        """Whether it is a command line, and not Python."""
        return self.line.startswith("tankroute ")


class Measured(NamedTuple):
    """What a run took in processor time and memory, and the cost and shortage of any day that it saved."""

    seconds: float
    megabytes: float
    silence: float
    outcome: tuple[float, float] | None


class Workbench:
    """Keeps its files in `scratch`. `checkouts` are other versions of tankroute, by name.

    These inputs come in both `SIZES`: a `day`, the `folder` of its run, a day with several `depots`, a `map`,
    a `routing` benchmark and the name of a `demo`. `out` is a new folder. The others are the README's
    `drill`, `imperial`, its `week`, and the scenarios that `slow-days` writes for the map and seed. With
    `is_tiny`, the drill stands in for those.
    """

    def __init__(
        self, scratch: Path, shared: Path, checkouts: Mapping[str, Path], map_name: str, seed: int, *,
        is_tiny: bool,
    ) -> None:  # fmt: skip
        self._scratch, self._shared, self._is_tiny = scratch, shared.absolute(), is_tiny
        self._checkouts = {"this": ROOT, **checkouts}
        data, scenarios = self._shared / "data", self._shared / "scenarios"
        self._slow_options = "--map", data / "roads" / map_name, "--seed", seed
        self._drill, imperial = scratch / "drill.yaml", scenarios / "imperial.yaml"
        self._drill.write_text((ROOT / "README.md").read_text("utf-8").split("```yaml")[1].split("```")[0])
        self._scenarios = {
            "drill": self._drill,
            "imperial": imperial,
            "week": scenarios / "imperial-week.yaml",
        }
        routing = data / "benchmarks"
        self._sized: dict[str, tuple[object, object]] = {
            "day": (self._drill, imperial),
            "depots": (ROOT / "scenarios" / "drills" / "paper-small.yaml", imperial),
            "map": (data / "roads" / "krems.osm.gz", data / "roads" / "porto.osm.pbf"),
            "routing": (routing / "solomon" / "C101.txt", routing / "vidal" / "PR20A.vrp"),
            "demo": ("paper-small", "crisis-week"),
        }
        self._found: dict[tuple[Run, int], Measured] = {}
        self._cold_caches: dict[str, Path] = {}  # by line
        self._prepared: set[tuple[str, object]] = set()

    def has(self, checkout: str) -> bool:
        """Whether that version was given."""
        return checkout in self._checkouts

    def measured(self, run: Run, turn: int = 0) -> Measured:
        """Measure the run, unless that has been done for this `turn`. Raises RuntimeError if it fails."""
        if (run, turn) not in self._found:
            print(f"{run.line} ({run.size}, {run.checkout}, {run.cache})...", file=sys.stderr)
            self._found[run, turn] = self._measure(run)
        return self._found[run, turn]

    def _measure(self, run: Run, *, may_repeat: bool = True) -> Measured:
        out = Path(mkdtemp(dir=self._scratch))
        inputs = {name: self._input(name, run.size) for name in _INPUT.findall(run.line) if name != "out"}
        self._prepare(run.checkout, self._drill, "run", "--out", self._scratch / f"first-{run.checkout}")
        for scenario in inputs.values():
            if run.cache == "warm" and str(scenario).endswith(".yaml"):
                self._prepare(run.checkout, scenario, "check")
        usage = self._python(run.checkout, *_arguments(run, inputs | {"out": out}), cache=self._cache(run))
        if COMPILING in usage.errors and run.cache == "warm" and may_repeat:  # It needed more than the drill.
            return self._measure(run, may_repeat=False)
        seconds = float(usage.errors.splitlines()[-1]) if run.loops else usage.processor_seconds
        return Measured(seconds, usage.megabytes, usage.silence, _outcome(out / "summary.json"))

    def _prepare(self, checkout: str, scenario: object, command: str, *options: object) -> None:
        """Once for each scenario, so that its map and the code are cached."""
        if (checkout, scenario) not in self._prepared:
            self._prepared.add((checkout, scenario))
            self._python(checkout, "-m", "sim", command, scenario, *options)

    def _cache(self, run: Run) -> Path:
        if run.cache == "warm":
            return disk_cache.folder()
        if run.cache == "empty":
            return Path(mkdtemp(dir=self._scratch))
        if run.line not in self._cold_caches:
            self._cold_caches[run.line] = copy = Path(mkdtemp(dir=self._scratch), "cache")
            shutil.copytree(disk_cache.folder(), copy, ignore=shutil.ignore_patterns("roads"))
        return self._cold_caches[run.line]

    def _input(self, name: str, size: str) -> object:
        if name == "folder":
            if not (folder := self._scratch / f"saved-{size}").exists():
                self._python("this", "-m", "sim", "run", self._input("day", size), "--out", folder)
            return folder
        if name in self._sized:
            return self._sized[name][SIZES.index(size)]
        if self._is_tiny:
            return self._drill
        return self._scenarios.get(name) or self._slow_days / f"{name}.yaml"

    @cached_property
    def _slow_days(self) -> Path:
        run_python(self._shared / "slow-days", self._scratch / "slow", *self._slow_options)
        return self._scratch / "slow"

    def _python(self, checkout: str, *arguments: object, cache: Path | None = None) -> Usage:
        environment = {
            "PYTHONPATH": str(self._checkouts[checkout].absolute()),
            "TANKROUTE_CACHE_DIR": str(cache or disk_cache.folder()),
            "PYTHONDONTWRITEBYTECODE": "",  # An installed package has its bytecode.
        }
        return run_python(*arguments, environment=environment, folder=self._scratch)


def _arguments(run: Run, inputs: Mapping[str, object]) -> list[str]:
    if run.is_command:
        words = (_INPUT.sub(lambda name: str(inputs[name[1]]), word) for word in run.line.split()[1:])
        return ["-m", "sim", *words]
    line = _INPUT.sub(lambda name: repr(str(inputs[name[1]])), run.line)
    return [
        "-c",
        "import scenarios, sim\n" + (_LOOP.format(line=line, loops=run.loops) if run.loops else line),
    ]


def _outcome(summary_file: Path) -> tuple[float, float] | None:
    if not summary_file.exists():
        return None
    summary = json.loads(summary_file.read_text("utf-8"))
    return summary["cost"]["total"], summary.get("shortage", 0.0)
