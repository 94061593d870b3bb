from math import inf

import pytest

from tests.scenarios.feeds.support import A_TO_B, at, counts, faults, line, load, periods, shut
from tests.scenarios.support import warnings


def road(direction="BOTH", state="CLOSED", **more):
    return {"name": "Main Street", "direction": direction, "state": state, **more}


def feed(**fields):
    schedule = {"intervals": ["2026-01-14T08:00/2026-01-14T10:00"]}
    event = {"id": "town.example/1", "status": "ACTIVE", "geography": A_TO_B, "roads": [road()]}
    return {"events": [event | {"schedule": schedule} | fields]}


@pytest.mark.parametrize(
    ("roads", "edges"),
    [
        ([road()], "AB BA"),
        ([road("W")], "BA"),
        ([road("W"), road("E")], "AB BA"),
        ([road("NE"), road("SW", "SOME_LANES_CLOSED")], "AB"),
        ([road(state="SINGLE_LANE_ALTERNATING")], ""),
        ([road(impacted_systems=["SIDEWALK"])], ""),
    ],
)
def test_a_closed_road_is_shut_in_its_direction(roads, edges):
    assert shut(load(feed(roads=roads))) == edges


@pytest.mark.parametrize(("direction", "edges"), [("BOTH", "PQ TR"), ("NONE", "PQ"), ("W", "TR")])
def test_both_takes_in_the_other_carriageway(direction, edges):
    assert shut(load(feed(geography=line((100, -516), (900, -516)), roads=[road(direction)]))) == edges


def daily(start="09:00", end="15:00", **more):
    rule = {"start_date": "2026-01-01", "daily_start_time": start, "daily_end_time": end}
    return {"recurring_schedules": [rule | more]}


@pytest.mark.parametrize(
    ("schedule", "expected"),
    [
        (
            {"intervals": ["2026-01-14T07:00/2026-01-14T08:00", "2026-01-14T20:00/"]},
            [(420, 480), (1200, inf)],
        ),
        (daily(days=[3]), [(540, 900)]),
        (daily(days=[1, 2, 4]), []),
        (daily(end_date="2026-01-13"), []),
        (daily("22:00", "07:00"), [(360, 420), (1320, 1440 + 420)]),
        (daily("22:00", "07:00", days=[2]), [(360, 420)]),
        (daily(None, None, end_date="2026-01-14"), [(360, 1440)]),
        (daily() | {"exceptions": ["2026-01-14"]}, []),
        (daily() | {"exceptions": ["2026-01-14 07:00-08:00 18:00-19:00"]}, [(420, 480), (1080, 1140)]),
        (daily() | {"intervals": ["2026-01-14T11:00:00+00:00/"]}, [(720, 900)]),
    ],
)
def test_a_schedule_gives_the_periods_of_the_day(schedule, expected):
    assert periods(load(feed(schedule=schedule))) == expected


def test_an_event_may_have_its_own_time_zone():
    assert periods(load(feed(timezone="Europe/Lisbon"))) == [(540, 660)]


def test_a_night_closure_is_an_hour_longer_when_the_clocks_go_back():
    day = "day={date: 2026-10-24, timezone: Europe/Berlin, end: '34:00'}"
    ((start, end),) = periods(load(feed(schedule=daily("22:00", "05:00")), day))
    assert (start, end - start) == (22 * 60, 8 * 60)


@pytest.mark.parametrize(
    ("description", "options", "category"),
    [
        ("Landslide. Road closed. Next update at noon.", {}, "matched"),
        ("Road closed to bicycles.", {}, "unstated"),
        ("Side road closed.", {}, "unstated"),
        ("Route BARRÉE au pont", {"closed_if": ["route barree"]}, "matched"),
        ("Road closed.", {"closed_if": ["route barree"]}, "not_closures"),
    ],
)
def test_with_no_state_the_description_decides(description, options, category):
    scenario = load(feed(roads=[road(state=None)], description=description), **options)
    assert counts(scenario) == {category: 1}
    assert ("no field says" in warnings(scenario)) == (not options)


def test_an_archived_event_is_played_on_request_up_to_its_last_change():
    archived = feed(status="ARCHIVED", updated="2026-01-14T08:30:00Z")
    assert counts(load(archived)) == {"archived": 1}
    assert periods(load(archived, archived=True)) == [(480, 570)]


def test_one_page_of_many_brings_a_warning():
    assert "one page" in warnings(load(feed() | {"pagination": {"next_url": "/events?offset=20"}}))


@pytest.mark.parametrize(
    ("schedule", "cause"),
    [
        (None, "'schedule' is missing"),
        ({}, "needs intervals"),
        ({"intervals": ["2026-01-14T08:00"]}, "expected an interval"),
        (daily(days=[0]), "1 for Monday"),
        (daily(end=None), "'daily_end_time' is missing"),
    ],
)
def test_a_bad_schedule_names_its_event(schedule, cause):
    (fault,) = faults(feed(schedule=schedule))
    assert fault.startswith("feed: record 1 (town.example/1): ")
    assert cause in fault


def positions(*points):
    return " ".join("{1} {0}".format(*at(*point)) for point in points)


GML_LINE = f"<gml:LineString><gml:posList>{positions((0, 0), (1000, 0))}</gml:posList></gml:LineString>"
GML_POINT = f"<gml:Point><gml:pos>{positions((500, 0))}</gml:pos></gml:Point>"
GML_POLYGON = (
    "<gml:Polygon><gml:exterior><gml:LinearRing><gml:posList>"
    + positions((400, -50), (600, -50), (500, 50), (400, -50))
    + "</gml:posList></gml:LinearRing></gml:exterior></gml:Polygon>"
)


def xml(shape=GML_LINE):
    return f"""<?xml version="1.0" encoding="UTF-8"?>
<open511 xmlns:gml="http://www.opengis.net/gml" version="v1"><events>
  <event>
    <id>town.example/1</id><status>ACTIVE</status>
    <headline>Flood &amp; mud</headline><headline xml:lang="fr">Crue</headline>
    <geography>{shape}</geography>
    <roads><road><name>Main Street</name><direction>W</direction><state>CLOSED</state></road></roads>
    <schedule><recurring_schedules><recurring_schedule>
      <start_date>2026-01-01</start_date><days><day>3</day></days>
      <daily_start_time>09:00</daily_start_time><daily_end_time>15:00</daily_end_time>
    </recurring_schedule></recurring_schedules></schedule>
  </event>
</events><pagination><link rel="next" href="/events?offset=20"/></pagination></open511>"""


@pytest.mark.parametrize(
    "shape",
    [
        GML_LINE,
        GML_POINT,
        GML_POLYGON,
        f"<gml:MultiPoint><gml:pointMember>{GML_POINT}</gml:pointMember></gml:MultiPoint>",
        f"<gml:MultiLineString><gml:lineStringMember>{GML_LINE}</gml:lineStringMember></gml:MultiLineString>",
    ],
)
def test_xml_reads_like_json_but_with_the_latitude_first(shape):
    scenario = load(xml(shape))
    assert (shut(scenario), periods(scenario), scenario.closures[0].note) == (
        "BA",
        [(540, 900)],
        "Flood & mud",
    )
    assert "one page" in warnings(scenario)


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        (xml("<gml:Point><gml:pos>40</gml:pos></gml:Point>"), "feed:3: geography: expected one GML"),
        (xml().replace("<gml:LineString>", '<gml:LineString srsName="EPSG:3005">'), "feed:3: geography: the"),
        (xml().replace("CLOSED", "SHUT"), "feed:3: unknown state 'SHUT'"),
        (xml().replace("</roads>", ""), "feed:12: not valid XML"),
        ('<!DOCTYPE open511 [<!ENTITY a "b">]><open511/>', "feed:1: the XML declares an entity"),
        ("<open511><areas/></open511>", "feed:1: this Open511 document has no <events>"),
    ],
)
def test_a_fault_in_xml_names_its_line(text, fault):
    assert faults(text)[0].startswith(fault)


def test_the_closures_own_geography_and_a_spelt_out_direction_are_read():
    own = {"+closure_geography": line((1000, 0), (2000, 0))}
    assert shut(load(feed(roads=[road("Eastbound")], **own))) == "BC"


def test_xml_may_have_a_multicurve_and_extensions_with_the_standards_own_names():
    numbers = " ".join(f"{lat} {lon}" for lon, lat in A_TO_B["coordinates"])
    text = f"""<open511 xmlns:gml="urn:g" xmlns:city="urn:c"><events><event>
      <city:status>Approved</city:status><id>town.example/1</id><status>ACTIVE</status>
      <geography><gml:MultiCurve><gml:curveMember><gml:LineString><gml:posList>{numbers}</gml:posList>
      </gml:LineString></gml:curveMember></gml:MultiCurve></geography>
      <roads><road><city:direction>W</city:direction><direction>BOTH</direction><state>CLOSED</state>
      </road></roads><schedule><intervals><interval>2026-01-14T08:00/</interval></intervals></schedule>
    </event></events></open511>"""
    assert shut(load(text)) == "AB BA"


@pytest.mark.parametrize(
    ("fields", "options", "expected"),
    [
        ({}, {"timezone": "Europe/Lisbon"}, [(540, 660)]),
        ({"timezone": "Europe/Berlin"}, {"timezone": "Europe/Lisbon"}, [(480, 600)]),
        ({"id": "drivebc.ca/DBC-1"}, {}, [(540, 660)]),
        ({"id": "drivebc.ca/DBC-1"}, {"timezone": "Europe/Berlin"}, [(480, 600)]),
        # Only its intervals are in UTC. Its daily hours are local.
        (
            {"id": "drivebc.ca/DBC-1", "schedule": daily() | {"intervals": ["2026-01-14T10:00/"]}},
            {},
            [(660, 900)],
        ),
    ],
)
def test_the_zone_is_the_events_or_the_feeds_and_drivebc_writes_utc(fields, options, expected):
    assert periods(load(feed(**fields), **options)) == expected


def limits(**values):
    return [{"restriction_type": kind, "value": value} for kind, value in values.items()]


@pytest.mark.parametrize(
    ("roads", "expected"),
    [
        (
            [road(state=None, restrictions=limits(WEIGHT=10, height=3.2))],
            {"AB BA": {"weight_t": 10, "height_m": 3.2}},
        ),
        ([road(state="ALL_LANES_OPEN", restrictions=limits(SPEED=30))], {}),
        (
            [road("W"), road("E", "SOME_LANES_CLOSED", restrictions=limits(WIDTH=2))],
            {"BA": {}, "AB": {"width_m": 2}},
        ),
        ([road(restrictions=limits(WEIGHT=10))], {"AB BA": {}}),
        ([road(impacted_systems=["BIKELANE"], restrictions=limits(WIDTH=1))], {}),
    ],
)
def test_each_roads_restrictions_shut_it_to_larger_trucks(roads, expected):
    scenario = load(feed(roads=roads))
    found = {" ".join(a + b for a, b, _ in each.edges): dict(each.over) for each in scenario.closures}
    assert (found, counts(scenario)) == (expected, {"matched" if expected else "not_closures": 1})


def test_xml_has_restrictions_too():
    limit = "<restriction><restriction_type>{}</restriction_type><value>{}</value></restriction>".format
    both = f"<restrictions>{limit('SPEED', 30)}{limit('WEIGHT', 7.5)}</restrictions>"
    (closure,) = load(xml().replace("<state>CLOSED</state>", both)).closures
    assert closure.over == (("weight_t", 7.5),)
