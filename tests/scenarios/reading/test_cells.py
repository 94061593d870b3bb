"""Ambiguous numbers and dates, and any bytes at all."""

from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from scenarios.faults.errors import Findings, Location
from scenarios.reading.table import TableReader
from scenarios.reading.tables.cells import NumberReader
from scenarios.reading.tables.dates import DateReader
from scenarios.reading.tables.headings import named_column
from scenarios.reading.tables.layout import Column, Layout
from scenarios.schema.sources import TableSpec

VOLUME, OTHER, LAT = Column("volume", "number"), Column("other", "number"), Column("lat", "degrees")
KINDS = {"id": "id", "volume": "number", "lat": "degrees", "at": "time"}
LAYOUT = Layout(lambda heading: named_column(heading, KINDS), {"id"}, lambda *_: None)


def number(text, delimiter, *others):
    return float(NumberReader([(VOLUME, text), *others], delimiter).read(text, VOLUME))


@pytest.mark.parametrize(
    ("text", "delimiter", "others", "value"),
    [
        ("1,500", ",", [(OTHER, "2.5")], 1500),
        ("1,500", ",", [(LAT, "41.183")], 1500),
        ("1,500", ",", [(VOLUME, "800")], 1500),
        ("1,500", ";", [(OTHER, "2,5")], 1.5),
        ("1,500", ";", [(VOLUME, "1,000,000"), (OTHER, "2,5")], 1500),
        ("1.500", ";", [(LAT, "41,183")], 1500),
        ("1.500", ";", [(VOLUME, "800")], 1500),
        ("1.500", ",", [], 1.5),
        ("0,500", ",", [], 0.5),
        ("1,50,000", ",", [], 150_000),
        ("\u2212\uff11\uff12", ",", [], -12),
    ],
)
def test_the_rest_of_the_file_settles_a_number(text, delimiter, others, value):
    assert number(text, delimiter, *others) == value


@pytest.mark.parametrize(
    ("text", "delimiter", "others"),
    [
        ("1,500", ",", []),
        ("1,500", ";", []),
        ("1,500", ";", [(VOLUME, "800")]),
        ("1,500", ",", [(VOLUME, "800"), (VOLUME, "1200")]),
        ("1,500", ";", [(OTHER, "2,5"), (OTHER, "2.5")]),
        ("1.500", "\t", []),
        ("1.500", ";", [(LAT, "41.183")]),
        ("1.500", ",", [(VOLUME, "800")]),
    ],
)
def test_a_number_that_stays_ambiguous_is_refused(text, delimiter, others):
    with pytest.raises(ValueError, match=r"write 1500 or 1\.5$"):
        number(text, delimiter, *others)


@given(
    st.lists(st.tuples(st.integers(-(10**8), 10**8), st.integers(0, 4)), min_size=1, max_size=5),
    st.sampled_from([("", "."), (",", "."), (".", ","), ("", ","), (" ", ","), ("'", ".")]),
)
def test_numbers_in_one_style_read_back_or_are_refused(values, style):
    values = [Decimal(digits).scaleb(-places) for digits, places in values]
    texts = [f"{value:,f}".translate({44: style[0], 46: style[1]}) for value in values]
    numbers = NumberReader([(VOLUME, text) for text in texts], "," if style[1] == "." else ";")
    for text, value in zip(texts, values, strict=True):
        try:
            assert Decimal(numbers.read(text, VOLUME)) == value
        except ValueError:
            assert text[-4] in ".,"


@given(st.text("0123456789.,' -+e²\u0663", max_size=10), st.sampled_from(",;\t"))
def test_any_text_is_a_number_or_is_left_alone_or_is_refused(text, delimiter):
    try:
        read = NumberReader([(VOLUME, text)], delimiter).read(text, VOLUME)
    except ValueError as error:
        read = text if "does not settle" in str(error) else None
    assert read == text or not Decimal(read).is_nan()


@pytest.mark.parametrize(
    ("text", "other", "iso"),
    [
        ("03/04/2026 8:00 PM", "13/04/2026", "2026-04-03 20:00"),
        ("03/04/2026", "4/13/2026 08:00", "2026-03-04"),
        ("04/04/2026", "", "2026-04-04"),
        ("03.04.2026", "", "2026-04-03"),
        ("2026/4/3 8:00", "", "2026-04-03 08:00"),
        ("3 Apr 2026", "", "2026-04-03"),
        ("April 3, 2026, 8:00", "", "2026-04-03 08:00"),
    ],
)
def test_the_rest_of_the_file_settles_a_date(text, other, iso):
    assert DateReader([text, other]).read(text) == iso


@pytest.mark.parametrize("others", [[], ["2026-04-13"], ["13/04/2026", "04/13/2026"]])
def test_a_date_that_stays_ambiguous_is_refused(others):
    with pytest.raises(ValueError, match="write 2026-04-03 or 2026-03-04"):
        DateReader(["03/04/2026", *others]).read("03/04/2026")


@given(st.dates().filter(lambda day: day.year > 999), st.sampled_from(["%d/%m/%Y", "%m/%d/%Y", "%d-%b-%Y"]))
def test_a_date_reads_back_beside_one_that_shows_the_order(day, form):
    text, telling = day.strftime(form), day.replace(day=28).strftime(form)
    assert DateReader([text, telling]).read(text) == day.isoformat()


PIECES = [b",", b";", b"\t", b"\n", b"\r", b'"', b"\0", b"\xe9", b"\xff\xfe", b"PK\x03\x04", b"sep=;\n", b" "]
PIECES += [b"id", b"volume", b"at", b"1,500", b"1.5", b"03/04/2026", b"99/99/2026 8:00", b"# "]


@given(
    st.sampled_from([b"", b"id,volume,at\n", b"id;lat\nS;"]), st.lists(st.sampled_from(PIECES), max_size=20)
)
def test_any_bytes_give_rows_or_a_fault_that_names_the_file(tmp_path, start, pieces):
    path = tmp_path / "table.csv"
    path.write_bytes(start + b"".join(pieces))
    findings, rows = Findings(), []
    with findings.collecting():
        reader = TableReader(path, Location("day.yaml"), LAYOUT, findings, TableSpec())
        rows = reader.read(reader.kept_rows()).rows
    assert rows or findings.faults
    assert all(row.keys() <= KINDS.keys() for row in rows)
    assert all(fault.where.file == str(path) for fault in findings.faults)
