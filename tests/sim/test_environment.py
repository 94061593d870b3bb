"""The Gymnasium environment. A minute of driving costs 1."""

import gymnasium
import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env, data_equivalence

import sim
from sim.environment import DispatchEnv
from sim.settings import SettingError
from tests.sim.days import small_day
from tests.sim.planning.support import FORK, LINE
from tests.sim.studies.support import TOWN
from tests.sim.studies.test_verdicts import ONE_ORDER
from tests.sim.test_supply import tank

QUICK = {"effort": 0.05, "replan_effort": 0.05}


def episode(env, choose, **reset):
    """Each observation with its info, and the last reward. `choose` gets the time and a station's id."""
    seen, done = [env.reset(**reset)], False
    while not done:
        action = np.zeros(env.action_space.n, np.int8)
        names = seen[-1][1]["stations"]
        action[: len(names)] = [choose(360 + seen[-1][0]["minutes"][0], name) for name in names]
        observation, reward, done, _, info = env.step(action)
        assert observation in env.observation_space
        seen.append((observation, info))
    return seen, reward


@pytest.mark.filterwarnings("error")
def test_it_passes_the_checker():
    check_env(gymnasium.make("sim.environment:Dispatch-v0", scenario=TOWN, **QUICK).unwrapped)


@pytest.mark.parametrize(
    ("serves_from", "start", "reward"), [(0, 390, -60), (540, 570, -60), (2000, None, -600)]
)
def test_an_order_is_served_when_the_agent_says_so_and_else_costs_ten_trips(serves_from, start, reward):
    env = DispatchEnv(small_day(LINE, {"S": {}}), **QUICK)
    seen, last = episode(env, lambda now, _: now >= serves_from)
    assert (seen[-1][1]["summary"]["stations"]["S"]["start"], last) == (start, reward)


def test_a_station_leaves_the_plan_again_unless_its_fuel_is_loaded():
    env = DispatchEnv(small_day(LINE, {"S": {"window": ["12:20", "13:00"]}}), **QUICK)
    # The truck leaves at 11:50.
    for chosen_until, delivered in ((600, 0), (660, 1000)):
        seen, _ = episode(env, lambda now, _, until=chosen_until: now <= until)
        assert seen[-1][1]["summary"]["delivered_volume"] == delivered


def test_only_the_chosen_tanks_get_fuel():
    env = DispatchEnv(small_day(FORK, {"S1": tank(500), "S2": tank(300)}, day={"end": "12:00"}), **QUICK)
    seen, _ = episode(env, lambda _, name: name == "S1")
    observation, info = seen[0]
    assert (info["stations"], observation["stations"][:, 4:6].tolist()) == (
        ["S2", "S1"],
        [[180, 3700], [300, 3500]],
    )
    stations = seen[-1][1]["summary"]["stations"]
    assert (stations["S1"]["lost_sales"], stations["S2"]["lost_sales"]) == (0, 300)


@pytest.mark.parametrize(
    "event",
    [
        {"order": {"station": "S2", "demand": {"a": 500}}},
        {"block": {"between": ["H", "S1"]}},
        {"breakdown": {"truck": "D-k-1"}},
    ],
)
def test_an_event_shows_in_no_observation_before_it_is_reported(event):
    def observations(*events):
        fields = {"events": list(events), "day": {"end": "11:00"}, "dispatch": {"replenish": True}}
        day = small_day(FORK, {"S1": tank(3000), "S2": {"demand": {}}}, **fields)
        return episode(DispatchEnv(day, **QUICK), lambda *_: False)[0]

    calm, eventful = observations(), observations({"at": "07:30", "reported": "09:00", **event})
    assert data_equivalence(calm[:3], eventful[:3], exact=True)
    assert not data_equivalence(calm[3], eventful[3], exact=True)


def test_the_gauge_shows_what_an_unreported_rush_has_sold_but_not_what_it_will():
    rush = {"at": "06:30", "reported": "09:00", "surge": {"factor": 3}}
    env = DispatchEnv(small_day(LINE, {"S": tank(3000)}, events=[rush]), **QUICK)
    env.reset()
    observation, *_ = env.step(np.zeros(1, np.int8))
    level = 3000 - 50 - 150
    assert observation["stations"][0, 4:6].tolist() == [level / 100 * 60, 4000 - level]


def test_a_seed_draws_a_day_and_a_replication_is_that_of_a_study(tmp_path):
    env = DispatchEnv(TOWN, seed=4, **QUICK)

    def events(**reset):
        env.reset(**reset)
        return env.simulation.scenario.events

    assert events(seed=1) == events(seed=1) != events()
    assert events(options={"replication": 3}) == sim.Simulation(TOWN, seed=4, replication=3).scenario.events
    assert env.reset(seed=1)[1] == {"stations": ["A", "B", "C"]}  # and not yet the site of the late order


def test_a_wrong_action_and_a_step_with_no_episode_are_refused():
    env = DispatchEnv(small_day(LINE, {"S": {}}), **QUICK)
    with pytest.raises(gymnasium.error.ResetNeeded):
        env.step(np.ones(1, np.int8))
    env.reset()
    with pytest.raises(SettingError, match="a 0 or a 1 for each row, 1 in all"):
        env.step(np.ones(2, np.int8))


@pytest.mark.parametrize("seed", range(3))
def test_the_rows_suffice_for_the_largest_sample(tmp_path, seed):
    rows = ["Sun,09:00,1,S,5", *(f"Mon,09:00,{name},S,5" for name in "123")]
    (tmp_path / "past.csv").write_text("\n".join(["sample,at,id,node,demand_a", *rows]))
    day = {key: value for key, value in ONE_ORDER.items() if key != "stations"}
    env = DispatchEnv(day | {"random": {"history": tmp_path / "past.csv"}}, seed=seed)
    assert env.action_space.n == 3
