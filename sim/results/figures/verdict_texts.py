"""What an evaluation concludes, in sentences for the terminal and the report alike."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from enum import StrEnum

from scenarios.model.policies import needs_of
from sim.results.figures.study_descriptions import setting_text
from sim.results.storage.files import JsonObject
from sim.wording import count_text, list_text, volume_text


class Doubt(StrEnum):
    """Why a study cannot tell which of two is better."""

    NO_DAYS = "no_days"
    ONE_DAY = "one_day"
    SAME_DAYS = "same_days"
    NO_COST = "no_cost"
    FIXED_TICKETS = "fixed_tickets"


_DOUBTS = {
    Doubt.NO_DAYS: "no day ran to its end under both",
    Doubt.ONE_DAY: "there is only one day",
    Doubt.SAME_DAYS: "the days are all the same",
    Doubt.NO_COST: "tickets with no truck have no known cost",
    Doubt.FIXED_TICKETS: "no random event can stop a recorded delivery",
}
# What the side that is ahead does, by the figure that ranks it, in the order of the ranking.
_LEADS = {
    "stranded": "strands {amount} {fewer} trucks",
    "weighted_critical": "leaves critical sites without fuel for {amount} {fewer} minutes",
    "critical_unserved": "leaves {volume} {less} of critical sites' orders unserved",
    "weighted_unserved": "leaves {volume} {less} of the ordered volume unserved",
    "shortage": "has {volume} {less} shortage",
    "priced_cost": "costs {money} {less}",
    "priced_minutes": "needs {amount} {fewer} minutes to deliver",
}
_SALES = "loses {volume} {less} in sales"
_NET_GAINS = {"priced_cost": "a net gain of {money}", "priced_minutes": "a net gain of {amount} minutes"}
_MADE_FROM = {
    "weighted_critical": "critical_dry_minutes",
    "weighted_unserved": "unserved_volume",
    "priced_cost": "cost",
    "priced_minutes": "delivery_minutes",
}
_LEAST_SHOWN = 0.005


def conclusion(study: JsonObject) -> str:
    """One sentence: which policy is better, at what and by how much, or that the study cannot tell.

    With one policy, it is about the settings of the sweep.
    """
    variants, policies = study["variants"], study["policies"]
    if len(policies) > 1:
        sentence = _on_policies(study)
    elif len(variants) > 1:
        sentence = _on_settings(study)
    else:
        sentence = f"only {policies[0]} was run, so there is nothing to compare"
    return _as_sentence(sentence)


def findings(study: JsonObject) -> Iterator[str]:
    """Sentences on swept fields that changed nothing, on unknown costs, and on each of several pairs."""
    variants = study["variants"]
    for field, policies in study["ignored"].items():
        yield f"Every value of {field} gives the same days under {list_text(policies)}."
    for policy, days in variants[0]["policies"].items():
        if days["days"] and days["cost"]["mean"] is None:
            yield f"The cost of {policy} is unknown, since it has tickets with no truck."
    pairs = [(setting_text(variant), pair) for variant in variants for pair in variant["differences"]]
    for variant in variants:
        against_first = variant["against_first_setting"]
        pairs += [
            (pair["policy"], pair) for pair in against_first if not _ignores_sweep(study, pair["policy"])
        ]
    if len(pairs) > 1:
        for under, pair in pairs:
            yield _as_sentence(_under(under, _on_pair(study, pair)))


def unbeaten(policies: Sequence[str], pairs: Sequence[JsonObject]) -> list[str]:
    """The policies than which none of these comparisons shows another to be better, by name."""
    return sorted({*policies} - _defeats(pairs).keys())


def best(policies: Sequence[str], pairs: Sequence[JsonObject]) -> str | None:
    """The policy that these comparisons show to be better than each of the others, if there is one."""
    wins = Counter(pair["verdict"]["better"] for pair in pairs)
    return next((policy for policy in policies if 0 < wins[policy] == len(policies) - 1), None)


def _defeats(pairs: Sequence[JsonObject]) -> Counter[str]:
    return Counter(pair["verdict"]["behind"] for pair in pairs if pair["verdict"]["better"])


def _ignores_sweep(study: JsonObject, policy: str) -> bool:
    variants = study["variants"]
    varied = (key for key, value in variants[0]["setting"].items() if variants[-1]["setting"][key] != value)
    return all(policy in study["ignored"].get(key, ()) for key in varied)


def _on_policies(study: JsonObject) -> str:
    """That foresight wins is no news, so it is left out while two others remain."""
    rivals = [policy for policy in study["policies"] if not needs_of(policy).foresight]
    left_out = [policy for policy in study["policies"] if policy not in rivals]
    if len(rivals) > 1 and left_out:
        return f"apart from {list_text(left_out)}, {_on_rivals(study, rivals)}"
    return _on_rivals(study, study["policies"])


def _on_rivals(study: JsonObject, rivals: Sequence[str]) -> str:
    pairs = {setting_text(variant): _among(rivals, variant["differences"]) for variant in study["variants"]}
    winners = {setting: best(rivals, among) for setting, among in pairs.items()}
    told = next((setting for setting, winner in winners.items() if winner), next(iter(pairs)))
    clause = _under(told, _on_leaders(study, unbeaten(rivals, pairs[told]), pairs[told]))
    by_result = defaultdict(list)
    for setting, winner in winners.items():
        if setting != told:
            by_result[winner or "no policy"].append(setting)
    others = (f"{name} is shown to be best under {_settings(each)}" for name, each in by_result.items())
    return "; ".join([clause, *others])


def _settings(settings: Sequence[str]) -> str:
    return settings[0] if len(settings) == 1 else count_text(len(settings), "other setting")


def _among(policies: Sequence[str], pairs: Sequence[JsonObject]) -> list[JsonObject]:
    return [pair for pair in pairs if {pair["policy"], pair["against"]} <= {*policies}]


def _on_leaders(study: JsonObject, leaders: Sequence[str], pairs: Sequence[JsonObject]) -> str:
    if len(pairs) == 1:
        return _on_pair(study, pairs[0])
    defeats = _defeats(pairs)
    wins = {pair["verdict"]["behind"]: pair for pair in pairs if pair["verdict"]["better"] in leaders}
    if len(leaders) == 1 and (level := list(defeats.keys() - wins.keys())):
        return f"no policy is shown to be best: none beats {leaders[0]}, but it does not beat {_both(level)}"
    if len(leaders) == 1:
        nearest = max(sorted(wins), key=lambda name: (-defeats[name], _closeness(wins[name])))
        return f"{leaders[0]} is best: against the next, {nearest}, it {_lead(study, wins[nearest])}"
    if len(leaders) < 2:
        return "this study cannot tell which policy is best, because they beat each other in a circle"
    rest = f", while {_both(list(defeats))} {'is' if len(defeats) == 1 else 'are'} worse" if defeats else ""
    if doubts := sorted({pair["verdict"]["cannot_tell"] for pair in _among(leaders, pairs)} - {None}):
        return f"this study cannot tell which of {_both(leaders)} is best, because {_DOUBTS[doubts[0]]}{rest}"
    return f"{_both(leaders)} tie, since no gap that ranks them is beyond chance{rest}"


def _on_settings(study: JsonObject) -> str:
    variants, (policy,) = study["variants"], study["policies"]
    pairs = [pair for variant in variants for pair in variant["against_first_setting"]]
    first = setting_text(variants[0])
    if _ignores_sweep(study, policy):
        return f"under {policy}, every setting gives the same days, so none is better"
    shown = [pair for pair in pairs if pair["verdict"]["better"]]
    if gains := [pair for pair in shown if pair["verdict"]["behind"] == first]:
        return _under(policy, _on_pair(study, min(gains, key=_closeness)))
    if shown or len(pairs) == 1 or all(pair["verdict"]["cannot_tell"] for pair in pairs):
        gains = [pair for pair in pairs if pair["verdict"]["behind"] == first]
        told = max(shown, key=_closeness) if shown else min(gains or pairs[:1], key=_closeness)
        return _under(policy, _on_pair(study, told))
    return f"under {policy}, no setting is shown to be better or worse than {first}"


def _on_pair(study: JsonObject, pair: JsonObject) -> str:
    verdict = pair["verdict"]
    ahead, both = verdict["ahead"], _both(verdict["between"])
    if verdict["better"]:
        return f"{ahead} is better than {verdict['behind']}: it {_lead(study, pair)}"
    if doubt := verdict["cannot_tell"]:
        seen = f"; as it went, {ahead} {_lead(study, pair)}" if ahead else ""
        return f"this study cannot tell which of {both} is better, because {_DOUBTS[doubt]}{seen}"
    if ahead:
        return f"{both} tie: {ahead} {_lead(study, pair)}, which may be chance"
    return f"{both} tie: over {count_text(pair['days'], 'day')} they are equal in all that ranks them"


def _lead(study: JsonObject, pair: JsonObject) -> str:
    """What the side that is ahead does better, and by how much."""
    verdict = pair["verdict"]
    figure, sign = verdict["figure"], -1 if verdict["ahead"] == verdict["between"][0] else 1
    plain = sign * pair[_MADE_FROM[figure]]["mean"] if figure in _MADE_FROM else verdict["mean"]
    is_plain = abs(plain - verdict["mean"]) < _LEAST_SHOWN
    if is_plain or figure not in _NET_GAINS:
        lead = _filled(study, _LEADS[figure], verdict["mean"])
        proviso = "" if is_plain else ", weighted by priority"
    else:
        savings = {_SALES: sign * pair["lost_sales"]["mean"], _LEADS[figure]: plain}
        parts = [_filled(study, text, saved) for text, saved in savings.items() if abs(saved) >= _LEAST_SHOWN]
        gain = _filled(study, _NET_GAINS[figure], verdict["mean"])
        lead = f"{' and '.join(parts)}, for {gain}" if parts else f"makes {gain}"
        proviso = " once shortage and stock are priced"
    if verdict["low"] is None:
        return lead + proviso
    interval = f"{volume_text(verdict['low'])} to {volume_text(verdict['high'])}"
    return f"{lead} on average{proviso} (95% interval {interval})"


def _filled(study: JsonObject, text: str, saved: float) -> str:
    amount, units = abs(saved), study["units"]
    return text.format(
        amount=volume_text(amount),
        volume=volume_text(amount, units["volume"]),
        money=volume_text(amount, units["currency"]),
        less="less" if saved > 0 else "more",
        fewer="fewer" if saved > 0 else "more",
    )


def _closeness(pair: JsonObject) -> tuple[int, float]:
    """Larger for a lead in a lesser figure, and for a smaller lead."""
    verdict = pair["verdict"]
    return (
        (list(_LEADS).index(verdict["figure"]), -verdict["mean"]) if verdict["figure"] else (len(_LEADS), 0)
    )


def _both(names: Sequence[str]) -> str:
    *others, last = sorted(names)
    return f"{', '.join(others)} and {last}" if others else last


def _under(condition: str, clause: str) -> str:
    return f"under {condition}, {clause}" if condition else clause


def _as_sentence(clause: str) -> str:
    """A policy's name keeps its case at the start."""
    is_word = clause.startswith(("this ", "under ", "apart ", "only ", "no policy "))
    return f"{clause[0].upper() if is_word else clause[0]}{clause[1:]}."
