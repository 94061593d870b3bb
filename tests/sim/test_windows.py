"""What can be simulated of Windows: its consoles, its file names, and files that Excel holds open."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from tests.sim.test_cli import CASES, QUICK, tankroute

NAME = "Café São João 加油站"
# Python on Windows has none of these, and a file opened with no encoding would get the code page.
LIKE_WINDOWS = """
import sys, warnings
sys.modules.update(dict.fromkeys(["fcntl", "resource", "pwd", "grp", "termios"]))
warnings.filterwarnings("error", category=EncodingWarning, module=r"(sim|scenarios|optimizer)\\b")
from sim.cli import main
main()
"""


@pytest.fixture(autouse=True)
def _in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def printed(code_page, *arguments):
    command = [sys.executable, "-X", "warn_default_encoding", "-c", LIKE_WINDOWS, *map(str, arguments)]
    environment = os.environ | {"PYTHONIOENCODING": code_page}
    return subprocess.run(command, env=environment, capture_output=True, check=True).stdout


def test_json_is_utf_8_and_text_does_not_crash_whatever_the_code_page():
    day = CASES / "detour.yaml", "--set", f"name={NAME}"
    assert (
        json.loads(printed("cp1252", "run", *day, "--json", "--out", "out", *QUICK).decode())["name"] == NAME
    )
    assert "Café" in printed("cp437", "check", *day, "--set", f"events.0.note={NAME}").decode("cp437")


def test_a_file_that_is_open_in_excel_stops_the_run_and_changes_nothing(monkeypatch):
    def contents():
        return {path.name: path.read_bytes() for path in Path("out").iterdir()}

    def locked(path, target):
        if Path(target).name == "trips.csv":
            raise PermissionError(13, "The process cannot access the file")
        return replace(path, target)

    command = "run", CASES / "detour.yaml", "--out", "out", *QUICK
    tankroute(*command)
    before, replace = contents(), Path.replace
    monkeypatch.setattr(Path, "replace", locked)
    result = tankroute(*command, "--set", "name=Other")
    assert result.exit_code == 2
    assert "trips.csv cannot be replaced; if it is open in a program such as Excel" in result.stderr
    assert contents() == before


def test_the_folders_of_a_suite_have_names_that_windows_allows():
    Path("drills").mkdir()
    for name in ("aux", "what: if?"):
        Path("drills", f"{name}.yaml").write_bytes((CASES / "detour.yaml").read_bytes())
    tankroute("run", "drills", "--out", "out", "--no-report", *QUICK)
    assert {path.name for path in Path("out").iterdir() if path.is_dir()} == {"_aux", "what_ if_"}


def test_ctrl_c_during_start_up_prints_no_traceback():
    program = """
import sys
class Interrupting:
    def find_spec(self, name, *_):
        if name == "typer":
            raise KeyboardInterrupt
sys.meta_path.insert(0, Interrupting())
from sim.cli import main
main()
"""
    result = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, check=False)
    assert (result.returncode, result.stderr) == (130, "Interrupted.\n")
