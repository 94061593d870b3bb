"""The files for other tools."""

from copy import deepcopy

import pytest
from shapely.geometry import shape

from tests.report.support import BRIDGE, named, rows, run
from tests.sim.test_cli import read


def in_degrees(west):
    """The bridge day with a hundredth of a degree for each km, and D at this longitude."""
    day = deepcopy(BRIDGE)
    for name, at in BRIDGE["roads"]["nodes"].items():
        day["roads"]["nodes"][name] = {"lon": (west + at["x"] / 100 + 180) % 360 - 180, "lat": at["y"] / 100}
    return day


def test_deliveries_and_trips(bridge):
    times = {"arrived": "08:50", "start": "08:50", "end": "09:00", "opens": "08:00", "closes": "08:20"}
    volumes = {"volume": "2300", "volume_diesel": "1500", "volume_petrol": "800"}
    which = {"truck": "D-k-1", "trip": "1", "stop": "1", "station": "S"}
    assert rows(bridge / "deliveries.csv") == [which | times | {"late_minutes": "30"} | volumes]
    (trip,) = rows(bridge / "trips.csv")
    assert ",".join(trip.values()) == "D-k-1,1,D,08:00,D,09:30,90,70,1,2300,2300,S"


def test_a_trip_that_never_ends_has_no_end():
    (trip,) = rows(run("stranded", "out") / "trips.csv")
    assert (trip["end_depot"], trip["end"], trip["minutes"], trip["delivered"]) == ("", "", "", "1000")


def test_a_name_like_a_formula_stays_text():
    formulas, plain = ["=1+1", "+A1", "-2", "@SUM(A1)"], ['a,"b"', "加油站"]
    folder = run(named(formulas + plain), "out")
    deliveries = rows(folder / "deliveries.csv")
    assert [row["station"] for row in deliveries] == [f"'{name}" for name in formulas] + plain
    for row in deliveries + rows(folder / "trips.csv"):
        assert not [cell for cell in (*row, *row.values()) if cell.startswith(tuple("=+-@"))]


def test_geojson_is_longitude_then_latitude():
    folder = run(in_degrees(20), "out")
    (route,), (closure,) = (read(folder / f"{name}.geojson")["features"] for name in ("routes", "closures"))
    d, a, b, s, c = [20, 0], [20.1, 0], [20.2, 0], [20.3, 0], [20.15, 0.08]
    assert route["geometry"]["coordinates"] == [[d, a, c, b, s, b, a, d]]
    assert sorted(closure["geometry"]["coordinates"]) == [[a, b], [b, a]]
    assert (closure["properties"]["at"], closure["properties"]["until"]) == ("08:05", "09:10")


def test_a_line_is_cut_at_the_antimeridian():
    (route,) = read(run(in_degrees(179.95), "out") / "routes.geojson")["features"]
    line = shape(route["geometry"])
    assert len(line.geoms) == 3
    assert line.length == pytest.approx(0.5 + 2 * (0.05**2 + 0.08**2) ** 0.5)


def test_roads_in_km_give_no_geometry_but_their_edges_and_lines(bridge):
    (closure,) = read(bridge / "closures.geojson")["features"]
    assert closure["geometry"] is None
    assert sorted(closure["properties"]["edges"]) == [["A", "B", 0], ["B", "A", 0]]
    assert sorted(closure["properties"]["lines_km"]) == [[[10, 0], [20, 0]], [[20, 0], [10, 0]]]
