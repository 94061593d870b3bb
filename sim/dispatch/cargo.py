"""What a truck's compartments hold, and how they are filled and emptied."""

from collections.abc import Iterable, Sequence
from itertools import combinations
from typing import NamedTuple

from optimizer.loading import assign
from scenarios.model import TruckType
from sim.dispatch.trips import SLACK, Visit, total


class Compartment(NamedTuple):
    product: str
    volume: float


Cargo = tuple[Compartment | None, ...]  # one entry for each compartment, or none at all when empty


def aboard(cargo: Cargo) -> dict[str, float]:
    return total({held.product: held.volume} for held in cargo if held)


def fill(truck: TruckType, visits: Iterable[Visit]) -> Cargo | None:
    """The loading plan for these visits, or None if they do not fit."""
    orders = [visit.volumes for visit in visits]
    items = [item for volumes in ([total(orders)] if truck.metered else orders) for item in volumes.items()]
    shares = assign([volume for _, volume in items], truck.compartments)
    if shares is None:
        return None
    return tuple(share and Compartment(items[share[0]][0], share[1]) for share in shares)


def drain(truck: TruckType, cargo: Cargo, visit: Visit, later: Sequence[Visit]) -> Cargo:
    """What is aboard after the visit."""
    if truck.metered:
        left = _metered(cargo, visit)
    else:
        items = [item for each in (visit, *later) for item in each.volumes.items()]
        shares = _whole_compartments(cargo, items, frozenset(i for i, held in enumerate(cargo) if held))
        if shares is None:
            raise ValueError(
                f"whole compartments of {cargo} do not make up the visits from {visit.station} on"
            )
        emptied = {index for share in shares[: len(visit.volumes)] for index in share}
        left = tuple(None if index in emptied else held for index, held in enumerate(cargo))
    return left if any(left) else ()


def _metered(cargo: Cargo, visit: Visit) -> Cargo:
    wanted, left = dict(visit.volumes), list(cargo)
    for index, held in enumerate(cargo):
        if held and held.product in wanted:
            taken = min(held.volume, wanted[held.product])
            wanted[held.product] -= taken
            left[index] = (
                Compartment(held.product, held.volume - taken) if held.volume - taken > SLACK else None
            )
    return tuple(left)


def _whole_compartments(
    cargo: Cargo, items: Sequence[tuple[str, float]], free: frozenset[int]
) -> list[tuple[int, ...]] | None:
    """For each item, compartments that add up to it, chosen so that the later items have theirs too."""
    if not items:
        return []
    product, volume = items[0]
    held = {
        index: part.volume for index in sorted(free) if (part := cargo[index]) and part.product == product
    }
    for count in range(1, len(held) + 1):
        for share in combinations(held, count):
            if abs(sum(held[index] for index in share) - volume) <= SLACK:
                rest = _whole_compartments(cargo, items[1:], free.difference(share))
                if rest is not None:
                    return [share, *rest]
    return None
