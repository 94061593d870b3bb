import pytest

from scenarios.model.size import DEFAULT_SIZE
from scenarios.roads.sources.restriction_tags import way_restrictions
from scenarios.roads.sources.tags import describe_road, is_road, truck_speed
from scenarios.roads.sources.times import MapTimes


def tags(text):
    return {"highway": "primary"} | dict(pair.split("=") for pair in text.split(",") if pair)


@pytest.mark.parametrize(
    ("text", "forward", "backward"),
    [
        ("", True, True),
        ("oneway=yes", True, False),
        ("oneway=-1", False, True),
        ("oneway=reversible", False, False),
        ("oneway=alternating", True, True),
        ("junction=roundabout", True, False),
        ("highway=motorway", True, False),
        ("highway=motorway,oneway=no", True, True),
        ("hgv:backward=no", True, False),
    ],
)
def test_one_way_is_stated_or_implied(text, forward, backward):
    assert is_road(tags(text), "forward") == forward
    assert is_road(tags(text), "backward") == backward


@pytest.mark.parametrize(
    ("text", "is_open"),
    [
        ("access=private", False),
        ("access=destination", True),
        ("access=no,hgv=yes", True),
        ("access=yes,hgv=no", False),
        ("vehicle=no,motor_vehicle=yes", True),
        ("motor_vehicle=agricultural;forestry", False),
        ("access=private; yes", True),
        ("hazmat=no,hgv=designated", False),
        ("hazmat=yes,access=private", False),
        ("highway=footway", False),
        ("highway=service,service=parking_aisle", False),
        ("area=yes", False),
    ],
)
def test_the_most_specific_access_tag_decides_and_hazmat_only_bars(text, is_open):
    is_barred = any(own.bars(DEFAULT_SIZE) for own in way_restrictions(tags(text), "forward", MapTimes()))
    assert (is_road(tags(text), "forward") and not is_barred) == is_open


@pytest.mark.parametrize(
    ("text", "kmh"),
    [
        ("maxspeed=AT:urban", 0.9 * 50),
        ("maxspeed=DE:zone:30", 0.9 * 30),
        *((f"maxspeed={odd}", 55) for odd in ("", "none", "signals", "AT:odd", "0", "-5", "35 mpg")),
        ("maxspeed=50", 0.9 * 50),
        ("maxspeed=30 mph", 0.9 * 30 * 1.609344),
        ("maxspeed=walk", 0.9 * 6),
        ("maxspeed=70;50", 0.9 * 50),
        ("maxspeed=80,maxspeed:hgv=60", 0.9 * 60),
        ("maxspeed=80,maxspeed:forward=40", 0.9 * 40),
        ("highway=motorway,maxspeed=130", 90),
    ],
)
def test_speed_is_nine_tenths_of_the_limit_or_the_usual_for_the_class(text, kmh):
    assert truck_speed(tags(text), "forward") == pytest.approx(kmh)


@pytest.mark.parametrize("text", ["highway=motorway", "highway=trunk_link", "tunnel=yes", "bridge=viaduct"])
def test_no_site_opens_onto_a_motorway_ramp_tunnel_or_bridge(text):
    assert not describe_road(tags(text), ()).has_frontage
