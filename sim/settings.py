"""How a day is run, apart from what its scenario says."""

import zlib
from dataclasses import dataclass

import numpy as np

ALGORITHMS = "imopso", "exact", "imopso-paper", "mopso", "pso", "nsga2", "aco"
MOST_EFFORT = 1e6


@dataclass(frozen=True)
class Settings:
    """The options of a run. A value out of range raises `SettingError`.

    `effort` and `replan_effort` multiply the search budgets. `time_limit` bounds each search in seconds
    instead. The results do not depend on `threads`. Each `replication` of a study has its own random streams.
    """

    seed: int = 0
    effort: float = 1.0
    replan_effort: float = 1.0
    time_limit: float | None = None
    threads: int = 1
    algorithm: str = "imopso"
    replication: int | None = None

    def __post_init__(self) -> None:
        if self.algorithm not in ALGORITHMS:
            raise SettingError(f"algorithm {self.algorithm!r} is unknown; use one of {', '.join(ALGORITHMS)}")
        if self.seed < 0:
            raise SettingError(f"seed must be 0 or more, not {self.seed}")
        if self.replication is not None and self.replication < 0:
            raise SettingError(f"replication must be 0 or more, not {self.replication}")
        if self.threads < 1:
            raise SettingError(f"threads must be 1 or more, not {self.threads}")
        for name in ("effort", "replan_effort", "time_limit"):
            value = getattr(self, name)
            if value is not None and not 0 < value <= MOST_EFFORT:
                raise SettingError(
                    f"{name.replace('_', ' ')} must be above 0 and at most a million, not {value}"
                )

    def stream(self, name: str, number: int = 0) -> np.random.SeedSequence:
        """The seed of the random stream with this name and number. Streams are independent of each other."""
        day = () if self.replication is None else (self.replication,)
        return np.random.SeedSequence(self.seed, spawn_key=(zlib.crc32(name.encode()), number, *day))


class SettingError(ValueError):
    """An option has a value that cannot be used."""
