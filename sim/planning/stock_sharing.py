"""Share short stock over the rest of the period, so that what is needed later is set aside."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from math import inf

import numpy as np
from numpy.typing import NDArray

from optimizer import tuning
from optimizer.problem import Floats
from scenarios.model.scenario import TOLERANCE
from sim.model.orders import Booking
from sim.planning.access import Access
from sim.planning.shares import Claim, grant
from sim.planning.supplies import Pool, Supply, supply_of
from sim.planning.tank_outlook import TankOutlook, least_drop, replenishes, shortfalls
from sim.rules.snapshot import Snapshot

# The order in which claims are met. An order that averts no lost sale comes after those that do.
_CRITICAL, _SALES, _ORDERS, _CRITICAL_RESERVE = range(4)


class StockSharing:
    """Shares out the stock of a pool among its `tanks` and orders, which count by `weight`."""

    def __init__(
        self, snapshot: Snapshot, access: Access, pool: Pool,
        tanks: Mapping[str, Mapping[str, TankOutlook]], weight: Callable[[str], float],
    ) -> None:  # fmt: skip
        self._snapshot, self._scenario, self._tanks, self._weight = snapshot, snapshot.scenario, tanks, weight
        self._access, self._pool = access, pool
        self.allowed: dict[tuple[str, str | None], dict[str, float]] = {}  # by `Booking.key`, if it is cut
        self.spare: dict[str, tuple[float, float]] = {}  # by product, as in `optimizer.problem.Problem`

    def share_out(self) -> None:
        """Fill `allowed` and `spare`, and set each tank's `share` and `claims`."""
        snapshot = self._snapshot
        if not (self._tanks or snapshot.later) or not self._pool.usable_from:
            return
        orders = [
            order for order in (*snapshot.bookings(), *snapshot.later) if order.station in self._pool.stations
        ]
        products = set[str]().union(*self._tanks.values(), *(order.volumes for order in orders))
        for product in sorted(products):
            wanting = sorted(
                (order for order in orders if product in order.volumes), key=lambda order: order.due
            )
            if (supply := supply_of(snapshot, self._pool, product)).volumes[0] < inf:
                for order, volume in self._share(product, wanting, supply):
                    self.allowed.setdefault(order.key, dict(order.volumes))[product] = volume

    def _share(
        self, product: str, orders: Sequence[Booking], supply: Supply
    ) -> Iterator[tuple[Booking, float]]:
        """Yields the orders that are cut. A replenished tank has its station's orders in its own share."""
        tanks = {name: held[product] for name, held in self._tanks.items() if product in held}
        lacks = dict(zip(tanks, shortfalls(list(tanks.values()), supply.times.tolist()), strict=True))
        filled = [tank for tank in tanks.values() if replenishes(self._scenario, tank.station)]
        ordered = {name: np.zeros(len(supply.times)) for name in tanks}
        owners: list[list[Claim]] = []
        routed = []
        for order in orders:
            name = order.station
            due = np.where(supply.times >= min(order.due, supply.times[-1]), order.volumes[product], 0.0)
            if name not in tanks or not replenishes(self._scenario, tanks[name].station):
                lack = lacks[name] - ordered[name][-1] if name in tanks else None
                owners.append(self._order_claims(order, due, tanks.get(name), lack))
                routed.append(order)
            if name in tanks:
                ordered[name] += due
        owners += [
            self._tank_claims(tank, lacks[tank.station.id], ordered[tank.station.id]) for tank in filled
        ]
        granted, spare = grant(owners, supply.volumes)
        if (spare[: supply.first] <= TOLERANCE).any():  # sales need all that there is before a restock
            for lasting in (tank for tank in filled if lacks[tank.station.id][-1] <= 0):
                lasting.low_minute_price = 0.0
        granted, spare = granted[:, supply.first :], spare[supply.first :]
        if filled:
            needs = [max(0.0, lacks[tank.station.id][-1], ordered[tank.station.id][-1]) for tank in filled]
            self.spare[product] = self._limit_tanks(filled, needs, granted[len(routed) :], spare)
        for order, volume in zip(routed, granted[: len(routed), -1].tolist(), strict=True):
            if tank := tanks.get(order.station):
                tank.share = volume + (tank.share if tank.share < inf else 0.0)
        is_near = np.array(
            [order not in self._snapshot.later for order in routed] + [False] * len(filled), bool
        )
        if self._snapshot.horizon < self._scenario.day.end or self._snapshot.puts_off_claims:
            yield from self._cut_orders(product, routed, is_near, granted, spare)

    def _order_claims(
        self, order: Booking, due: Floats, tank: TankOutlook | None, lack: Floats | None
    ) -> list[Claim]:
        """`lack` is what its tank will lack by each time, beyond the station's earlier orders."""
        station = self._scenario.stations[order.station]
        weight = self._weight(station.id) * (tuning.LATER_ORDER if order in self._snapshot.later else 1.0)
        if tank is None or lack is None:
            return [Claim(_SALES, due, weight)]
        sales = lack.clip(0.0, due[-1])
        return [self._sales_claim(tank, sales), Claim(_ORDERS, np.maximum(0.0, due - sales), weight)]

    def _tank_claims(self, tank: TankOutlook, lack: Floats, ordered: Floats) -> list[Claim]:
        sales, reserve = np.maximum(0.0, lack), np.maximum(0.0, lack + tank.reserve)
        if tank.station.critical and sales[-1] > TOLERANCE:
            # Its last drop must be a lawful one, and fuel that it will burn anyway holds its reserve.
            sales = np.minimum(reserve, sales[-1] + least_drop(self._scenario, tank))
        claims = [
            self._sales_claim(tank, sales),
            Claim(_ORDERS, np.maximum(0.0, ordered - sales), tank.station.priority),
        ]
        if tank.station.critical:
            reserve += least_drop(self._scenario, tank) * (reserve > 0)
            unclaimed = np.maximum(0.0, reserve - np.maximum(sales, ordered))
            claims.append(Claim(_CRITICAL_RESERVE, unclaimed, tank.station.priority))
        return claims

    def _sales_claim(self, tank: TankOutlook, need: Floats) -> Claim:
        if tank.station.critical:  # an hour counts, however little is burnt in it
            return Claim(_CRITICAL, need, tank.station.priority / (tank.sales_per_hour or 1.0))
        return Claim(_SALES, need, tank.station.priority, tank.whole_demand, tank.lost)

    def _limit_tanks(
        self, tanks: Sequence[TankOutlook], needs: Sequence[float], granted: Floats, spare: Floats
    ) -> tuple[float, float]:
        """Set the claims of tanks that have these `needs` for the period, and return the spare stock."""
        snapshot, left = self._snapshot, np.array([spare[:-1].min(initial=inf), spare[-1]])
        for tank, need, claims in zip(tanks, needs, granted[:, [0, -1]], strict=True):
            least = least_drop(self._scenario, tank)
            if claims[-1] < need - TOLERANCE:
                tank.share = max(claims[-1], least)
            if snapshot.horizon == self._scenario.day.end and not snapshot.puts_off_claims:
                # The search sees every sale that is left, so it shares the stock better than any estimate.
                claims = np.maximum(claims, need and max(need, least))
            elif not tank.station.critical:
                is_small = claims < least  # so nobody could deliver it
                left, claims = left + claims * is_small, claims * ~is_small
            tank.claims = tuple(claims.tolist())
        return float(left[0]), float(left[1])

    def _cut_orders(
        self,
        product: str,
        orders: Sequence[Booking],
        is_near: NDArray[np.bool_],
        granted: Floats,
        spare: Floats,
    ) -> Iterator[tuple[Booking, float]]:
        """If others need stock later, the orders in the search get the rest, as whole as can be."""
        if not granted[~is_near].any():
            return
        left = float((granted[is_near].sum(axis=0) + spare).min())
        near = [
            (order, row[-1] / order.volumes[product])
            for order, row, flag in zip(orders, granted, is_near, strict=False)
            if flag
        ]
        near.sort(key=lambda each: (-round(each[1], 3), self._access.round_trip(each[0].station)))
        for order, _ in near:
            if left < order.volumes[product] - TOLERANCE:
                yield order, left if left > TOLERANCE else 0.0
            left = max(0.0, left - order.volumes[product])
