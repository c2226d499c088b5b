"""The extended BIC of a fit's edges and rank."""

import math
from collections import deque

import numpy as np

from lvgg.model.problem import Covariance, transposed_factor
from lvgg.model.result import Fit
from lvgg.selection.mle import likelihood_path
from lvgg.utils.threads import thread_limit

# The search for an MLE ends when its last few steps gained less than this for each variable, or
# less than this share of its distance from the best score.
_STEPS, _GAIN, _SHARE_OF_LAG = 4, 0.01, 0.02


def n_parameters(fit: Fit) -> int:
    """The edges, and the entries of H less its rotations. The diagonal is in every model."""
    return fit.n_edges + fit.n_variables * fit.rank - math.comb(fit.rank, 2)


class Ebic:
    """n (-logdet A + tr(AC)) + parameters log n + 4 gamma edges log p, where A is the model's MLE.

    The fit's own likelihood would reward extra edges and factors for the smaller penalties that
    come with them. Fits with the same edges and rank get exactly the same score.
    """

    def __init__(self, covariance: Covariance, n: int, gamma: float) -> None:
        self._Xt, self._n, self._gamma = transposed_factor(covariance), n, gamma
        self._scores: dict[tuple[int, bytes], float] = {}

    @property
    def jump(self) -> float:
        """Near the best rank a factor gains most of its price, so the step is a part of that."""
        return len(self._Xt) * math.log(self._n) / 8

    def __call__(self, fit: Fit) -> float:
        """With n < p the likelihood has no bound, and would win in the end.

        So a model with more parameters than half the values in the data scores infinity.
        """
        if n_parameters(fit) > (self._n - 1) * fit.n_variables / 2:
            return math.inf
        rows, columns = fit.sparse.nonzero()
        model = fit.rank, np.sort(rows.astype(np.int64) * fit.n_variables + columns).tobytes()
        if model not in self._scores:
            with thread_limit(fit.n_variables):
                self._scores[model] = self._score_of_mle(fit)
        return self._scores[model]

    def _score_of_mle(self, fit: Fit) -> float:
        n, p = self._n, fit.n_variables
        price = n_parameters(fit) * math.log(n) + 4 * self._gamma * fit.n_edges * math.log(p)
        best = min(self._scores.values(), default=math.inf)
        recent: deque[float] = deque(maxlen=_STEPS + 1)
        for value in likelihood_path(fit, self._Xt, ridge=0.1 / n):
            recent.append(n * value + price)
            enough = max(_GAIN * p, _SHARE_OF_LAG * (recent[-1] - best))
            if len(recent) > _STEPS and recent[0] - recent[-1] < enough:
                break
        return recent[-1]
