"""The examples in the README and the docs run as written."""

import re
import shlex
from pathlib import Path

import pytest
from typer.testing import CliRunner

from sim.cli.commands import app

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", ROOT / "CHANGELOG.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(language, pages=PAGES):
    pattern = re.compile(rf"^```{language}\n(.*?)^```", re.DOTALL | re.MULTILINE)
    return [block for page in pages for block in pattern.findall(page.read_text("utf-8"))]


@pytest.fixture(autouse=True)
def _beside_the_readme_drill(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("drill.yaml").write_text(blocks("yaml")[0], "utf-8")


def exit_code(*arguments):
    return CliRunner().invoke(app, arguments, catch_exceptions=False).exit_code


@pytest.mark.parametrize("text", [block for block in blocks("yaml") if block.startswith("version")])
def test_a_whole_scenario_meets_its_expectations(text):
    Path("example.yaml").write_text(text, "utf-8")
    assert exit_code("run", "example.yaml") == 0


@pytest.mark.parametrize(
    "line", re.findall(r"^tankroute (.*drill\.yaml.*)$", "".join(blocks("sh")), re.MULTILINE)
)
def test_a_command_on_the_drill_succeeds(line):
    assert exit_code(*shlex.split(line, comments=True)) == 0


@pytest.mark.parametrize("code", blocks("python"))
def test_python_runs_and_prints_what_its_comments_say(code, capsys):
    exec(code, {})
    assert capsys.readouterr().out.splitlines() == re.findall(r"^print.*  # (.*)$", code, re.MULTILINE)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        path = page.parent / target if target else page
        assert path.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)$", path.read_text("utf-8"), re.MULTILINE)
            assert anchor in [
                re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings
            ]
