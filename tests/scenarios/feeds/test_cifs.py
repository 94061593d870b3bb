from math import inf

import pytest

from tests.scenarios.feeds.support import at, counts, faults, load, periods, shut

POLYLINE = " ".join("{1} {0}".format(*at(east, 0)) for east in (0, 1000))
INCIDENT = {"id": "a1", "type": "ROAD_CLOSED", "street": "Main Street", "polyline": POLYLINE}
INCIDENT |= {"starttime": "2026-01-14T08:00:00+01:00", "endtime": "2026-01-14T09:00:00Z"}


def feed(**fields):
    return {"incidents": [INCIDENT | fields]}


def xml(more=""):
    members = "".join(f"<{name}>{value}</{name}>" for name, value in INCIDENT.items() if name != "id")
    return f'<?xml version="1.0"?>\n<incidents>\n<incident id="a1">{members}{more}</incident></incidents>'


@pytest.mark.parametrize(
    "document",
    [
        feed(),
        xml(),
        {"incidents": [{"incident": INCIDENT}]},
        {"incidents": {"incident": INCIDENT}},
        [INCIDENT],
        feed(polyline=None, location={"polyline": POLYLINE, "direction": "ONE_DIRECTION"}),
        feed(type="CONSTRUCTION", subtype="ROAD_CLOSED_CONSTRUCTION"),
        feed(type="road_closed", starttime=None, creationtime=INCIDENT["starttime"]),
    ],
)
def test_an_incident_shuts_the_way_in_which_its_line_runs(document):
    scenario = load(document)
    assert (scenario.feeds[0].format, scenario.closures[0].id) == ("CIFS", "feed-a1")
    assert (shut(scenario), periods(scenario), scenario.warnings) == ("AB", [(480, 600)], ())


def test_both_directions_and_other_types():
    assert shut(load(feed(direction="BOTH_DIRECTIONS"))) == "AB BA"
    assert counts(load(feed(type="HAZARD", subtype="HAZARD_ON_ROAD_LANE_CLOSED"))) == {"not_closures": 1}
    assert counts(load({"incidents": []})) == counts(load("<incidents/>")) == {}


@pytest.mark.parametrize(
    ("schedule", "expected"),
    [
        (None, [(360, inf)]),
        ({"wednesday": "9:00-11:00,17:00-21:00", "thursday": "07:00-08:00"}, [(540, 660), (1020, 1260)]),
        ({"tuesday": "22:00-07:00"}, [(360, 420)]),
        ({"everyday": "12:00-13:00"}, [(720, 780)]),
        ({"monday": "09:00-11:00"}, []),
    ],
)
def test_a_schedule_gives_local_hours_by_weekday(schedule, expected):
    assert periods(load(feed(starttime="2026-01-01T00:00:00Z", endtime=None, schedule=schedule))) == expected


def test_a_schedule_holds_only_between_the_start_and_the_end():
    days = "<wednesday>07:00-08:30</wednesday><wednesday>09:30-12:00</wednesday>"
    assert periods(load(xml(f"<schedule>{days}</schedule>"))) == [(480, 510), (570, 600)]


@pytest.mark.parametrize(
    ("document", "fault"),
    [
        (feed(polyline="40 -8 40"), "feed: record 1 (a1): polyline: expected pairs"),
        (feed(type="ROAD_CLOSE"), "did you mean 'ROAD_CLOSED'"),
        (feed(schedule={"wensday": "09:00-10:00"}), "did you mean 'wednesday'"),
        (xml("<direction>SIDEWAYS</direction>"), "feed:3: unknown direction 'SIDEWAYS'"),
    ],
)
def test_a_bad_incident_is_named(document, fault):
    assert fault in faults(document)[0]
