"""Tables and paragraphs on standard output."""

import sys
from collections.abc import Iterable, Sequence

from rich import box
from rich.console import Console, RenderableType
from rich.table import Table

from sim.cli.terminal import showing_progress


def table(title: str, headers: Sequence[str], rows: Iterable[Sequence[str]]) -> Table | None:
    """None if it has no rows. A header that starts with `>` has its column set right."""
    drawn = Table(title=title, title_justify="left", title_style="bold", box=box.SIMPLE_HEAD, show_edge=False)
    drawn.show_header = any(header.lstrip(">") for header in headers)
    for header in headers:
        drawn.add_column(
            header.lstrip(">"), justify="right" if header.startswith(">") else "left", overflow="fold"
        )
    for row in rows:
        drawn.add_row(*row)
    drawn.min_width = len(title)
    return drawn if drawn.row_count else None


def capped(rows: list[list[str]], most: int, hint: str = "") -> list[list[str]]:
    """The first `most` rows, and then one that counts the rest, with any `hint` on where they are."""
    more = len(rows) - most
    return rows if more <= 1 else [*rows[:most], [f"{more:,} more" + (hint and f"; {hint}")]]


def show(*parts: RenderableType | None) -> None:
    # Names are shown as typed: no markup, and no folding to 80 columns in a file or a pipe.
    console = Console(markup=False, highlight=False, emoji=False, width=None if sys.stdout.isatty() else 120)
    with showing_progress():  # Thousands of rows take seconds.
        texts = [_laid_out(part, console) for part in parts if part is not None]
    if texts:
        print(*texts, sep="\n\n")


def _laid_out(part: RenderableType, console: Console) -> str:
    with console.capture() as capture:
        console.print(part, soft_wrap=isinstance(part, str))
    return "\n".join(line.rstrip() for line in capture.get().splitlines())
