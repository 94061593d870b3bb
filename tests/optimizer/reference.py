"""Slow, plain answers to check the kernel against: brute force, and a linear programme for the timing."""

from collections import defaultdict
from itertools import product
from math import ceil, inf

import numpy as np
from scipy.optimize import linprog


def fits(items, sizes):
    """Try every way to give the compartments to the items."""
    return not items or any(
        all(
            sum(size for size, owner in zip(sizes, owners, strict=True) if owner == index) >= volume
            for index, volume in enumerate(items)
        )
        for owners in product(range(len(items)), repeat=len(sizes))
    )


def empties(items, cargo):
    """Whether whole compartments of (product, volume) add up to each item of (product, volume)."""
    return any(
        all(
            {cargo[c][0] for c in chosen} == {fuel} and sum(cargo[c][1] for c in chosen) == volume
            for index, (fuel, volume) in enumerate(items)
            for chosen in [[c for c, owner in enumerate(owners) if owner == index]]
        )
        for owners in product(range(-1, len(items)), repeat=len(cargo))
    )


def carries(vehicle, depot, volumes):
    """Whether a trip's volumes, by stop and product, fit the truck or, with no depot, its cargo."""
    rows = [np.sum(volumes, axis=0)] if vehicle.metered else volumes
    items = [(fuel, volume) for row in rows for fuel, volume in enumerate(row) if volume > 0]
    if depot is not None:
        return fits([volume for _, volume in items], vehicle.compartments)
    cargo = vehicle.cargo.compartments if vehicle.cargo else ()
    if vehicle.metered:
        return all(volume <= sum(held for k, held in cargo if k == fuel) for fuel, volume in items)
    return empties(items, cargo)


class _Programme:
    def __init__(self):
        self.bounds, self.costs, self.rows, self.constant = [], [], [], 0.0

    def variable(self, low, high):
        self.bounds.append((low, high))
        self.costs.append(0.0)
        return len(self.costs) - 1

    def after(self, later, earlier, gap):
        self.rows.append((later, earlier, gap))

    def charge(self, rate, later, earlier, less=0.0):
        self.costs[later] += rate
        self.costs[earlier] -= rate
        self.constant -= rate * less

    def least(self):
        if any(low > high for low, high in self.bounds):
            return inf
        matrix = np.zeros((len(self.rows), len(self.costs)))
        for row, (later, earlier, _) in zip(matrix, self.rows, strict=True):
            row[later], row[earlier] = -1, 1
        limits = [-gap for *_, gap in self.rows]
        result = linprog(self.costs, matrix, limits, bounds=self.bounds)
        return result.fun + self.constant if result.success else inf


def route_value(problem, index, trips, weights):
    """The least weighted cost and time, over all timings, of trips written (depot, stops, volumes)."""
    vehicle, (on_cost, on_time) = problem.vehicles[index], weights[:2]
    if not trips or trips[0][0] is not None:
        trips = [(None, (), ()), *trips]
    lp, cost = _Programme(), 0.0
    zero = lp.variable(0, 0)
    place, free, departures = vehicle.start, lp.variable(vehicle.available, vehicle.available), []
    for (depot, stops, volumes), following in zip(trips, [*trips[1:], None], strict=True):
        ends_at = following[0] if following else vehicle.home
        on_road = depot is None and vehicle.standing_at is None
        if not stops and vehicle.standing_at == ends_at:
            continue
        if stops and not carries(vehicle, depot, volumes):
            return inf
        if depot is None:
            depart = lp.variable(vehicle.available, vehicle.available if on_road else inf)
        else:
            site = problem.depots[depot]
            if site.alliance != problem.depots[vehicle.home].alliance:
                return inf
            loading = site.load_minutes + np.sum(volumes) * vehicle.load_minutes_per_volume
            depart = lp.variable(site.opens + loading, site.closes)
            lp.after(depart, free, loading)
        departures.append(depart)
        cost += vehicle.trip_cost if stops and not on_road else 0
        previous, busy, path = depart, 0.0, [place]
        for number, amounts in zip(stops, volumes, strict=True):
            stop = problem.stops[number]
            if problem.depots[stop.owner].alliance != problem.depots[vehicle.home].alliance:
                return inf
            start = lp.variable(stop.opens, min(stop.cutoff, stop.closes if problem.hard_windows else inf))
            cost += problem.change_cost * (index not in (stop.assigned_to or [index]))
            gap = busy + problem.minutes[path[-1], stop.place]
            lp.after(start, previous, gap)
            lp.charge(on_cost * problem.early_per_minute, start, previous, gap)
            tardy = lp.variable(stop.closes, inf)
            lp.after(tardy, start, 0)
            lp.charge(on_cost * problem.late_per_minute, tardy, zero, stop.closes)
            previous, busy = start, stop.service_minutes + sum(amounts) * vehicle.unload_minutes_per_volume
            path.append(stop.place)
        place = problem.depots[ends_at].place if following else vehicle.end
        deadline = min(vehicle.deadline, problem.depots[ends_at].closes if following else vehicle.end_closes)
        excused = not following and all(on_road and index in problem.stops[stop].carriers for stop in stops)
        free = lp.variable(0, inf if excused else deadline)
        lp.after(free, previous, busy + problem.minutes[path[-1], place])
        lp.charge(on_time, free, depart)
        for leg in zip(path, [*path[1:], place], strict=True):
            cost += problem.minutes[leg] * vehicle.cost_per_minute + problem.km[leg] * vehicle.cost_per_km
    if not departures:
        return 0.0
    if vehicle.shift_minutes < inf:
        lp.after(departures[0], free, -vehicle.shift_minutes)
    return on_cost * (cost + vehicle.fixed_cost) + lp.least()


def routes_of(problem, trips):
    return [
        [(trip.depot, trip.stops, trip.volumes) for trip in trips if trip.vehicle == index]
        for index in range(len(problem.vehicles))
    ]


def plan_value(problem, routes, weights):
    """Infinite if any rule is broken."""
    owed, drawn = defaultdict(float), defaultdict(float)
    for vehicle, route in zip(problem.vehicles, routes, strict=True):
        for depot, stops, volumes in route:
            if depot is None and vehicle.cargo is None:
                return inf
            lender = vehicle.cargo.depot if depot is None else depot
            for stop, amounts in zip(stops, volumes, strict=True):
                for fuel, amount in enumerate(amounts):
                    drawn[depot, fuel] += amount
                    owed[problem.stops[stop].owner, lender, fuel] += amount
                    owed[lender, problem.stops[stop].owner, fuel] -= amount
    for (depot, fuel), volume in drawn.items():
        if depot is not None and problem.depots[depot].stock and volume > problem.depots[depot].stock[fuel]:
            return inf
    value = sum(route_value(problem, index, route, weights) for index, route in enumerate(routes))
    if transfers := problem.transfers:
        for debtor, lender, fuel in np.ndindex(transfers.owed.shape):
            before = transfers.owed[debtor, lender, fuel] - transfers.owed[lender, debtor, fuel]
            runs = ceil(max(0, before + owed[debtor, lender, fuel]) / transfers.capacity)
            value += weights[0] * runs * transfers.run_cost[debtor, lender]
    return value


def insertions(problem, routes, stop):
    """Every plan that adds the whole of one stop to these routes."""
    demand = problem.stops[stop].demand
    for index, route in enumerate(routes):
        loaded = route if route and route[0][0] is None else [(None, (), ()), *route]
        options = [
            [
                *loaded[:t],
                (depot, (*stops[:p], stop, *stops[p:]), (*sizes[:p], demand, *sizes[p:])),
                *loaded[t + 1 :],
            ]
            for t, (depot, stops, sizes) in enumerate(loaded)
            for p in range(len(stops) + 1)
        ]
        options += [
            [*loaded[:t], (depot, (stop,), (demand,)), *loaded[t:]]
            for t in range(1, len(loaded) + 1)
            for depot in range(len(problem.depots))
        ]
        for option in options:
            yield [*routes[:index], [trip for trip in option if trip[1]], *routes[index + 1 :]]
