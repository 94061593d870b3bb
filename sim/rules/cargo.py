"""The rules of a truck's load: what fits and may go, and how compartments are filled and emptied."""

from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import combinations
from math import inf

from optimizer.loading import assign, fits
from scenarios.model.events import Volumes
from scenarios.model.scenario import TOLERANCE, Truck, TruckType
from sim.model.trips import Visit, total_volumes
from sim.model.trucks import Cargo, Compartment
from sim.model.volumes import subtract, total

_fits = lru_cache(10_000)(fits)  # every re-plan asks again, for each order and truck type


def payload_used(truck_type: TruckType, volumes: Volumes) -> float:
    """The share of the truck's payload that the volumes take. Infinite if it may not carry one of them."""
    return sum(volume * truck_type.payload_share(product) for product, volume in volumes.items() if volume)


def payload_fault(truck_type: TruckType, volumes: Volumes) -> str | None:
    """Why the truck may not take these volumes, in words that follow its name. None if it may."""
    if barred := [product for product in volumes if truck_type.payload_share(product) == inf]:
        return f"may not carry {', '.join(barred)}, which is not among the `products` of its type"
    if (used := payload_used(truck_type, volumes)) > 1 + TOLERANCE:
        most = truck_type.payload_kg
        return f"would carry {used * most:,.6g} kg, and its `payload_kg` is {most:,.6g}"
    return None


def within_payload(truck_type: TruckType, volumes: Volumes, aboard: Volumes) -> dict[str, float]:
    """As much of each product in turn as the truck may take, beside what is `aboard`."""
    left, taken = 1 - payload_used(truck_type, aboard), {}
    for product, volume in volumes.items():
        share = truck_type.payload_share(product)
        if share < inf and (part := min(volume, round(left / share, 9)) if share else volume) > TOLERANCE:
            taken[product], left = part, left - part * share
    return taken


def aboard(cargo: Cargo) -> dict[str, float]:
    """The volume of each product, over all compartments."""
    return total({held.product: held.volume} for held in cargo if held)


def can_carry(truck_type: TruckType, order: Volumes) -> bool:
    """Whether the order fits an empty truck, with one product to a compartment, and within its payload."""
    return _fits(tuple(order.values()), truck_type.compartments) and not payload_fault(truck_type, order)


def is_oversize(trucks: Iterable[Truck], order: Volumes) -> bool:
    """Whether none of the trucks can carry the order whole."""
    return not any(can_carry(truck_type, order) for truck_type in {truck.type for truck in trucks})


def fill(truck_type: TruckType, visits: Sequence[Visit]) -> Cargo | None:
    """The cargo that an empty truck loads for these visits, or None if they do not fit.

    With a meter, visits may share a compartment. Without one, each has compartments of its own.
    """
    orders = [total_volumes(visits)] if truck_type.metered else [visit.volumes for visit in visits]
    items = [item for volumes in orders for item in volumes.items()]
    shares = assign([volume for _, volume in items], truck_type.compartments)
    if shares is None or payload_fault(truck_type, total_volumes(visits)):
        return None
    return tuple(share and Compartment(items[share[0]][0], share[1]) for share in shares)


def drain(truck_type: TruckType, cargo: Cargo, visit: Visit, later: Sequence[Visit]) -> Cargo:
    """What is aboard after the visit.

    A truck with no meter empties whole compartments, chosen so that the `later` visits still have theirs.
    It raises `ValueError` if there is no such choice.
    """
    if truck_type.metered:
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


def can_give_out(truck_type: TruckType, cargo: Cargo, visits: Sequence[Visit]) -> bool:
    """Whether the cargo has the fuel for these visits and, with no meter, in compartments of their own."""
    if truck_type.metered:
        return not subtract(total_volumes(visits), aboard(cargo))
    items = [item for visit in visits for item in visit.volumes.items()]
    return _whole_compartments(cargo, items, frozenset(range(len(cargo)))) is not None


def _metered(cargo: Cargo, visit: Visit) -> Cargo:
    wanted, left = dict(visit.volumes), list(cargo)
    for index, held in enumerate(cargo):
        if held and held.product in wanted:
            taken = min(held.volume, wanted[held.product])
            wanted[held.product] -= taken
            rest = held.volume - taken
            left[index] = Compartment(held.product, rest) if rest > TOLERANCE else None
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
            if abs(sum(held[index] for index in share) - volume) <= TOLERANCE:
                rest = _whole_compartments(cargo, items[1:], free.difference(share))
                if rest is not None:
                    return [share, *rest]
    return None
