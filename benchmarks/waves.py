"""The dynamic finals of EURO Meets NeurIPS 2022 as ordinary scenarios, against the winner's costs."""

import gzip
import json
import time
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from random import Random
from statistics import mean
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

import sim
from benchmarks.harness import options, print_table, run_parallel
from benchmarks.waves_score import score
from scenarios import load_scenario

TUNED_ON = "27232d73", "6984ad25", "cc05bba4"
SAMPLES, DRAWS, TRUCKS = 24, 100, 70  # the fleet is never all in use
Request = Sequence[int]  # wave, site, opens, closes, demand and service


def read_final(path: Path) -> dict[str, Any]:
    """Return the contents of one of the files."""
    return dict(json.loads(gzip.decompress(path.read_bytes())))


def drawn_requests(final: dict[str, Any], random: Random) -> Iterator[Request]:
    """Yield the requests of one generated day, drawn as the competition draws them."""
    customers, seconds = final["customers"], final["seconds"]
    for wave in final["waves"]:
        for _ in range(DRAWS):
            site, window, load, stay = (random.randrange(len(customers["opens"])) for _ in range(4))
            opens, closes = customers["opens"][window], customers["closes"][window]
            start, service = max(wave + seconds[0][site + 1], opens), customers["service"][stay]
            if start <= closes and start + service + seconds[site + 1][0] <= final["depot_closes"]:
                yield wave, site + 1, opens, closes, customers["demand"][load], service


def write_scenario(final: dict[str, Any], folder: Path) -> Path:
    """Write the final as a scenario with its tables, and return its path. A km stands for a second driven.

    A leg may not pass a third site. So the way through a site leads over one of its requests' nodes, and
    takes enough more seconds never to be the quickest. They come off the service time, and shift the window.
    """
    seconds, waves = np.array(final["seconds"]), final["waves"]
    more = [1 + int((seconds - seconds[:, [via]] - seconds[[via]]).max()) for via in range(len(seconds))]

    def rows(requests: Iterable[Request], *, is_today: bool) -> Iterator[str]:
        for number, (wave, site, opens, closes, demand, service) in enumerate(requests):
            times = ",".join(map(_clock, (wave, opens + more[site], closes + more[site])))
            node = f"r{number}" if is_today else f"n{site}"
            yield f"r{number},{node},{times},{max(0, service - more[site]) / 60},{demand}"

    nodes = {f"n{site}": site for site in range(len(seconds))}
    nodes |= {f"r{number}": request[1] for number, request in enumerate(final["requests"])}
    edges = [f"out{a},in{b},{leg / 60},{leg},true" for (a, b), leg in np.ndenumerate(seconds)]
    for node, site in nodes.items():
        edges += [f"in{site},{node},{more[site] / 60},0,true", f"{node},out{site},0,0,true"]
    columns, days = "id,node,at,opens,closes,service_minutes,demand_goods", map(Random, range(SAMPLES))
    past = [
        f"{sample},{row}"
        for sample, random in enumerate(days)
        for row in rows(drawn_requests(final, random), is_today=False)
    ]
    tables = {
        "orders": [columns, *rows(final["requests"], is_today=True)],
        "history": [f"sample,{columns}", *past],
        "roads": ["from,to,minutes,km,oneway", *edges],
    }
    for name, lines in tables.items():
        (folder / f"{name}.csv").write_text("\n".join(lines) + "\n", "utf-8")
    scenario = {
        "version": 1,
        "day": {"start": _clock(waves[0]), "end": _clock(final["depot_closes"] + more[0])},
        "roads": {"file": "roads.csv"},
        "truck_types": {"van": {"compartments": [final["capacity"]], "cost_per_km": 1}},
        "depots": [{"id": "depot", "node": "n0", "trucks": {"van": TRUCKS}}],
        "orders": "orders.csv",
        "random": {"history": "history.csv"},
        "penalties": {"hard_windows": True, "early_per_hour": 0},
        "dispatch": {"policy": "anticipate", "freeze_minutes": 0, "min_saving": 0},
    }
    (folder / "final.yaml").write_text(json.dumps(scenario, indent=1), "utf-8")
    return folder / "final.yaml"


def _clock(seconds: int) -> str:
    return f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"


def play(path: Path, policy: str, seed: int, effort: float, limit: float | None) -> tuple[float, float]:
    """Return the cost over the winner's, and the processor seconds for each wave. A broken rule raises."""
    final = read_final(path)
    with TemporaryDirectory() as folder:
        scenario = load_scenario(write_scenario(final, Path(folder)))
    started = time.process_time()
    outcome = sim.run(scenario, policy=policy, seed=seed, effort=0.1, replan_effort=effort, time_limit=limit)
    seconds = (time.process_time() - started) / len(final["waves"])
    return score(final, outcome.log) / final["published"]["winner"], seconds


def main() -> None:
    """Print each final's cost over the winner's, and the means of those tuned on and of the others."""
    parser = options(__doc__, seeds=1, data=True)
    parser.add_argument("--policy", default="anticipate", help="default anticipate")
    parser.add_argument("--replan-effort", type=float, default=6.0, help="default 6")
    parser.add_argument("--time-limit", type=float, help="seconds for each decision, in place of the effort")
    given = parser.parse_args()
    paths = sorted((given.shared / "data" / "benchmarks" / "waves").glob("*.json.gz"))
    rows, ratios = [], dict[bool, list[float]]()
    for path in paths:
        jobs = [
            (path, given.policy, seed, given.replan_effort, given.time_limit) for seed in range(given.seeds)
        ]
        ratio, seconds = map(mean, zip(*run_parallel(play, jobs, given.workers), strict=True))
        name, published = path.name.partition(".")[0], read_final(path)["published"]
        ratios.setdefault(name in TUNED_ON, []).append(ratio)
        others = (f"{published[key] / published['winner']:.3f}" for key in ("icd", "greedy"))
        rows.append([name, "yes" if name in TUNED_ON else "no", f"{ratio:.3f}", f"{seconds:.1f}", *others])
    rows += [["Mean", "yes" if key else "no", f"{mean(ratios[key]):.3f}", "", "", ""] for key in ratios]
    print_table(["Final", "Tuned on", given.policy, "Seconds a wave", "Lan and others", "Greedy"], rows)


if __name__ == "__main__":
    main()
