"""Scores a log by the rules of EURO Meets NeurIPS 2022, from the final's data and no code of ours."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any


class BrokenRuleError(Exception):
    """The routes would not count in the competition."""


def score(final: Mapping[str, Any], log: Iterable[Mapping[str, Any]]) -> int:
    """Return the seconds driven. The site `r7` is request 7. Raises `BrokenRuleError`.

    A route is the one that was planned when its truck left, and it counts for the last wave before that.
    """
    routes: list[tuple[float, list[str], list[str]]] = []  # the departure, the stops planned, and those made
    planned: dict[str, list[list[str]]] = {}
    made: dict[str, list[str]] = {}
    for record in log:
        if record["type"] in ("plan", "replan"):
            planned = {}
            for trip in filter(lambda trip: trip["depot"], record["trips"]):
                planned.setdefault(trip["truck"], []).append(trip["stops"])
        elif record["type"] == "depart":
            made[record["truck"]] = []
            routes.append((60 * record["t"], planned[record["truck"]].pop(0), made[record["truck"]]))
        elif record["type"] == "deliver":
            made[record["truck"]].append(record["station"])
    if any(stops != served for _, stops, served in routes):
        raise BrokenRuleError("a route was changed after it had left")
    requests = [[int(name[1:]) for name in stops] for _, stops, _ in routes]
    if sorted(number for route in requests for number in route) != list(range(len(final["requests"]))):
        raise BrokenRuleError("a request was not served exactly once")
    waves = [max(wave for wave in final["waves"] if wave <= leaves + 1e-6) for leaves, _, _ in routes]
    return sum(_route_seconds(final, wave, route) for wave, route in zip(waves, requests, strict=True))


def _route_seconds(final: Mapping[str, Any], wave: int, route: Sequence[int]) -> int:
    seconds, time, here, driven, load = final["seconds"], wave, 0, 0, 0
    for number in route:
        known, site, opens, closes, demand, service = final["requests"][number]
        time = max(time + seconds[here][site], opens)
        if known > wave or time > closes:
            raise BrokenRuleError(f"request {number} left before it was known, or was served late")
        driven, load, time, here = driven + seconds[here][site], load + demand, time + service, site
    if load > final["capacity"] or time + seconds[here][0] > final["depot_closes"]:
        raise BrokenRuleError(f"the route of request {route[0]} is overloaded, or back late")
    return int(driven + seconds[here][0])
