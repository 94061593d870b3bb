"""`tankroute check`."""

from sim.cli import options
from sim.cli.steps import load
from sim.cli.terminal import reporting_errors, showing_progress
from sim.results.files import as_json


def check(
    file: options.ScenarioFile, overrides: options.Overrides = None, json: options.Json = False
) -> None:
    """Report every problem in a scenario without running it."""
    from sim.cli import views
    from sim.preflight import check_scenario

    with reporting_errors(), showing_progress() as progress:
        scenario = load(file, overrides, progress)
        check_scenario(scenario)
    if json:
        print(as_json(views.contents(scenario)), end="")
    else:
        views.show_check(scenario, file)
