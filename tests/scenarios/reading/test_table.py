import pytest

from scenarios import load_scenario
from scenarios.model import Span
from tests.scenarios.support import BASE, fault, load

TABLE = "id,node,opens,closes,demand_92,demand_Diesel\n007,A,8:00,10:00,100,\nS2,B,,12:00,0,250.5\n"


@pytest.fixture
def stations(tmp_path):
    def write(text, encoding="utf-8"):
        (tmp_path / "stations.csv").write_bytes(text.encode(encoding))
        return f"stations='{tmp_path / 'stations.csv'}'"

    return write


def test_columns_become_windows_and_demands(stations):
    first, second = load(stations(TABLE)).stations.values()
    assert (first.id, first.window, dict(first.demand)) == ("007", Span(480, 600), {"92": 100})
    assert (second.window, dict(second.demand)) == (Span(360, 720), {"Diesel": 250.5})


def test_a_table_is_found_beside_the_scenario_and_can_be_overridden(tmp_path, stations):
    stations(TABLE)
    (tmp_path / "day.yaml").write_text(BASE.partition("stations:")[0] + "stations: stations.csv")
    assert load_scenario(tmp_path / "day.yaml", ["stations.007.priority=2"]).stations["007"].priority == 2


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (TABLE.replace("\n", "\r\n"), "utf-8-sig"),
        (TABLE.replace(",", "\t"), "utf-16"),
        (TABLE.replace(",", " , "), "utf-8"),
        ("\n" + TABLE.replace("\n", ",\n,,,,,,\n"), "utf-8"),
    ],
)
def test_forms_that_spreadsheets_save_read_alike(stations, text, encoding):
    assert load(stations(text, encoding)).stations == load(stations(TABLE)).stations


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        (TABLE.replace("opens", "open"), 1, "did you mean 'opens'"),
        (TABLE.replace("opens", "node"), 1, "'node' is repeated"),
        (TABLE.replace("demand_Diesel", "demand_ 92"), 1, "unknown column 'demand_ 92'"),
        (TABLE.replace("S2", "S2\0"), 3, "control character"),
        (TABLE.replace(",", ";"), 1, "semicolons"),
        (TABLE.replace("250.5", "1,250"), 3, "7 cells"),
        (TABLE.replace("250.5", '"1,250"'), 3, "expected a number"),
        (TABLE.replace("S2,B,,", "S2,B,"), 3, "5 cells"),
        (TABLE.replace("S2", '"S2'), 3, "quotes"),
        (TABLE.replace("S2", "007"), 3, "repeated"),
        (TABLE.replace("S2,B", "\nS2,Z"), 4, "node 'Z'"),
        (TABLE.partition("\n")[0], 1, "no rows"),
        ("", 1, "empty"),
    ],
)
def test_a_fault_names_the_table_and_its_line(stations, text, line, cause):
    message = fault(stations(text))
    assert f"stations.csv:{line}: " in message
    assert cause in message
