"""The reader of conditions. The day is Wednesday 14 January 2026, in week 3, unless a test has no date."""

import datetime
from random import Random

import pytest

from scenarios.model.scenario import Span
from scenarios.model.size import DEFAULT_SIZE, Size
from scenarios.model.wall_clock import WallClock
from scenarios.roads.restrictions import DESTINATION, DOUBTS
from scenarios.roads.sources.map_graph import turn_rules
from scenarios.roads.sources.restriction_tags import node_restrictions, way_restrictions
from scenarios.roads.sources.times import MapTimes
from tests.maps.raw_conditions import in_force
from tests.maps.towns import CONDITIONS, SUNDAY, WEDNESDAY

DAY = Span(0, 1440)
PORTO = 41.15, -8.6


def verdict(tags, hour=12.0, date=WEDNESDAY, size=DEFAULT_SIZE, zone=None):
    """What the tags of a way come to, in a word or two."""
    times = MapTimes(WallClock(date, zone), DAY, PORTO)
    limits = way_restrictions({"highway": "primary"} | tags, "forward", times)
    held = [limit for limit in limits if limit.concerns(size) and limit.holds(60 * hour)]
    if any(limit.bars_at(size, 60 * hour) and limit.kind != DESTINATION for limit in held):
        return "barred"
    words = {
        "warning" if not limit.is_obeyed else "doubtful" if limit.kind in DOUBTS else "for sites"
        for limit in held
    }
    return ", ".join(sorted(words)) or "open"


HOLDING = """
    Nov-Apr | nov - apr | November-April | Nov 01-Apr 30 | 1 Nov-30 Apr | Nov 15-Apr | Oct-Jan 14 | Jan 10-20
    2025 Nov-2026 Mar | 2026-01-14 | 2025-12-01 - 2026-02-01 | Jul, Jan | week 46-12 | week 3 | week 1,3-5
    Mo-Fr | Mon - Fri 7:00 - 19:00 | Sa-We | 10:00-14:00 | (10:00\N{EN DASH}14:00) | 22:00-12:30
    (11:00-13:00; 16:00-18:00) | Sa 08:00-09:00; We 11:00-13:00 | (Tu 22:00-13:00; We 20:00-21:00)
    weight>7.5 | weight >= 26 | weight=26 | weight<30 t | weight>40000 lbs | height>11'6" | length>10
    (Nov-Apr) AND (weight>12) | (Mo-Fr 10:00-14:00 and hazmat AND length<15)
    (Su; weight>12) | (Su AND weight>3.5; We AND weight>12) | (nonsense; Jan)
    sunrise-sunset | width>2,5 | axleload>8 | hazmat | hazmat:water
"""
NOT_HOLDING = """
    May-Oct | Oct-Jan 13 | 2025 Jan | 2026-01-15 | week 04-02 | Sa,Su | PH | 13:00-11:00 | 10:00-12:00
    (Mo-Fr; We off) | (Mo-Fr 08:00-18:00; We 08:00-10:00) | weight>26 | weight<26 | height>4 | hazmat:B
    agricultural | (Nov-Apr) AND (weight<3.5) | weight>30 AND nonsense | sunset-sunrise
"""


def listed(text):
    return [each.strip() for line in text.strip().splitlines() for each in line.split(" | ")]


def test_a_ban_and_its_lifting_follow_the_condition():
    for conditions, ban, lifted in ((HOLDING, "barred", "open"), (NOT_HOLDING, "open", "barred")):
        for when in listed(conditions):
            assert verdict({"hgv:conditional": f"no @ {when}"}) == ban, when
            assert verdict({"hgv": "no", "hgv:conditional": f"yes @ {when}"}) == lifted, when


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("hgv:conditional=no @ Mo-Fr; yes @ 11:00-13:00", "open"),
        ("hgv:conditional=yes @ (11:00-13:00), no @ (Mo-Fr)", "barred"),
        ("access:conditional=agricultural;forestry @ Jan", "barred"),
        ("access:conditional=no @ Jan & hgv=yes", "open"),
        ("hgv:backward:conditional=no @ Jan", "open"),
        ("hgv=no & hgv:conditional=yes @ (delivery; bus)", "for sites"),
        ("access=no & access:conditional=delivery @ 06:00-11:00", "barred"),
        ("maxweight=7.5 & maxweight:conditional=none @ destination", "for sites"),
        ("maxweight=7.5 & maxweight:hgv:conditional=none @ delivery", "for sites"),
        ("maxweight=7.5 & maxweight:destination=none", "for sites"),
        ("maxweight=7.5 & maxweight:conditional=18 @ destination", "barred"),
        ("maxweight=7.5 & maxweight:conditional=18 @ nonsense", "barred"),
        ("maxweight=7.5 & maxweight:bus:conditional=none @ Jan", "barred"),
        ("maxheight:physical=3 & maxheight:conditional=none @ destination", "barred"),
        ("hazmat=no & hazmat:conditional=yes @ delivery", "for sites"),
        ("oneway:conditional=-1 @ 11:00-13:00", "barred"),
        ("oneway=reversible & oneway:conditional=yes @ 11:00-13:00; -1 @ 14:00-16:00", "open"),
        ("hgv:conditional=no @ snow", "warning"),
        ("hgv=no & hgv:conditional=yes @ wet", "barred"),
        ("hgv:conditional=no @ winter", "doubtful"),
        ("hgv:conditional=no in winter", "doubtful"),
        ("hgv=destination & hgv:conditional=no @ winter", "doubtful, for sites"),
        ("hgv:conditional=no @ winter & highway=trunk", "warning"),
        ("hgv:conditional=no @ Jan & highway=motorway", "barred"),
        ("oneway=reversible & oneway:conditional=yes @ rush hour & highway=motorway", "doubtful"),
        ("maxspeed:conditional=30 @ nonsense & bicycle:conditional=no @ nonsense", "open"),
        *((text, "doubtful") for text in ("hgv=discouraged", "access=customers", "maxheight=below_default")),
        *((text, "open") for text in ("seasonal=no", "access=customers & hgv=yes", "maxaxleload=10")),
        *((text, "barred") for text in ("maxaxleload=9.5", "maxbogieweight=16", "maxweightrating:goods=7.5")),
        *(
            (text, "barred")
            for text in ("maxheight:lanes=3|3.5", "hgv:lanes=no|no", "hazmat:lanes:forward=no|no")
        ),
        *((text, "open") for text in ("maxheight:lanes=3|4", "maxwidth:lanes=2|", "hgv:lanes=no|no||")),
        ("motor_vehicle=no & motorcar=yes", "barred"),
        ("motor_vehicle=yes & motorcar=no", "barred"),
        ("motor_vehicle=destination & motorcar=yes", "for sites"),
    ],
)
def test_tags_are_read_together(text, expected):
    assert verdict(dict(pair.split("=", 1) for pair in text.split(" & "))) == expected


def test_with_no_date_only_the_times_of_day_are_decided():
    found = [
        verdict({"hgv:conditional": f"no @ {when}", "highway": road}, date=None)
        for when, road in [("10:00-14:00", "trunk"), ("07:00-10:00", "road"), ("Su", "road"), ("Su", "trunk")]
    ]
    assert found == ["barred", "open", "doubtful", "warning"]


def test_a_ban_follows_the_clock_on_the_wall_and_the_holidays_of_the_map():
    """On 29 March the clocks skip an hour, so 07:00 comes six hours after midnight. 25 April is a holiday."""
    day = {"date": datetime.date(2026, 3, 29), "zone": "Europe/Lisbon"}
    ban = {"hgv:conditional": "no @ 07:00-10:00"}
    assert [verdict(ban, hour, **day) for hour in (5.9, 6, 8.9, 9)] == ["open", "barred", "barred", "open"]
    assert verdict({"hgv:conditional": "no @ PH"}, date=datetime.date(2026, 4, 25)) == "barred"


def test_the_reader_agrees_with_that_of_the_raw_map_on_generated_conditions():
    random, decidable = Random(0), CONDITIONS[:-2]
    for _ in range(150):
        clauses = (f"{random.choice(['yes', 'no'])} @ {random.choice(decidable)}" for _ in range(3))
        tags = {"hgv": random.choice(["yes", "no"]), "hgv:conditional": "; ".join(clauses)}
        size = Size(length_m=random.choice([8, 10, 16]), weight_t=random.choice([12, 20, 26, 40]))
        hour, date = random.uniform(5, 9), random.choice([WEDNESDAY, SUNDAY])
        expected = "barred" if in_force(tags, size, date, 60 * hour)["hgv"] == "no" else "open"
        assert verdict(tags, hour, date, size) == expected, (tags, size, hour, date)


def test_damaged_conditions_stop_nothing():
    random, sound = Random(1), listed(HOLDING + NOT_HOLDING)
    junk = [*'();@,-:|"<>=+[]/\\\0 ', " AND ", "99", "0000", "week ", "Feb 31", "\u0663", "(" * 40, "9" * 400]
    keys = "hgv", "maxweight", "hazmat", "oneway", "maxheight:lanes", "locked", "restriction"
    for value in random.choices(["no", "7.5", "no_u_turn"], k=400):
        text = f"{value} @ {random.choice(sound)}; no @ {random.choice(sound)}"
        for _ in range(random.randint(1, 3)):
            at = random.randrange(len(text))
            text = text[:at] + random.choice(junk) + text[at + random.randint(0, 3) :]
        tags = {f"{random.choice(keys)}:conditional": text, "barrier": "gate", "opening_hours": text[5:30]}
        times = MapTimes(WallClock(random.choice([None, WEDNESDAY])), DAY, PORTO)
        limits = [
            *way_restrictions(tags, "forward", times),
            *node_restrictions(tags, times, is_main_road=False),
        ]
        limits += [limit for _, found in turn_rules(tags, times, is_main_road=False) for limit in found]
        assert all(limit.tag and all(start < end for start, end in limit.spans) for limit in limits), tags
