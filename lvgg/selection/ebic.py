"""The extended BIC of a fit's edges and rank, and the maximum likelihood estimate that it needs.

That MLE has the fit's edges and rank, and no penalty to shrink them. For a given S the best L of
rank r is known. With theta the r largest eigenvalues of XSX', it leaves

    f(S) = -logdet S + tr(CS) + the sum over theta > 1 of (log theta - theta + 1),

which L-BFGS lowers over the entries of S that the fit has. f is not convex, so the minimum is the
one that lies downhill of the fit.
"""

import math
from collections import deque
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Protocol

import numpy as np
from scipy import linalg, sparse

from lvgg.model.cholesky import Cholesky
from lvgg.model.elimination import Elimination
from lvgg.model.problem import Covariance, transposed_factor
from lvgg.model.result import Fit
from lvgg.solvers import krylov
from lvgg.solvers.lbfgs import MEMORY, CurvaturePairs, newton_direction
from lvgg.solvers.scan import row_products
from lvgg.utils.arrays import Array
from lvgg.utils.threads import thread_limit

# The search for an MLE ends when its last few steps gained less than this for each variable, or
# less than this share of its distance from the best score.
_STEPS, _GAIN, _SHARE_OF_LAG = 4, 0.01, 0.02
# A refit raises each variance by this share over n, which keeps duplicate variables finite.
RIDGE = 0.1

# The most steps of L-BFGS in one refit.
_MOST_STEPS = 200


def n_parameters(fit: Fit) -> int:
    """Count a fit's parameters: the edges, and the entries of H less its rotations.

    The diagonal is in every model, and is not counted.
    """
    return fit.n_edges + fit.n_variables * fit.rank - math.comb(fit.rank, 2)


def is_oversized(fit: Fit, n: int) -> bool:
    """Whether a model has more parameters than half the values in the data.

    Such a model scores infinity: with n < p the likelihood has no bound, and would win in the end.
    """
    return n_parameters(fit) > (n - 1) * fit.n_variables / 2


class Ebic:
    """Scores fits by their extended BIC.

    That is n (-logdet A + tr(AC)) + parameters log n + 4 gamma edges log p, where A is the model's
    MLE.

    The fit's own likelihood would reward extra edges and factors for the smaller penalties that
    come with them. Fits with the same edges and rank get exactly the same score.
    """

    def __init__(self, covariance: Covariance, n: int, gamma: float) -> None:
        self._Xt, self._n, self._gamma = transposed_factor(covariance), n, gamma
        self._scores: dict[tuple[int, bytes], float] = {}

    @property
    def jump(self) -> float:
        """The size of the steps in which the score moves.

        Near the best rank a factor gains most of its price, so the step is a part of that.
        """
        return len(self._Xt) * math.log(self._n) / 8

    def __call__(self, fit: Fit) -> float:
        if is_oversized(fit, self._n):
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
        path = likelihood_path(fit, self._Xt, ridge=RIDGE / n)
        return converged_score((n * value + price for value in path), p, best)


def converged_score(scores: Iterable[float], p: int, best: float) -> float:
    """The score at which a refit of p variables may stop. `best` is that of any other model."""
    recent: deque[float] = deque(maxlen=_STEPS + 1)
    for score in scores:
        recent.append(score)
        enough = max(_GAIN * p, _SHARE_OF_LAG * (score - best))
        if len(recent) > _STEPS and recent[0] - score < enough:
            break
    return recent[-1]


@dataclass(frozen=True)
class LikelihoodPoint:
    """The entries `x` of S, with the value and the slope of f there.

    `inverse` has the entries of S^-1 at the places of S's own.
    """

    x: Array
    value: float
    slope: Array
    inverse: Array


class Likelihood(Protocol):
    """A function to lower from `start`, with the methods of `ProfileLikelihood`."""

    start: Array

    def at(self, x: Array) -> LikelihoodPoint | None: ...

    def newton_step(self, inverse: Array, slope: Array) -> Array: ...


class ProfileLikelihood:
    """f as a function of S's diagonal, and then of the fit's entries above it."""

    def __init__(self, fit: Fit, Xt: Array, ridge: float) -> None:
        upper, every = sparse.triu(fit.sparse, k=1, format="coo"), np.arange(len(Xt))
        self.rows, self.columns = np.r_[every, upper.row], np.r_[every, upper.col]
        self.start = np.r_[fit.sparse.diagonal(), upper.data]
        diagonal = self.rows == self.columns
        self.copies = np.where(diagonal, 1.0, 2.0)
        self.C = row_products(Xt, Xt, self.rows, self.columns) * (1 + ridge * diagonal)
        self.Xt, self.rank, self.basis = Xt, fit.rank, krylov.first_basis(Xt.T @ fit.loadings)
        self.plan = Elimination(len(Xt), upper.row, upper.col)

    def at(self, x: Array) -> LikelihoodPoint | None:
        """f and its slope at x, or None unless S is positive definite."""
        try:
            factor = Cholesky(self.plan, x)
        except linalg.LinAlgError:
            return None
        inverse, value = factor.selected_inverse(), self.copies @ (self.C * x) - factor.logdet
        theta, G = self._factors(x)
        value += np.sum(np.log(theta) - theta + 1)
        slope = self.copies * (self.C - inverse - row_products(G, G, self.rows, self.columns))
        return LikelihoodPoint(x, float(value), slope, inverse)

    def newton_step(self, inverse: Array, slope: Array) -> Array:
        """A guess at the inverse Hessian of -logdet S, times `slope`.

        Each edge takes the Newton step of its own 2 x 2 model, less that of its two variables
        alone. On a tree that is exact. Subtracting a little less keeps it a descent on any graph.
        """
        p, W, G = len(self.Xt), inverse, slope / self.copies
        i, j, edge = self.rows[p:], self.columns[p:], np.arange(p, len(G))
        pair = np.stack([i, edge, edge, j], axis=1).reshape(-1, 2, 2)
        precision = np.linalg.inv(W[pair])
        steps = precision @ G[pair] @ precision
        alone, share = G[:p] / W[:p] ** 2, 1 / (1 + W[edge] ** 2 / W[i] / W[j])
        diagonal = alone + np.bincount(i, steps[:, 0, 0] - share * alone[i], p)
        diagonal += np.bincount(j, steps[:, 1, 1] - share * alone[j], p)
        return np.r_[diagonal, steps[:, 0, 1]]

    def _factors(self, x: Array) -> tuple[Array, Array]:
        """The eigenvalues theta, and G with W = S^-1 + GG'."""
        Xt, p = self.Xt, len(self.Xt)
        if not self.rank:
            return np.ones(0), Xt[:, :0]
        half = sparse.csr_array((x * self.copies / 2, (self.rows, self.columns)), shape=(p, p))
        S = half + half.T

        def times(Y: Array) -> Array:
            return np.asarray(Xt.T @ (S @ (Xt @ Y)))

        # S moves little, so one step of subspace iteration keeps up with it.
        space, projected = krylov.project(times, times(self.basis), 0)
        values, vectors = krylov.eigen(projected)
        self.basis = space @ vectors[:, : krylov.with_guards(self.rank)]
        theta = np.maximum(values[: self.rank], 1)
        return theta, Xt @ (self.basis[:, : len(theta)] * np.sqrt(1 - 1 / theta))


def likelihood_path(fit: Fit, Xt: Array, ridge: float) -> Iterator[float]:
    """-logdet A + tr(AC) after each step towards the MLE. The caller decides when to stop.

    Each variance is raised by the share `ridge`. Without that the likelihood would be infinite for
    an edge between duplicates, or for a factor that is one variable.
    """
    return minimisation_path(ProfileLikelihood(fit, Xt, ridge))


def minimisation_path(profile: Likelihood) -> Iterator[float]:
    """The value after each step of L-BFGS."""
    point = profile.at(profile.start)
    assert point is not None
    pairs: CurvaturePairs = deque(maxlen=MEMORY)
    for _ in range(_MOST_STEPS):
        yield point.value
        guess = partial(profile.newton_step, point.inverse)
        direction = newton_direction(point.slope, guess, pairs)
        for length in 3.0 ** -np.arange(10):
            trial = profile.at(point.x - length * direction)
            if trial and trial.value < point.value - 1e-4 * length * point.slope @ direction:
                break
        else:
            return
        pairs.append((trial.x - point.x, trial.slope - point.slope))
        point = trial
