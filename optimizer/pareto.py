"""Dominance, crowding and the choice of one plan from a front."""

from collections.abc import Sequence
from math import inf
from typing import Generic, Literal, TypeVar

from optimizer.plan import Score
from optimizer.problem import TOLERANCE

Preference = Literal["cost", "time", "balanced"]
Member = TypeVar("Member")
TIE = 0.01  # plans within this share of the least shortage tie, and so for demand below the reserve


def _exceeds(one: float, other: float) -> bool:
    return one > other + TOLERANCE * max(1.0, 1e-3 * abs(other))


def _is_past_tie(one: float, least: float) -> bool:
    return _exceeds(one, least * (1 + TIE))


def weakly_dominates(one: Score, other: Score) -> bool:
    """Return whether `other` can never be preferred to `one`, whatever other plans are found.

    That is so if `one` serves better or, serving as well, is no worse in cost and time.
    """
    if _exceeds(one.shortage, other.shortage) or _is_past_tie(other.shortage, one.shortage):
        return one.shortage < other.shortage
    if _exceeds(one.unserved, other.unserved) or _exceeds(other.unserved, one.unserved):
        return one.unserved < other.unserved
    if one.extra_visits != other.extra_visits:
        return one.extra_visits < other.extra_visits
    if _exceeds(one.low, other.low) or _is_past_tie(other.low, one.low):
        return one.low < other.low
    return _is_no_dearer(one, other)


def _is_no_dearer(one: Score, other: Score) -> bool:
    return not _exceeds(one.cost, other.cost) and not _exceeds(one.minutes, other.minutes)


def best_served(scores: Sequence[Score]) -> list[int]:
    """Return the indices of the scores that tie for the best service, in rising order."""
    tied = list(range(len(scores)))
    for name, is_worse in _LEVELS if scores else ():
        least = min(getattr(scores[index], name) for index in tied)
        tied = [index for index in tied if not is_worse(getattr(scores[index], name), least)]
    return tied


_LEVELS = (
    ("shortage", _is_past_tie),
    ("unserved", _exceeds),
    ("extra_visits", _exceeds),
    ("low", _is_past_tie),
)


def crowding(scores: Sequence[Score]) -> list[float]:
    """Return the crowding distance of each score of a front that is sorted by cost.

    Both ends get infinity.
    """
    distances = [inf] * len(scores)
    for index in range(1, len(scores) - 1):
        before, after = scores[index - 1], scores[index + 1]
        distances[index] = (after.cost - before.cost) / (scores[-1].cost - scores[0].cost)
        distances[index] += (before.minutes - after.minutes) / (scores[0].minutes - scores[-1].minutes)
    return distances


class Archive(Generic[Member]):
    """The front of cost and time among the (score, member) pairs that serve best, cheapest first, in
    `entries`.

    Of equals the earliest stays. Past `limit` entries, the most crowded is dropped.
    """

    def __init__(self, limit: float = inf) -> None:
        self.entries: list[tuple[Score, Member]] = []
        self._limit = limit
        self._held: list[tuple[Score, Member]] = []  # also those that a plan with less shortage may bring in

    @property
    def scores(self) -> list[Score]:
        return [score for score, _ in self.entries]

    def add(self, score: Score, member: Member) -> None:
        """Keep the member unless an entry is at least as good, and drop the entries that it dominates."""
        if any(weakly_dominates(held, score) for held, _ in self._held):
            return
        self._held = [entry for entry in self._held if not weakly_dominates(score, entry[0])]
        self._held.append((score, member))
        self._find_front()
        if len(self.entries) > self._limit:
            self.drop_most_crowded()

    def drop_most_crowded(self) -> None:
        distances = crowding(self.scores)
        dropped = self.entries.pop(distances.index(min(distances)))
        self._held = [entry for entry in self._held if entry is not dropped]

    def _find_front(self) -> None:
        front = self._held
        if any(score.shortage or score.low for score, _ in front):
            tied, front = [front[index] for index in best_served([score for score, _ in front])], []
            for entry in tied:
                if not any(_is_no_dearer(score, entry[0]) for score, _ in front):
                    front = [*(kept for kept in front if not _is_no_dearer(entry[0], kept[0])), entry]
        self.entries = sorted(front, key=lambda entry: entry[0].cost)

    def least_crowded(self, share: float) -> list[Member]:
        """Return the given share of the members, least crowded first, and always both ends of the front."""
        distances = crowding(self.scores)
        ranked = sorted(range(len(distances)), key=lambda index: -distances[index])
        return [self.entries[index][1] for index in ranked[: max(2, round(share * len(ranked)))]]


def _indexed(scores: Sequence[Score]) -> Archive[int]:
    archive: Archive[int] = Archive()
    for index, score in enumerate(scores):
        archive.add(score, index)
    return archive


def thinned(front: Sequence[Score], limit: int, prefer: Preference) -> list[int]:
    """Return, in rising order, the indices of a front's `limit` least crowded scores and of the preferred
    one.
    """
    archive = _indexed(front)
    while len(archive.entries) > limit:
        archive.drop_most_crowded()
    return sorted({choose(front, prefer), *(index for _, index in archive.entries)})


def choose(scores: Sequence[Score], prefer: Preference) -> int:
    """Return the index of the preferred score, and of equals the first.

    `balanced` takes the least sum of cost and time, each scaled to the front's range. `scores` must not be
    empty.
    """
    archive = _indexed(scores)
    (cheapest, first), (quickest, last) = archive.entries[0], archive.entries[-1]
    if prefer == "cost" or first == last:
        return first
    if prefer == "time":
        return last
    sums = [
        (score.cost - cheapest.cost) / (quickest.cost - cheapest.cost)
        + (score.minutes - quickest.minutes) / (cheapest.minutes - quickest.minutes)
        for score in archive.scores
    ]
    return min(
        index for total, (_, index) in zip(sums, archive.entries, strict=True) if total <= min(sums) + 1e-9
    )
