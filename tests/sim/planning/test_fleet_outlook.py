"""Tanks are filled ahead of days on which the fleet cannot keep up."""

import pytest

import sim
from scenarios.loader import parse_scenario
from sim.planning.outlook import Outlook

ANNOUNCED_RUSH = """
version: 1
day: {start: "06:00", end: day 3 06:00, open_ended: false}
roads: {edges: [{from: D, to: A, minutes: 200}]}
truck_types: {k: {compartments: [5000], cost_per_hour: 60}}
depots: [{id: D, node: D, trucks: {k: 1}}]
stations: [{id: A, node: A, tanks: {a: {capacity: 20000, level: 15000, sales_per_hour: 100}}}]
events: [{at: day 2 06:00, reported: "06:00", surge: {factor: 11}}]
dispatch: {lookahead_hours: 24}
"""


def test_what_the_fleet_will_lack_is_wanted_on_top_of_the_fuel_that_is_left():
    # 12,600 is left after a day. The rush then sells 26,400, and the truck is taken to bring 0.7 of 18,000.
    tank = Outlook(sim.Simulation(parse_scenario(ANNOUNCED_RUSH)).advance()).tanks["A"]["a"]
    assert tank.wanted == pytest.approx(12_600 + 2 * (26_400 - 12_600 - 0.7 * 18_000))
