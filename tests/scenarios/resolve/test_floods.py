"""Floods by depth, and areas from files, on the river town."""

import json
from itertools import count
from pathlib import Path

import numpy as np
import pytest
import rasterio
from pyproj import Transformer
from rasterio.transform import from_bounds

import sim
from scenarios import load_scenario
from scenarios.model.events import Closure, Slowdown
from tests.scenarios.support import fault, load, warnings
from tests.sim.studies.support import tankroute
from tests.town import write_town

TOWN = """\
version: 1
roads: {file: town.osm.pbf, speeds: {primary: 60, secondary: 60, residential: 30}}
truck_types: {k: {compartments: [2000]}}
depots: [{id: D, node: 1, trucks: {k: 1}}]
stations: [{id: S, node: 5, demand: {a: 500}}, {id: T, node: 9, demand: {a: 500}}]
"""
pytestmark = pytest.mark.filterwarnings("ignore::PendingDeprecationWarning")  # of rasterio
KMH_AT_100_MM = 9 - 55.29 + 86.9448
BOUNDS = -0.005, -0.005, 0.025, 0.045  # The southern half: Ferry Lane, and parts of the roads on both banks.


@pytest.fixture(autouse=True)
def _in_the_town(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_town("town.osm.pbf")


def event(kind, place):
    return f"events=[{{at: '06:00', {kind}: {place}}}]"


def write_raster(cells, bounds=BOUNDS, crs="EPSG:4326", **options):
    rows, columns = np.shape(cells)
    layout = {"width": columns, "height": rows, "transform": from_bounds(*bounds, columns, rows)}
    with rasterio.open("depth.tif", "w", count=1, dtype="float32", crs=crs, **layout, **options) as file:
        file.write(np.asarray(cells, np.float32), 1)
    return event("flood", "{file: depth.tif}")


def write_polygons(*boxes, name="zone.geojson", **properties):
    rings = [
        [[west, south], [east, south], [east, north], [west, north]] for west, south, east, north in boxes
    ]
    shapes = [{"type": "Polygon", "coordinates": [[*ring, ring[0]]]} for ring in rings]
    features = [{"type": "Feature", "geometry": shape, "properties": properties} for shape in shapes]
    Path(name).write_text(json.dumps({"type": "FeatureCollection", "features": features}))


def roads_of(scenario, kind):
    data = (
        scenario.roads.edges[edge]
        for each in scenario.events
        if isinstance(each, kind)
        for edge in each.edges
    )
    return {f"{each['road'].label} {each['road'].structure}".strip() for each in data}


def test_shallow_water_holds_each_road_to_one_speed_and_leaves_slower_roads_alone():
    scenario = load(event("flood", "{near: {lat: 0, lon: 0, radius_m: 500}, depth_m: 0.1}"), text=TOWN)
    (slow,) = scenario.events
    assert roads_of(scenario, Slowdown) == {"Harbour Road"}  # Ferry Lane is driven at 30 km/h.
    assert slow.factor == pytest.approx(60 / KMH_AT_100_MM)
    assert sum(scenario.roads.edges[edge]["km"] for edge in slow.edges) == pytest.approx(1, abs=0.03)


@pytest.mark.parametrize(
    ("most", "depth", "kind"), [(0.3, 0.3, Closure), (0.3, 0.29, Slowdown), (0.6, 0.5, Slowdown)]
)
def test_a_road_closes_from_the_greatest_depth(most, depth, kind):
    flood = event("flood", f"{{road: Hill Road, depth_m: {depth}}}")
    (found,) = load(flood, f"roads.max_water_m={most}", text=TOWN).events
    assert isinstance(found, kind)
    if most > 0.3:  # The curve ends at 300 mm.
        assert found.factor == pytest.approx(60 / (81 - 165.87 + 86.9448))


def test_bridges_stay_dry_unless_they_are_named():
    circle = "near: {lat: 0, lon: 0.01, radius_m: 400}, depth_m: 1"
    assert roads_of(load(event("flood", f"{{{circle}}}"), text=TOWN), Closure) == {"Ferry Lane"}
    named = load(event("flood", f"{{road: Ferry Lane, {circle}}}"), text=TOWN)
    assert roads_of(named, Closure) == {"Ferry Lane", "Ferry Lane bridge"}


@pytest.mark.parametrize("crs", ["EPSG:4326", "EPSG:32631"])
def test_a_raster_closes_and_slows_each_road_by_the_cells_under_it(crs):
    cells = np.full((5, 3), -9999.0)
    cells[1, 0], cells[4, 1], cells[2, 2] = 0.1, 2.0, np.nan
    bounds = Transformer.from_crs("EPSG:4326", crs, always_xy=True).transform_bounds(*BOUNDS)
    scenario = load(write_raster(cells, bounds, crs, nodata=-9999), text=TOWN)
    assert (roads_of(scenario, Closure), roads_of(scenario, Slowdown)) == ({"Ferry Lane"}, {"Harbour Road"})
    added = sum(
        (each.factor - 1) * scenario.roads.edges[edge]["minutes"]
        for each in scenario.events[1:]
        for edge in each.edges
    )
    assert added == pytest.approx(2 * 1.106 * (60 / KMH_AT_100_MM - 1), rel=0.15)  # one cell, both ways


def test_many_depths_make_few_events_and_no_road_is_faster_than_its_water_allows():
    nodes = {f"n{n}": {"lat": 0.005, "lon": n / 100} for n in range(61)}
    edges = [{"from": f"n{n}", "to": f"n{n + 1}", "km": 1, "speed_kmh": 90} for n in range(60)]
    depths = np.linspace(0.01, 0.29, 60)
    flood = write_raster([depths], (0, 0, 0.6, 0.01))
    sites = "depots.D.node=n0", "stations.S.node=n1", "stations.T.node=n2"
    scenario = load(f"roads={json.dumps({'nodes': nodes, 'edges': edges})}", *sites, flood, text=TOWN)
    factors = {edge[:2]: each.factor for each in scenario.events for edge in each.edges}
    assert len(scenario.events) <= 24
    for n, mm in zip(count(), 1000 * depths):
        assert 0.999 < factors[f"n{n}", f"n{n + 1}"] * (0.0009 * mm**2 - 0.5529 * mm + 86.9448) / 90 < 1.2


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"crs": None}, "the raster has no coordinate system"),
        (
            {"bounds": (9, 49, 11, 51)},
            "the raster misses the roads: it is at 50.000, 10.000, and they at 0.0",
        ),
        ({"cells": [[0, -9999]]}, "row 1, column 2 has a negative depth, -9999; if that stands for no data"),
    ],
)
def test_a_bad_raster_is_refused_with_its_file_and_cause(options, cause):
    assert fault(write_raster(**{"cells": [[1.0]], **options}), text=TOWN).startswith(f"depth.tif: {cause}")


def test_a_huge_or_damaged_raster_is_refused():
    flood = write_raster(np.ones((300, 300)))
    Path("depth.tif").write_bytes(Path("depth.tif").read_bytes()[:5000])
    assert fault(flood, text=TOWN).startswith("depth.tif: not readable as a GeoTIFF")
    rasterio.open("huge.tif", "w", width=40_000, height=40_000, count=1, dtype="uint8", sparse_ok=True,
                  crs="EPSG:4326", transform=from_bounds(*BOUNDS, 40_000, 40_000)).close()  # fmt: skip
    assert "huge.tif: over the limit of 1,000,000,000 cells" in fault(
        flood.replace("depth", "huge"), text=TOWN
    )


@pytest.mark.parametrize(
    ("place", "cause"),
    [
        ("{road: North Bridge, depth_m: 0.1}", "the edge from A to B has no `km`"),
        ("{road: North Bridge, depth_m: -1}", "depth_m"),
        ("{road: North Bridge}", "a flood needs `depth_m`"),
        ("{file: depth.tif, depth_m: 1}", "the raster has the depths"),
    ],
)
def test_a_flood_that_cannot_be_worked_out_is_refused(place, cause):
    assert cause in fault(event("flood", place))


def test_a_flood_that_wets_no_road_has_a_warning():
    assert "flood-1 changes nothing" in warnings(load(write_raster([[0.0]]), text=TOWN))


def test_the_polygons_of_a_base_file_close_roads_and_cut_power():
    write_polygons((0.015, 0.02, 0.025, 0.03), (-0.04, 0.04, -0.02, 0.06))
    events = "".join(
        f"  - {{at: '06:00', {kind}: {{file: zone.geojson}}}}\n" for kind in ("block", "power_cut")
    )
    Path("base.yaml").write_text(f"{TOWN}events:\n{events}")
    Path("drills").mkdir()
    Path("drills/drill.yaml").write_text("extends: ../base.yaml")
    scenario = load_scenario("drills/drill.yaml")
    assert roads_of(scenario, Closure) == {"Hill Road", "Orchard Street"}
    assert scenario.events[1].stations == ("T",)


def test_a_footprint_of_the_wrong_kind_or_place_is_refused():
    block = event("block", "{file: zone.geojson}")
    write_polygons((5, 5, 6, 6))
    assert "the footprint in zone.geojson touches no road" in fault(block, text=TOWN)
    Path("zone.geojson").write_text('{"type": "Point", "coordinates": [0, 0]}')
    assert fault(block, text=TOWN).startswith("zone.geojson: feature 1 is a Point")


@pytest.mark.parametrize(
    ("cells", "kinds"),
    [
        ("0.1,", [Slowdown]),
        ("0.1,passable", [Slowdown]),
        ("0.1,closed", [Closure]),
        ("0.4,", [Closure]),
        ("0,", []),
    ],
)
def test_a_feeds_depth_decides_unless_it_says_that_the_road_is_closed(cells, kinds):
    Path("log.csv").write_text(f"road,depth_m,status\nHill Road,{cells}\n")
    assert list(map(type, load("closures=[log.csv]", text=TOWN).events)) == kinds


def test_a_feeds_negative_depth_is_refused():
    Path("log.csv").write_text("road,depth_m\nHill Road,-0.2\n")
    assert fault("closures=[log.csv]", text=TOWN).startswith("log.csv:2: ")


def test_an_injected_flood_goes_by_the_scenarios_greatest_depth():
    simulation = sim.Simulation(load("roads.max_water_m=0.05", text=TOWN))
    simulation.inject({"flood": {"road": "Hill Road", "depth_m": 0.1}})
    assert roads_of(simulation.scenario, Closure) == {"Hill Road"}


def test_the_parts_of_a_random_flood_come_together():
    write_raster([[0.1, 1, 0]])
    scenario = load("random.events=[{chance: 0.5, flood: {file: depth.tif}}]", text=TOWN)
    days = [sim.Simulation(scenario, replication=number).scenario.events for number in range(8)]
    assert {len(events) for events in days} == {0, len(scenario.chance.events)} != {0, 1}
    assert all(len({event.at for event in events}) <= 1 for events in days)


def test_a_flood_survives_in_the_state_of_a_run():
    scenario = load(write_raster([[0.1, 1, 0.2]]), "roads.max_water_m=0.4", text=TOWN)
    sim.run(scenario, effort=0.05).save("run")
    assert tankroute("state", "run", "--at", "06:01", "--out", "later.yaml").exit_code == 0
    later = load_scenario("later.yaml")
    before, after = ({(event.factor, event.edges) for event in each.events} for each in (scenario, later))
    assert (after, len(after), later.max_water_m) == (before, len(scenario.events), 0.4)
