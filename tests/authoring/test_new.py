import json
import re
from pathlib import Path

import networkx as nx
import osmium
import pytest
import yaml

from scenarios import load_scenario
from scenarios.schema.events import KINDS
from tests.authoring.support import QUICK, read, tankroute, write
from tests.town import FUEL, NODE_TAGS, POINTS, WAYS, write_town


def new_then_run(roads, file="day.yaml"):
    """The scenario as YAML data, and the summary of its run."""
    assert tankroute("new", file, "--roads", roads).exit_code == 0
    assert tankroute("run", file, "--out", "out", *QUICK).exit_code == 0
    return yaml.safe_load(Path(file).read_text("utf-8")), read("out/summary.json")


def positions(sites):
    return [(site["lon"], site["lat"]) for site in sites]


def fuel_stations(summary):
    return sum(name.startswith("S") for name in summary["stations"])


def test_the_stations_are_the_maps_and_the_event_shuts_its_bridge():
    written, summary = new_then_run(write_town("town.osm.pbf"))
    assert positions(written["stations"]) == [POINTS[11], POINTS[12], POINTS[13], (0.0204, 0.07)]
    assert positions(written["depots"]) == [POINTS[2]]
    assert written["events"][0]["block"] == {"road": "Mill Bridge"}
    assert (summary["delivered_volume"], written["truck_types"]["tanker"]["cost_per_km"]) == (4 * 8000, 0.5)
    for words in ("# Quayside (OSM node 11)", "# Northgate", "# Hospital Pumps (OSM way 108)", "PLACEHOLDER"):
        assert words in Path("day.yaml").read_text("utf-8")


def test_every_commented_example_works():
    tankroute("new", "day.yaml", "--roads", write_town("town.osm"))
    text = re.sub(r"# (- \{|bays:|stock:|backup_power:)", r"\1", Path("day.yaml").read_text("utf-8"))
    scenario = load_scenario(write("all.yaml", text))
    kinds = {"flood" if "of water" in event.subject else event.kind for event in scenario.events}
    assert (kinds, scenario.warnings) == (set(KINDS), ())
    assert tankroute("run", "all.yaml", *QUICK).exit_code == 0


def test_hospitals_and_fire_stations_are_critical_and_their_figures_are_marked_as_invented():
    points = POINTS | {31: (0.0001, 0.01), 32: (0.0001, 0.02), 33: (0.3, 0.3), 34: (0.0001, 0.015)}
    kinds = {31: "hospital", 32: "fire_station", 33: "hospital", 34: "school"}
    tags = NODE_TAGS | {node: {"amenity": kind, "name": f"Site\n{node}"} for node, kind in kinds.items()}
    written, summary = new_then_run(write_town("town.osm", points, tags))
    critical = [station for station in written["stations"] if station.get("critical")]
    assert (list(summary["stations"]), positions(critical)) == (
        ["S1", "S2", "S3", "S4", "H1", "F1"],
        [points[31], points[32]],
    )
    assert (written["units"], summary["critical_dry_minutes"]) == ({"volume": "L"}, 0)
    text = Path("day.yaml").read_text("utf-8")
    assert text.count("generator: true}}}  # PLACEHOLDER") == 2
    assert "# Hospital: Site 33 (OSM node 33) is left out" in text


def test_a_multipolygon_is_a_station():
    ways = [*WAYS[:-1], ([21, 22, 23], {}), ([23, 24, 21], {})]
    outline = [("w", 108, "outer"), ("w", 109, "outer")], FUEL | {"type": "multipolygon"}
    written, _ = new_then_run(write_town("town.osm", node_tags={}, ways=ways, relations=[outline]))
    assert positions(written["stations"]) == [(0.0204, 0.07)]


def test_stations_off_the_roads_are_left_out_and_those_on_an_island_are_allowed_for():
    points = POINTS | {31: (0.5, 0), 32: (0.5, 0.01), 33: (0.5001, 0.005), 34: (0.3, 0.3)}
    ways = [*WAYS, ([31, 32], {"highway": "primary"}), ([97, 98, 99, 97], FUEL)]
    tags = NODE_TAGS | {33: FUEL, 34: FUEL | {"name": "Far\nversion: 2\u2028- x"}}
    written, summary = new_then_run(write_town("town.osm.pbf", points, tags, ways))
    assert [station["id"] for station in written["stations"]] == ["S1", "S2", "S3", "S4", "S6"]
    assert (summary["stations"]["S4"]["reason"], summary["unserved_volume"]) == ("unreachable", 8000)
    assert Path("day.yaml").read_text("utf-8").count("is left out") == 2


def test_a_map_with_no_stations_and_no_names_gets_invented_ones():
    ways = [(nodes, {"highway": "primary"}) for nodes, _ in WAYS[:-1]]
    written, summary = new_then_run(write_town("town.osm", node_tags={}, ways=ways))
    assert set(positions(written["stations"])) <= set(POINTS.values())
    assert summary["delivered_volume"] == 8 * 8000


def test_graphml_gets_invented_stations():
    graph = nx.MultiDiGraph(crs="epsg:4326")
    graph.add_nodes_from((node, {"x": POINTS[node][0], "y": POINTS[node][1]}) for node in (1, 2, 3))
    graph.add_edges_from([(1, 2), (2, 1), (2, 3), (3, 2)], highway="primary", length=5500, name="High: Road")
    nx.write_graphml(graph, "town.graphml")
    written, _ = new_then_run("town.graphml")
    assert (len(written["stations"]), written["events"][0]["block"]["road"]) == (2, "High: Road")


@pytest.mark.parametrize("rows", ["010,NO,5,\nNO,a: b,5,", "A,B,5,Long #1\nB,C,900,Long #1"])
def test_a_table_of_edges_gets_sites_at_its_nodes_and_a_day_long_enough(rows):
    _, summary = new_then_run(write("edges.csv", f"from,to,minutes,name\n{rows}\n"))
    assert summary["delivered_volume"] == 2 * 8000


def test_the_scenario_and_its_map_can_move_together():
    Path("project/my maps").mkdir(parents=True)
    roads = write_town(Path("project/my maps/town.osm").absolute())
    tankroute("new", "project/days/day.yaml", "--roads", roads)
    file = Path("project").rename("moved") / "days/day.yaml"
    assert len(load_scenario(file).stations) == 4
    schema = re.match(r"# yaml-language-server: \$schema=([\w.]+)\n", file.read_text("utf-8"))[1]
    assert file.with_name(schema).read_text("utf-8") == tankroute("schema").stdout


def test_the_map_is_found_from_a_linked_folder():
    Path("deep/down").mkdir(parents=True)
    Path("link").symlink_to("deep/down")
    tankroute("new", "link/day.yaml", "--roads", write_town("town.osm"))
    assert len(load_scenario("link/day.yaml").stations) == 4


def test_no_file_is_overwritten():
    mine = write("day.yaml", "mine"), write("tankroute.schema.json", "mine")
    assert tankroute("new", "day.yaml", "--roads", write_town("town.osm")).exit_code == 2
    assert tankroute("new", "other.yaml", "--roads", "town.osm").exit_code == 0
    assert [file.read_text() for file in mine] == ["mine", "mine"]


@pytest.mark.parametrize(
    ("name", "text"),
    [("a.osm.pbf", "junk"), ("a.png", ""), ("a.osm", None), ("a.csv", "from,to,km,oneway\nA,B,1,yes\n")],
)
def test_roads_that_cannot_be_used_leave_no_file(name, text):
    result = tankroute("new", "day.yaml", "--roads", name if text is None else write(name, text))
    assert (result.exit_code, name in result.stderr, Path("day.yaml").exists()) == (2, True, False)


def test_andorra_is_served_whole(shared):
    _, summary = new_then_run(shared / "data/roads/andorra.osm.pbf")
    assert (fuel_stations(summary), summary["unserved_volume"]) == (44, 0)


def test_no_truck_uses_the_tunnel_of_baltimore(shared):
    path = shared / "data/roads/baltimore.osm.pbf"
    _, summary = new_then_run(path)
    ways = osmium.FileProcessor(path, osmium.osm.WAY)
    barred = [{str(node.ref) for node in way.nodes} for way in ways if way.tags.get("hazmat") == "no"]
    records = map(json.loads, Path("out/events.jsonl").read_text("utf-8").splitlines())
    steps = [set(step) for record in records for step in nx.utils.pairwise(record.get("nodes", ()))]
    assert (fuel_stations(summary), bool(barred), bool(steps)) == (22, True, True)
    assert not [step for step in steps for way in barred if step <= way]


def test_the_stations_of_gozo_are_reached_by_ferry(shared):
    written, summary = new_then_run(shared / "data/roads/malta.osm.pbf")
    gozo = [station["id"] for station in written["stations"] if station["lat"] > 36.0 and "demand" in station]
    assert len(gozo) == 5
    assert [summary["stations"][name]["reason"] for name in gozo] == [None] * 5


def new_with(option, table):
    result = tankroute("new", "day.yaml", "--roads", write_town("town.osm"), option, write("list.csv", table))
    assert result.exit_code == 0
    return " ".join(result.stdout.split())


def test_a_lists_x_and_y_are_degrees_on_a_map_and_an_id_with_gaps_is_passed_over():
    output = new_with("--stations", "X,Y,id,Site No,Trading Name\n0,0.02,,7,Quayside\n9,9,b,8,Far\n")
    assert "columns: {lat: Y, lon: X, id: Site No, name: Trading Name}" in output
    assert [(s.id, s.name) for s in load_scenario("day.yaml").stations.values()] == [("7", "Quayside")]


def test_two_headings_for_one_field_are_left_to_the_user():
    output = new_with("--stations", "Site No,Station ID,lat,lon\n1,2,0.02,0\n")
    assert (
        "Left to fill in: `id` under `columns`, for list.csv: it may be any of 'Site No', 'Station ID'"
        in output
    )
    assert "It cannot be run yet" in output
    assert "FILL IN" in Path("day.yaml").read_text("utf-8")


def test_a_log_sets_the_day_to_its_latest_date():
    new_with(
        "--closures",
        "Rua,Data,Inicio,Fim\nHill Road,2019-03-01,8:00,9:00\nMill Bridge,2019-03-20,9:00,10:00\n",
    )
    scenario = load_scenario("day.yaml")
    assert [(c.at, c.until) for c in scenario.closures if c.id.startswith("list")] == [(540, 600)]


def feed_periods():
    return [(c.at, c.until) for c in load_scenario("day.yaml").closures if c.id.startswith("list")]


@pytest.mark.parametrize(
    "log",
    [
        "LOCAL;DATA;INICIO;TERMINO\nMill Bridge;20/03/2019;09:00;10:00\n",
        "LOCAL;DATA;INÍCIO;FIM\nMill Bridge;2019-03-20;1899-12-30 09:00:00;1899-12-30 10:00:00\n",
        "Rua,Data Inicio,Hora Inicio,Data Fim,Hora Fim\nMill Bridge,20/03/2019,9h00,20/03/2019,10h\n",
        "street,start,end,Start Hour,End Hour\nMill Bridge,2019-03-20,2019-03-20,09:00,10:00\n",
        "street,Inicio,Fim,date,Began,Reopened,Updated\nMill Bridge,Ford,Quay,2019-03-20,9:00,10:00,11:00\n",
    ],
)
def test_a_logs_times_are_recognised_by_their_headings_and_their_cells(log):
    assert "Left to fill in" not in new_with("--closures", log)
    assert feed_periods() == [(540, 600)]


def test_an_end_under_an_unknown_heading_is_left_to_fill_in():
    output = new_with("--closures", "Rua,Data,Inicio,Koniec\nMill Bridge,2019-03-20,9:00,10:00\n")
    assert "It cannot be run yet" in output
    assert "end: Koniec}`" in output
    assert "# FILL IN `end` under `columns`, for list.csv: it may be any of 'Koniec'" in Path(
        "day.yaml"
    ).read_text("utf-8")


def test_a_saved_feed_sets_the_day_and_a_zone_that_has_its_offset():
    times = "<starttime>2019-03-20T09:00:00+01:00</starttime><endtime>2019-03-20T10:00:00+01:00</endtime>"
    incident = f"<incident><type>ROAD_CLOSED</type><polyline>0.01 0 0.02 0</polyline>{times}</incident>"
    assert "Check `day.timezone`" in new_with("--closures", f"<incidents>{incident}</incidents>")
    assert feed_periods() == [(540, 600)]


@pytest.mark.parametrize(
    ("register", "columns"),
    [
        ("id;latitude;longitude;geom\n7;2000;0;0.02, 0.0\n", "{position: geom}"),
        (
            '{"Lista": [{"IDEESS": "7", "at": {"lat": 0.02, "lon": 0}}]}',
            '{id: IDEESS, lat: "at.lat", lon: "at.lon"}',
        ),
    ],
)
def test_a_position_in_one_cell_or_in_inner_fields_is_recognised(register, columns):
    assert f"columns: {columns}" in new_with("--stations", register)
    assert list(load_scenario("day.yaml").stations) == ["7"]
