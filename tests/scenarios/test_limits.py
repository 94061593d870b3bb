"""Input past a limit is refused by a process that has little memory and time."""

import gzip
import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from scenarios.faults import limits
from scenarios.roads.sources import maps, osm_extract
from tests.scenarios.reading.workbooks import edit_xml, save_workbook
from tests.scenarios.support import BASE, fault, on_map

CAPPED = """
import json, pathlib, resource, sys
from scenarios import ScenarioError, load_scenario
from scenarios.routing.reader import read_instance
resource.setrlimit(resource.RLIMIT_AS, (1200 * 2**20,) * 2)
resource.setrlimit(resource.RLIMIT_CPU, (90,) * 2)
for path in map(pathlib.Path, sys.argv[1:]):
    try:
        (read_instance if path.suffix == ".vrp" else load_scenario)(path)
    except ScenarioError as error:
        print(json.dumps([path.stem, str(error)]), flush=True)
"""
ROADS = "extends: base.yaml\nroads: {{file: {}}}"
STATIONS = "extends: base.yaml\nwithout: [stations]\nstations: {}"
BOMB = "\n".join(["l0: &l0 a", *(f"l{n}: &l{n} [{', '.join([f'*l{n - 1}'] * 10)}]" for n in range(1, 30))])
# Each file's text, and what its refusal says.
CASES = {
    "large": (STATIONS.format("large.csv"), "100 MB"),
    "endless": (STATIONS.format("/dev/zero"), "100 MB"),
    "deep": ("[" * 1_000_000, "nest"),
    "aliases": (BOMB, "aliases expand"),
    "values": ("[" + "a," * 1_000_001 + "]", "1,000,000 values"),
    "cycle": ("extends: cycle.yaml", "cycle"),
    "chain": ("extends: link0.yaml", "at most 10"),
    "stations": (STATIONS.format("stations.csv"), "10,000 stations"),
    "rows": (STATIONS.format("rows.csv"), "500,000 rows"),
    "columns": (STATIONS.format("columns.csv"), "1,000 columns"),
    "unpacked": (STATIONS.format("unpacked.xlsx"), "50 MB"),
    "tags": (STATIONS.format("tags.xlsx"), "XML tags"),
    "corner": (STATIONS.format("corner.xlsx"), "1,000 columns"),
    "entities": (STATIONS.format("entities.xlsx"), "not readable as an xlsx"),
    "events": (BASE + f"events: [&e {{at: 8:00}}{', *e' * 10_000}]", "10,000 events"),
    "trucks": (BASE.replace("{k: 2}", "{k: 10000, q: 1}"), "10,000 trucks"),
    "faults": (STATIONS.format("faults.csv"), "stops after 200 faults"),
    "straight": (
        "version: 1\ntruck_types: {}\ndepots: [{id: D, x: 0, y: 0}]\nstations: straight.csv",
        "1,500 places",
    ),
    "graphml": (ROADS.format("map.graphml.gz"), "250 MB"),
    "osm": (ROADS.format("map.osm.gz"), "1,000 MB"),
    "pbf": (ROADS.format("map.osm.pbf"), "1,000 MB"),
}


def write_tables(folder):
    with (folder / "large.csv").open("wb") as file:
        file.truncate(101 * limits.MB)
    tables = {
        "stations": "id,node\n" + "S,A\n" * 10_001,
        "rows": "id,node\n" + "S,A\n" * 600_000,
        "columns": "id,node" + ",a" * 5_000_000,
        "faults": "id,node\n" + "".join(f"S{n},N{n}\n" for n in range(2000)),
        "straight": "id,x,y\n" + "".join(f"S{n},{n},0\n" for n in range(1500)),
    }
    for name, text in tables.items():
        (folder / f"{name}.csv").write_text(text)
    for name, old, new in (
        ("unpacked", b"<sheetData>", b"<sheetData>" + b" " * 51 * limits.MB),
        ("tags", b"</sheetData>", b"<row>" + b"<c/>" * 4_000_000 + b"</row></sheetData>"),
        ("corner", b"</sheetData>", b'<row r="1048576"><c r="XFD1048576"><v>1</v></c></row></sheetData>'),
        ("entities", b"<worksheet ", b'<!DOCTYPE a [<!ENTITY a "aaaa"><!ENTITY b "&a;&a;">]><worksheet '),
    ):
        save_workbook(folder / f"{name}.xlsx", Sheet=[["id", "node"], ["S", "A"]])
        edit_xml(folder / f"{name}.xlsx", old, new)


def write_maps(folder):
    packed = gzip.compress(b" " * limits.MB)
    (folder / "map.graphml.gz").write_bytes(packed * 251)
    (folder / "map.osm.gz").write_bytes(packed * 1001)
    header, blob = b"\x0a\x07OSMData\x18\x05", b"\x10\x80\x80\x80\x08"  # 5 bytes that unpack to 2**24
    (folder / "map.osm.pbf").write_bytes((len(header).to_bytes(4) + header + blob) * 60)


@pytest.fixture(scope="module")
def refusals(tmp_path_factory):
    if sys.platform != "linux":
        pytest.skip("only Linux holds a process to a cap on memory")
    folder = tmp_path_factory.mktemp("limits")
    write_tables(folder)
    write_maps(folder)
    texts = {f"link{n}": f"extends: link{n + 1}.yaml" for n in range(12)} | {"base": BASE}
    for name, text in (texts | {name: text for name, (text, _) in CASES.items()}).items():
        (folder / f"{name}.yaml").write_text(text)
    (folder / "nodes.vrp").write_text("DIMENSION : 1000000\nEDGE_WEIGHT_TYPE : EUC_2D\n")
    paths = [*(folder / f"{name}.yaml" for name in CASES), folder / "nodes.vrp"]
    # Each thread of the linear algebra library reserves memory of its own.
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1", "TANKROUTE_CACHE_DIR": str(folder)}
    command = [sys.executable, "-c", CAPPED, *paths]
    run = subprocess.run(
        command, capture_output=True, text=True, env=environment, cwd=Path(__file__).parents[2]
    )
    assert run.returncode == 0, run.stderr
    return dict(map(json.loads, run.stdout.splitlines()))


@pytest.mark.parametrize("name", CASES)
def test_past_a_limit_comes_a_refusal_that_states_it(refusals, name):
    assert CASES[name][1] in refusals[name]


def test_a_benchmark_is_refused_before_its_matrix_is_made(refusals):
    assert "10,000 nodes" in refusals["nodes"]


@pytest.mark.parametrize(("module", "name"), [(maps, "JUNCTIONS"), (osm_extract, "OSM_ROADS")])
def test_a_map_is_held_to_its_counts(write_osm, monkeypatch, module, name):
    path = write_osm({n: (n / 100, 0) for n in (1, 2, 3)}, [([1, 2], {}), ([2, 3], {})])
    monkeypatch.setattr(module, name, getattr(limits, name)._replace(maximum=1))
    assert f"over the limit of 1 {getattr(limits, name).what}" in fault(*on_map(path))


def test_the_manual_states_every_limit():
    page = (Path(__file__).parents[2] / "docs" / "files.md").read_text("utf-8").partition("## Limits")[2]
    stated = [limit for limit in vars(limits).values() if isinstance(limit, limits.Limit)]
    assert [
        limit for limit in stated if f" {limit.maximum:,} {limit.what.split()[0].rstrip(';')}" not in page
    ] == []
