"""A generated network under Great Britain's panic buying of 2021, beside the recorded figures."""

import csv
import re
from collections.abc import Sequence
from statistics import mean
from typing import Any

import sim
from benchmarks.harness import options, print_table, run_parallel, save_plot
from scenarios import Scenario
from scenarios.drills.weeks import generate_week
from scenarios.loader import parse_scenario

STATIONS = 25
CALM_DAYS = 9  # before the panic began, on 22 September
SPARE = 1.15  # driving hours, over those that the calm days took
PHASES = {
    "13 to 21 Sep": (0, 9),
    "22 to 26 Sep": (9, 14),
    "27 Sep to 3 Oct": (14, 21),
    "4 to 24 Oct": (21, 42),
}


def scenario(sales: Sequence[float], seed: int, driving: float) -> Scenario:
    """Return the network with these daily indices of sales, each known from its own morning."""
    text = generate_week(STATIONS, seed, days=len(sales), crisis=False).replace(
        "{days:", '{start: "00:00", days:'
    )
    events = (
        f'  - {{at: "{24 * day}:00", until: "{24 * day + 24}:00", surge: {{factor: {index / 100}}}}}'
        for day, index in enumerate(sales)
    )
    text = re.sub(r"max_driving_minutes: \d+", f"max_driving_minutes: {driving:.0f}", text)
    return parse_scenario("\n".join([text, "events:", *events]))


def play(sales: Sequence[float], seed: int) -> dict[str, list[float]]:
    """Fit the drivers' hours to the calm days, play all days, and return the indices of each."""
    calm = scenario(sales[:CALM_DAYS], seed, 540)
    shifts = 2 * CALM_DAYS * len(calm.trucks)
    driving = SPARE * sim.run(calm, seed=seed).summary["driving_minutes"] / shifts
    days = sim.run(scenario(sales, seed, driving), seed=seed).summary["days"].values()
    normal = 24 * sum(tank.sales_per_hour for own in calm.stations.values() for tank in own.tanks.values())
    keys = {"sales": "sold_volume", "deliveries": "delivered_volume"}
    indices = {name: [100 * day[key] / normal for day in days] for name, key in keys.items()}
    return indices | {"stock_percent": [day["stock_percent"] for day in days]}


def main() -> None:
    """Print the means of each phase, and draw the days."""
    given = options(__doc__, data=True).parse_args()
    rows = list(csv.DictReader((given.shared / "data/outages/gb_2021_daily.csv").read_text().splitlines()))
    recorded = {name: [float(row[name]) for row in rows] for name in ("sales", "deliveries", "stock_percent")}
    runs = run_parallel(play, [(recorded["sales"], seed) for seed in range(given.seeds)], given.workers)
    ours = {name: [mean(day) for day in zip(*(run[name] for run in runs), strict=True)] for name in recorded}
    table = [
        [phase, *(f"{mean(each[name][first:last]):.0f}" for name in recorded for each in (recorded, ours))]
        for phase, (first, last) in PHASES.items()
    ]
    print_table(["Days", *(f"{name}, {whose}" for name in recorded for whose in ("recorded", "ours"))], table)

    def draw(figure: Any) -> None:
        labels = {"deliveries": "Deliveries (normal sales = 100)", "stock_percent": "Stock, % of capacity"}
        for axes, (name, label) in zip(figure.subplots(1, 2), labels.items(), strict=True):
            axes.plot(recorded[name], "--", label="Recorded")
            axes.plot(ours[name], label="tankroute")
            axes.set(xlabel="Days from 13 September 2021", ylabel=label, ylim=0)
            axes.legend()

    save_plot(given.plots, "panic-2021", draw)


if __name__ == "__main__":
    main()
