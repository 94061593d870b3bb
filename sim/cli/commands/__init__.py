"""The commands. Each imports what it needs when it runs, so that `--help` is quick."""

from typing import Annotated

import typer

from sim.cli.commands import (
    alliances,
    check,
    demo,
    evaluate,
    exercise,
    new,
    plan,
    replay,
    report,
    risks,
    run,
    schema,
    state,
)
from sim.cli.guard import GOES_ON, guarded

app = typer.Typer(
    help="Plan a day of fuel deliveries, play an emergency, and re-plan the fleet.",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"tankroute {version('tankroute')}")
        raise typer.Exit


@app.callback()
def _common(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Print the version.")
    ] = False,
) -> None:
    """Only here to carry the options that belong to no command."""


app.command()(guarded(demo.demo))
app.command()(guarded(new.new))
app.command()(guarded(check.check))
app.command()(guarded(plan.plan))
app.command()(guarded(run.run))
app.command()(guarded(exercise.exercise, GOES_ON))
app.command()(guarded(replay.replay))
app.command()(guarded(state.state))
app.command()(guarded(report.report))
app.command()(guarded(evaluate.evaluate, GOES_ON))
app.command()(guarded(alliances.alliances, GOES_ON))
app.command()(guarded(risks.risks, GOES_ON))
app.command()(guarded(schema.schema))
