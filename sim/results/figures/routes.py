"""The summary of a VRPLIB or Solomon plan, which has no event log."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

from optimizer.plan import Trip
from scenarios.routing.instance import Instance
from sim.results.audit import AuditError
from sim.results.figures.summary import FORMAT, rounded

_TOLERANCE = 1e-5


def summarise_routes(
    instance: Instance, trips: tuple[Trip, ...], seed: int
) -> tuple[dict[str, Any], list[dict[str, Any]]]:
    """The contents of summary.json and the `trips` of plan.json, for the routes of a benchmark instance.

    Each route is timed again here, apart from the search. One that breaks a limit raises `AuditError`.
    """
    ids, customers = instance.ids, instance.customers
    unserved = {"status": "unserved", "visits": 0, "truck": None, "arrived": None, "start": None}
    stations: dict[str, dict[str, Any]] = {
        ids[n]: unserved | {"reason": _reason(instance, n)} for n in customers
    }
    trucks: dict[str, Any] = {
        str(n + 1): {"status": "idle", "finished": None} for n in range(len(instance.homes))
    }
    records, distance, minutes, waiting, delivered = [], 0.0, 0.0, 0.0, 0.0
    transport = fixed = 0.0
    for trip in trips:
        truck = str(trip.vehicle + 1)
        home = instance.homes[trip.vehicle]
        nodes = [customers[s] for s in trip.stops]
        *visits, (_, back, _) = _schedule(instance, [home, *nodes, home], trip.depart)
        for node, arrived, start in visits:
            stations[ids[node]] = {"status": "served", "reason": None, "visits": 1}
            stations[ids[node]] |= {"truck": truck, "arrived": arrived, "start": start}
            waiting += start - arrived
        load = float(instance.demand[nodes].sum())
        if (
            load > instance.capacities[trip.vehicle] + _TOLERANCE
            or back - trip.depart > instance.max_duration + _TOLERANCE
        ):
            raise AuditError([f"the route of vehicle {truck} is too full or too long"])
        if any(trip.vehicle in instance.barred(node) for node in nodes):
            raise AuditError([f"vehicle {truck} serves a customer that it may not"])
        trucks[truck] = {"status": "home", "finished": back}
        length = float(instance.distances[[home, *nodes], [*nodes, home]].sum())
        distance, transport = distance + length, transport + length * instance.distance_costs[trip.vehicle]
        fixed += instance.fixed_costs[trip.vehicle]
        minutes, delivered = minutes + back - trip.depart, delivered + load
        records.append(
            {"truck": truck, "depot": ids[home], "depart": trip.depart, "stops": [ids[n] for n in nodes]}
        )
    zero_costs = dict.fromkeys(("trips", "early", "late", "transfer", "depots"), 0.0)
    summary = {
        "format": FORMAT,
        "name": instance.name,
        "policy": None,
        "seed": seed,
        "cost": {"total": transport + fixed, "transport": transport, "fixed": fixed, **zero_costs},
        "delivery_minutes": minutes,
        "driving_minutes": distance,
        "km": distance,
        "early_minutes": waiting,
        **dict.fromkeys(("held_minutes", "late_minutes", "queue_minutes", "dry_minutes", "lost_sales"), 0.0),
        "delivered_volume": delivered,
        "unserved_volume": float(instance.demand[customers].sum()) - delivered,
        "trucks_used": len(trips),
        "trips": len(trips),
        "replans": 0,
        "stations": stations,
        "trucks": trucks,
    }
    return rounded(summary), records


def _reason(instance: Instance, node: int) -> str:
    """Why a customer would be left out."""
    earliest = min(instance.windows[depot, 0] + instance.distances[depot, node] for depot in instance.depots)
    return "window" if earliest > instance.windows[node, 1] else "no_truck"


def _schedule(instance: Instance, route: list[int], clock: float) -> Iterator[tuple[int, float, float]]:
    """Each node after the first, with the arrival there and the start of service."""
    for before, node in pairwise(route):
        arrived = clock + float(instance.distances[before, node])
        start = max(arrived, float(instance.windows[node, 0]))
        if start > instance.windows[node, 1] + _TOLERANCE:
            raise AuditError([f"node {instance.ids[node]} is reached after its window"])
        yield node, arrived, start
        clock = start + float(instance.service[node])
