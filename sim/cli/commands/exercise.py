"""`tankroute exercise`."""

import webbrowser
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from importlib.util import find_spec
from pathlib import Path
from threading import Thread
from typing import Annotated

from typer import Argument, Option

from sim.cli import options
from sim.cli.steps import load, writable, writing
from sim.cli.terminal import say, showing_progress
from sim.progress import COMPILING, silent
from sim.results.storage.files import DEBRIEF, DRILL, SCORECARD
from sim.results.storage.ownership import REPORT_FILES, RUN_FILES


def exercise(
    scenario: Annotated[
        str,
        Argument(
            metavar="SCENARIO",
            help="A scenario file (YAML), or the name of a bundled drill, such as storm-blackout.",
            show_default=False,
        ),
    ],
    out: Annotated[
        Path | None,
        Option(
            metavar="DIR",
            help="The folder for the exercise and its debrief.",
            show_default="results/NAME-exercise",
        ),
    ] = None,
    host: Annotated[
        str, Option(metavar="ADDRESS", help="Where to listen. 0.0.0.0 lets other computers join.")
    ] = "127.0.0.1",
    port: Annotated[int, Option(metavar="N", min=0, max=65535, help="0 takes a free port.")] = 8437,
    browser: Annotated[
        bool, Option("--browser/--no-browser", help="Open the controller's page in a browser.")
    ] = True,
    seed: options.Seed = 0,
    effort: options.Effort = 1.0,
    replan_effort: options.ReplanEffort = 1.0,
) -> None:
    """Play a drill live in the browser: a controller feeds in events, and a team decides."""
    from optimizer.jit.compiler import on_compile
    from sim.runner.day import Runner
    from sim.settings import SettingError, Settings

    if not (find_spec("starlette") and find_spec("uvicorn")):
        raise SettingError('an exercise needs the extra "exercise": pip install "tankroute[exercise]"')
    from sim.exercise import server
    from sim.exercise.room import Room

    path, settings = _path_of(scenario), Settings(seed, effort, replan_effort)
    folder = out or Path("results", f"{path.stem}-exercise")
    with ExitStack() as held:
        with showing_progress() as progress, on_compile(lambda: progress(COMPILING, None)):
            runner = Runner(load(path, None, progress), settings, silent)
            held.enter_context(_holding(folder))
            listener = held.enter_context(server.listen(host, port))
            progress("Preparing the exercise", None)
            with writing(folder):
                room, tokens = Room(runner, path, folder, say), server.tokens_of(folder)
        site, links = server.web_server(room, tokens), server.links(listener, tokens)
        if not server.is_loopback(listener):
            say("warning: the pages are not encrypted, so use a network that you trust")
        if room.exercise.dispatcher.is_over:
            print("This exercise is over, so the links lead to its debrief. To play again, add --out DIR.")
        elif room.is_resumed:
            print(f"Going on from {room.exercise.words.time(room.exercise.now)}, with the clock paused.")
        print(f"Controller: {links['controller']}\nTeam:       {links['team']}")
        print(f"Every decision is saved in {folder}. Press Ctrl-C to stop.", flush=True)
        if browser:
            Thread(target=webbrowser.open, args=[links["controller"]], daemon=True).start()  # It may wait.
        server.serve(room, site, listener)


def _path_of(scenario: str) -> Path:
    """A bare name is a bundled drill's, unless there is a file of that name."""
    from scenarios.drills import drill_path

    path = Path(scenario)
    return path if path.is_file() or path.suffix or path.name != scenario else drill_path(scenario)


@contextmanager
def _holding(folder: Path) -> Iterator[None]:
    """Two servers would each write their own exercise into one journal."""
    from filelock import FileLock, Timeout

    from sim.settings import SettingError

    writable(folder, [*RUN_FILES, *REPORT_FILES, DEBRIEF, SCORECARD, DRILL])
    lock = FileLock(folder / ".exercise.lock", timeout=0)
    with writing(folder):
        try:
            lock.acquire()
        except Timeout:
            raise SettingError(f"the exercise in {folder} is running already; use its links") from None
    try:
        yield
    finally:
        lock.release()
