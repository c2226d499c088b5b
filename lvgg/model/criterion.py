"""A criterion for choosing the penalties, with its settings."""

import math
from dataclasses import dataclass
from numbers import Real
from typing import Any, Self

from lvgg.errors import InputError, Setting
from lvgg.utils import checks

CRITERIA = ("cv", "cv-1se", "ebic", "stars")
DEFAULT_CRITERION = "ebic"


def default_criterion(groups: Any) -> str:
    """eBIC cannot allow for groups."""
    return DEFAULT_CRITERION if groups is None else "cv-1se"


@dataclass(frozen=True, eq=False)
class Criterion:
    """The settings are those of `lvgg.select`.

    As a record of a choice, `name` may also be "target", and `split` is the number of the study's
    split whose training part was used.
    """

    name: str
    gamma: float = 0.5
    folds: Any = 5
    groups: Any = None
    instability: float = 0.05
    subsamples: int = 20
    seed: int = 0
    split: int | None = None

    def checked(self) -> Self:
        if self.name not in CRITERIA:
            raise InputError(
                Setting("criterion"), f" must be one of {', '.join(CRITERIA)}, not {self.name!r}"
            )
        if not isinstance(self.gamma, Real) or not 0 <= self.gamma < math.inf:
            raise InputError(
                Setting("gamma"), f" must be a number of at least 0, not {self.gamma!r}"
            )
        if checks.positive(self.instability, "instability") >= 0.5:
            raise InputError(
                Setting("instability"), f" must be below 0.5, not {self.instability!r}"
            )
        checks.count(self.seed, "seed", 0)
        return self
