"""Plan a VRPLIB or Solomon instance with the same kernel and parameters as a fuel day."""

import time
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np

from optimizer.budget import first_plan_budget
from optimizer.kernel.jit import on_compile
from optimizer.plan import Trip
from optimizer.problem import Depot, Problem, Stop, Vehicle
from scenarios.routing.instance import Instance
from sim.progress import COMPILING, Progress
from sim.results.audit import AuditError
from sim.results.outcome import Outcome
from sim.results.summary import FORMAT, rounded
from sim.searching import prepared_search, proof_fields
from sim.settings import Settings

_TRACE = 1e-9  # stands for a demand of zero: the customer must still be visited
_MARGIN = 1e-5


def plan_instance(instance: Instance, settings: Settings, progress: Progress) -> Outcome:
    with on_compile(lambda: progress(COMPILING, None)):
        search = prepared_search(settings.algorithm)
    started, problem = time.perf_counter(), to_problem(instance)
    budget = first_plan_budget(len(problem.stops), settings.effort, settings.time_limit)
    solution = search(
        problem,
        budget,
        settings.stream("plan"),
        threads=settings.threads,
        progress=lambda share: progress("Planning", share),
    )
    seconds = time.perf_counter() - started
    summary, trips = _summary(instance, solution.front[0].trips, settings.seed)
    point = {
        "cost": summary["cost"]["total"],
        "delivery_minutes": summary["delivery_minutes"],
        "trips": trips,
    }
    plan = {"format": FORMAT, "trips": trips, "front": [point], **proof_fields(solution)}
    return Outcome(summary, plan, [], {"plan_seconds": seconds, "replan_seconds": []})


def to_problem(instance: Instance) -> Problem:
    windows, demand = instance.windows.tolist(), np.maximum(instance.demand, _TRACE).tolist()
    stops = tuple(
        Stop(
            place=node,
            demand=(demand[node],),
            opens=windows[node][0],
            closes=windows[node][1],
            service_minutes=instance.service[node],
            priority=1.0 if instance.demand[node] > 0 else 1 / _TRACE,
        )
        for node in instance.customers
    )
    vehicles = tuple(
        Vehicle(
            home=instance.depots.index(home),
            compartments=(capacity,),
            start=home,
            standing_at=instance.depots.index(home),
            end=home,
            end_closes=windows[home][1],
            shift_minutes=instance.max_duration,
            cost_per_minute=1.0,
            single_trip=True,
        )
        for home, capacity in zip(instance.homes, instance.capacities, strict=True)
    )
    depots = tuple(Depot(node, 0, *windows[node]) for node in instance.depots)
    return Problem(
        instance.distances, instance.distances, stops, depots, vehicles, hard_windows=True, cost_only=True
    )


def _summary(
    instance: Instance, trips: tuple[Trip, ...], seed: int
) -> tuple[dict[str, Any], list[dict[str, Any]]]:
    """Figures come from walking each route through the instance, not from the search's estimate."""
    ids, customers = instance.ids, instance.customers
    absent = {"status": "unserved", "visits": 0, "truck": None, "arrived": None, "start": None}
    stations: dict[str, dict[str, Any]] = {
        ids[n]: absent | {"reason": _reason(instance, n)} for n in customers
    }
    trucks: dict[str, Any] = {
        str(n + 1): {"status": "idle", "finished": None} for n in range(len(instance.homes))
    }
    records, distance, minutes, waiting, delivered = [], 0.0, 0.0, 0.0, 0.0
    for trip in trips:
        truck, home, nodes = (
            str(trip.vehicle + 1),
            instance.homes[trip.vehicle],
            [customers[s] for s in trip.stops],
        )
        *calls, (_, back, _) = _walk(instance, [home, *nodes, home], trip.depart)
        for node, arrived, start in calls:
            stations[ids[node]] = {"status": "served", "reason": None, "visits": 1}
            stations[ids[node]] |= {"truck": truck, "arrived": arrived, "start": start}
            waiting += start - arrived
        load = float(instance.demand[nodes].sum())
        if (
            load > instance.capacities[trip.vehicle] + _MARGIN
            or back - trip.depart > instance.max_duration + _MARGIN
        ):
            raise AuditError([f"the route of vehicle {truck} is too full or too long"])
        trucks[truck] = {"status": "home", "finished": back}
        distance += float(instance.distances[[home, *nodes], [*nodes, home]].sum())
        minutes, delivered = minutes + back - trip.depart, delivered + load
        records.append(
            {"truck": truck, "depot": ids[home], "depart": trip.depart, "stops": [ids[n] for n in nodes]}
        )
    free = dict.fromkeys(("fixed", "trips", "early", "late", "transfer", "depots"), 0.0)
    summary = {
        "format": FORMAT,
        "name": instance.name,
        "policy": None,
        "seed": seed,
        "cost": {"total": distance, "transport": distance, **free},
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


def _walk(instance: Instance, route: list[int], clock: float) -> Iterator[tuple[int, float, float]]:
    """Each node after the first, with the arrival there and the start of service."""
    for before, node in pairwise(route):
        arrived = clock + float(instance.distances[before, node])
        start = max(arrived, float(instance.windows[node, 0]))
        if start > instance.windows[node, 1] + _MARGIN:
            raise AuditError([f"node {instance.ids[node]} is reached after its window"])
        yield node, arrived, start
        clock = start + float(instance.service[node])
