"""Which of two policies or settings is better on the same days, and whether that is more than chance."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cmp_to_key
from statistics import fmean
from typing import Any

from optimizer.pareto import serves_orders_better
from optimizer.plan import Score
from sim.results.figures.study_descriptions import MEASURES
from sim.results.figures.summary import rounded
from sim.results.figures.verdict_texts import Doubt
from sim.studies.statistics import PRECISION, describe_sample, paired_difference

Row = Mapping[str, Any]  # the figures of a run; None where one is unknown


@dataclass(frozen=True)
class Runs:
    """Those of one policy under one setting. `rows`, `draws` and `samples` are by replication.

    Days that were drawn alike have the same text in `draws`.
    """

    name: str
    rows: Mapping[int, Row]
    draws: Mapping[int, str]
    objective: str  # the priced figure that ranks last
    plays_records: bool = False
    samples: Mapping[int, str] = field(default_factory=dict)  # of the history, which the days played

    def described(self, figure: str) -> dict[str, float | None]:
        """The figure's mean, interval and worst tenth, over the days on which it is known."""
        days = [day for day, row in self.rows.items() if row[figure] is not None]
        return describe_sample([self.rows[day][figure] for day in days], self.samples_of(days))

    def samples_of(self, days: Iterable[int]) -> list[str]:
        """The sample that each of these days played."""
        return [self.samples.get(day, "") for day in days]

    def fares_as(self, other: "Runs") -> bool:
        """Whether the two have days in common, and the same outcome on each."""
        days = _common_days(self, other)
        return bool(days) and all(_outcome(self.rows[day]) == _outcome(other.rows[day]) for day in days)


def compare(one: Runs, other: Runs) -> dict[str, Any]:
    """Each measure of `one` less that of `other` over the days that both have, and the `verdict`."""
    days = _common_days(one, other)
    doubt = _lack_of_days(one, other, days)
    ranked = list(_ranked_figures(one, other, days))
    gaps = {name: _gap(one, other, days, name, has_spread=not doubt) for name in (*MEASURES, *ranked)}
    verdict = _verdict(one, other, {name: gaps[name] for name in ranked}, doubt)
    return {
        "days": len(days),
        **{name: rounded(gaps[name]) for name in MEASURES},
        "verdict": rounded(verdict),
    }


def ranking(policies: Iterable[Runs], pairs: Sequence[Row]) -> list[str]:
    """The policies in the order of their means. Equals are in the order of their names, records last."""
    leads = {(pair["verdict"]["ahead"], pair["verdict"]["behind"]) for pair in pairs}

    def order(one: str, other: str) -> int:
        return ((other, one) in leads) - ((one, other) in leads)

    by_name = sorted(policies, key=lambda runs: (runs.plays_records, runs.name))
    return sorted((runs.name for runs in by_name if runs.rows), key=cmp_to_key(order))


def _common_days(one: Runs, other: Runs) -> list[int]:
    return [day for day in one.rows if day in other.rows]


def _outcome(row: Row) -> Row:
    return {name: value for name, value in row.items() if name != "replans"}


def _lack_of_days(one: Runs, other: Runs, days: Sequence[int]) -> Doubt | None:
    """Why the days give no interval. Between days that were drawn alike, only the search differs."""
    if len(days) < 2:
        return Doubt.ONE_DAY if days else Doubt.NO_DAYS
    first, *later = days
    sides = one, other
    drawn_alike = all(side.draws[day] == side.draws[first] for side in sides for day in later)
    went_alike = all(
        _outcome(side.rows[day]) == _outcome(side.rows[first]) for side in sides for day in later
    )
    return Doubt.SAME_DAYS if drawn_alike or went_alike else None


def _ranked_figures(one: Runs, other: Runs, days: Sequence[int]) -> Iterator[str]:
    """In the order in which plans are compared. Without a cost, the shortage is all that can be weighed."""
    if not days:
        return

    def service(side: Runs) -> Score:
        unserved, shortage = (
            fmean(side.rows[day][name] for day in days) for name in ("weighted_unserved", "shortage")
        )
        return Score(unserved, 0.0, 0.0, shortage)

    yield from ("stranded", "weighted_critical", "critical_unserved")
    scores = service(one), service(other)
    if serves_orders_better(*scores) or serves_orders_better(*reversed(scores)):
        yield "weighted_unserved"
    has_cost = all(side.rows[day]["cost"] is not None for side in (one, other) for day in days)
    yield other.objective if has_cost else "shortage"


def _gap(one: Runs, other: Runs, days: Sequence[int], figure: str, *, has_spread: bool) -> dict[str, Any]:
    known = [day for day in days if None not in (one.rows[day][figure], other.rows[day][figure])]
    ones, others = ([side.rows[day][figure] for day in known] for side in (one, other))
    samples = zip(one.samples_of(known), other.samples_of(known), strict=True)
    gap = paired_difference(ones, others, list(map(repr, samples)))
    return gap if has_spread else gap | {"low": None, "high": None, "shown": False}


def _verdict(one: Runs, other: Runs, gaps: Mapping[str, Row], doubt: Doubt | None) -> dict[str, Any]:
    """The first figure that differs says who is ahead.

    If that lead may be chance, a later figure can still prove it. But none can give the other side the win,
    or a policy would win on cost by serving less.
    """
    differing = {name: gap for name, gap in gaps.items() if abs(gap["mean"]) > PRECISION}
    verdict: dict[str, Any] = dict.fromkeys(("better", "ahead", "behind", "figure", "mean", "low", "high"))
    if differing:
        figure = next(iter(differing))
        is_ahead = differing[figure]["mean"] < 0
        for name, gap in differing.items():
            if (gap["mean"] < 0) != is_ahead:
                break
            if gap["shown"]:
                figure = name
                break
        ahead, behind = (one, other) if is_ahead else (other, one)
        if ahead.plays_records and not behind.plays_records:
            doubt = doubt or Doubt.FIXED_TICKETS
        verdict |= {"ahead": ahead.name, "behind": behind.name, "figure": figure, **_lead(gaps[figure])}
        if gaps[figure]["shown"] and not doubt:
            verdict["better"] = ahead.name
    if not verdict["better"] and "shortage" in gaps:
        doubt = doubt or Doubt.NO_COST
    return {"between": [one.name, other.name], **verdict, "cannot_tell": doubt and doubt.value}


def _lead(gap: Row) -> Row:
    """The gap as the side that is ahead has it, so that its mean is above zero."""
    if gap["low"] is None:
        return {"mean": abs(gap["mean"])}
    low, high = (gap["low"], gap["high"]) if gap["mean"] > 0 else (-gap["high"], -gap["low"])
    return {"mean": abs(gap["mean"]), "low": low, "high": high}
