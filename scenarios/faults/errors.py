"""Faults in a user's input, each tied to the file and line that holds it."""

from dataclasses import dataclass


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
