"""The rules of cross-validation, which `lvgg.select` and the study share.

Means, and what is filled in for missing values, come from a fold's training samples alone. A
variable that is constant there is left out of the score: the fit gives it the variance lambda1, so
its term would measure only how small that penalty is.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from lvgg.fitting.training import TrainingData
from lvgg.model.result import Fit
from lvgg.utils.arrays import Array

Positions = Sequence[int] | Array


class Fold:
    """The samples to fit, and the held-out ones that score such a fit."""

    def __init__(self, data: TrainingData, training: Positions, held_out: Positions) -> None:
        self.training = data.take_samples(training)
        self._members = self.training.varying("a fold")
        assert self.training.mean is not None
        self._mean = self.training.mean[self._members]
        values = data.table.values[np.ix_(np.asarray(held_out), self._members)]
        self._held_out = np.where(np.isnan(values), self._mean, values)

    def score(self, fit: Fit) -> float:
        """-logdet A + tr(AC) on the held-out samples. `fit` may have the constant variables."""
        S, H = fit.sparse, fit.loadings
        if fit.n_variables > len(self._members):
            S, H = S[self._members][:, self._members], H[self._members]
        scored = replace(fit, sparse=S, loadings=H, mean=self._mean, names=None)
        return scored.negative_log_likelihood(self._held_out)


def fewest_samples(folds: int) -> int:
    """The fewest samples that can be divided into so many folds.

    Every fold needs a sample, and at least two must remain to fit when it is held out.
    """
    return 4 if folds == 2 else folds
