import json
from pathlib import Path

import pytest
import yaml
from jsonschema import Draft7Validator

from scenarios.drills import DRILLS, drill_path
from scenarios.schema.for_editors import json_schema
from tests.authoring.support import tankroute
from tests.scenarios.support import BASE
from tests.sim.test_cases import CASES
from tests.town import write_town

VALIDATOR = Draft7Validator(json_schema())


def accepts(text, loader=yaml.SafeLoader):
    return VALIDATOR.is_valid(json.loads(json.dumps(yaml.load(text, loader), default=str)))


def test_the_shipped_schema_is_current_and_well_formed():
    shipped = json.loads(tankroute("schema").stdout)
    assert shipped == VALIDATOR.schema, "write it again with: python -m scenarios.schema"
    Draft7Validator.check_schema(shipped)


@pytest.mark.parametrize("path", sorted({*CASES, *map(drill_path, DRILLS)}), ids=lambda path: path.stem)
def test_cases_and_drills_are_accepted(path):
    assert accepts(path.read_text("utf-8"))


def test_a_new_scenario_is_accepted_whether_its_values_are_typed_or_text():
    tankroute("new", "day.yaml", "--roads", write_town("town.osm"))
    text = Path("day.yaml").read_text("utf-8").replace("# - {", "- {")
    assert accepts(text)
    assert accepts(text, yaml.BaseLoader)


@pytest.mark.parametrize(
    "text",
    [
        "extends: region.yaml",
        "extends: a.yaml\nwithout: [events]\nevents: [{id: flood, until: 10:30}]",
        "extends: a.yaml\ntruck_types: {k: {metered: no}}",
        "extends: a.yaml\nstations: [{id: NO, node: 010, window: [null, 9:00:30]}]",
        "extends: a.yaml\nstations: [{id: 7, demand: {92: 1e3, 95: null}}]",
        BASE.partition("stations:")[0] + "stations: orders.csv",
        BASE
        + "day: {start: 06:00, end: 26:00, date: 2026-03-29}\nevents:\nexpect: {a: null, b: {max: 9:00}}",
    ],
)
def test_yaml_as_people_type_it_is_accepted(text):
    assert accepts(text)


@pytest.mark.parametrize(
    "text",
    [
        BASE.replace("demand", "demnad"),
        BASE.replace("version: 1", "version: 2"),
        BASE.replace("version: 1", ""),
        BASE.replace("id: S1, ", ""),
        BASE.replace("compartments: [2000]", "metered: true"),
        BASE.replace("500", "-1"),
        BASE.replace("500", "lots"),
        BASE + "events: [{at: 8, block: {road: A}}]",
        BASE + "events: [{at: noon, block: {road: A}}]",
        BASE + "dispatch: {policy: best}",
        "extends: region.yaml\nevnts: []",
        "extends: region.yaml\nevents: [{id: flood, block: {raod: A}}]",
    ],
)
def test_a_mistake_is_rejected(text):
    assert not accepts(text)
