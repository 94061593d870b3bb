"""Validates the tree, and keeps its valid part so that the later checks can report their faults too."""

from collections import defaultdict
from collections.abc import Mapping, Sequence, Set

from pydantic import ValidationError

from scenarios.faults.errors import Findings, did_you_mean, refusal
from scenarios.faults.limits import DEPOTS, EVENTS, STATIONS
from scenarios.reading.tree import Fields, Items, Value, child, id_of, locate
from scenarios.schema.messages import faults_of
from scenarios.schema.scenario import ScenarioSpec

LISTS = ("depots", "stations", "plan", "events", "closures")
Path = tuple[str | int, ...]

# Nothing else in the item depends on these.
DETAILS = {
    "depots": {"hours", "stock", "load_minutes", "bays", "fixed_cost", "backup_power"},
    "stations": {"window", "demand", "service_minutes", "priority", "tanks", "hours", "truck_types"}
    | {"critical", "backup_power"},
    "events": {"until", "reported", "end_known", "note"},
}
# An edge needs its time or length, and any will do to find the nodes.
PLACEHOLDERS = {"minutes": "1", "km": "1", "speed_kmh": "1", "oneway": "false"}


def validate(root: Fields, findings: Findings) -> tuple[ScenarioSpec, set[str]]:
    """Return the valid part of the scenario, and the names of the sections that lost something.

    Faults go to `findings`. Raises `ScenarioError` for an unknown version or a list over its limit.
    """
    version = root.get("version")
    if version not in (None, "1"):  # The other fields may mean something else, so they are not judged.
        raise refusal(locate(root, "version"), f"version {version} is unknown; this release reads version 1")
    for section, limit in (("stations", STATIONS), ("depots", DEPOTS), ("events", EVENTS)):
        if isinstance(items := root.get(section), Items):
            limit.check(len(items), locate(root, section))
    faulty: dict[str, set[str | int]] = defaultdict(set)
    patched: set[str] = set()
    for last_try in (False, True):
        try:
            return ScenarioSpec.model_validate(root), patched
        except ValidationError as error:
            findings.add(faults_of(error, root))
            paths = [item["loc"] for item in error.errors()]
        if not last_try:
            root, patched = without_faulty_details(root, paths)
    for path in paths:
        faulty[str(path[0])].update(path[1:2])
    names = ScenarioSpec.field_names()
    unknown_fields = faulty.keys() - set(names)
    misspelt = {name for name in names if name not in root and did_you_mean(name, unknown_fields)}
    return ScenarioSpec.model_validate(_without(root, faulty)), {*faulty, *misspelt, *patched}


def written_names(root: Fields) -> dict[str, set[str]]:
    """Return the ids written in `truck_types`, `depots` and `stations`, whether valid or not.

    A section is left out if one of its items has no id. The rest let references be checked despite faults.
    """
    names = {"truck_types": set(types)} if isinstance(types := root.get("truck_types"), Fields) else {}
    for section in ("depots", "stations"):
        if isinstance(items := root.get(section), Items) and all(ids := list(map(id_of, items))):
            names[section] = set(filter(None, ids))
    return names


def _without(root: Fields, faulty: Mapping[str, Set[str | int]]) -> Fields:
    valid = root.copy()
    valid.put("version", "1", root.where)
    for name, entries in faulty.items():
        if name in LISTS:
            valid.put(name, _other_items(root.get(name), entries, root), locate(root, name))
        elif name == "truck_types":
            valid.put(name, Fields(root.where), locate(root, name))
        elif name != "version":
            del valid[name]
    return valid


def _other_items(items: Value, faulty: Set[str | int], root: Fields) -> Items:
    others = Items(root.where)
    if isinstance(items, Items):
        for index, (item, where) in enumerate(zip(items, items.places, strict=True)):
            if index not in faulty:
                others.add(item, where)
    return others


def without_faulty_details(root: Fields, faults: Sequence[Path]) -> tuple[Fields, set[str]]:
    """Return a copy of the tree without the faulty optional fields, and the sections that lost one.

    `faults` are the paths of pydantic's errors. An edge's faulty field gets a placeholder instead.
    """
    changed: Value = root
    sections = set()
    for path in faults:
        if len(path) > 2 and path[2] in DETAILS.get(str(path[0]), ()):
            changed = _with(changed, path[:3], None)
            sections.add(str(path[0]))
        elif len(path) == 4 and path[:2] == ("roads", "edges") and path[3] in PLACEHOLDERS:
            changed = _with(changed, path, PLACEHOLDERS[str(path[3])])
    assert isinstance(changed, Fields)
    return changed, sections


def _with(parent: Value, path: Path, value: Value) -> Value:
    """What it passes through is copied, because an alias may share it."""
    if not path:
        return value
    step, found = path[0], child(parent, path[0])
    if found and isinstance(parent, Fields):
        parent = parent.copy()
        parent[str(step)] = _with(found[0], path[1:], value)
    elif found and isinstance(parent, Items):
        parent = parent.copy()
        parent[int(step)] = _with(found[0], path[1:], value)
    return parent
