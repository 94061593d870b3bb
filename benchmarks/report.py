"""The report's size, the time to write it, and how smoothly it plays in headless Chromium."""

import argparse
import shutil
import time
from pathlib import Path
from statistics import median, quantiles
from tempfile import TemporaryDirectory

import sim
from benchmarks.harness import print_table
from sim.report.contents import result_report_files
from sim.results.storage.files import REPORT
from sim.results.storage.folder import read_folder
from sim.results.storage.ownership import write_folder
from sim.results.storage.replacement import locked

_EFFORTS = {"imperial": (1.0, 1.0), "porto": (0.2, 0.3)}  # the report's size hardly depends on them
_FLAGS = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]
_FRAMES = """async (seconds) => {
  const frame = () => new Promise(requestAnimationFrame);
  document.getElementById("replay").scrollIntoView();
  document.getElementById("play").click();
  const times = [await frame()];
  while (times.at(-1) - times[0] < 1000 * seconds) times.push(await frame());
  return times.slice(1).map((time, i) => time - times[i]);
}"""


def main() -> None:
    """Write the reports of Imperial and Porto, play each in the browser, and print the figures."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("shared", type=Path, help="the folder that holds scenarios/")
    parser.add_argument("--keep", type=Path, metavar="DIR", help="keep the runs here, and reuse them")
    arguments = parser.parse_args()
    with TemporaryDirectory() as scratch:
        rows = [_row(name, arguments.shared, (arguments.keep or Path(scratch)) / name) for name in _EFFORTS]
    browser = ["Opens in, s", "Frames a second", "Slowest twentieth of frames, ms"]
    print_table(["Day", "report.html, MB", "Written with the exports in, s", *browser], rows)


def _row(name: str, shared: Path, folder: Path) -> list[str]:
    if not folder.exists():
        effort, replans = _EFFORTS[name]
        sim.run(shared / "scenarios" / f"{name}.yaml", effort=effort, replan_effort=replans).save(folder)
    outcome, seconds = read_folder(folder), []
    for _ in range(3):
        started = time.perf_counter()
        with locked(folder):
            write_folder(folder, result_report_files(outcome), instead_of=())
        seconds.append(time.perf_counter() - started)
    page = folder.absolute() / REPORT
    return [name, f"{page.stat().st_size / 1e6:.1f}", f"{median(seconds):.2f}", *_playback_figures(page)]


def _playback_figures(file: Path) -> list[str]:
    """From the busy moment at which it opens, with the whole fleet in view."""
    from playwright.sync_api import sync_playwright

    if not (chromium := shutil.which("chromium") or shutil.which("google-chrome")):
        return ["no browser"] * 3
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=_FLAGS)
        page = browser.new_page(viewport={"width": 1366, "height": 768})
        started = time.perf_counter()
        page.goto(file.as_uri())
        opened = time.perf_counter() - started
        gaps = page.evaluate(_FRAMES, 5)
    return [f"{opened:.1f}", f"{1000 * len(gaps) / sum(gaps):.0f}", f"{quantiles(gaps, n=20)[-1]:.0f}"]


if __name__ == "__main__":
    main()
