import pytest

from scenarios import load_scenario
from scenarios.model.scenario import Span
from tests.scenarios.support import BASE, fault, faults, load, warnings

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
    ("text", "line", "cause"),
    [
        (TABLE.replace("opens", "open"), 1, "did you mean 'opens'"),
        (TABLE.replace("opens", "node"), 1, "'node' is repeated"),
        (TABLE.replace("demand_Diesel", "demand_ 92"), 1, "'demand_92' is repeated"),
        (TABLE.replace("S2", "S2\0"), 3, "control character"),
        (TABLE.replace("demand_92", "demnd_92"), 1, "did you mean 'demand_PRODUCT'"),
        (TABLE.replace("demand_92", "Demand"), 1, "did you mean 'demand_PRODUCT'"),
        (TABLE.replace("demand_92", "Service (min)"), 1, "did you mean 'service_minutes'"),
        (TABLE.replace("opens", "Opens at"), 1, "did you mean 'opens'"),
        (TABLE.replace("opens,closes", "Start time,#"), 1, "two columns"),
        (TABLE.replace("demand_92", "demand_total"), 1, "unknown column 'demand_total'"),
        (TABLE.replace("opens", "Time window"), 1, "two columns"),
        (TABLE.replace("id,", "Nummer,"), 1, "a column 'id'"),
        (TABLE.partition("\n")[2], 1, "a column 'id'"),
        ("S0,A,8:00,9:00,5,5\n" + TABLE, 1, "above the header"),
        (TABLE.replace("007", '"007').replace("S2", 'S2"'), 2, "rows after it"),
        (TABLE.replace("250.5", "1,250"), 3, "7 cells"),
        (
            TABLE.replace("250.5", '"1,250"'),
            3,
            "cell F3 (demand_Diesel) is '1,250', which may be 1250 or 1.25",
        ),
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


def test_columns_of_peoples_own_are_named_in_a_warning_unless_marked(stations):
    scenario = load(stations('id,node,Owner,Litres,# memo,demand_a\nS,A,"Two\nlines",5,x,9\n'))
    assert dict(scenario.stations["S"].demand) == {"a": 9}
    assert "stations.csv:1: these columns are not read: 'Owner', 'Litres';" in warnings(scenario)


@pytest.mark.parametrize("heading", ["DEMAND_JET_FUEL", "Demand (Jet Fuel)", "demand_jet-fuel"])
def test_a_heading_takes_the_scenarios_spelling_of_its_product(stations, heading):
    table = stations(f"id,node,{heading},level_JET FUEL,capacity_Jet_fuel\nS,A,9,1,20\n")
    station = load(table, "depots.D.stock={Jet fuel: 10}").stations["S"]
    assert (dict(station.demand), station.tanks["Jet fuel"].capacity) == ({"Jet fuel": 9}, 20)


def test_a_dated_window_counts_from_the_days_date(stations):
    table = stations("id,node,opens,closes\nS,A,31/03/2026 8:00 PM,01/04/2026 02:00\n")
    assert load(table, "day.date=2026-03-31").stations["S"].window == Span(20 * 60, 26 * 60)
    assert all("day.date" in message for message in faults(table))


def test_a_row_that_looks_commented_out_is_read_with_a_warning(stations):
    scenario = load(stations(TABLE.replace("S2", "#S2")))
    assert list(scenario.stations) == ["007", "#S2"]
    assert "stations.csv:3: a row that begins with #" in warnings(scenario)


def test_an_ambiguous_cell_hides_no_fault_of_another_row_and_brings_none(stations):
    table = stations('id,node,demand_a\nS,A,"1,500"\nT,B,-5\nU,Z,4\n')
    found = faults(table, "events=[{at: 8:00, outage: {station: S}}]")
    assert [message.partition("stations.csv:")[2][:1] for message in found] == ["2", "3", "4"]
