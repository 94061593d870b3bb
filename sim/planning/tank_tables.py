"""Stations' tanks and their sales, as the optimiser takes them."""

from collections.abc import Sequence
from itertools import pairwise
from math import inf

import numpy as np

from optimizer import problem
from sim.planning.outlook import Outlook
from sim.planning.tank_outlook import TankOutlook
from sim.planning.travel import last_planned_time
from sim.rules.sales import Sales
from sim.rules.snapshot import Snapshot

_SAME_NAMES = (
    "until", "demand", "whole_demand", "lost", "discount", "reserve", "low_minute_price", "dark_minutes",
    "unavoidable", "excused", "wanted", "wanted_price", "useful", "useful_price", "delay_price", "share",
    "claims",
)  # fmt: skip


def tank_tables(
    snapshot: Snapshot, outlook: Outlook, stations: Sequence[str], products: Sequence[str]
) -> tuple[tuple[problem.Station, ...], problem.Sales | None]:
    """The optimiser's `stations` and `sales`, for these stations of the outlook."""
    curves: dict[Sales, int] = {}

    def tank(own: TankOutlook) -> problem.Tank:
        return problem.Tank(
            capacity=own.level.tank.capacity,
            level=own.now_holds,
            curve=curves.setdefault(own.level.sales, len(curves)),
            sales_per_hour=own.level.tank.sales_per_hour,
            dry_since=own.level.dry_at if own.now_holds <= 0 else inf,
            **{name: getattr(own, name) for name in _SAME_NAMES},
        )

    found = tuple(
        problem.Station(
            tuple(tank(own) if (own := outlook.tanks[name].get(product)) else None for product in products),
            snapshot.scenario.stations[name].priority,
            pool=outlook.pools[name],
            dry_is_late=not snapshot.scenario.dispatch.replenishes(snapshot.scenario.stations[name]),
        )
        for name in stations
    )
    now, last = snapshot.now, last_planned_time(snapshot)
    times = sorted({now, last}.union(*(sales.bends(now, last) for sales in curves)))
    hours = [np.cumsum([0.0, *(sales.demand(1.0, *span) for span in pairwise(times))]) for sales in curves]
    return found, problem.Sales(np.array(times), np.array(hours)) if found else None
