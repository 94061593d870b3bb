"""Writes the generated drills again from their generator."""

from scenarios.drills import GENERATED, WEEK, drill_path
from scenarios.drills.generator import bundled_text
from scenarios.drills.weeks import generate_week

if __name__ == "__main__":
    for name in GENERATED:
        drill_path(name).write_text(bundled_text(name), encoding="utf-8", newline="\n")
    drill_path(WEEK).write_text(generate_week(25, seed=1), encoding="utf-8", newline="\n")
