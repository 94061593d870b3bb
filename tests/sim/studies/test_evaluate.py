from pathlib import Path
from statistics import mean

import pytest
from scipy import stats

from sim.runner.day import Runner
from tests.sim.days import roads
from tests.sim.studies.support import TOWN, evaluate, read, runs, tankroute, write

POLICIES = "--policies", "detour,reoptimize,rolling"


def column(policy, name):
    return [float(row[name]) for row in runs() if row["policy"] == policy]


def test_the_evaluation_follows_from_the_runs():
    result = evaluate(*POLICIES, days=6)
    assert result.exit_code == 0
    order = [(row["policy"], int(row["replication"])) for row in runs()]
    assert order == [(policy, day) for policy in POLICIES[1].split(",") for day in range(6)]
    (variant,) = read("study/evaluation.json")["variants"]
    assert variant["policies"]["rolling"]["cost"]["mean"] == pytest.approx(mean(column("rolling", "cost")))
    pair = variant["differences"][0]
    assert (pair["policy"], pair["against"]) == ("reoptimize", "detour")
    test = stats.ttest_rel(column("reoptimize", "cost"), column("detour", "cost"))
    assert (pair["cost"]["low"], pair["cost"]["high"]) == pytest.approx(test.confidence_interval(), abs=1e-5)
    # Nobody takes the late order out under detour, and that must show beside its lower cost.
    assert min(column("detour", "unserved_volume")) >= 900
    assert "Unserved volume" in result.stdout
    assert "no difference shown" in result.stdout


def test_the_undisturbed_day_is_the_plan():
    evaluate(days=1)
    tankroute("plan", "town.yaml", "--out", "plan")
    undisturbed = read("study/evaluation.json")["variants"][0]["policies"]["detour"]["undisturbed"]
    assert undisturbed["cost"] == read("plan/summary.json")["cost"]["total"]


def test_a_policy_meets_the_same_days_whatever_it_is_compared_with():
    evaluate(*POLICIES)
    evaluate("--policies", "reoptimize", out="alone")
    assert [row for row in runs() if row["policy"] == "reoptimize"] == runs("alone")


@pytest.mark.parametrize("policy", ["reoptimize", "rolling"])
def test_a_replication_opens_as_a_full_run_that_replays(policy):
    evaluate("--policies", policy, "--seed", 7)
    for row in runs():
        day = "--replication", row["replication"], "--seed", 7, "--policy", policy
        assert tankroute("run", "town.yaml", *day, "--out", "day").exit_code == 0
        assert read("day/summary.json")["cost"]["total"] == float(row["cost"])
    assert tankroute("replay", "day").exit_code == 0


def test_a_sweep_repeats_the_study_for_each_value():
    write(TOWN | {"random": {}, "roads": roads("D-A:20", "A-B:15", "B-E:20", "A-C:20")})
    evaluate("--policies", "rolling", "--sweep", "dispatch.every_minutes=60,240", days=1)
    # From 06:00 to 14:00, at 07:00 to 13:00, or at 10:00.
    assert [(row["dispatch.every_minutes"], row["replans"]) for row in runs()] == [("60", "7"), ("240", "1")]


def test_a_study_goes_on_where_it_stopped_and_redoes_a_damaged_part(monkeypatch):
    evaluate(out="whole", days=5)
    evaluate(days=3)
    Path("study/parts/0-1.json").write_text('{"job":')
    played, run = [], Runner.run
    monkeypatch.setattr(Runner, "run", lambda self, policy: played.append(policy) or run(self, policy))
    evaluate(days=5)
    assert len(played) == 2 * 3  # days 1, 3 and 4
    for name in ("runs.csv", "evaluation.json"):
        assert Path("study", name).read_bytes() == Path("whole", name).read_bytes()


@pytest.mark.parametrize(
    ("change", "named"),
    [
        (("--seed", 1), "seed"),
        (("--policies", "cold"), "policies"),
        (("--set", "stations.A.service_minutes=11"), "scenario"),
        (("--set", "roads.edges.0.minutes=21"), "roads"),
    ],
)
def test_the_folder_of_another_study_is_refused_and_kept(change, named):
    evaluate(days=1)
    before = Path("study/runs.csv").read_bytes()
    result = evaluate(*change, days=1)
    assert result.exit_code == 2
    assert "another study" in result.stderr
    assert named in result.stderr
    assert Path("study/runs.csv").read_bytes() == before


def test_a_comment_or_a_new_name_for_the_file_is_no_other_study():
    write(TOWN | {"name": "Town"}, "named.yaml")
    evaluate(file="named.yaml", days=1, out="named")
    Path("renamed.yaml").write_text("# a note\n" + Path("named.yaml").read_text())
    assert evaluate(file="renamed.yaml", days=1, out="named").exit_code == 0


def test_a_failed_replication_is_named_with_its_seed_and_tried_again(monkeypatch):
    run = Runner.run

    def fails_once(self, policy):
        if policy == "reoptimize" and self.scenario.noise and self.scenario.noise.key == "5 2":
            raise RuntimeError("a fault")
        return run(self, policy)

    with monkeypatch.context() as patch:
        patch.setattr(Runner, "run", fails_once)
        result = evaluate("--seed", 5)
    assert result.exit_code == 3
    assert "replication 2 (seed 5) failed under reoptimize: RuntimeError: a fault" in result.stderr
    assert len(runs()) == 7
    assert read("study/evaluation.json")["variants"][0]["differences"][0]["days"] == 3
    assert evaluate("--seed", 5).exit_code == 0
    assert len(runs()) == 8


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (("--policies", "detour,detour"), "each once"),
        (("--policies", "best"), "'best' is unknown"),
        (("--sweep", "dispatch.every_minutes"), "KEY=V1,V2"),
        (("--sweep", "dispatch.evry_minutes=1,2"), "every_minutes"),
        (("--workers", 0), "1 or more"),
    ],
)
def test_a_wrong_option_is_refused_before_a_folder_is_made(options, cause):
    result = evaluate(*options)
    assert (result.exit_code, cause in result.stderr, Path("study").exists()) == (2, True, False)


def test_a_swept_value_that_looks_like_a_formula_stays_text():
    evaluate("--policies", "detour", "--sweep", "name=A,=B", days=1)
    assert [row["name"] for row in runs()] == ["A", "'=B"]
