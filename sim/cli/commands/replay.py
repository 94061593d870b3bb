"""`tankroute replay`."""

import os
import re
from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

from scenarios.model.clock import parse_clock
from scenarios.model.wall_clock import WallClock
from sim.cli import options
from sim.cli.steps import point_to_report
from sim.cli.terminal import FAILED, print_json, reporting_errors, showing_progress
from sim.progress import WRITING
from sim.results.origin import Switch
from sim.results.storage.files import COMPARISON


def replay(
    folder: Annotated[
        Path, Argument(metavar="DIR", help="A result folder. It is never changed.", show_default=False)
    ],
    policy: Annotated[
        str | None,
        Option(
            metavar="NAME", help="Show how the day would have gone under this policy.", show_default=False
        ),
    ] = None,
    since: Annotated[
        str | None,
        Option(
            "--from", metavar="HH:MM", help="Keep history up to this time.", show_default="the day's start"
        ),
    ] = None,
    out: Annotated[
        Path | None,
        Option(metavar="DIR", help="The folder for the alternative.", show_default="beside DIR"),
    ] = None,
    allow: Annotated[
        list[str] | None,
        Option(metavar="MODULE:CLASS", help="Load this policy if the run used it.", show_default=False),
    ] = None,
    threads: options.Threads = 1,
    report: options.Report = True,
    json: options.Json = False,
) -> None:
    """Run a saved day again and say whether it is identical, or hand it to another policy."""
    from sim.cli import replay_views
    from sim.cli.destination import Destination
    from sim.replay.rerun import SavedRun
    from sim.report.comparison import comparison_page
    from sim.settings import SettingError

    with reporting_errors(), showing_progress() as progress:
        if policy is None and (since is not None or out):
            raise SettingError("--from and --out are for an alternative day; name its policy with --policy")
        at = None if since is None else parse_clock(since)
        if since is not None and at is None:
            raise SettingError(f"--from takes a clock time such as 10:00, not {since!r}")
        progress(f"Reading {folder}", None)
        saved, branch = SavedRun(folder, threads, allow or ()), None
        if policy is None:
            result = saved.repeat(progress)
        else:
            switch = saved.switch(policy, at)
            beside = _beside(folder, switch, saved.origin.scenario.clock)
            destination = Destination(out, beside, saved.scenario_file)
            out = destination.first
            if Path(os.path.realpath(out)).is_relative_to(folder.resolve()):
                raise SettingError(f"--out {out} is within {folder}, which a replay never changes")
            destination.check(report)
            result = saved.branch(switch, progress)
            if not result.difference:
                progress(WRITING, None)
                pages = {COMPARISON: comparison_page(result.saved, result.replayed)} if report else {}
                out = destination.save(result.replayed, report, pages)
            branch = replay_views.Branch(switch, out)
    if json:
        print_json(replay_views.verdict(result, branch))
    else:
        replay_views.show_replay(result, folder, branch)
        if branch and not result.difference:
            point_to_report(branch.out, report, compares=True)
    raise typer.Exit(FAILED if result.difference else 0)


def _beside(folder: Path, switch: Switch, clock: WallClock) -> Path:
    named = folder.resolve() if folder.name in ("", "..") else folder
    policy, since = re.sub(r"[^\w.-]", ".", switch.policy), clock.text(switch.at).replace(":", "")
    return named.parent / f"{named.name}-{policy}-from-{since}"
