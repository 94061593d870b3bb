"""The search methods, by the name that `--algorithm` takes."""

from importlib import import_module
from math import inf, isfinite
from typing import Any

from optimizer.search import Search, Solution
from optimizer.swarm import load_kernel, solve
from scenarios.model.events import Closure, Slowdown
from scenarios.roads.timed_limits import is_event
from sim.roads.router import Router
from sim.rules.snapshot import Snapshot
from sim.settings import SettingError


def prepared_search(algorithm: str) -> Search:
    """The search method of that name, compiled or loaded so that no timed search has to do that."""
    if algorithm == "imopso":
        load_kernel()
        return solve
    if algorithm == "exact":
        import_module("scipy.optimize")
        return _exact
    from optimizer.baselines import BASELINES, load_decoder

    if algorithm == "nsga2":
        try:
            import_module("pymoo.algorithms.moo.nsga2")
        except ImportError:
            raise SettingError("algorithm nsga2 needs pymoo: pip install pymoo") from None
    load_decoder()
    return BASELINES[algorithm]


def check_suitable(algorithm: str, snapshot: Snapshot) -> None:
    """Raises `SettingError`, with their names, if the snapshot has rules that the method does not model."""
    scenario, dispatch = snapshot.scenario, snapshot.scenario.dispatch
    used = {"dispatch.replenish": dispatch.replenish, "dispatch.split_orders": dispatch.split_orders}
    used |= {
        "the replenishment of critical stations": not dispatch.replenish
        and any(map(dispatch.replenishes, scenario.stations.values())),
        "payload_kg": any(truck.type.payload_kg < inf for truck in scenario.trucks.values()),
        "products of truck_types": any(truck.type.products for truck in scenario.trucks.values()),
    }
    if algorithm == "exact":
        depots = scenario.depots.values()
        stations = scenario.stations.values()
        trucks = scenario.trucks.values()
        on_roads = all(isinstance(event, Closure | Slowdown) for event in snapshot.known.events)
        used |= {
            "bays": any(depot.bays for depot in depots),
            "windows of critical stations": any(
                scenario.stations[order.station].critical and order.due < scenario.day.end
                for order in snapshot.bookings()
            ),
            "start of trucks": any(truck.start for truck in trucks),
            "locked trips": any(trip.locked for trip in snapshot.plan),
            "tanks": bool(snapshot.levels),
            "shifts": any(truck.shifts is not None for truck in trucks),
            "max_driving_minutes": any(truck.type.max_driving_minutes < inf for truck in trucks),
            "break": any(truck.type.break_rule for truck in trucks),
            "hours of stations": any(station.closed for station in stations),
            "hours of depots with several spans": any(
                isfinite(span.end - span.start) for depot in depots for span in depot.closed
            ),
            "loading_hours": any(depot.outside_loading_hours for depot in depots),
            "truck_types of stations": any(station.truck_types for station in stations),
            "a period longer than dispatch.lookahead_hours": snapshot.horizon < scenario.day.end,
            "events known at the start other than closures and slowdowns with no known end": (
                not on_roads or any(map(_has_changing_events, snapshot.all_roads(trucks)))
            ),
            "limits by the time of day on the ways between the sites": any(
                map(_has_changing_legs, snapshot.all_roads(trucks))
            ),
        }
    if algorithm != "imopso" and (names := [name for name, is_used in used.items() if is_used]):
        raise SettingError(f"algorithm {algorithm} does not model {', '.join(names)}; imopso does")


def _has_changing_events(roads: Router) -> bool:
    times = (time for event in roads.events if is_event(event.id) for time in (event.at, event.until))
    return not set(roads.changes).isdisjoint(times)


def _has_changing_legs(roads: Router) -> bool:
    if not roads.open_roads.timed_limits:
        return False
    sites = list(roads.open_roads.site_index)
    best, worst = (travel.matrices(sites, sites)[0] for travel in (roads.best_case, roads.worst_case))
    return bool((best != worst).any())


def _exact(*arguments: Any, **options: Any) -> Solution:
    from optimizer.exact import UnsuitableError, solve_exact

    try:
        return solve_exact(*arguments, **options)
    except UnsuitableError as error:
        raise SettingError(f"algorithm exact: {error}") from None


def proof_fields(solution: Solution, fixed_cost: float = 0.0) -> dict[str, Any]:
    """What the exact method adds to plan.json, with `fixed_cost` added to its bound. Others add nothing."""
    if solution.bound is None:
        return {}
    return {"bound": round(solution.bound + fixed_cost, 6), "proven": solution.proven}
