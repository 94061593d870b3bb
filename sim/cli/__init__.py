"""The `tankroute` command."""

from sim.cli.commands import app


def main() -> None:
    app(prog_name="tankroute")
