from datetime import date, datetime, time, timedelta

import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from scenarios.model.scenario import Span
from tests.scenarios.reading.workbooks import edit_xml, save_workbook
from tests.scenarios.support import fault, load, warnings

HEADER = ["id", "node", "opens", "closes", "demand_a", "service_minutes"]


@pytest.fixture
def path(tmp_path):
    return tmp_path / "orders.xlsx"


@pytest.fixture
def book(path):
    def write(*rows, change=None, **earlier_sheets):
        rows = [[({"id": "S", "node": "A"} | row).get(name) for name in HEADER] for row in rows]
        save_workbook(path, change, **earlier_sheets, Orders=[HEADER, *rows])
        return f"stations='{path}'"

    return write


@pytest.mark.parametrize(
    ("cell", "name"),
    [
        (7, "7"),
        (7.0, "7"),
        ((7, "000"), "007"),
        ((1234, "000"), "1234"),
        ((7, '"S-"000'), "S-007"),
        ((4100, r"00\-000"), "04-100"),
        ((1234, "#,##0"), "1234"),
        (12345678901234, "12345678901234"),
    ],
)
def test_a_numeric_id_is_what_the_sheet_shows(book, cell, name):
    assert list(load(book({"id": cell})).stations) == [name]


def test_a_number_is_what_the_cell_holds_whatever_it_shows(book):
    assert load(book({"demand_a": (1.125, '0" l"')})).stations["S"].demand["a"] == 1.125


@pytest.mark.parametrize("is_mac", [False, True])
@pytest.mark.parametrize(
    ("cell", "minutes"),
    [
        (time(8, 20), 500),
        ((1 / 3, "h:mm AM/PM"), 480),
        ((1, "hh:mm"), 24 * 60),
        (timedelta(hours=26), 26 * 60),
        (datetime(2026, 4, 1, 2), 26 * 60),
    ],
)
def test_a_time_cell_of_any_kind_is_a_clock_time(book, cell, minutes, is_mac):
    change = (lambda sheet: setattr(sheet.parent, "epoch", CALENDAR_MAC_1904)) if is_mac else None
    table = book({"opens": time(0), "closes": cell}, change=change)
    assert load(table, "day.date=2026-03-31").stations["S"].window == Span(0, minutes)


def test_a_duration_is_minutes(book):
    assert load(book({"service_minutes": timedelta(minutes=90)})).stations["S"].service_minutes == 90


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ({"demand_a": "=2*3"}, "cell E2 (demand_a) is a formula with no saved result"),
        ({"demand_a": "#N/A"}, "cell E2 (demand_a) holds the error #N/A"),
        ({"demand_a": "1.500"}, "may be 1500 or 1.5"),
        ({"demand_a": date(2026, 5, 1)}, "expected a number, not '2026-05-01'"),
        ({"id": date(2026, 1, 2)}, "cell A2 (id) has been made a date"),
        ({"opens": 0.5}, "expected a clock time"),
        ({"service_minutes": time(10)}, "expected a number, not '10:00:00'"),
    ],
)
def test_a_cell_with_no_sure_value_is_refused(book, row, cause):
    message = fault(book(row))
    assert "orders.xlsx:2: " in message
    assert cause in message


def test_a_formula_gives_its_saved_result_but_not_a_writers_placeholder(book, path):
    table = book({"demand_a": "=2*3"})
    edit_xml(path, b"</f><v />", b"</f><v>0</v>")
    assert "no saved result" in fault(table)
    edit_xml(path, b"</f><v>0</v>", b"</f><v>6</v>")
    assert load(table).stations["S"].demand["a"] == 6


def test_a_time_merged_down_holds_for_each_row(book):
    table = book({"opens": time(9)}, {"id": "T"}, change=lambda sheet: sheet.merge_cells("C2:C3"))
    assert [station.window.start for station in load(table).stations.values()] == [540, 540]


@pytest.mark.parametrize(("area", "cell"), [("E2:E3", "E3"), ("E2:F2", "F2")])
def test_a_merged_volume_is_refused(book, area, cell):
    table = book({"demand_a": 900}, {"id": "T"}, change=lambda sheet: sheet.merge_cells(area))
    assert f"cell {cell} " in fault(table)


def test_hidden_cells_are_read_with_a_warning(book):
    def hide(sheet):
        sheet.row_dimensions[3].hidden = sheet.column_dimensions["E"].hidden = True

    scenario = load(book({}, {"id": "T", "demand_a": 5}, change=hide))
    assert scenario.stations["T"].demand["a"] == 5
    assert "orders.xlsx:3: hidden rows" in warnings(scenario)
    assert "hidden columns are read too: demand_a" in warnings(scenario)


def test_of_two_sheets_that_fit_one_must_be_named(book, path):
    table = book({}, Monday=[["id", "node"], ["M", "A"]])
    assert "orders.xlsx#Monday" in fault(table)
    assert list(load(f"stations='{path}#monday'").stations) == ["M"]
    assert "did you mean 'Monday'" in fault(f"stations='{path}#Mondy'")


def test_a_hidden_sheet_is_passed_over(book):
    table = book(
        {}, Monday=[["id", "node"], ["M", "A"]], change=lambda s: setattr(s, "sheet_state", "hidden")
    )
    assert list(load(table).stations) == ["M"]


@pytest.mark.parametrize(
    ("damage", "cause"),
    [(lambda data: data[:500], "not readable as an xlsx"), (lambda _: b"\xd0\xcf\x11\xe0", "password")],
)
def test_what_is_no_workbook_is_refused(book, path, damage, cause):
    table = book({})
    path.write_bytes(damage(path.read_bytes()))
    assert cause in fault(table)
