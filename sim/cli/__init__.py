"""The `tankroute` command."""

import gc
import io
import os
import sys

from sim.cli.crashes import FAULT, crash_text
from sim.cli.idle_imports import LoadedWhenUsed
from sim.cli.memory_limit import watched

_OBJECTS_BETWEEN_COLLECTIONS = 500_000  # Python's own figure is 700 to 2,000


def main() -> None:
    """Run the command that the program's arguments name."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # A name in another script must not crash a console.
            stream.reconfigure(errors="backslashreplace")
    # Nothing here gains from its threads, and each reserves memory as the library loads.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "__all__")  # or it would search every installed package
    # Most of a small run is imports, which make many objects and no garbage.
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    sys.meta_path.insert(0, LoadedWhenUsed())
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
        finally:
            gc.freeze()  # or Python would scan and free every object on its way out
