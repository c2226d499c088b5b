"""The complementary pairs of the interior-point method, and the constraints on U that have one.

Each pair is linearised: a step obeys d(primal) = pull - metric(d(dual)).

At the boxed entries, w U lies in a sum of sets. Each set is a `Constraint`, with a complementary
pair of its own. S and w U have a row for each condition and a column for each entry.
"""

from dataclasses import dataclass
from typing import Protocol

import numpy as np
from scipy import linalg

from lvgg.utils.arrays import Array

# The two halves of a complementary pair, or a move of both.
PrimalDual = tuple[Array, Array]

SIGNS = np.array([1.0, -1.0])[:, None, None]


class MatrixPair:
    """A complementary pair of positive definite X and Y, in the scaling of Nesterov and Todd.

    X = F diag(d) F' and F'YF = diag(d), so the metric is N . N with N = FF'.
    """

    def __init__(self, X: Array, Y: Array) -> None:
        self.primal, self.dual = X, Y
        left, right = np.linalg.cholesky(X), np.linalg.cholesky(Y)
        P, self.d, Qt = np.linalg.svd(right.T @ left)
        self.F = left @ Qt.T / np.sqrt(self.d)
        self.F_inverse = (right @ P / np.sqrt(self.d)).T

    def metric(self, change: Array) -> Array:
        return congruent(self.F, congruent(self.F.T, change))

    def pull(self, mu: float, predicted: PrimalDual | None) -> Array:
        """The move of X towards XY = mu I, less the second-order term of a predicted move."""
        scaled = np.diag(mu / self.d - self.d)
        if predicted is not None:
            dX, dY = self._scaled(predicted)
            second = dX @ dY
            scaled -= (second + second.T) / np.add.outer(self.d, self.d)
        return congruent(self.F, scaled)

    def fall(self, move: PrimalDual) -> float:
        """The largest share of itself that either matrix loses in any direction."""
        root = np.sqrt(np.outer(self.d, self.d))
        return -min(float(linalg.eigvalsh(each / root)[0]) for each in self._scaled(move))

    def _scaled(self, move: PrimalDual) -> PrimalDual:
        return congruent(self.F_inverse, move[0]), congruent(self.F.T, move[1])


class VectorPair:
    """A complementary pair of positive vectors x and y, with the methods of `MatrixPair`."""

    def __init__(self, x: Array, y: Array) -> None:
        self.primal, self.dual, self.ratio = x, y, x / y

    def pull(self, mu: float, predicted: PrimalDual | None) -> Array:
        second = 0.0 if predicted is None else predicted[0] * predicted[1]
        return (mu - second) / self.dual - self.primal

    def fall(self, move: PrimalDual) -> float:
        return -float(np.min([move[0] / self.primal, move[1] / self.dual], initial=0.0))


def congruent(F: Array, M: Array) -> Array:
    """FMF', exactly symmetric."""
    product = F @ M @ F.T
    return np.asarray((product + product.T) / 2)


class LinearisedConstraint(Protocol):
    """A constraint on w U, linearised at a point.

    Its set's part of w U is `value`, and a step changes that by compliance (dS - drift).
    """

    value: Array
    compliance: Array  # K x K x entries

    def pull(self, mu: float, predicted: PrimalDual | None) -> Array: ...

    def offset(self, pull: Array) -> Array:
        """The compliance times the drift."""

    def change(self, pull: Array, dS: Array) -> PrimalDual: ...

    def fall(self, move: PrimalDual) -> float: ...


class Constraint(Protocol):
    """One of the sets whose sum holds w U. It gives its first pair, and is linearised `at` one."""

    @property
    def degree(self) -> int:
        """The barrier's degree: on the central path, the pair's products sum to this times mu."""

    def first(self, mu: float) -> PrimalDual: ...

    def value(self, pair: PrimalDual) -> Array: ...

    def at(self, pair: PrimalDual, S: Array) -> LinearisedConstraint: ...


@dataclass(frozen=True)
class BoxConstraint:
    """The set of vectors M'z with z within `radius` of zero, whose penalty is on |MS|.

    MS is the difference of two positive parts, and the slacks are the distances of z from its ends.
    """

    M: Array
    radius: Array

    @property
    def degree(self) -> int:
        return 2 * self.radius.size

    def first(self, mu: float) -> PrimalDual:
        slacks = np.array([self.radius, self.radius])
        return mu / slacks, slacks

    def value(self, pair: PrimalDual) -> Array:
        upper, lower = pair[1]
        return np.asarray(self.M.T @ (lower - upper) / 2)

    def at(self, pair: PrimalDual, S: Array) -> LinearisedConstraint:
        return _LinearisedBox(self, pair, S)


class _LinearisedBox(VectorPair):
    """A `BoxConstraint`, linearised at a point."""

    def __init__(self, bounds: BoxConstraint, pair: PrimalDual, S: Array) -> None:
        super().__init__(*pair)
        self.M, self.value = bounds.M, bounds.value(pair)
        self.each_compliance = 1 / self.ratio.sum(axis=0)
        self.compliance = np.einsum("rk,rl,rm->klm", self.M, self.M, self.each_compliance)
        self.error = self.primal[0] - self.primal[1] - self.M @ S

    def offset(self, pull: Array) -> Array:
        return np.asarray(self.M.T @ (self.each_compliance * self._drift(pull)))

    def change(self, pull: Array, dS: Array) -> PrimalDual:
        slacks = -SIGNS * self.each_compliance * (self.M @ dS - self._drift(pull))
        return pull - self.ratio * slacks, slacks

    def _drift(self, pull: Array) -> Array:
        return np.asarray(pull[0] - pull[1] + self.error)
