"""Damaged OpenStreetMap and GraphML files, read for a scenario and for `tankroute new`."""

import bz2
import gzip
from contextlib import suppress
from pathlib import Path

import networkx as nx
import osmium
import pytest

from scenarios import ScenarioError
from scenarios.starter.map_summary import summarize_map
from scenarios.starter.text import scenario_text
from tests import town
from tests.bad_input.damage import damage_bytes, damage_file, damage_xml
from tests.bad_input.samples import write_day
from tests.bad_input.support import check, for_each_seed, result_or_clear_error

WAYS = [
    *town.WAYS,
    ([3, 9], {"highway": "tertiary", "name": "Rua São João", "oneway": "yes", "maxspeed": "30 mph"}),
]
RELATIONS = [([("w", 108, "outer")], town.FUEL | {"type": "multipolygon"})]


def write_town_as_xml():
    return Path(town.write_town("town.osm", ways=WAYS, relations=RELATIONS)).read_text("utf-8")


def graphml():
    """A triangle of streets, with every value as text, as OSMnx saves it."""
    graph = nx.MultiDiGraph(crs="epsg:4326")
    for node in (1, 2, 5):
        graph.add_node(node, x=str(town.POINTS[node][0]), y=str(town.POINTS[node][1]))
    street = {"highway": "primary", "length": "5500", "osmid": "7", "hazmat": "yes"}
    merged = {"highway": "['primary', 'residential']", "osmid": "[8, 9]", "maxspeed": "['30', '50']"}
    graph.add_edge(1, 2, **street, geometry="LINESTRING (0 0, 0 0.03, 0 0.05)", travel_time="600")
    graph.add_edge(2, 5, **street, name="Mill Bridge", bridge="yes")
    graph.add_edge(5, 1, **street | merged, name="['Rua São João', 'Hill Road']")
    return "\n".join(nx.generate_graphml(graph))


def as_pbf(xml, compression):
    Path("source.osm").write_text(xml, "utf-8")
    target = osmium.io.File("target.pbf", f"pbf,pbf_compression={compression}")
    with osmium.SimpleWriter(target, overwrite=True) as writer:
        osmium.apply("source.osm", writer)
    return Path("target.pbf").read_bytes()


def assert_loads_or_is_refused(file, valid, damaged):
    write_day(
        day={"version": 1, "truck_types": {"k": {"compartments": [2000]}}},
        roads={"file": file},
        depots=[{"id": "D", "node": 1, "trucks": {"k": 1}}],
        stations=[{"id": "S", "lat": 0.02, "lon": -0.0003, "demand": {"diesel": 500}}],
        events=[{"at": "08:00", "block": {"road": "Mill Bridge"}}],
    )
    Path(file).write_bytes(valid)
    assert not check().warnings

    def example(rng):
        Path(file).write_bytes(damaged(rng))
        with result_or_clear_error():
            if rng.randrange(3):
                check()
            else:
                Path("new.yaml").write_text(
                    scenario_text(summarize_map(Path(file)), "new", Path(file), str), "utf-8"
                )

    for_each_seed(example)


def test_damaged_osm_xml_loads_or_is_refused_clearly():
    xml = write_town_as_xml()
    assert_loads_or_is_refused("map.osm", xml.encode(), lambda rng: damage_file(xml, str, damage_xml, rng))


def test_a_damaged_pbf_file_loads_or_is_refused_clearly():
    xml = write_town_as_xml()
    # Damage to compressed bytes seldom gets past their checksum.
    valid = [as_pbf(xml, compression) for compression in ("zlib", "none", "none")]

    def damaged(rng):
        if rng.randrange(3) == 0:
            with suppress(RuntimeError, ValueError, osmium.InvalidLocationError):  # PBF cannot hold it.
                return as_pbf(damage_xml(xml, rng), "zlib")
        return damage_bytes(rng.choice(valid), rng)

    assert_loads_or_is_refused("map.osm.pbf", valid[0], damaged)


def test_a_zero_byte_within_a_tag_of_an_uncompressed_pbf_file_is_refused():
    Path("map.osm.pbf").write_bytes(as_pbf(write_town_as_xml(), "none").replace(b"Mill", b"Mi\0l"))
    write_day(roads={"file": "map.osm.pbf"})
    with pytest.raises(ScenarioError, match="a name or a tag holds a zero byte"):
        check()


def test_damaged_graphml_loads_or_is_refused_clearly():
    xml = graphml()
    assert_loads_or_is_refused(
        "map.graphml", xml.encode(), lambda rng: damage_file(xml, str, damage_xml, rng)
    )


@pytest.mark.parametrize("file", ["map.osm.gz", "map.osm.bz2", "map.graphml.gz"])
def test_a_damaged_compressed_map_loads_or_is_refused_clearly(file):
    xml = (graphml() if "graphml" in file else write_town_as_xml()).encode()
    packed = bz2.compress(xml) if file.endswith(".bz2") else gzip.compress(xml, mtime=0)
    assert_loads_or_is_refused(file, packed, lambda rng: damage_bytes(packed, rng))
