"""Damaged scenario files, overrides, sweeps and clock times."""

import json
from pathlib import Path

import pytest

from scenarios.model.clock import format_clock, parse_clock
from sim.settings import SettingError
from sim.studies.sweep import variants
from tests.bad_input.damage import damage_data, damage_file, damage_words, entries, wrong_value
from tests.bad_input.samples import FULL_DAY, as_yaml, write_day
from tests.bad_input.support import check, for_each_seed, result_or_clear_error

DRILL = {
    "extends": "base.yaml",
    "without": ["events.flood", "events.1", "stations.S1.priority", "random"],
    "roads": {"nodes": {"E": {"x": 10, "y": 6}}},
    "depots": [{"id": "E", "trucks": [{"id": "U", "type": "k"}]}],
    "stations": [{"id": "S2", "node": "B"}, {"id": "S3", "node": "E", "demand": {"diesel": 300}}],
    "events": [{"id": "late", "at": "15:00", "block": {"from": "E", "to": "D"}}],
    "cooperation": {"tanker": None},
    "expect": {"delivered_volume": {"max": 6000}},
}
SWEEPS = "roads.speed_kmh=30,50", "name='a,b',c", "depots.D.trucks={k: 2},{k: 3}"
CLOCK_TIMES = "8:00", "08:00:30", "26:15", "8:30 PM", "12 a.m.", "下午 8:00", "23:59:59.5"


def test_a_damaged_scenario_loads_or_is_refused_clearly():
    write_day(FULL_DAY)
    assert len(check().events) == len(FULL_DAY["events"])

    def example(rng):
        Path("day.yaml").write_bytes(damage_file(FULL_DAY, as_yaml, damage_data, rng))
        with result_or_clear_error():
            check()

    for_each_seed(example)


def test_a_damaged_extending_file_or_base_loads_or_is_refused_clearly():
    files = {"day.yaml": DRILL, "base.yaml": FULL_DAY}
    for file, data in files.items():
        write_day(data, file)
    assert list(check().stations) == ["S1", "S2", "S3"]

    def example(rng):
        file = rng.choice(["day.yaml", "day.yaml", "base.yaml"])
        Path(file).write_bytes(damage_file(files[file], as_yaml, damage_data, rng))
        with result_or_clear_error():
            check()
        write_day(files[file], file)

    for_each_seed(example)


def test_a_damaged_override_applies_or_is_refused_clearly():
    write_day(FULL_DAY)
    fields = [(".".join(map(str, path)), parent[key]) for parent, key, path in entries(FULL_DAY)]

    def override(rng):
        (key, own), (_, other) = rng.choice(fields), rng.choice(fields)
        text = f"{key}={json.dumps(rng.choice([own, other, wrong_value(rng), *damage_data([own], rng)]))}"
        return damage_words(text, rng) if rng.randrange(3) == 0 else text

    def example(rng):
        with result_or_clear_error():
            check(overrides=[override(rng) for _ in range(rng.choice([1, 1, 2]))])

    for_each_seed(example)


def test_a_damaged_sweep_gives_its_variants_or_is_refused_clearly():
    write_day(FULL_DAY)

    def sweep(text):
        try:
            return len(variants([text], lambda overrides: check(overrides=overrides)))
        except SettingError as error:
            return str(error)

    def example(rng):
        with result_or_clear_error():
            outcome = sweep(damage_words(rng.choice(SWEEPS), rng))
            assert outcome.startswith("--sweep") if isinstance(outcome, str) else outcome >= 1

    assert [sweep(text) for text in SWEEPS] == [2, 2, 2]
    for_each_seed(example)


def test_a_damaged_clock_time_is_no_time_or_one_that_can_be_written_again():
    def example(rng):
        minutes = parse_clock(damage_words(rng.choice(CLOCK_TIMES), rng))
        if minutes is not None:
            assert parse_clock(format_clock(minutes)) == pytest.approx(minutes, abs=1 / 60)

    for_each_seed(example)
