"""Replay Sri Lanka's fuel crisis of 15 to 17 June 2022 from its records, and then a what-if.

python -m benchmarks.sri_lanka FOLDER_OF_THE_TABLES --out FOLDER [--plant Kurunegala]
"""

import argparse
import csv
import json
from collections import Counter
from math import ceil
from pathlib import Path
from typing import Any

from benchmarks.harness import run_python

DAYS = 3
FIGURES = "delivered_volume", "sold_volume", "lost_sales", "discrepancies", "trucks_used", "trips"
LOADS_A_DAY = 1.5  # that a truck is taken to have really made
# Assumed, as the records name no truck. Nearly every load is of 6,600 litres.
TRUCK = {
    "compartments": [3300, 3300],
    "cost_per_km": 1,
    "load_per_minute": 1000,
    "unload_per_minute": 400,
    "shifts": ["06:00", "22:00"],
}


def scenario(tables: Path, plant: str | None) -> dict[str, Any]:
    """For the stations that `plant` usually supplies, or for all. The tables are read as they are."""
    plants, stations, sent = (_rows(tables / f"{name}.csv") for name in ("plants", "stations", "dispatches"))
    served = {row["shed_code"] for row in stations if plant in (None, row["usual_plant"])}
    loads = Counter(
        row["plant_name"]
        for row in sent
        if row["shed_code"] in served and "2022-06-15" <= row["time_eta"] < "2022-06-18"
    )
    of_tanks = {"station": "shed_code", "product": "fuel_type"}
    return {
        "version": 1,
        "name": f"Sri Lanka, 15 to 17 June 2022: {plant or 'all stations'}",
        "units": {"volume": "L"},
        "day": {"date": "2022-06-15", "start": "00:00", "days": DAYS, "timezone": "Asia/Colombo"},
        "roads": {"speed_kmh": 25},
        "truck_types": {"bowser": TRUCK},
        "depots": [
            {"id": row["plant_name"], "lat": float(row["latitude"]), "lon": float(row["longitude"])}
            | {"load_minutes": 15, "trucks": {"bowser": ceil(loads[row["plant_name"]] / DAYS / LOADS_A_DAY)}}
            for row in plants
            if plant is None or loads[row["plant_name"]]
        ],
        "stations": {
            "file": str(tables / "stations.csv"),
            "columns": {"id": "shed_code", "lat": "latitude", "lon": "longitude", "depot": "usual_plant"},
            "where": {"usual_plant": plant} if plant else {},
            "defaults": {"service_minutes": 15},
        },
        "actual": {
            "deliveries": {
                "file": str(tables / "dispatches.csv"),
                "columns": of_tanks | {"time": "time_eta", "volume": "amount", "depot": "plant_name"},
            },
            "gauges": {
                "file": str(tables / "stocks.csv"),
                "columns": of_tanks | {"time": "time", "level": "stock"},
            },
        },
        "dispatch": {"policy": "actual"},
    }


def _rows(path: Path) -> list[dict[str, str]]:
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def timed(label: str, *arguments: str | Path) -> tuple[float, float]:
    """Run a command of tankroute, and return its processor seconds and its GB."""
    usage = run_python("-m", "sim", *arguments)
    seconds, gigabytes = usage.processor_seconds, usage.megabytes / 1000
    print(f"{label}: {seconds:.1f} s, {gigabytes:.2f} GB", flush=True)
    return seconds, gigabytes


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("tables", type=Path)
    parser.add_argument("--out", type=Path, required=True)
    parser.add_argument("--plant", help="only the stations that this terminal usually supplies")
    given = parser.parse_args()
    given.out.mkdir(parents=True, exist_ok=True)
    file = given.out / "scenario.yaml"
    file.write_text(json.dumps(scenario(given.tables.resolve(), given.plant), indent=1), encoding="utf-8")
    timed("What happened", "run", file, "--out", given.out / "actual")
    timed(
        "The what-if",
        "replay",
        given.out / "actual",
        "--policy",
        "reoptimize",
        "--out",
        given.out / "what-if",
    )
    for name in ("actual", "what-if"):
        summary = json.loads((given.out / name / "summary.json").read_text("utf-8"))
        print(name, {key: round(summary[key]) for key in FIGURES})


if __name__ == "__main__":
    main()
