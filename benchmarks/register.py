"""What a generated national register of stations, cut to one map by `on_map`, adds to loading that map."""

import csv
import json
from pathlib import Path
from random import Random
from statistics import median
from tempfile import TemporaryDirectory

from benchmarks.harness import options, print_table, run_command

CENTRE, ON_MAP = (41.16, -8.62), 100  # of Porto, and how many rows lie there
HEADINGS = "Site No", "Trading Name", "Owner", "Address", "Town", "Status", "Y_WGS84", "X_WGS84"
COLUMNS = {"id": "Site No", "name": "Trading Name", "lat": "Y_WGS84", "lon": "X_WGS84"}


def write_register(path: Path, rows: int) -> None:
    """The first rows lie in Porto, and the others far to the east."""
    random = Random(0)
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(HEADINGS)
        for row in range(rows):
            near = [round(degrees + random.uniform(-0.01, 0.01), 6) for degrees in CENTRE]
            far = round(random.uniform(37, 43), 6), round(random.uniform(-7, 3), 6)
            words = f"Posto São João {row}", "Combustíveis, Lda", f"Rua {row % 997}", f"Vila {row % 300}"
            writer.writerow([row, *words, "Active", *(near if row < ON_MAP else far)])


def main() -> None:
    """Time `check` with only the map's own rows, and then with each whole register."""
    parser = options(__doc__, data=True)
    given, table = parser.parse_args(), []
    with TemporaryDirectory() as folder:
        day = {
            "version": 1,
            "roads": {"file": str((given.shared / "data" / "roads" / "porto.osm.pbf").absolute())},
            "truck_types": {"k": {"compartments": [30000]}},
            "depots": [{"id": "D", "lat": CENTRE[0], "lon": CENTRE[1], "trucks": {"k": 10}}],
        }
        source = {"file": "register.csv", "columns": COLUMNS, "where": {"Status": "Active"}}
        for rows in (ON_MAP, 50_000, 500_000):
            write_register(Path(folder, "register.csv"), rows)
            stations = source | {"defaults": {"demand": {"diesel": 1000}}, "on_map": rows > ON_MAP}
            (path := Path(folder, "day.yaml")).write_text(json.dumps(day | {"stations": stations}), "utf-8")
            runs = [run_command("check", path) for _ in range(given.seeds + (rows == ON_MAP))][-given.seeds :]
            table.append((rows, median(run.seconds for run in runs), median(run.megabytes for run in runs)))
    _, base_seconds, base_megabytes = table[0]
    print_table(
        ["Rows", "Seconds", "Peak MB", "Seconds above the map alone", "MB above it"],
        [
            [f"{rows:,}", f"{s:.1f}", f"{mb:.0f}", f"{s - base_seconds:.1f}", f"{mb - base_megabytes:.0f}"]
            for rows, s, mb in table
        ],
    )


if __name__ == "__main__":
    main()
