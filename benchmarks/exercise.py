"""How long the controller and the team wait in an exercise on Imperial, with ten pages open in Chromium."""

import shutil
import subprocess
import sys
from statistics import median
from tempfile import TemporaryDirectory

from playwright.sync_api import Page, sync_playwright

from benchmarks.harness import options, print_table

_PAGES, _STEPS = 10, 8
# From the request until the server has answered, and until the page shows the new state.
_TIMED = """async (action) => {
  const began = performance.now();
  const headers = { "Content-Type": "application/json" };
  const answer = await fetch("act", { method: "POST", headers, body: JSON.stringify(action) });
  if (!answer.ok) throw new Error(await answer.text());
  const answered = performance.now();
  await refresh();
  return [answered - began, performance.now() - began];
}"""


def _row(name: str, times: list[list[float]]) -> list[str]:
    answered, shown = ([each[part] / 1000 for each in times] for part in (0, 1))
    figures = median(answered), max(answered), median(shown), max(shown)
    return [name, str(len(times)), *(f"{seconds:.2f}" for seconds in figures)]


def _play(controller: Page, team: Page) -> list[list[str]]:
    """A jump is a step of the clock that answers when it is done. Each goes to an event that is added."""
    steps, suggestions = [], []
    for hour in range(7, 7 + _STEPS):
        for minute in (0, 15, 30, 45):
            waiver = {"at": f"{hour}:{minute:02}", "reported": "24:00", "waiver": {"max_shift_minutes": 1}}
            controller.evaluate(_TIMED, {"do": "add", "event": waiver})
        while controller.evaluate("state.now") < 60 * hour + 45:
            steps.append(controller.evaluate(_TIMED, {"do": "next"}))
            controller.wait_for_timeout(1000)
        suggestions.append(team.evaluate(_TIMED, {"do": "suggest"}))
        team.evaluate(_TIMED, {"do": "accept", "key": team.evaluate("state.suggestion.key")})
        team.wait_for_timeout(1000)
    return [_row("A step of the clock", steps), _row("A suggested plan", suggestions)]


def main() -> None:
    """Play from 06:00 to 14:45 in steps of a quarter of an hour, with a suggestion each hour."""
    scenario = options(__doc__, data=True).parse_args().shared / "scenarios" / "imperial.yaml"
    with TemporaryDirectory() as folder, sync_playwright() as playwright:
        command = [sys.executable, "-m", "sim", "exercise", scenario, "--no-browser", "--port=0"]
        with subprocess.Popen([*command, "--out", folder], stdout=subprocess.PIPE, text=True) as server:
            try:
                assert server.stdout is not None
                controller, team = (server.stdout.readline().split()[-1] for _ in range(2))
                browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
                pages = [browser.new_page() for _ in range(_PAGES)]
                for page in pages:
                    page.goto(controller if page is pages[0] else team, timeout=120_000)
                    page.wait_for_selector("#stations li", timeout=120_000)
                rows = _play(pages[0], pages[1])
            finally:
                server.kill()
    print_table(["Action", "Times", "Answered, median s", "Longest", "Shown, median s", "Longest"], rows)


if __name__ == "__main__":
    main()
