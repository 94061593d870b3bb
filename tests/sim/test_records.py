"""What the actors write is what `sim.model.records` declares."""

from typing import get_type_hints

from sim.model.records import RECORD_CLASSES
from tests.sim.days import emergency, load
from tests.sim.periods import crisis
from tests.sim.test_random_days import played


def test_every_record_has_the_declared_fields_and_no_others():
    seen = set()
    days = [*map(emergency, range(60)), *map(crisis, range(8))]
    for document in days:
        for record in played(load(document), "reoptimize").events:
            declared = RECORD_CLASSES[record["type"]]
            assert declared.__required_keys__ <= record.keys() <= get_type_hints(declared).keys()
            seen.add(record["type"])
    assert len(seen) > 0.8 * len(RECORD_CLASSES)
