from math import log, pi, radians, tan

import pytest

from tests.scenarios.feeds.support import at, box, faults, load, periods, shut
from tests.scenarios.support import warnings

EIGHT, TEN = 1768374000000, 1768381200000  # in Berlin on 14 January 2026


def feature_set(geometry, **members):
    attributes = {"OBJECTID": 1, "starttime": EIGHT, "endtime": TEN, "EditDate": EIGHT}
    return {"features": [{"attributes": attributes, "geometry": geometry}], **members}


def mercator(lon, lat):
    return [6378137 * radians(lon), 6378137 * log(tan(pi / 4 + radians(lat) / 2))]


def ring(*corners):
    return box(*corners)["coordinates"][0]


@pytest.mark.parametrize(
    ("geometry", "wkid", "edges"),
    [
        (dict(zip("xy", at(500, 0), strict=True)), 4326, "AB BA"),
        ({"points": [at(500, 0), at(2500, 0)]}, 4326.0, "AB BA CE EC"),
        ({"paths": [[[*at(0, 0), 12, None], [*at(1000, 0), 12, 5]]]}, None, "AB BA"),
        ({"paths": [[mercator(*at(0, 0)), mercator(*at(1000, 0))]]}, 102100, "AB BA"),
        # The hole holds all of the road from B to C.
        (
            {"rings": [ring(500, -90, 2500, 90)[::-1], ring(900, -50, 2100, 50)]},
            4326,
            "AB BA CE CN CS EC NC SC",
        ),
    ],
)
def test_each_kind_of_shape_in_its_coordinate_system(geometry, wkid, edges):
    scenario = load(feature_set(geometry, spatialReference={"wkid": wkid}))
    assert (scenario.feeds[0].format, shut(scenario), periods(scenario)) == ("ArcGIS", edges, [(480, 600)])


def test_one_page_brings_a_warning():
    assert "one page" in warnings(load(feature_set({"points": [at(500, 0)]}, exceededTransferLimit=True)))


@pytest.mark.parametrize(
    ("document", "cause"),
    [
        (feature_set({"x": 1, "y": 2}, spatialReference={"wkid": 7}), "unknown spatialReference '7'"),
        (feature_set({"x": 1, "y": 2}, transform={"scale": [1, 1]}), "quantized"),
        (feature_set({"curvePaths": [[]]}), "record 1: the geometry has curves"),
        (feature_set({"paths": [[[1]]]}), "not a valid ArcGIS geometry"),
        (feature_set({"x": "NaN", "y": "NaN"}), "give a geometry"),
    ],
)
def test_what_cannot_be_placed_is_refused(document, cause):
    assert cause in faults(document)[0]
