"""Each way of saving a table gives the scenario that the clean file gives."""

import csv
import io
import re
import unicodedata
from dataclasses import replace

import pytest

from tests.scenarios.reading.workbooks import save_workbook, typed
from tests.scenarios.support import fault, load

NODES = "roads.nodes={D: {lat: 41.1, lon: -8.6}, A: {lat: 41.11, lon: -8.6}, B: {lat: 41.12, lon: -8.6}, E: {lat: 41.13, lon: -8.6}}"  # noqa: E501
# The overrides that bring each kind in, and its clean text.
TABLES = {
    "stations": (
        ["stations='{}'"],
        "id,lat,lon,opens,closes,demand_92,demand_diesel,service_minutes\n"
        "007,41.111,-8.6,08:00,14:00,1500,,10\nNAME,41.12,-8.6,09:30,16:00,2250.5,800,12.5\n",
    ),
    "edges": (
        ["roads.edges=", "roads.file='{}'"],
        "from,to,minutes,km,speed_kmh,name\nD,A,10,1.25,,NAME\nA,B,,1500,2250.5,007\nB,E,15,,,\n",
    ),
    "closures": (
        ["day={{date: 2026-03-04, timezone: UTC}}", "closures=['{}']"],
        "id,lat,lon,start,end,radius_m,note\n007,41.105,-8.6,08:00,14:00,1500,NAME\n"
        "c2,41.125,-8.6,2026-03-04 09:30,2026-03-24 16:00,20.5,\n",
    ),
}


def by_cell(change, delimiter=",", **options):
    def rewrite(text):
        header, *rows = csv.reader(io.StringIO(text))
        out = io.StringIO()
        csv.writer(out, delimiter=delimiter, **options).writerows(
            [header, *(map(change, row) for row in rows)]
        )
        return out.getvalue()

    return rewrite


def numbers(group, point):
    def change(cell):
        is_number = re.fullmatch(r"-?[1-9][\d.]*", cell)
        return f"{float(cell):,g}".translate({44: group, 46: point}) if is_number else cell

    return change


def header(change):
    return lambda text: change(text.partition("\n")[0]) + "\n" + text.partition("\n")[2]


def times(change):
    return lambda text: re.sub(r"(\d\d):(\d\d)", lambda time: change(int(time[1]), time[2]), text)


FORMS = {
    "crlf": lambda text: text.replace("\n", "\r\n"),
    "cr": lambda text: text.replace("\n", "\r"),
    "no last line end": str.strip,
    "tabs": by_cell(str, "\t"),
    "all quoted": by_cell(str, quoting=csv.QUOTE_ALL),
    "padded": lambda text: text.replace(",", "\xa0, "),
    "decimal commas": by_cell(numbers("", ","), ";"),
    "sep line": lambda text: "sep=;\n" + by_cell(numbers("", ","), ";")(text),
    "thousands commas": by_cell(numbers(",", ".")),
    "thousands points": by_cell(numbers(".", ","), ";"),
    "thousands spaces": by_cell(numbers("\u202f", ","), ";"),
    "thousands apostrophes": by_cell(numbers("'", "."), ";"),
    "capitals": header(str.upper),
    "words": header(lambda line: line.replace("_", " ").title()),
    "title": lambda text: f'"Big" list, north; 2026\n# Exported\n\n{text}',
    "empty rows and columns": lambda text: "\n" + text.replace("\n", ",\n,,,\n   \n"),
    "short times": times(lambda hour, minute: f"{hour}:{minute}"),
    "seconds": times(lambda hour, minute: f"{hour:02}:{minute}:00"),
    "am and pm": times(lambda hour, minute: f"{hour % 12}:{minute} {'AM' if hour < 12 else 'PM'}"),
    "day first": lambda text: re.sub(r"(2026)-(..)-(..)", r"\3/\2/\1", text),
    "month first": lambda text: re.sub(r"(2026)-0(.)-(..)", r"\2/\3/\1", text),
    "kept zeros": lambda text: text.replace("007", '="007"'),
    "separate accents": lambda text: unicodedata.normalize("NFD", text),
}


@pytest.fixture(params=TABLES)
def reads_as_clean(request, tmp_path):
    overrides, template = TABLES[request.param]

    def read(path):
        scenario = load(NODES, *(override.format(path) for override in overrides))
        # A closure's subject cites its line, which a title moves.
        events = [replace(event, subject=re.sub(r"line \d+", "", event.subject)) for event in scenario.events]
        return scenario.stations, events, list(scenario.roads.edges(data=True))

    def compare(save, name="São João", suffix="csv"):
        text, path = template.replace("NAME", name), tmp_path / "table.csv"
        path.write_text(text, "utf-8")
        clean = read(path)
        assert name in repr(clean)
        save(text, path := path.with_suffix(f".{suffix}"))
        return read(path) == clean

    return compare


@pytest.mark.parametrize("form", FORMS)
def test_a_way_of_writing(reads_as_clean, form):
    assert reads_as_clean(lambda text, path: path.write_bytes(FORMS[form](text).encode()))


@pytest.mark.parametrize(
    ("encoding", "name"),
    [
        ("utf-8-sig", "محطة"),
        ("utf-16", "Заправка"),
        ("utf-16-be", "給油所"),
        ("cp1252", "São João"),
        ("gbk", "中石化加油站"),
    ],
)
def test_an_encoding(reads_as_clean, encoding, name):
    assert reads_as_clean(lambda text, path: path.write_bytes(text.encode(encoding)), name)


@pytest.mark.parametrize("cell", [typed, str])
@pytest.mark.parametrize("suffix", ["xlsx", "XLSX", "csv"])
def test_a_workbook_whatever_its_name(reads_as_clean, cell, suffix):
    def save(text, path):
        rows = [[None, *map(cell, row)] for row in csv.reader(io.StringIO(text))]
        save_workbook(path, Notes=[["Read me"]], Data=[["Orders"], [], *rows])

    assert reads_as_clean(save, suffix=suffix)


def test_a_closures_date_that_stays_ambiguous_is_refused_by_cell(tmp_path):
    (tmp_path / "shut.csv").write_text("road,From\nNorth Bridge,03/04/2026 8:00\n")
    message = fault("day={date: 2026-03-04, timezone: UTC}", f"closures=['{tmp_path / 'shut.csv'}']")
    assert "shut.csv:2: cell B2 (From) is '03/04/2026 8:00'" in message
