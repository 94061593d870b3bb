"""An invented river town as an OpenStreetMap extract. `python -m tests.town town.osm.pbf` writes it.

3 ==== Harbour Tunnel ==== 6
|                          |     Harbour Road is on the west bank, and Hill Road on the east.
2 ------ Mill Bridge ----- 5     The tunnel is barred to hazardous loads.
|                          |
1 --- 7 - Ferry Lane - 8 - 4     Ferry Lane has a bridge from 7 to 8.
"""

import sys

import osmium
from osmium.osm import mutable

FUEL = {"amenity": "fuel"}
# (lon, lat). Near the equator a hundredth of a degree is 1.11 km.
POINTS = {
    **{1: (0, 0), 2: (0, 0.05), 3: (0, 0.1), 4: (0.02, 0), 5: (0.02, 0.05), 6: (0.02, 0.1)},
    **{7: (0.009, 0), 8: (0.011, 0), 9: (-0.03, 0.05)},
    **{11: (-0.0003, 0.02), 12: (-0.0003, 0.08), 13: (-0.02, 0.0503)},
    **{21: (0.0202, 0.0698), 22: (0.0206, 0.0698), 23: (0.0206, 0.0702), 24: (0.0202, 0.0702)},
}
NODE_TAGS = {11: FUEL | {"name": "Quayside"}, 12: FUEL | {"brand": "Northgate"}, 13: FUEL}
WAYS = [
    ([1, 2, 3], {"highway": "primary", "name": "Harbour Road", "ref": "A1"}),
    ([4, 5, 6], {"highway": "secondary", "name": "Hill Road"}),
    ([2, 5], {"highway": "primary", "name": "Mill Bridge", "bridge": "yes"}),
    ([3, 6], {"highway": "primary", "name": "Harbour Tunnel", "tunnel": "yes", "hazmat": "no"}),
    ([1, 7], {"highway": "residential", "name": "Ferry Lane"}),
    ([7, 8], {"highway": "residential", "name": "Ferry Lane", "bridge": "yes"}),
    ([8, 4], {"highway": "residential", "name": "Ferry Lane"}),
    ([2, 9], {"highway": "residential", "name": "Orchard Street"}),
    ([21, 22, 23, 24, 21], FUEL | {"name": "Hospital Pumps"}),
]


def write_town(path, points=POINTS, node_tags=NODE_TAGS, ways=WAYS, relations=()):
    """Ways are numbered from 100, and relations from 200."""
    with osmium.SimpleWriter(str(path)) as writer:
        for node, point in sorted(points.items()):
            writer.add_node(mutable.Node(id=node, location=point, tags=node_tags.get(node, {})))
        for way, (nodes, tags) in enumerate(ways, start=100):
            writer.add_way(mutable.Way(id=way, nodes=nodes, tags=tags))
        for relation, (members, tags) in enumerate(relations, start=200):
            writer.add_relation(mutable.Relation(id=relation, members=members, tags=tags))
    return path


if __name__ == "__main__":
    write_town(sys.argv[1])
