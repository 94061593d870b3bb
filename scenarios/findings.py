"""Gathers the faults and warnings of one load, so that the user hears of them all at once."""

import difflib
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager

from scenarios.errors import Fault, Location, ScenarioError


class Findings:
    def __init__(self) -> None:
        self.faults: list[Fault] = []
        self.warnings: list[Fault] = []

    def fault(self, where: Location, cause: str) -> None:
        self.faults.append(Fault(where, cause))

    def warn(self, where: Location, cause: str) -> None:
        self.warnings.append(Fault(where, cause))

    @contextmanager
    def collecting(self) -> Iterator[None]:
        """Keep the faults that the block raises, and go on after it."""
        try:
            yield
        except ScenarioError as error:
            self.faults.extend(error.faults)

    def error(self) -> ScenarioError:
        return ScenarioError(*in_file_order(self.faults))


def in_file_order(faults: Iterable[Fault]) -> tuple[Fault, ...]:
    return tuple(sorted(dict.fromkeys(faults), key=lambda fault: (fault.where.file, fault.where.line or 0)))


def refusal(where: Location, cause: str) -> ScenarioError:
    return ScenarioError(Fault(where, cause))


def did_you_mean(word: str, known: Iterable[str]) -> str:
    """The end of a message that offers the nearest name, or nothing if none is near."""
    spellings = {name.casefold(): name for name in known}
    nearest = difflib.get_close_matches(word.casefold(), spellings, n=1)
    return f"; did you mean {spellings[nearest[0]]!r}?" if nearest else ""


def unknown(kind: str, word: str, known: Collection[str]) -> str:
    """The cause to give for a name that is not among the known ones."""
    choices = f"; expected one of: {', '.join(known)}" if 0 < len(known) <= 15 else ""
    return f"unknown {kind} {word!r}{did_you_mean(word, known) or choices}"
