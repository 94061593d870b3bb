"""The `tankroute` command."""

import io
import os
import sys

from sim.cli.crashes import FAULT, crash_text
from sim.cli.memory_limit import watched


def main() -> None:
    """Run the command that the program's arguments name."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # A name in another script must not crash a console.
            stream.reconfigure(errors="backslashreplace")
    # Nothing here gains from its threads, and each reserves memory as the library loads.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    with watched():
        try:
            from sim.cli.commands import app

            app(prog_name="tankroute")
        except KeyboardInterrupt:
            print("Interrupted.", file=sys.stderr)
            sys.exit(130)
        except Exception as error:
            print(f"error: {crash_text(error)}", file=sys.stderr)
            sys.exit(FAULT)
