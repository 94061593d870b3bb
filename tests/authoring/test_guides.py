"""The tutorial and the guide, followed step by step as a reader would."""

import re
import shlex
from pathlib import Path

import pytest

from tests.authoring.support import tankroute, write
from tests.town import write_town

DOCS = Path(__file__).parents[2] / "docs"
GUIDES = {  # each with a file that it leaves
    "tutorial.md": "junit.xml",
    "drills.md": "junit.xml",
    "published-lists.md": "flood/report.html",
    "actual.md": "what-if/comparison.html",
    "start-from-now.md": "later/report.html",
    "own-plans.md": "again/report.html",
}
STEP = re.compile(
    r"Save this as `(?P<file>[^`]+)`:\s+```(?:yaml|csv)\n(?P<text>.*?)```"
    r"|`(?P<edited>[^`]+)`, change `(?P<old>[^`]+)` to `(?P<new>[^`]+)`"
    r"|```sh\n(?P<commands>.*?)```(?:\s+```text\n(?P<shown>.*?)```)?",
    re.DOTALL,
)


def output_of(line):
    program, *arguments = shlex.split(line, comments=True)
    result = tankroute(*arguments)
    assert (program, result.exit_code) == ("tankroute", int(line.partition("# exits with")[2] or 0)), line
    return " ".join(result.stdout.split())


@pytest.mark.parametrize("page", GUIDES)
def test_each_command_ends_and_prints_as_the_page_says(page):
    write_town("town.osm.pbf")
    for step in STEP.finditer((DOCS / page).read_text("utf-8")):
        if step["file"]:
            write(step["file"], step["text"])
        elif step["edited"]:
            write(step["edited"], Path(step["edited"]).read_text("utf-8").replace(step["old"], step["new"]))
        else:
            output = " ".join(map(output_of, step["commands"].splitlines()))
            for line in (step["shown"] or "").splitlines():
                assert " ".join(line.split()) in output
    assert Path("results", GUIDES[page]).exists()
