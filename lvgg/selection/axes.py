"""The values that each penalty may take: the user's, or a ladder set by the data's scale."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from lvgg.fitting.training import TrainingData
from lvgg.model.pair_weights import PairWeights
from lvgg.selection.grid import way_to_extend
from lvgg.selection.outcome import Trial
from lvgg.utils import checks
from lvgg.utils.arrays import Array

# The finest step of a search. More rungs would cost more fits.
RUNGS_PER_DOUBLING = 4


@dataclass(frozen=True)
class Axis:
    """The values that one penalty may take.

    They fall, so the model grows along them. Only `given` ones are all tried: the others are a
    ladder, on which a walk begins at the position `start`.
    """

    name: str
    values: tuple[float, ...]
    given: bool
    start: int = 0

    @property
    def fixed(self) -> bool:
        return len(self.values) == 1

    def position(self, trial: Trial) -> int:
        return self.values.index(getattr(trial, self.name))

    def size(self, trial: Trial) -> float:
        """The size of the part of the model that this penalty restrains."""
        return trial.n_edges if self.name == "lambda1" else trial.rank

    def edge_reached(self, trial: Trial) -> str | None:
        """The way to extend the axis, if the trial is at an end that is not the model's own."""
        value = getattr(trial, self.name)
        # A ladder's top gives the empty model, and a model still empty at its foot stays so.
        if not self.given and (value == self.values[0] or not self.size(trial)):
            return None
        return way_to_extend(self.name, value, self.values, trial.rank)


def axes_for(data: TrainingData, lambda1: Any, lambda2: Any) -> tuple[Axis, Axis]:
    """The axes of lambda1 and lambda2: the user's values, or a ladder for one that is None."""
    if lambda1 is not None and lambda2 is not None:
        return given_axis("lambda1", lambda1), given_axis("lambda2", lambda2)
    assert data.n_samples is not None
    variances = data.covariance.diagonal[data.varying()]
    first, second = ladders(variances, data.n_samples, data.pattern.weights)
    return (
        first if lambda1 is None else given_axis("lambda1", lambda1),
        second if lambda2 is None else given_axis("lambda2", lambda2),
    )


def given_axis(name: str, values: Any) -> Axis:
    several = values if checks.is_listing(values) else [values]
    listed = checks.grid(several, name, infinite=name == "lambda2")
    return Axis(name, tuple(sorted(set(listed), reverse=True)), given=True)


def ladders(
    variances: Array, n: float, weights: Array | PairWeights | None = None
) -> tuple[Axis, Axis]:
    """The geometric ladders of lambda1 and lambda2 for data with these variances.

    Each starts near the size of the covariance's error: its largest entry, and its norm. No
    covariance exceeds the largest variance, and no eigenvalue their sum, so the tops give no edges
    and no factors.
    """
    p, typical = len(variances), float(np.median(variances))
    depth = 256 * min(typical / variances.min(), 1e4)
    entry, norm = (typical * math.sqrt(size / n) for size in (math.log(max(p, 2)), p))
    usual, least = _usual_and_least(weights)
    return (
        _ladder("lambda1", entry / usual, variances.max() / least, depth),
        _ladder("lambda2", norm, variances.sum(), depth),
    )


def _usual_and_least(weights: Array | PairWeights | None) -> tuple[float, float]:
    """The median and the least of the matrix's entries that are neither 0 nor infinite."""
    if weights is None:
        return 1.0, 1.0
    if isinstance(weights, PairWeights):
        listed = np.repeat(weights.values, np.where(weights.rows == weights.columns, 1, 2))
        # Once the default outnumbers the rest it is the median, so more copies change nothing.
        copies = min(weights.p**2 - len(listed), len(listed) + 1)
        weights = np.r_[listed, np.full(copies, weights.default)]
    entries = weights[(weights > 0) & np.isfinite(weights)]
    return (float(np.median(entries)), float(entries.min())) if len(entries) else (1.0, 1.0)


def _ladder(name: str, start: float, top: float, depth: float) -> Axis:
    """Rungs from `top` or just above it, through `start`, down to about `start` / `depth`."""
    above = max(math.ceil(RUNGS_PER_DOUBLING * math.log2(top / start)), 0)
    rungs = np.arange(above, -round(RUNGS_PER_DOUBLING * math.log2(depth)) - 1, -1)
    values = start * 2.0 ** (rungs / RUNGS_PER_DOUBLING)
    return Axis(name, tuple(values.tolist()), given=False, start=above)
