"""The `tankroute` command."""

import io
import sys

from sim.cli.commands import app


def main() -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):  # a name in another script must not crash an ASCII terminal
        sys.stdout.reconfigure(errors="backslashreplace")
    app(prog_name="tankroute")
