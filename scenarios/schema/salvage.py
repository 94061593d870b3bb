"""Takes a faulty detail out of a site, event or edge, so that the rest of it is judged too."""

from collections.abc import Sequence

from scenarios.reading.tree import Fields, Items, Value, child

Path = tuple[str | int, ...]

# Nothing else in the item leans on these.
DETAILS = {
    "depots": {"hours", "stock", "load_minutes", "bays", "fixed_cost"},
    "stations": {"window", "demand", "service_minutes", "priority", "tanks"},
    "events": {"until", "reported", "end_known", "note"},
}
# An edge needs its time or length, and any will do to find the nodes.
STAND_INS = {"minutes": "1", "km": "1", "speed_kmh": "1", "oneway": "false"}


def without_faulty_details(root: Fields, faults: Sequence[Path]) -> tuple[Fields, set[str]]:
    """The tree, and the sections of sites and events that have lost something."""
    changed: Value = root
    sections = set()
    for path in faults:
        if len(path) > 2 and path[2] in DETAILS.get(str(path[0]), ()):
            changed = _with(changed, path[:3], None)
            sections.add(str(path[0]))
        elif len(path) == 4 and path[:2] == ("roads", "edges") and path[3] in STAND_INS:
            changed = _with(changed, path, STAND_INS[str(path[3])])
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
