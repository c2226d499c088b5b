"""A criterion for choosing the penalties, with its settings."""

import math
from dataclasses import dataclass, replace
from numbers import Integral, Real
from typing import Any, Self

from lvgg.errors import InputError, Setting
from lvgg.utils import checks

CRITERIA = ("cv", "cv-1se", "ebic", "stars")
DEFAULT_CRITERION = "ebic"
_SCORE_LABELS = {"ebic": "eBIC", "stars": "Instability", "target": "Score"}


def default_criterion(groups: Any) -> str:
    """The criterion for a user who names none. eBIC cannot allow for groups."""
    return DEFAULT_CRITERION if groups is None else "cv-1se"


@dataclass(frozen=True, eq=False)
class Criterion:
    """A criterion by its `name`, with the settings of `lvgg.select`.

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

    @property
    def score_label(self) -> str:
        """What its score is called, as on the axis of a plot."""
        return _SCORE_LABELS.get(self.name, "Held-out negative log-likelihood")

    def as_used(self, name: str) -> Self:
        """The record of a choice, in plain values.

        `folds` is None if the user gave the folds themselves, and `groups` True if there were any.
        """
        return replace(
            self,
            name=name,
            gamma=float(self.gamma),
            folds=int(self.folds) if isinstance(self.folds, Integral) else None,
            groups=None if self.groups is None else True,
            instability=float(self.instability),
            seed=int(self.seed),
        )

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
