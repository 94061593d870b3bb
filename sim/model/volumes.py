"""Arithmetic on volumes by product, such as `{"diesel": 1000, "petrol": 800}`."""

from collections.abc import Iterable

from scenarios.model.events import Volumes
from scenarios.model.scenario import TOLERANCE


def total(volumes: Iterable[Volumes]) -> dict[str, float]:
    """The sum for each product."""
    summed: dict[str, float] = {}
    for part in volumes:
        for product, volume in part.items():
            summed[product] = summed.get(product, 0.0) + volume
    return summed


def subtract(volumes: Volumes, taken: Volumes) -> dict[str, float]:
    """What is left of `volumes`, without the products that are used up. It is empty if `taken` covers all."""
    left = {product: volume - taken.get(product, 0.0) for product, volume in volumes.items()}
    return {product: volume for product, volume in left.items() if volume > TOLERANCE}


def capped(volumes: Volumes, stock: Volumes | None) -> dict[str, float]:
    """As much of `volumes` as the stock holds. A stock of None is unlimited."""
    if stock is None:
        return dict(volumes)
    held = {product: volume for product, volume in volumes.items() if stock.get(product, 0.0) > TOLERANCE}
    return {p: volume if volume <= stock[p] + TOLERANCE else stock[p] for p, volume in held.items()}


def stock_after(stock: Volumes | None, taken: Volumes) -> Volumes | None:
    """What a stock holds once `taken` is drawn. An unlimited stock, None, stays so."""
    return None if stock is None else subtract(stock, taken)


def limited_stocks(stocks: Iterable[Volumes | None]) -> list[Volumes] | None:
    """The stocks as a list, or None if any of them is unlimited."""
    listed = list(stocks)
    return None if None in listed else [stock for stock in listed if stock is not None]
