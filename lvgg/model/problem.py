"""The optimisation problem that every solver takes.

    minimise  -logdet(S - L) + tr(C (S - L)) + sum_ij Lambda_ij |S_ij| + lambda2 tr L

over positive definite S - L and positive semidefinite L. These letters keep their meaning in
every solver: C is the covariance, X a factor of it (C = X'X), S the sparse part, L = HH' the
low-rank part, A = S - L the precision, W its inverse, and U the dual variable (W = C + U at the
optimum).
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from lvgg.model.pair_weights import PairWeights
from lvgg.utils.arrays import Array


class Covariance:
    """The covariance C, held as a thin factor, as a dense matrix, or as both."""

    def __init__(self, factor: Array | None = None, dense: Array | None = None) -> None:
        self.factor = factor
        self._dense = dense

    @property
    def dense(self) -> Array:
        """The p x p matrix, built on first use and then shared: do not write to it."""
        if self._dense is None:
            assert self.factor is not None
            self._dense = self.factor.T @ self.factor
        return self._dense

    @cached_property
    def diagonal(self) -> Array:
        if self.factor is None:
            return self.dense.diagonal().copy()
        return np.einsum("ki,ki->i", self.factor, self.factor)

    def times(self, vectors: Array) -> Array:
        if self.factor is None:
            return self.dense @ vectors
        return self.factor.T @ (self.factor @ vectors)

    def among(self, members: Array) -> Array:
        """The dense covariance of these variables."""
        if self.factor is None:
            return self.dense[np.ix_(members, members)]
        columns = self.factor[:, members]
        return columns.T @ columns

    def correlations(self, rows: Array, columns: Array) -> Array:
        """The correlations of the pairs (rows, columns).

        A constant variable is correlated with nothing.
        """
        if self.factor is None:
            products = self.dense[rows, columns]
        else:
            Xt = np.ascontiguousarray(self.factor.T)
            products = np.array([Xt[i] @ Xt[j] for i, j in zip(rows, columns, strict=True)])
        scale = np.sqrt(np.where(self.diagonal > 0, self.diagonal, np.inf))
        return np.asarray(products / scale[rows] / scale[columns])


@dataclass(frozen=True)
class Penalty:
    """The penalties Lambda: `lambda1` times symmetric `weights`. An infinite one forces a zero."""

    lambda1: float
    weights: Array | PairWeights | None = None
    on_diagonal: bool = True

    def at(self, rows: Array, columns: Array) -> Array:
        if self.weights is None:
            values = np.full(len(rows), self.lambda1)
        elif isinstance(self.weights, PairWeights):
            values = self.lambda1 * self.weights.at(rows, columns)
        else:
            values = self.lambda1 * self.weights[rows, columns]
        return values if self.on_diagonal else np.where(rows == columns, 0.0, values)

    def diagonal(self, p: int) -> Array:
        return self.at(np.arange(p), np.arange(p))

    def dense(self, p: int) -> Array:
        if self.weights is None:
            values = np.full((p, p), self.lambda1)
        elif isinstance(self.weights, PairWeights):
            values = self.weights.dense()
            values *= self.lambda1
        else:
            values = self.lambda1 * self.weights
        np.fill_diagonal(values, self.diagonal(p))
        return values

    def tile(self, rows: slice, columns: slice) -> Array | float:
        """The weights of a block, without `lambda1` or `on_diagonal`: do not write to them.

        One number may stand for a block of equal weights.
        """
        if self.weights is None:
            return 1.0
        if isinstance(self.weights, PairWeights):
            return self.weights.tile(rows, columns)
        return self.weights[rows, columns]

    @property
    def forces_zeros(self) -> bool:
        if isinstance(self.weights, PairWeights):
            return bool(np.isinf(self.weights.values).any() or np.isinf(self.weights.default))
        return self.weights is not None and bool(np.isinf(self.weights).any())

    def free_pairs(self) -> tuple[Array, Array]:
        """The rows and columns of the pairs i < j with the weight 0."""
        if self.weights is None:
            return np.zeros(0, dtype=int), np.zeros(0, dtype=int)
        if isinstance(self.weights, PairWeights):
            free = self.weights.values == 0
            rows, columns = self.weights.rows[free], self.weights.columns[free]
        else:
            rows, columns = np.nonzero(self.weights == 0)
        return rows[rows < columns], columns[rows < columns]

    def restricted(self, members: Array) -> "Penalty":
        if self.weights is None:
            return self
        if isinstance(self.weights, PairWeights):
            return replace(self, weights=self.weights.restricted(members))
        return replace(self, weights=self.weights[np.ix_(members, members)])


@dataclass(frozen=True)
class Problem:
    """The checked input of a solver. `lambda2` is infinite for the sparse-only model."""

    covariance: Covariance
    penalty: Penalty
    lambda2: float

    @property
    def p(self) -> int:
        return len(self.covariance.diagonal)

    def restricted(self, members: Array) -> "Problem":
        """The same problem on some of the variables."""
        X = self.covariance.factor
        if X is None:
            covariance = Covariance(dense=self.covariance.dense[np.ix_(members, members)])
        else:
            covariance = Covariance(factor=np.ascontiguousarray(X[:, members]))
        return Problem(covariance, self.penalty.restricted(members), self.lambda2)


def transposed_factor(covariance: Covariance) -> Array:
    """X', for any X with C = X'X."""
    if covariance.factor is not None:
        return np.ascontiguousarray(covariance.factor.T)
    scale = np.sqrt(covariance.diagonal)[:, None]
    divisor = np.where(scale > 0, scale, 1.0)
    values, vectors = np.linalg.eigh(covariance.dense / divisor / divisor.T)
    return np.asarray(scale * vectors[:, ::-1] * np.sqrt(np.maximum(values[::-1], 0)))
