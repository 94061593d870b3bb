"""Gives the products in a table's headings the spelling that the rest of the scenario has."""

from collections.abc import Iterator

from scenarios.reading.spelling import likeness
from scenarios.reading.tree import Fields, Items, Value, entries_at

BY_PRODUCT = (
    "depots.*.stock",
    "events.*.order.demand",
    "events.*.restock.volumes",
    "stations.*.demand",
    "stations.*.tanks",
    "products",
)
LISTS_OF_PRODUCTS = "events.*.surge.products", "truck_types.*.products"


class HeadingProduct(str):
    """A product named in a heading, where letter case and spaces do not count."""


def match_product_spellings(root: Fields) -> None:
    """Rename each product from a table's heading to its spelling elsewhere in `root`, in place."""
    mappings = [entry for path in BY_PRODUCT for entry in entries_at(root, path) if isinstance(entry, Fields)]
    names = [name for mapping in mappings for name in mapping]
    if not any(isinstance(name, HeadingProduct) for name in names):
        return
    typed = dict.fromkeys(
        [*(name for name in names if not isinstance(name, HeadingProduct)), *_listed_products(root)]
    )
    spellings = {likeness(name): str(name) for name in reversed([*typed, *dict.fromkeys(names)])}
    for mapping in mappings:
        entries = [(name, mapping.pop(name), mapping.places.pop(name)) for name in list(mapping)]
        for name, value, where in entries:
            is_from_heading = isinstance(name, HeadingProduct) and name not in typed
            name = spellings[likeness(name)] if is_from_heading else str(name)
            mapping.put(name, _joined(mapping.get(name), value), where)


def _listed_products(root: Fields) -> Iterator[str]:
    for products in (entry for path in LISTS_OF_PRODUCTS for entry in entries_at(root, path)):
        yield from (name for name in products if isinstance(name, str)) if isinstance(products, Items) else ()


def _joined(earlier: Value, later: Value) -> Value:
    """The columns of one tank may spell its product in two ways."""
    if isinstance(earlier, Fields) and isinstance(later, Fields):
        earlier = earlier.copy()
        earlier.update(later)
        earlier.places.update(later.places)
        return earlier
    return later
