"""Error recovery: drops a faulty field of a site, event or edge, so that the rest is checked too."""

from collections.abc import Sequence

from scenarios.reading.tree import Fields, Items, Value, child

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
