"""Writes the generated drills again from their generator."""

from scenarios.drills import GENERATED, drill_path
from scenarios.drills.generator import bundled_text

if __name__ == "__main__":
    for name in GENERATED:
        drill_path(name).write_text(bundled_text(name), encoding="utf-8", newline="\n")
