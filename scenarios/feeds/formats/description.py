"""Decides from its description whether a record closes the road, when no field says so."""

import re

from scenarios.feeds.record import State
from scenarios.reading.spelling import normalize_name
from scenarios.schema.feeds import FeedSpec

# As a whole sentence this leaves no doubt, unlike "Road closed to bicycles" or "Road closed overnight".
CLOSED_SENTENCE = re.compile(
    r"(^|[.|] )(road|highway|bridge) closed( in both directions)?"
    r"( (due to|because of) [a-z -]+| until further notice)?(\.| \||$)"
)


def state_from_description(text: str, options: FeedSpec) -> State | None:
    """Return the state that a record's description gives it, or None if it is no closure.

    Prose is easy to misread, so only the feed's `closed_if` phrases can rule a closure out. Without them, the
    state is `described` if a sentence plainly says "road closed", and else `unstated`.
    """
    words = normalize_name(text)
    if options.closed_if is None:
        return "described" if CLOSED_SENTENCE.search(words) else "unstated"
    found = any(
        re.search(rf"(?<!\w){re.escape(normalize_name(phrase))}(?!\w)", words) for phrase in options.closed_if
    )
    return "closed" if found else None
