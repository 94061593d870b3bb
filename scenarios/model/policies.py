"""The built-in dispatch policies by name, and what each needs of a run."""

from typing import NamedTuple


class Needs(NamedTuple):
    """What sets a policy apart. Code asks for these, and never for a policy's name."""

    answers_news: bool = True  # or else it makes only the routine plans
    by_clock: bool = False  # it plans every `dispatch.every_minutes`, over the orders within the horizon
    warm_start: bool = True
    foresight: bool = False  # it knows every event from the start, with its end
    anticipates: bool = False  # it plans against futures from `random`, also every `dispatch.every_minutes`
    writes_orders: bool = False  # it orders for tanks that get low, and plans no other replenishment
    plays_records: bool = False  # it decides nothing, and the scenario's tickets are the deliveries


POLICIES = {
    "detour": Needs(answers_news=False),
    "reoptimize": Needs(),
    "cold": Needs(warm_start=False),
    "rolling": Needs(answers_news=False, by_clock=True),
    "anticipate": Needs(anticipates=True),
    "hindsight": Needs(foresight=True),
    "reorder_point": Needs(writes_orders=True),
    "actual": Needs(answers_news=False, plays_records=True),
}
DEFAULT_POLICY = "reoptimize"


def needs_of(policy: str) -> Needs:
    """Those of a built-in policy. Any other is served as the default one is."""
    return POLICIES.get(policy, POLICIES[DEFAULT_POLICY])
