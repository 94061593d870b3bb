"""A depot and a station on the equator, joined by a direct road of 3 steps and a way round of 5.

5 --------- 6
|           |
1 - 2 - 3 - 4      The direct road is ways 11, 12 and 13. Node 7 lies within way 12.
"""

import sim
from tests.maps.towns import osm_text
from tests.scenarios.support import KM_PER_DEGREE, load

STEP = 0.004  # degrees
GRID = {1: (0, 0), 2: (0, 1), 7: (0, 1.5), 3: (0, 2), 4: (0, 3), 5: (1, 0), 6: (1, 3)}
WAYS = {11: [1, 2], 12: [2, 7, 3], 13: [3, 4], 14: [1, 5, 6, 4]}
DIRECT, ROUND = 6, 10  # steps there and back


def on_grid(folder, *overrides, way=None, node=None, turns=(), grid=GRID, ways=WAYS, step=STEP):
    """The scenario, with these tags on way 12 and on node 7."""
    nodes = {
        key: (row * step, column * step, (node or {}) if key == 7 else {})
        for key, (row, column) in grid.items()
    }
    tagged = {key: (members, (way or {}) if key == 12 else {}) for key, members in ways.items()}
    (path := folder / "grid.osm").write_text(osm_text(nodes, tagged, turns), "utf-8")
    return load(
        f"roads={{file: '{path}'}}",
        "truck_types.k.cost_per_hour=60",
        "depots=[{id: D, node: 1, trucks: {k: 1}}]",
        "stations=[{id: S, node: 4, demand: {a: 1}}]",
        *overrides,
    )


def steps(scenario, step=STEP):
    """The distance driven in a run, to the nearest half step."""
    return round(2 * sim.run(scenario, effort=0.01).summary["km"] / KM_PER_DEGREE / step) / 2
