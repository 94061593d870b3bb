"""The `tankroute` command."""

import io
import sys


def main() -> None:
    """Run the command that the program's arguments name."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # A name in another script must not crash a console.
            stream.reconfigure(errors="backslashreplace")
    try:
        from sim.cli.commands import app
    except KeyboardInterrupt:
        print("Interrupted.", file=sys.stderr)
        sys.exit(130)
    app(prog_name="tankroute")
