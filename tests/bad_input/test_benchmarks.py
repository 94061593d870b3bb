"""Damaged VRPLIB and Solomon files."""

from pathlib import Path

import numpy as np
import pytest

from scenarios.routing.reader import is_routing_file, read_instance
from tests.bad_input.damage import damage_text
from tests.bad_input.support import for_each_seed, result_or_clear_error

COORDINATES = """\
NAME : four
COMMENT : Two depots
TYPE : MDVRPTW
DIMENSION : 4
VEHICLES : 2
CAPACITY : 10
VEHICLES_MAX_DURATION : 200
EDGE_WEIGHT_TYPE : EUC_2D
NODE_COORD_SECTION
1 0 0
2 10 0
3 3.5 4
4 -6 8
DEMAND_SECTION
1 0
2 0
3 4
4 5
SERVICE_TIME_SECTION
1 0
2 0
3 2
4 2
TIME_WINDOW_SECTION
1 0 300
2 0 300
3 10 50
4 20 90
VEHICLES_DEPOT_SECTION
1 1
2 2
DEPOT_SECTION
1
2
-1
EOF
"""
MATRIX = """\
NAME : four
TYPE : CVRP
DIMENSION : 4
CAPACITY : 10
SERVICE_TIME : 1
EDGE_WEIGHT_TYPE : EXPLICIT
EDGE_WEIGHT_FORMAT : LOWER_ROW
EDGE_WEIGHT_SECTION
5
7 3
9 4 6
DEMAND_SECTION
1 0
2 3
3 4
4 5
DEPOT_SECTION
1
-1
EOF
"""
SOLOMON = """\
FOUR

VEHICLE
NUMBER     CAPACITY
  2         10

CUSTOMER
CUST NO.  XCOORD.   YCOORD.    DEMAND   READY TIME  DUE DATE   SERVICE   TIME

    0      0         0          0          0       300          0
    1      10        0          3          0       100          2
    2      3         4          4         10        50          2
    3      6         8          5         20        90          2
"""


def assert_usable(instance):
    size = len(instance.ids)
    assert instance.distances.shape == (size, size)
    assert instance.windows.shape == (size, 2)
    assert len(instance.capacities) == len(instance.homes)
    for values in (instance.distances, instance.demand, instance.service, np.array(instance.capacities)):
        assert ((values >= 0) & np.isfinite(values)).all()


@pytest.mark.parametrize("texts", [(COORDINATES, MATRIX), (SOLOMON,)], ids=["VRPLIB", "Solomon"])
def test_a_damaged_benchmark_is_usable_or_is_refused_clearly(texts):
    path = Path("four.txt")
    for text in texts:
        path.write_text(text, "utf-8")
        assert is_routing_file(path)
        assert len(read_instance(path).ids) == 4

    def example(rng):
        path.write_bytes(damage_text(rng.choice(texts), rng))
        # What is missing has no line.
        with result_or_clear_error(needs_line=lambda fault: "is missing" not in fault.cause):
            assert_usable(read_instance(path))

    for_each_seed(example)
