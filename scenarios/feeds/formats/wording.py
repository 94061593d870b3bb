"""For records that do not say in a field whether the road is closed."""

import re

from scenarios.feeds.record import State
from scenarios.roads.names import fold
from scenarios.schema.feeds import FeedSpec

# As a whole sentence this leaves no doubt, unlike "Road closed to bicycles" or "Road closed overnight".
PLAINLY_CLOSED = re.compile(r"(^|[.|] )(road|highway|bridge) closed( in both directions)?(\.| \||$)")


def state_from_words(text: str, options: FeedSpec) -> State | None:
    """None if it is no closure. Prose is easy to misread, so it takes the user's phrases to decide that."""
    words = fold(text)
    if options.closed_if is None:
        return "described" if PLAINLY_CLOSED.search(words) else "unstated"
    found = any(re.search(rf"(?<!\w){re.escape(fold(phrase))}(?!\w)", words) for phrase in options.closed_if)
    return "closed" if found else None
