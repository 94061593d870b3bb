"""Decides a group of tags, some of them conditional, for every size of truck and every time."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import cache
from itertools import pairwise, product
from math import inf, prod
from typing import NamedTuple, TypeAlias

from scenarios.model.scenario import Span, merged
from scenarios.model.size import Size
from scenarios.roads.restrictions import (
    BARRED,
    DESTINATION,
    DOUBTFUL,
    GATE,
    PRIVATE,
    SLOW,
    UNREADABLE,
    Restriction,
    SizeRange,
)
from scenarios.roads.sources.conditions import UNREADABLE_TERM, Condition, Situation, clauses
from scenarios.roads.sources.times import MapTimes

Values: TypeAlias = tuple[tuple[str, str], ...]  # that conditions give to keys; a later one overrules
Reading: TypeAlias = Callable[[dict[str, str]], Iterable[Restriction]]  # the tags, with these values
_Sizes: TypeAlias = tuple[SizeRange, ...]

_MOST_CLASSES = 64  # of size
_MOST_UNDECIDED = 4  # clauses, each combination of which is tried
_WARNING = "warning"
_SEVERITY = {_WARNING: 0, DOUBTFUL: 1, UNREADABLE: 1, DESTINATION: 2, PRIVATE: 3, GATE: 3, BARRED: 4}


class Clause(NamedTuple):
    """The value that a key has under a condition, and the tag that says so."""

    key: str
    value: str
    condition: Condition
    tag: str


def read_clauses(tags: Mapping[str, str], times: MapTimes) -> tuple[list[Clause], list[str]]:
    """The clauses of the conditional tags among these, and those tags that are not of that form."""
    found, unreadable = [], []
    for key, text in tags.items():
        if ":conditional" in key and (read := clauses(text, times)):
            found += [Clause(key.replace(":conditional", ""), *clause, f"{key}={text}") for clause in read]
        elif ":conditional" in key:
            unreadable.append(f"{key}={text}")
    return found, unreadable


def restrictions_under(
    rules: Sequence[Clause], read: Reading, times: MapTimes, *, is_main_road: bool
) -> list[Restriction]:
    """The restrictions that `read` finds as the rules come to hold, each with its sizes and times.

    What rests on a condition that cannot be decided is doubtful, and on a main road only a warning.
    """
    found = cache(lambda values: tuple(read(dict(values))))
    limits = [
        limit for values in [(), *(((rule.key, rule.value),) for rule in rules)] for limit in found(values)
    ]
    overruled = {rule.key for rule in rules}
    plain = [limit.tag for limit in found(()) if limit.tag.partition("=")[0] in overruled or limit.most]
    tag = " and ".join(dict.fromkeys([*plain, *(rule.tag for rule in rules)]))
    is_unreadable = any(UNREADABLE_TERM in rule.condition.terms() for rule in rules)
    doubt = _WARNING if is_main_road else UNREADABLE if is_unreadable else DOUBTFUL
    if not (classes := _size_classes(rules, limits)):
        return [Restriction(UNREADABLE, tag, is_obeyed=not is_main_road)]

    def kinds(values: Values, size: Size) -> set[str]:
        concerning = (limit.kind for limit in found(values) if limit.concerns(size))
        return {BARRED if kind in Size._fields else kind for kind in concerning}

    def outcome(situation: Situation) -> set[str]:
        """The mildest that is possible, and doubt if it could be worse."""
        possible = [kinds(values, situation.size) for values in _possible(rules, situation)]
        mildest, worst = min(possible, key=_severity), max(map(_severity, possible))
        if worst > _severity(mildest):
            return mildest | {doubt}
        in_any_weather = _possible(rules, situation._replace(is_fair=False))
        is_worse = any(_severity(kinds(values, situation.size)) > worst for values in in_any_weather)
        return mildest | {_WARNING} if is_worse else mildest

    by_class: dict[Restriction, list[_Sizes]] = defaultdict(list)
    steps = _steps(rules, times)
    for sizes in classes:
        when: dict[str, list[Span]] = defaultdict(list)
        for span in steps:
            for_site, through = (
                outcome(Situation(_within(sizes), span.start, flag)) for flag in (True, False)
            )
            if _severity(through) >= _SEVERITY[DESTINATION] > _severity(for_site):
                for_site = for_site | {DESTINATION}
            elif _severity(through) > _severity(for_site) == 0:
                for_site = through
            for kind in sorted(for_site):
                when[kind].append(span)
        for limit in _in_time(when, tag, times):
            by_class[limit].append(sizes)
    return [_sized(limit, sizes) for limit, each in by_class.items() for sizes in _joined(each)]


def speeds_under(
    rules: Sequence[Clause], kmh: Callable[[dict[str, str]], float], times: MapTimes
) -> tuple[float, list[Restriction]]:
    """The highest speed that the rules allow in the period, and a `SLOW` restriction for each lower one.

    A condition that cannot be decided does not hold.
    """
    speed = cache(lambda values: kmh(dict(values)))
    when: dict[tuple[_Sizes, float], list[Span]] = defaultdict(list)
    for sizes, span in product(_size_classes(rules, ()) or [()], _steps(rules, times)):
        situation = Situation(_within(sizes), span.start, is_for_site=False)
        when[sizes, speed(next(_possible(rules, situation)))].append(span)
    fastest = max(each for (_, each), spans in when.items() if spans[0].start < times.period.end)
    tag = " and ".join(dict.fromkeys(rule.tag for rule in rules))
    return fastest, [
        Restriction(SLOW, tag, fastest / each, spans=_unless_always(spans, times), sizes=sizes)
        for (sizes, each), spans in when.items()
        if each < fastest
    ]


def _possible(rules: Sequence[Clause], situation: Situation) -> Iterator[Values]:
    """The values under each choice for the undecided conditions, first that in which none holds."""
    held = [rule.condition.holds(situation) for rule in rules]
    undecided = [index for index, holds in enumerate(held) if holds is None]
    choices: Iterable[Iterable[int]] = [(), *zip(undecided), undecided]
    if len(undecided) <= _MOST_UNDECIDED:
        choices = (filter(lambda i: i >= 0, each) for each in product(*((-1, i) for i in undecided)))
    for chosen in map(set, choices):
        yield tuple((rule.key, rule.value) for i, rule in enumerate(rules) if held[i] or i in chosen)


def _severity(kinds: set[str]) -> int:
    return max((_SEVERITY[kind] for kind in kinds), default=0)


def _steps(rules: Sequence[Clause], times: MapTimes) -> list[Span]:
    """The window, cut wherever a condition begins or ends."""
    window = times.window
    spans = (span for rule in rules for term in rule.condition.terms() for span in term.spans or ())
    cuts = {time for span in spans for time in (span.start, span.end) if window.start < time < window.end}
    return [Span(*pair) for pair in pairwise([window.start, *sorted(cuts), window.end])]


def _size_classes(rules: Sequence[Clause], limits: Iterable[Restriction]) -> list[_Sizes]:
    """The classes of size that no condition or limit divides. Empty if there are too many."""
    bounds: dict[str, set[float]] = defaultdict(lambda: {-inf, inf})
    for term in (term for rule in rules for term in rule.condition.terms()):
        if term.sizes:
            bounds[term.sizes.measure].update(term.sizes[1:])
    for limit in limits:
        if limit.kind in Size._fields:
            bounds[limit.kind].add(limit.most)
    ranges = [[SizeRange(name, *pair) for pair in pairwise(sorted(each))] for name, each in bounds.items()]
    return list(product(*ranges)) if prod(map(len, ranges)) <= _MOST_CLASSES else []


def _within(sizes: _Sizes) -> Size:
    values = {each.measure: each.up_to if each.up_to < inf else each.above + 1 for each in sizes}
    return Size(*(values.get(measure, 0.0) for measure in Size._fields))


def _in_time(when: Mapping[str, list[Span]], tag: str, times: MapTimes) -> Iterator[Restriction]:
    for kind, spans in when.items():
        if _SEVERITY[kind] < _SEVERITY[DESTINATION]:
            if spans[0].start < times.period.end:
                yield Restriction(DOUBTFUL if kind == _WARNING else kind, tag, is_obeyed=kind != _WARNING)
            continue
        # A road that is for sites only whenever it is not barred is so throughout.
        or_worse = [span for other in when if _SEVERITY[other] >= _SEVERITY[kind] for span in when[other]]
        yield Restriction(kind, tag, spans=_unless_always(or_worse, times) and _unless_always(spans, times))


def _unless_always(spans: Iterable[Span], times: MapTimes) -> tuple[tuple[float, float], ...]:
    """Empty if they cover the period. One that reaches an end of the window has no end there."""
    joined, window = merged(spans), times.window
    if joined[0].start <= window.start and joined[0].end >= times.period.end:
        return ()
    return tuple(
        (span.start if span.start > window.start else -inf, span.end if span.end < window.end else inf)
        for span in joined
    )


def _joined(classes: list[_Sizes]) -> list[_Sizes]:
    """The same sizes in fewer classes, with no range that holds every size."""
    for axis in range(len(classes[0])):
        runs: dict[_Sizes, list[SizeRange]] = defaultdict(list)
        for sizes in sorted(classes):
            run = runs[sizes[:axis] + sizes[axis + 1 :]]
            is_next = run and run[-1].up_to == sizes[axis].above
            run.append(run.pop()._replace(up_to=sizes[axis].up_to) if is_next else sizes[axis])
        classes = [(*rest[:axis], each, *rest[axis:]) for rest, run in runs.items() for each in run]
    return [tuple(each for each in sizes if each[1:] != (-inf, inf)) for sizes in classes]


def _sized(limit: Restriction, sizes: _Sizes) -> Restriction:
    if limit.kind == BARRED and len(sizes) == 1 and sizes[0].up_to == inf:
        return limit._replace(kind=sizes[0].measure, most=sizes[0].above)
    return limit._replace(sizes=sizes)
