"""A study names a winner only where its days show one."""

import shutil
from html import unescape
from itertools import combinations, permutations
from pathlib import Path

import pytest
from scipy import stats

import scenarios
import sim
from sim.results.figures.study_descriptions import MEASURES
from sim.results.figures.verdict_texts import best, conclusion
from sim.studies.verdicts import Runs, compare, ranking
from tests.sim.days import roads
from tests.sim.studies.support import evaluate, read, runs, tankroute, write

RANKED = "stranded", "weighted_critical", "critical_unserved", "weighted_unserved", "priced_cost"
ONE_ORDER = {
    "version": 1,
    "roads": roads("D-S:30"),
    "truck_types": {"k": {"compartments": [2000], "cost_per_hour": 60}},
    "depots": [{"id": "D", "node": "D", "trucks": {"k": 1}}],
    "stations": [{"id": "S", "node": "S", "demand": {"a": 1000}}],
}
NOISY = ONE_ORDER | {"random": {"travel_noise": 0.1}}
# Whenever the second order comes, only a dispatcher who answers news serves it.
ORDERS_AGAIN = ONE_ORDER | {
    "random": {"orders": {"count": 1, "between": ["08:00", "10:00"]}, "travel_noise": 0.1}
}
QUICK = {"effort": 0.05, "replan_effort": 0.05}


def made_up(name, draws="123", **figures):
    """Runs on three days, whose cost is 100, 200 and 300 unless it is given."""
    figures = {"priced_cost": [100, 200, 300]} | figures
    zeros = dict.fromkeys((*MEASURES, *RANKED), 0)
    rows = {day: zeros | {key: values[day] for key, values in figures.items()} for day in range(len(draws))}
    return Runs(name, rows, dict(enumerate(draws)), "priced_cost")


def verdict(one, other):
    found, swapped = (compare(*pair)["verdict"] for pair in ((one, other), (other, one)))
    assert found | {"between": None} == swapped | {"between": None}
    return found


def test_a_policy_is_better_if_the_paired_interval_leaves_out_zero():
    found = verdict(made_up("a"), made_up("b", priced_cost=[90, 189, 288]))
    assert (found["better"], found["figure"], found["mean"]) == ("b", "priced_cost", 11)
    interval = stats.ttest_1samp([10, 11, 12], 0).confidence_interval()
    assert (found["low"], found["high"]) == pytest.approx(interval)


@pytest.mark.parametrize(
    ("figures", "better", "ahead", "figure"),
    [
        ({}, None, None, None),
        ({"priced_cost": [70, 210, 290]}, None, "b", "priced_cost"),
        # It is always cheaper, but once that is for leaving an order out.
        ({"priced_cost": [90, 190, 290], "weighted_unserved": [0, 0, 50]}, None, "a", "weighted_unserved"),
        ({"priced_cost": [90, 190, 290], "weighted_unserved": [50, 51, 52]}, "a", "a", "weighted_unserved"),
        ({"priced_cost": [110, 210, 310], "stranded": [0, 0, 1]}, "a", "a", "priced_cost"),
    ],
)
def test_chance_and_serving_less_make_no_winner(figures, better, ahead, figure):
    found = verdict(made_up("a"), made_up("b", **figures))
    assert (found["better"], found["ahead"], found["figure"]) == (better, ahead, figure)
    assert found["cannot_tell"] is None


@pytest.mark.parametrize(("draws", "doubt"), [("", "no_days"), ("1", "one_day"), ("111", "same_days")])
def test_the_luck_of_the_search_on_one_day_tells_nothing(draws, doubt):
    found = verdict(made_up("a", draws), made_up("b", draws, priced_cost=[90, 189, 288]))
    assert (found["better"], found["low"], found["cannot_tell"]) == (None, None, doubt)


def test_playing_the_same_samples_again_makes_no_winner():
    # Whoever does not answer news leaves the order unserved: 1,000 on Monday, and 100 on Tuesday.
    Path("past.csv").write_text("sample,at,id,node,demand_a\nMon,09:00,N,S,1000\nTue,09:00,N,S,100\n")
    day = ONE_ORDER | {"random": {"history": "past.csv"}}
    (variant,) = sim.evaluate(day, ["detour", "reoptimize"], replications=8, **QUICK).results["variants"]
    interval = stats.ttest_1samp([1000, 100], 0).confidence_interval()
    for found in (variant["differences"][0]["verdict"], variant["policies"]["detour"]["unserved_volume"]):
        assert (found["low"], found["high"]) == pytest.approx(interval)
    assert variant["best"] is None


def test_a_policy_is_best_only_if_it_is_better_than_each_of_the_others():
    # a beats b on critical time, and b beats c on cost. c is cheaper than a, and its dark day may be chance.
    policies = [
        made_up("a", priced_cost=[200, 300, 400]),
        made_up("b", weighted_critical=[10, 10, 10]),
        made_up("c", weighted_critical=[0, 0, 60], priced_cost=[110, 210, 310]),
    ]
    pairs = [{"policy": a.name, "against": b.name, **compare(a, b)} for a, b in combinations(policies, 2)]
    study = {"policies": list("abc"), "variants": [{"setting": {}, "differences": pairs}]}
    assert best("abc", pairs) is None
    assert conclusion(study) == "No policy is shown to be best: none beats a, but it does not beat c."


def test_records_do_not_win_because_random_events_pass_them_by():
    records = Runs(**vars(made_up("actual", priced_cost=[90, 189, 288])) | {"plays_records": True})
    found = verdict(records, made_up("b"))
    assert (found["better"], found["cannot_tell"]) == (None, "fixed_tickets")


def test_policies_rank_by_stranded_trucks_then_critical_time_then_orders_and_last_by_priced_cost():
    means = {
        "a": {"priced_cost": [1], "stranded": [1]},
        "b": {"priced_cost": [1], "weighted_critical": [5]},
        "c": {"priced_cost": [2], "weighted_unserved": [10], "shortage": [10]},
        "g": {"priced_cost": [9]},
        "d": {"priced_cost": [9]},
        "e": {"priced_cost": [5], "shortage": [3]},
    }
    policies = [*(made_up(name, "1", **figures) for name, figures in means.items()), made_up("f", "")]
    pairs = [compare(*pair) for pair in permutations(policies, 2)]
    assert ranking(policies, pairs) == ["e", "d", "g", "c", "b", "a"]


def test_the_terminal_the_page_and_the_file_open_with_the_same_sentence():
    shown = evaluate("--effort", 0.05, file=write(ORDERS_AGAIN), days=3).stdout
    sentence = (
        "reoptimize is better than detour: it leaves 1,000 less of the ordered volume unserved on average"
        " (95% interval 1,000 to 1,000)."
    )
    study, page = read("study/evaluation.json"), unescape(Path("study/report.html").read_text("utf-8"))
    assert (shown.splitlines()[0], study["conclusion"]) == (sentence, sentence)
    assert f'<p class="headline">{sentence}</p>' in page
    assert study["variants"][0]["best"] == "reoptimize"


@pytest.mark.parametrize(
    ("day", "policies", "days", "opening"),
    [
        (NOISY, "detour,reoptimize", 2, "detour and reoptimize tie: over 2 days they are equal"),
        (NOISY, "detour,reoptimize,hindsight", 2, "Apart from hindsight, detour and reoptimize tie"),
        (ORDERS_AGAIN, "detour,reoptimize", 1, "This study cannot tell which of detour and reoptimize is"),
        (ORDERS_AGAIN, "detour,reoptimize,cold", 2, "cold and reoptimize tie, since no gap that ranks them"),
    ],
)
def test_the_order_of_typing_makes_no_winner(day, policies, days, opening):
    names = policies.split(",")
    one, other = (
        sim.evaluate(day, each, replications=days, **QUICK).results for each in (names, names[::-1])
    )
    assert one["conclusion"] == other["conclusion"]
    assert one["conclusion"].startswith(opening)
    assert one["variants"][0]["best"] is None
    assert one["variants"][0]["ranking"] == other["variants"][0]["ranking"]


def test_a_winner_under_one_setting_is_not_said_to_win_under_all():
    sweep = ["random.orders.count=0,1"]
    policies = ["reorder_point", "detour"]
    study = sim.evaluate(ORDERS_AGAIN, policies, replications=2, sweep=sweep, **QUICK).results
    assert study["conclusion"].startswith("Under random.orders.count=1, reorder_point is better than detour")
    assert study["conclusion"].endswith("; no policy is shown to be best under random.orders.count=0.")


def test_a_sweep_says_which_field_changed_nothing_and_for_whom():
    sweep = ["dispatch.horizon_minutes=0,600", "dispatch.reserve_hours=1,2"]
    station = ONE_ORDER["stations"][0] | {"window": ["07:00", "07:10"]}
    day = ONE_ORDER | {"stations": [station], "day": {"end": "08:30"}}
    study = sim.evaluate(day, ["rolling", "detour"], replications=1, sweep=sweep, **QUICK).results
    assert study["ignored"] == {
        "dispatch.horizon_minutes": ["detour"],
        "dispatch.reserve_hours": ["rolling", "detour"],
    }


def test_a_sweep_of_one_policy_opens_with_what_the_setting_is_worth():
    def opening(sweep):
        return sim.evaluate(NOISY, ["detour"], replications=2, sweep=[sweep], **QUICK).results["conclusion"]

    assert opening("dispatch.every_minutes=10,20") == (
        "Under detour, every setting gives the same days, so none is better."
    )
    assert opening("truck_types.k.fixed_cost=50,20") == (
        "Under detour, truck_types.k.fixed_cost=20 is better than truck_types.k.fixed_cost=50:"
        " it costs 30 less on average (95% interval 30 to 30)."
    )


def test_tickets_with_no_truck_have_an_unknown_cost_and_not_a_low_one():
    shutil.copytree(Path(scenarios.__file__).parent / "drills", "drills")
    Path("drills/after-action-tickets.csv").write_text(
        "time,station,product,volume\n08:00,Ring,diesel,6000\n17:00,Harbour,diesel,6000\n"
    )
    options = "--policies", "actual,reoptimize", "--effort", 0.1, "--replan-effort", 0.1
    shown = evaluate(*options, file="drills/after-action.yaml", days=2).stdout
    (variant,) = read("study/evaluation.json")["variants"]
    assert (variant["best"], variant["ranking"]) == (None, ["reoptimize", "actual"])
    assert (variant["differences"][0]["cost"]["mean"], runs()[0]["cost"]) == (None, "")
    assert "because the days are all the same" in shown.splitlines()[0]
    assert "The cost of actual is unknown" in shown


def test_a_study_of_an_earlier_release_gets_a_page_with_no_untested_winner():
    shutil.copytree(Path(__file__).parents[2] / "released/version-1-0.2.6/evaluation", "old")
    assert tankroute("report", "old").exit_code == 0
    assert '<p class="headline">This study cannot tell' in Path("old/report.html").read_text("utf-8")
