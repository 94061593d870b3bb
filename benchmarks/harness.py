"""What the benchmarks share: options, workers, tables and plots."""

import argparse
import json
import os
import subprocess
import sys
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import pairwise
from pathlib import Path
from statistics import mean
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple, TypeVar

Result = TypeVar("Result")


def options(description: str | None, *, seeds: int = 3, data: bool = False) -> argparse.ArgumentParser:
    """Return a parser with the shared options.

    `seeds` is the default of `--seeds`, and `data` adds the argument for the folder of data.
    """
    parser = argparse.ArgumentParser(description=description)
    if data:
        parser.add_argument("shared", type=Path, help="the folder that holds data/ and scenarios/")
    parser.add_argument("--seeds", type=int, default=seeds, metavar="N", help=f"default {seeds}")
    parser.add_argument("--workers", type=int, default=1, metavar="N", help="processes; default 1")
    parser.add_argument("--plots", type=Path, metavar="DIR", help="where to draw a plot, if there is one")
    return parser


def run_parallel(
    task: Callable[..., Result], jobs: Sequence[tuple[Any, ...]], workers: int, kept: Path | None = None
) -> list[Result]:
    """Call `task` with each tuple of arguments in `jobs` on `workers` processes, and return the results in
    order.

    The kernel is compiled first. Each result is added to the file `kept` as JSON, and a job that is already
    there is not run again.
    """
    from optimizer.swarm import load_kernel  # not at the top: a measured child inherits the peak memory

    load_kernel()
    with ProcessPoolExecutor(workers) as pool:
        return list(pool.map(task if kept is None else partial(_once, kept, task), *zip(*jobs, strict=True)))


def _once(kept: Path, task: Callable[..., Any], *job: object) -> Any:
    name = [each.name if isinstance(each, Path) else each for each in job]
    for line in kept.read_text("utf-8").splitlines() if kept.exists() else ():
        if (entry := json.loads(line))["job"] == name:
            return entry["result"]
    result = task(*job)
    with kept.open("a", encoding="utf-8") as file:
        file.write(json.dumps({"job": name, "result": result}) + "\n")
    return result


def print_table(headers: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Print the rows as a Markdown table, and then an empty line."""
    lines = [headers, ["---"] * len(headers), *rows]
    print("\n".join(f"| {' | '.join(map(str, line))} |" for line in lines), end="\n\n", flush=True)


def change_in_mean(values: Sequence[float], base: Sequence[float], digits: int) -> str:
    """Return by how much the mean differs from that of `base`, in percent.

    With two values or more on each side, Welch's 95% interval follows in brackets.
    """
    from scipy import stats  # not at the top: a measured child inherits the peak memory

    change = f"{mean(values) / mean(base) - 1:+.{digits}%}"
    if min(len(values), len(base)) < 2:
        return change
    low, high = (
        end / mean(base) for end in stats.ttest_ind(values, base, equal_var=False).confidence_interval()
    )
    return f"{change} ({low:+.{digits}%} to {high:+.{digits}%})"


def save_plot(folder: Path | None, name: str, draw: Callable[[Any], None]) -> None:
    """Let `draw` fill a Matplotlib figure, and save it as `name`.png in `folder`.

    Does nothing if `folder` is None.
    """
    if folder is not None:
        from matplotlib import style
        from matplotlib.figure import Figure

        with style.context("tableau-colorblind10"):
            figure = Figure(figsize=(7, 4), layout="constrained")
            draw(figure)
        folder.mkdir(parents=True, exist_ok=True)
        figure.savefig(folder / f"{name}.png", dpi=110)


def peak_megabytes(max_rss: int) -> float:
    """Convert `ru_maxrss`, whose unit depends on the system, to megabytes."""
    return max_rss / (2**20 if sys.platform == "darwin" else 2**10)


class Usage(NamedTuple):
    """What one process took, measured from outside, and what it wrote to standard error."""

    seconds: float  # by the clock
    processor_seconds: float
    megabytes: float
    silence: float  # the longest time with no line on standard error
    errors: str


def run_python(
    *arguments: object, environment: Mapping[str, str] | None = None, folder: Path | None = None
) -> Usage:
    """Run Python with the arguments in `folder`, with more `environment`. Raises RuntimeError on failure."""
    command, times, lines = [sys.executable, *map(str, arguments)], [time.perf_counter()], []
    with subprocess.Popen(
        command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, env={**os.environ, **(environment or {})},
        cwd=folder, text=True,
    ) as child:  # fmt: skip
        assert child.stderr is not None
        for line in child.stderr:
            times.append(time.perf_counter())
            lines.append(line)
        _, status, usage = os.wait4(child.pid, 0)
    times.append(time.perf_counter())
    if status:
        raise RuntimeError(f"{command} failed:\n{''.join(lines)}")
    return Usage(
        seconds=times[-1] - times[0],
        processor_seconds=usage.ru_utime + usage.ru_stime,
        megabytes=peak_megabytes(usage.ru_maxrss),
        silence=max(later - earlier for earlier, later in pairwise(times)),
        errors="".join(lines),
    )


def apart(task: Callable[..., Result], *arguments: object) -> Result:
    """Call `task` in a process of its own, since a measured child inherits its parent's peak memory."""
    with ProcessPoolExecutor(1) as pool:
        return pool.submit(task, *arguments).result()


class Command(NamedTuple):
    """One run of tankroute: its wall-clock time, peak memory, standard error and results."""

    seconds: float
    megabytes: float
    errors: str
    files: dict[str, Any]  # the JSON result files, by stem


def run_command(*arguments: object, cache: str | None = None) -> Command:
    """Run tankroute with these arguments in a process of its own, and measure it from outside.

    `cache` replaces the cache folder. Raises RuntimeError if the command fails.
    """
    environment = {"TANKROUTE_CACHE_DIR": cache} if cache else {}
    with TemporaryDirectory() as scratch:
        out = ["--out", scratch] if arguments[0] in ("plan", "run", "evaluate", "alliances") else []
        usage = run_python("-m", "sim", *arguments, *out, environment=environment)
        files = {path.stem: json.loads(path.read_text("utf-8")) for path in Path(scratch).glob("*.json")}
    return Command(usage.seconds, usage.megabytes, usage.errors, files)
