"""Time and memory of a whole run on generated input that is just within each limit on files."""

import argparse
import json
import zipfile
from collections.abc import Callable, Iterable
from datetime import date, timedelta
from math import cos, isqrt, sin
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import osmium

from benchmarks.harness import apart, print_table, run_python
from scenarios.faults import limits
from scenarios.faults.limits import MB, Limit
from scenarios.model.clock import format_clock

Document = dict[str, Any]

MOST_MEGABYTES = 8_000
_ROOM = 0.99  # of a limit on size, for headers and rounding
_KEPT = {"where": {"status": "open"}, "defaults": {"demand": {"diesel": 1000}}}


def _day(stations: int = 3, depots: int = 1, trucks: int = 2) -> Document:
    """On a square grid of streets in degrees, with a junction for each site."""
    side = isqrt(stations + depots) + 2
    nodes = {f"n{n}": {"lat": 40 + n // side / 500, "lon": 10 + n % side / 500} for n in range(side**2)}
    return {
        "version": 1,
        "roads": {"edges": _grid(side), "nodes": nodes},
        "truck_types": {"k": {"compartments": [20_000], "cost_per_hour": 60}},
        "depots": [{"id": f"D{n}", "node": f"n{n}", "trucks": {"k": trucks}} for n in range(depots)],
        "stations": [
            {"id": f"S{n}", "node": f"n{depots + n}", "demand": {"diesel": 1000}} for n in range(stations)
        ],
    }


def _grid(side: int) -> list[Document]:
    across = [(n, n + 1) for n in range(side**2) if (n + 1) % side]
    down = [(n, n + side) for n in range(side**2 - side)]
    return [{"from": f"n{tail}", "to": f"n{head}", "minutes": 0.3} for tail, head in across + down]


def _write_lines(path: Path, lines: Iterable[str]) -> str:
    with path.open("w", encoding="utf-8") as file:
        file.writelines(f"{line}\n" for line in lines)
    return path.name


def _register(rows: int, columns: int) -> Iterable[list[object]]:
    """A list of stations, of which `_KEPT` keeps the first three."""
    yield ["id", "node", "status", *(f"# note {column}" for column in range(columns - 3))]
    for row in range(rows - 1):
        yield [f"S{row}", "n1", "open" if row < 3 else "shut", *range(row, row + columns - 3)]


def _yaml(folder: Path, values: int) -> Document:
    edges = _grid(isqrt(int(_ROOM * values) // 14))  # two edges a junction, each with seven values
    return _day() | {"roads": {"edges": edges}}


def _table(folder: Path, cells: int) -> Document:
    columns = limits.CELLS.maximum // limits.ROWS.maximum
    rows = (",".join(map(str, row)) for row in _register(cells // columns, columns))
    return _day() | {"stations": {"file": _write_lines(folder / "list.csv", rows), **_KEPT}}


def _workbook(folder: Path, tags: int) -> Document:
    from openpyxl import Workbook

    book, columns = Workbook(write_only=True), 20
    sheet = book.create_sheet()
    for row in _register(int(_ROOM * tags) // (4 * columns + 14), columns):
        sheet.append(row)
    book.save(folder / "list.xlsx")
    return _day() | {"stations": {"file": "list.xlsx", **_KEPT}}


def _feed(folder: Path, megabytes: int) -> Document:
    """Lines that lie outside the map, as most of a country's do."""
    line = {"type": "LineString", "coordinates": [[20 + step / 1000, 50.001] for step in range(50)]}
    feature = {"type": "Feature", "geometry": line, "properties": {"start": "08:00", "end": "09:00"}}
    features = [feature] * int(_ROOM * megabytes * MB / len(json.dumps(feature)))
    text = json.dumps({"type": "FeatureCollection", "features": features})
    return _day() | {"closures": [_write_lines(folder / "feed.geojson", [text])]}


def _shapefile(folder: Path, megabytes: int) -> Document:
    """Outlines of 500 points, in an archive with as many files as it may have."""
    import numpy as np
    import pyogrio.raw
    import shapely

    ring = shapely.Polygon([(10 + cos(step / 80) / 1000, 40 + sin(step / 80) / 1000) for step in range(500)])
    count = int(_ROOM * megabytes * MB / (len(ring.wkb) + 250))
    _, *rows = (row[::2] for row in _register(count + 1, 3))
    (parts := folder / "parts").mkdir()
    pyogrio.raw.write(
        parts / "list.shp", np.array([ring.wkb] * count, object), list(np.array(rows, object).T),
        ["id", "status"], geometry_type="Polygon", crs="EPSG:4326",
    )  # fmt: skip
    with zipfile.ZipFile(folder / "list.zip", "w") as archive:
        for part in parts.iterdir():
            archive.write(part, part.name)
        for number in range(limits.ARCHIVE_FILES.maximum - len(archive.namelist())):
            archive.writestr(f"{number}.txt", "")
    return _day() | {"stations": {"file": "list.zip", **_KEPT}}


def _plan(folder: Path, rows: int) -> Document:
    """Each truck tops up ten tanks."""
    day = _day(stations=rows // 20, trucks=rows // 10)
    tanks = {"diesel": {"capacity": 40_000, "level": 5000, "sales_per_hour": 10}}
    day["stations"] = [{"id": each["id"], "node": each["node"], "tanks": tanks} for each in day["stations"]]
    stops = (f"D0-k-{row // 10 + 1},08:00,S{row % (rows // 20)},1000" for row in range(rows))
    table = _write_lines(folder / "plan.csv", ["truck,depart,station,volume_diesel", *stops])
    return day | {"plan": table, "dispatch": {"policy": "detour"}}


def _records(folder: Path, rows: int) -> Document:
    """A delivery and a reading for each of 500 stations on each day, or for more if 80 days are too few."""
    stations = max(500, rows // 400 * 5)  # five for each truck
    day = _day(stations=stations, trucks=stations // 5)
    day["stations"] = [{"id": each["id"], "node": each["node"]} for each in day["stations"]]
    tickets, gauges = ["time,station,product,volume,truck"], ["time,station,level_diesel"]
    for row in range(rows):
        number, station = divmod(row, stations)
        today = date(2026, 1, 1) + timedelta(number)
        tickets.append(f"{today} {9 + station % 5}:00,S{station},diesel,3000,D0-k-{station // 5 + 1}")
        gauges.append(f"{today} 07:00,S{station},4000")
    actual = {"deliveries": _write_lines(folder / "tickets.csv", tickets)}
    actual["gauges"] = _write_lines(folder / "gauges.csv", gauges)
    period = {"date": "2026-01-01", "days": rows // stations}
    return day | {"day": period, "actual": actual, "dispatch": {"policy": "actual"}}


def _history(folder: Path, rows: int) -> Document:
    """Days with an order from each of 100 stations."""
    lines = (f"{n // 100},{format_clock(400 + n % 500)},S{n % 100},{1000 + n % 999}" for n in range(rows))
    history = _write_lines(folder / "history.csv", ["sample,at,id,demand_diesel", *lines])
    return _day(stations=100, trucks=10) | {"random": {"history": history}}


def _map(folder: Path, junctions: int) -> Document:
    """An unbroken grid of streets, which is harder than real roads, with sites along its diagonal."""
    side, random = isqrt(junctions), Random(0)
    ids = np.arange(1, side**2 + 1).reshape(side, side)
    with osmium.SimpleWriter(folder / "grid.osm.pbf") as writer:
        for (row, column), node in np.ndenumerate(ids):
            place = 10 + (column + random.random() / 4) / 800, 40 + (row + random.random() / 4) / 1000
            writer.add_node(osmium.osm.mutable.Node(id=int(node), location=place))
        for way, street in enumerate([*ids.tolist(), *ids.T.tolist()], start=1):
            writer.add_way(osmium.osm.mutable.Way(id=way, nodes=street, tags={"highway": "tertiary"}))
    day = _day(stations=30) | {"roads": {"file": "grid.osm.pbf"}}
    for number, site in enumerate([*day["depots"], *day["stations"]]):
        site["node"] = str(ids.diagonal()[number * side // 31])
    return day


def _straight_lines(folder: Path, places: int) -> Document:
    day, random = _day(stations=places - 1, trucks=places // 10), Random(0)
    for site in day["depots"] + day["stations"]:
        del site["node"]
        site |= {"x": random.uniform(0, 30), "y": random.uniform(0, 30)}
    del day["roads"]
    return day


def _stations(folder: Path, stations: int) -> Document:
    """With as many trucks, which have the same limit."""
    return _day(stations=stations, depots=10, trucks=stations // 10)


def _depots(folder: Path, depots: int) -> Document:
    return _day(stations=depots, depots=depots, trucks=1)


def _events(folder: Path, events: int) -> Document:
    """Closures of ten minutes, all through a week."""
    day, random = _day(stations=100, trucks=5), Random(0)
    day["events"], day["day"] = [], {"days": 7}
    for edge in random.choices(day["roads"]["edges"], k=events):
        at, place = random.randrange(6 * 60, 7 * 1440 - 10), {"between": [edge["from"], edge["to"]]}
        day["events"].append({"at": format_clock(at), "until": format_clock(at + 10), "block": place})
    return day


def _vrplib(folder: Path, nodes: int) -> str:
    random, vehicles = Random(0), limits.BENCHMARK_VEHICLES.maximum * nodes // limits.BENCHMARK_NODES.maximum
    lines = ["TYPE : CVRP", f"DIMENSION : {nodes}", f"VEHICLES : {vehicles}", "CAPACITY : 100"]
    lines += ["EDGE_WEIGHT_TYPE : EUC_2D", "NODE_COORD_SECTION"]
    lines += [f"{node + 1} {random.randrange(1000)} {random.randrange(1000)}" for node in range(nodes)]
    lines += ["DEMAND_SECTION", "1 0", *(f"{node + 1} {random.randint(1, 20)}" for node in range(1, nodes))]
    return _write_lines(folder / "nodes.vrp", [*lines, "DEPOT_SECTION", "1", "-1", "EOF"])


# Each writes its files for a count, and returns the scenario or else the name of a benchmark file.
INPUTS: dict[str, tuple[Limit, Callable[[Path, int], Document | str]]] = {
    "yaml": (limits.YAML_VALUES, _yaml),
    "table": (limits.CELLS, _table),
    "workbook": (limits.WORKBOOK_TAGS, _workbook),
    "feed": (limits.FILE_MB, _feed),
    "shapefile": (limits.GIS_MB, _shapefile),
    "plan": (limits.PLAN_STOPS, _plan),
    "records": (limits.RECORDS, _records),
    "history": (limits.PAST_ORDERS, _history),
    "map": (limits.JUNCTIONS, _map),
    "straight-lines": (limits.STRAIGHT_SITES, _straight_lines),
    "stations": (limits.STATIONS, _stations),
    "depots": (limits.DEPOTS, _depots),
    "events": (limits.EVENTS, _events),
    "vrplib": (limits.BENCHMARK_NODES, _vrplib),
}


def write_input(name: str, folder: Path, count: int) -> list[str]:
    """Write the input of that name and size, and return the command that runs it."""
    written = INPUTS[name][1](folder, count)
    if isinstance(written, str):
        return ["plan", str(folder / written)]
    _write_lines(folder / "day.yaml", [json.dumps(written, indent=0)])
    return ["run", str(folder / "day.yaml"), "--replan-effort", "0.01"]


def main() -> None:
    """Run each input with a short search and with its report, and say whether it fits in `MOST_MEGABYTES`."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=INPUTS, action="append", help="default: all")
    parser.add_argument("--share", type=float, default=1.0, help="of each limit; default 1")
    given, rows = parser.parse_args(), []
    for name in given.only or INPUTS:
        limit = INPUTS[name][0]
        count = round(given.share * limit.maximum)
        with TemporaryDirectory() as scratch:
            command = apart(write_input, name, Path(scratch), count)
            usage = run_python("-m", "sim", *command, "--effort", 0.01, "--out", Path(scratch, "out"))
        figures = f"{usage.processor_seconds:.0f}", f"{usage.megabytes:,.0f}", f"{usage.silence:.1f}"
        fits = "yes" if usage.megabytes <= MOST_MEGABYTES else "NO"
        rows.append([f"{count:,} {limit.what.partition(';')[0]}", *figures, fits])
    print_table(["Input", "Processor s", "Peak MB", "Longest silence, s", "Within 8 GB"], rows)


if __name__ == "__main__":
    main()
