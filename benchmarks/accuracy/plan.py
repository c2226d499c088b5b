"""What one run of the accuracy benchmark covers."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from fnmatch import fnmatch
from pathlib import Path

from benchmarks.accuracy.designs import Draw
from benchmarks.accuracy.methods import QUICK, SLOW, Answer

Rivals = list[tuple[str, Callable[[Draw], Answer]]]


@dataclass(frozen=True)
class Plan:
    """The cases and seeds to run. The fields are the command's flags."""

    case: str = "*"
    n_seeds: int | None = None
    first_seed: int = 0
    slow_seeds: int = 1
    alone: bool = False
    release: Path | None = None

    def chosen(self, names: Iterable[str]) -> list[str]:
        return [name for name in names if fnmatch(name, self.case)]

    def seeds(self, usual: int) -> range:
        return range(self.first_seed, self.first_seed + (self.n_seeds or usual))

    def rivals(self, slow: bool) -> Rivals:
        return [] if self.alone else list((QUICK | SLOW if slow else QUICK).items())
