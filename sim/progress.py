"""How long work tells its caller what it is doing."""

from collections.abc import Callable

# Called with a task in words, and the share of it that is done if that is known.
Progress = Callable[[str, float | None], None]

COMPILING = "Compiling the optimiser. This happens once, and takes about a minute"
WRITING = "Writing the results"


def silent(task: str, share: float | None) -> None:
    """A `Progress` callback that shows nothing."""
    pass
