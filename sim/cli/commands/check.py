"""`tankroute check`."""

from contextlib import suppress
from pathlib import Path
from typing import Annotated

import typer

from sim.cli import options
from sim.cli.steps import load
from sim.cli.terminal import print_json, reporting_errors, showing_progress

Names = Annotated[bool, typer.Option("--names", help="List the bridges, tunnels and main roads by name.")]


def check(
    file: options.ScenarioFile,
    overrides: options.Overrides = None,
    names: Names = False,
    json: options.Json = False,
) -> None:
    """Report every problem in a scenario without running it."""
    from sim.checks import check_locked_trips, check_scenario
    from sim.cli import views
    from sim.cli.names_view import road_names, show_names

    try:
        with reporting_errors(), showing_progress() as progress:
            scenario = load(file, overrides, progress)
            check_scenario(scenario)
            check_locked_trips(scenario)
            listed = {"names": road_names(scenario)} if names else {}
    except typer.Exit:
        if names:
            _show_names_despite_faults(file, overrides or [], json)
        raise
    if json:
        print_json(views.contents(scenario) | listed)
        return
    if names:
        show_names(listed["names"])
        print()
    views.show_check(scenario, file)


def _show_names_despite_faults(file: Path, overrides: list[str], json: bool) -> None:
    """The names are wanted most when an event has one wrong."""
    from scenarios import ScenarioError, load_scenario
    from sim.cli.names_view import road_names, show_names

    with suppress(ScenarioError):
        with showing_progress() as progress:
            progress("Reading the names of the roads", None)
            names = road_names(load_scenario(file, [*overrides, "events=[]", "plan=[]", "expect={}"]))
        if json:
            print_json({"names": names})
        else:
            show_names(names)
