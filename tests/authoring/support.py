from pathlib import Path

from tests.sim.test_cli import read, tankroute

__all__ = ["QUICK", "read", "tankroute", "write"]

QUICK = "--effort", "0.03", "--replan-effort", "0.1"


def write(name, text):
    path = Path(name)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text, "utf-8")
    return path
