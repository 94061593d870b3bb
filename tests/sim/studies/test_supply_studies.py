"""Studies of periods with tanks."""

from tests.sim.days import roads
from tests.sim.studies.support import evaluate, read, runs, write

# The tank sells 1,800 in the day, and has 300.
DRAINING = {
    "version": 1,
    "roads": roads("D-S:30"),
    "truck_types": {"k": {"compartments": [2000], "cost_per_hour": 60}},
    "depots": [{"id": "D", "node": "D", "trucks": {"k": 1}, "stock": {"a": 500}}],
    "stations": [
        {"id": "S", "node": "S", "tanks": {"a": {"capacity": 4000, "level": 300, "sales_per_hour": 100}}}
    ],
    "dispatch": {"replenish": True},
    "random": {"blocks": {"count": 1, "between": ["20:00", "21:00"], "minutes": [5, 10]}},
}


def test_a_study_shows_how_long_a_critical_site_is_dark():
    stations = [DRAINING["stations"][0] | {"critical": True}]  # dark from 09:00
    fields = {"stations": stations, "dispatch": {"replenish": False}, "units": {"volume": "gal"}}
    write(DRAINING | fields | {"random": {}})
    shown = evaluate("--policies", "detour", days=2).stdout
    (variant,) = read("study/evaluation.json")["variants"]
    assert variant["policies"]["detour"]["critical_dry_minutes"]["mean"] == 15 * 60
    assert ("Critical minutes dark" in shown, "Volumes are in gal." in shown) == (True, True)


def test_a_sweep_says_what_more_stock_is_worth_and_policies_are_measured_from_hindsight():
    write(DRAINING)
    shown = evaluate(
        "--policies", "reoptimize,hindsight", "--sweep", "depots.D.stock.a=500,900", days=2
    ).stdout
    first, second = read("study/evaluation.json")["variants"]
    assert [pair["lost_sales"]["mean"] for pair in second["against_first_setting"]] == [-400, -400]
    assert [(pair["policy"], pair["against"]) for pair in first["differences"]] == [
        ("reoptimize", "hindsight")
    ]
    assert "reoptimize less the same with depots.D.stock.a=500" in shown


def test_a_policy_does_not_lose_for_the_orders_that_it_wrote_itself():
    write(DRAINING | {"random": {}})
    evaluate("--policies", "reorder_point", days=1)
    (row,) = runs()
    # It orders the tank's room of 3,700, and the depot has 500.
    assert (float(row["unserved_volume"]) >= 3200, float(row["weighted_unserved"])) == (True, 0)
