"""Dominance, crowding and the choice of one plan from a front."""

from collections.abc import Sequence
from math import inf
from typing import Generic, Literal, TypeVar

from optimizer import tuning
from optimizer.plan import Score
from optimizer.problem import TOLERANCE

Preference = Literal["cost", "time", "balanced"]
Member = TypeVar("Member")


def _exceeds(one: float, other: float) -> bool:
    return one > other + TOLERANCE * max(1.0, 1e-3 * abs(other))


def serves_orders_better(one: Score, other: Score) -> bool:
    """Return whether `one` comes first whatever the two cost, since no order is left out to save cost.

    That is so if it serves more, or as much in fewer visits, with no more shortage or critical dry time.
    """
    if _exceeds(one.unserved, other.unserved) or _exceeds(one.critical, other.critical):
        return False
    if not _exceeds(other.unserved, one.unserved) and one.extra_visits >= other.extra_visits:
        return False
    return not _exceeds(
        one.shortage + tuning.UNSERVED_SHARE * (one.unserved - other.unserved), other.shortage
    )


def weakly_dominates(one: Score, other: Score) -> bool:
    """Return whether `one` serves the orders better, or else is no worse in cost and time."""
    if serves_orders_better(one, other) or serves_orders_better(other, one):
        return serves_orders_better(one, other)
    return not _exceeds(one.cost, other.cost) and not _exceeds(one.minutes, other.minutes)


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
    """The (score, member) pairs that no other dominates, cheapest first, in `entries`.

    Of equals the earliest stays. Past `limit` entries, the most crowded is dropped.
    """

    def __init__(self, limit: float = inf) -> None:
        self.entries: list[tuple[Score, Member]] = []
        self._limit = limit

    @property
    def scores(self) -> list[Score]:
        return [score for score, _ in self.entries]

    def add(self, score: Score, member: Member) -> None:
        """Keep the member unless an entry is at least as good, and drop the entries that it dominates."""
        if any(weakly_dominates(held, score) for held, _ in self.entries):
            return
        kept = [entry for entry in self.entries if not weakly_dominates(score, entry[0])]
        self.entries = sorted([*kept, (score, member)], key=lambda entry: entry[0].cost)
        if len(self.entries) > self._limit:
            self.drop_most_crowded()

    def drop_most_crowded(self) -> None:
        distances = crowding(self.scores)
        del self.entries[distances.index(min(distances))]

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
