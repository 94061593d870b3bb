import json
from pathlib import Path

from tests.report.support import BRIDGE
from tests.sim.test_cli import read, tankroute


def scenario(file, name):
    Path(file).parent.mkdir(exist_ok=True)
    Path(file).write_text(json.dumps(BRIDGE | {"name": name, "expect": {}}), "utf-8")
    return file


def run(*arguments, command="run"):
    result = tankroute(command, *arguments, "--no-report")
    assert result.exit_code == 0, result.stderr
    return result


def names(root="results"):
    """The name of the scenario whose results each folder holds."""
    return {path.name: read(path / "summary.json")["name"] for path in Path(root).iterdir()}


def lasting(folder):
    """Every entry of the folder but the one file that varies."""
    return {path.name: path.read_bytes() for path in Path(folder).iterdir() if path.name != "timing.json"}
