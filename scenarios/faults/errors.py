"""Faults in a user's input, each tied to its file and line, and gathered so that all are told at once."""

import difflib
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

from scenarios.system.memory import ran_out_of_memory

MAX_FAULTS = 200
MAX_COMPARED = 500  # names, for one hint


@dataclass(frozen=True)
class Location:
    """The file and line, from 1, where something was written. `file` may also name a command-line option."""

    file: str
    line: int | None = None

    def __str__(self) -> str:
        return self.file if self.line is None else f"{self.file}:{self.line}"


@dataclass(frozen=True)
class Fault:
    """One error or warning about the input. It prints as `file:line: cause`."""

    where: Location
    cause: str

    def __str__(self) -> str:
        return f"{self.where}: {self.cause}"


class ScenarioError(ValueError):
    """The input cannot be used. The message has one line for each fault: file, line and cause."""

    def __init__(self, *faults: Fault) -> None:
        super().__init__(*faults)
        self.faults = faults

    def __str__(self) -> str:
        return "\n".join(map(str, self.faults))


class _TooManyFaultsError(ScenarioError):
    """Ends the search for faults, which in a wholly wrong file would take long and tell nothing new."""


class Findings:
    """Collects the faults and warnings of one load. Past `MAX_FAULTS`, adding one raises `ScenarioError`."""

    def __init__(self) -> None:
        self.faults: list[Fault] = []
        self.warnings: list[Fault] = []
        self._kinds: set[str] = set()
        self.unread: set[str] = set()  # sections of which a fault kept some part from being read

    def fault(self, where: Location, cause: str) -> None:
        self.add([Fault(where, cause)])

    def fault_once(self, kind: str, where: Location, cause: str) -> None:
        """Record a fault unless one of this kind is there, since one change mends them all."""
        if kind not in self._kinds:
            self._kinds.add(kind)
            self.fault(where, cause)

    def add(self, faults: Iterable[Fault]) -> None:
        self.faults = list(dict.fromkeys([*self.faults, *faults]))
        if len(self.faults) > MAX_FAULTS:
            listed = in_file_order(self.faults[:MAX_FAULTS])
            rest = Fault(Location(listed[-1].where.file), f"checking stops after {MAX_FAULTS} faults")
            raise _TooManyFaultsError(*listed, rest)

    def warn(self, where: Location, cause: str) -> None:
        self.warnings.append(Fault(where, cause))

    @contextmanager
    def collecting(self) -> Iterator[None]:
        """Keep the faults that the block raises, and go on after it."""
        try:
            yield
        except _TooManyFaultsError:
            raise
        except ScenarioError as error:
            if ran_out_of_memory(error):  # A reader took it for a damaged file.
                raise MemoryError from error
            self.add(error.faults)

    def error(self) -> ScenarioError:
        """Return an error that holds every fault so far, for the caller to raise."""
        return ScenarioError(*in_file_order(self.faults))


def in_file_order(faults: Iterable[Fault]) -> tuple[Fault, ...]:
    """Return the faults without repeats, sorted by file and line."""
    return tuple(sorted(dict.fromkeys(faults), key=lambda fault: (fault.where.file, fault.where.line or 0)))


def refusal(where: Location, cause: str) -> ScenarioError:
    """Return a `ScenarioError` with one fault, for the caller to raise."""
    return ScenarioError(Fault(where, cause))


def did_you_mean(word: str, known: Iterable[str]) -> str:
    """Return `; did you mean 'x'?` for the known name nearest to `word`, or an empty text if none is near."""
    spellings = {name.casefold(): name for name in known}
    typed, names = word.casefold()[:200], list(spellings)
    if len(names) > MAX_COMPARED:  # One typo leaves one half of a name as it was.
        half = len(typed) // 2
        names = [name for name in names if name.startswith(typed[:half]) or name.endswith(typed[half:])]
    nearest = difflib.get_close_matches(typed, [typed] if typed in spellings else names[:MAX_COMPARED], n=1)
    return f"; did you mean {spellings[nearest[0]]!r}?" if nearest else ""


def unknown(kind: str, word: str, known: Collection[str]) -> str:
    """Return the error text for a `word` that is no known name of its `kind`, with a hint or the choices."""
    choices = f"; expected one of: {', '.join(known)}" if 0 < len(known) <= 15 else ""
    return f"unknown {kind} {word!r}{did_you_mean(word, known) or choices}"


def listing(texts: Sequence[str], most: int, separator: str = ", ") -> str:
    """Return the first `most` texts and a count of the rest, as in `A, B and 2 more`."""
    shown = separator.join(texts[:most])
    return f"{shown} and {len(texts) - most:,} more" if len(texts) > most else shown
