"""How time and memory grow with the records of `actual`, on generated tickets and readings.

python -m benchmarks.records --out FOLDER
"""

import argparse
import json
import random
from pathlib import Path

from benchmarks.sri_lanka import timed

DAYS, LOAD, STATIONS_A_TRUCK = 10, 6000, 5
MOST_GROWTH = 12  # in time and in memory, for ten times the records


def write(folder: Path, stations: int) -> Path:
    """Each station is read every six hours, and gets a load each day from a named truck."""
    rng, tickets, readings = (
        random.Random(stations),
        ["time,station,volume_a,truck"],
        ["time,station,level_a"],
    )
    for number in range(stations):
        level, (truck, turn) = 9000.0, divmod(number, STATIONS_A_TRUCK)
        drop_hour = 7 + 3 * turn
        for hour in range(6, 24 * DAYS, 6):
            readings.append(f"{hour}:00,S{number},{level:.0f}")
            level = max(0.0, level - rng.uniform(0.2, 0.3) * LOAD)
            if 0 <= (ahead := drop_hour - hour % 24) < 6:
                tickets.append(f"{hour + ahead}:30,S{number},{LOAD},D-k-{truck + 1}")
                level += LOAD
    folder.mkdir(parents=True, exist_ok=True)
    for name, rows in (("tickets", tickets), ("gauges", readings)):
        (folder / f"{name}.csv").write_text("\n".join(rows), encoding="utf-8")
    scenario = {
        "version": 1,
        "day": {"days": DAYS},
        "roads": {"edges": [{"from": "D", "to": f"S{n}", "km": rng.uniform(5, 40)} for n in range(stations)]},
        "truck_types": {"k": {"compartments": [LOAD], "cost_per_km": 1}},
        "depots": [{"id": "D", "node": "D", "trucks": {"k": stations // STATIONS_A_TRUCK}}],
        "stations": [{"id": f"S{n}", "node": f"S{n}"} for n in range(stations)],
        "actual": {"deliveries": "tickets.csv", "gauges": "gauges.csv"},
        "dispatch": {"policy": "actual"},
    }
    (folder / "scenario.yaml").write_text(json.dumps(scenario), encoding="utf-8")
    return folder / "scenario.yaml"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--out", type=Path, required=True)
    out = parser.parse_args().out
    small, large = (
        timed(f"{count} stations", "run", write(out / str(count), count), "--out", out / f"run-{count}")
        for count in (100, 1000)
    )
    for name, one, other in zip(("time", "memory"), small, large, strict=True):
        print(f"Ten times the records take {other / one:.1f} times the {name}; the target is {MOST_GROWTH}.")


if __name__ == "__main__":
    main()
