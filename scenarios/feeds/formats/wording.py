"""For records that do not say in a field whether the road is closed."""

import re

from scenarios.feeds.record import State
from scenarios.roads.names import fold
from scenarios.schema.feeds import FeedSpec


def state_from_words(text: str, options: FeedSpec) -> State | None:
    """None if it is no closure. Only the user's own phrases decide, for prose is easy to misread."""
    if options.closed_if is None:
        return "unstated"
    words = fold(text)
    found = any(re.search(rf"(?<!\w){re.escape(fold(phrase))}(?!\w)", words) for phrase in options.closed_if)
    return "closed" if found else None
