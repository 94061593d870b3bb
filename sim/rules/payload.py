"""What keeps a truck from taking a load, other than its compartments, and how much of it may go."""

from math import inf

from scenarios.model.events import Volumes
from scenarios.model.scenario import TOLERANCE, TruckType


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
