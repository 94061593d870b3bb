"""What `check --names` prints."""

from collections.abc import Mapping, Sequence
from typing import Any

from scenarios.model.scenario import Scenario
from scenarios.roads.names import GROUPS, NamedRoad, named_roads
from sim.cli.layout import show, table

Names = Mapping[str, Sequence[Mapping[str, Any]]]

_ADVICE = (
    "{road: NAME} stands for the whole length. For one bridge or tunnel of a longer road, add a circle:\n"
    "{road: NAME, near: {lat: ..., lon: ..., radius_m: 20}}"
)


def road_names(scenario: Scenario) -> Names:
    found = named_roads(scenario.roads)
    return {group: [_record(road) for road in found if road.group == group] for group in GROUPS}


def show_names(names: Names) -> None:
    roads = [road for group in names.values() for road in group]
    crossings = [key for key in ("bridge", "tunnel") if any(road[key] for road in roads)]
    headers = ["Name", ">Km", *(f"Longest {key} (lat, lon)" for key in crossings)]
    show(
        *(
            table(group.replace("_", " ").capitalize(), headers, (_row(road, crossings) for road in listed))
            for group, listed in names.items()
        ),
        _ADVICE if crossings else None,
        None if roads else "No bridge, tunnel or main road has a name.",
    )


def _record(named_road: NamedRoad) -> dict[str, Any]:
    points = {
        key: {"lat": round(lat, 6), "lon": round(lon, 6)} for key, (lon, lat) in named_road.crossings.items()
    }
    return {"name": named_road.name, "km": round(named_road.km, 3), "bridge": None, "tunnel": None} | points


def _row(road: Mapping[str, Any], crossings: Sequence[str]) -> list[str]:
    points = ("{lat:.5f}, {lon:.5f}".format(**road[key]) if road[key] else "" for key in crossings)
    return [road["name"], f"{road['km']:,.2f}", *points]
