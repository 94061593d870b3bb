"""Plan a VRPLIB or Solomon instance with the same kernel and parameters as a fuel day."""

import time

import numpy as np

from optimizer.budget import first_plan_budget
from optimizer.jit.compiler import on_compile
from optimizer.problem import Depot, Problem, Stop, Vehicle
from scenarios.routing.instance import Instance
from sim.outcome import Outcome
from sim.planning.algorithms import prepared_search, proof_fields
from sim.progress import COMPILING, Progress
from sim.results.figures.routes import summarise_routes
from sim.results.figures.summary import FORMAT
from sim.settings import Settings

_TRACE = 1e-9  # stands for a demand of zero: the customer must still be visited


def plan_instance(instance: Instance, settings: Settings, progress: Progress) -> Outcome:
    """The cheapest plan found for the instance, with a summary like a fuel day's."""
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
    summary, trips = summarise_routes(instance, solution.front[0].trips, settings.seed)
    point = {
        "cost": summary["cost"]["total"],
        "delivery_minutes": summary["delivery_minutes"],
        "trips": trips,
    }
    plan = {"format": FORMAT, "trips": trips, "front": [point], **proof_fields(solution)}
    return Outcome(summary, plan, [], {"plan_seconds": seconds, "replan_seconds": []})


def to_problem(instance: Instance) -> Problem:
    """The instance as the optimiser's problem: hard windows, one trip for each vehicle, and cost alone."""
    windows, demand = instance.windows.tolist(), np.maximum(instance.demand, _TRACE).tolist()
    stops = tuple(
        Stop(
            place=node,
            demand=(demand[node],),
            opens=windows[node][0],
            closes=windows[node][1],
            service_minutes=instance.service[node],
            barred=instance.barred(node),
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
            cost_per_minute=distance_cost,
            fixed_cost=fixed_cost,
            single_trip=True,
        )
        for home, capacity, fixed_cost, distance_cost in zip(
            instance.homes, instance.capacities, instance.fixed_costs, instance.distance_costs, strict=True
        )
    )
    depots = tuple(Depot(node, 0, *windows[node]) for node in instance.depots)
    return Problem(
        instance.distances, instance.distances, stops, depots, vehicles, hard_windows=True, cost_only=True
    )
