"""The reduced objective f(S) + |Lambda S|_1 as a function of a few entries of S."""

from collections.abc import Callable
from copy import copy
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import linalg, sparse

from lvgg.model.cholesky import Cholesky
from lvgg.model.elimination import Elimination
from lvgg.model.problem import Problem
from lvgg.solvers.reduced.hidden import HiddenPart, best_hidden
from lvgg.solvers.scan import row_products
from lvgg.utils.arrays import Array

# A descent costs about this many factorisations, and this many microseconds for each entry: where
# entries are many they form cliques, which take more steps.
FACTORISATIONS, ENTRY_COST = 15, 60


@dataclass(frozen=True)
class ReducedIterate:
    """The entries `x` of S on the working set, and all that a step needs to know there."""

    x: Array
    hidden: HiddenPart
    factor: Cholesky  # of S
    objective: float
    inverse: Array  # S^-1 on the working set
    U: Array  # W - C on the working set
    curvature: Array

    @property
    def G(self) -> Array:
        return self.hidden.G


class WorkingSet:
    """The entries of S that may move: the diagonal, then some entries above it.

    Each of those stands for its mirror image too.
    """

    def __init__(self, problem: Problem, Xt: Array, rows: Array, columns: Array) -> None:
        p = problem.p
        self.problem, self.Xt = problem, Xt
        keys = np.sort(rows.astype(np.int64) * p + columns)
        self.keys = keys[np.diff(keys, prepend=-1) > 0]
        rows, columns = np.divmod(self.keys, p)
        self.plan = Elimination(p, rows, columns)
        self.rows, self.columns = np.r_[np.arange(p), rows], np.r_[np.arange(p), columns]
        self.copies = np.r_[np.ones(p), np.full(len(rows), 2.0)]
        self.C = np.r_[problem.covariance.diagonal, row_products(Xt, Xt, rows, columns)]
        self.box = problem.penalty.at(self.rows, self.columns)
        places = np.arange(len(self.rows))
        both_ways = np.r_[self.rows, columns], np.r_[self.columns, rows]
        self._places = sparse.csr_array((np.r_[places, places[p:]], both_ways), shape=(p, p))

    def for_data(self, problem: Problem, Xt: Array) -> Self:
        """The same entries and plan for other data, at the same penalties."""
        other, p = copy(self), problem.p
        other.problem, other.Xt = problem, Xt
        off = row_products(Xt, Xt, self.rows[p:], self.columns[p:])
        other.C = np.r_[problem.covariance.diagonal, off]
        return other

    @property
    def cost(self) -> float:
        """The rough time of a whole descent, in microseconds."""
        return FACTORISATIONS * self.plan.cost + ENTRY_COST * max(len(self.keys), 1)

    def matrix(self, x: Array) -> sparse.csr_array:
        places = self._places
        parts = x[places.data], places.indices.copy(), places.indptr.copy()
        matrix = sparse.csr_array(parts, shape=places.shape)
        matrix.eliminate_zeros()
        return matrix

    def evaluate(self, x: Array, near: HiddenPart | None) -> ReducedIterate | None:
        """The iterate at x, or None unless S is positive definite."""
        try:
            factor = Cholesky(self.plan, x)
        except linalg.LinAlgError:
            return None
        hidden = best_hidden(self.Xt, self.problem.lambda2, self.matrix(x), near)
        if hidden is None:
            return None
        return self._point(x, hidden, factor, factor.selected_inverse())

    def refined(self, point: ReducedIterate) -> ReducedIterate:
        """The iterate, with eigenvectors that have had one more step to catch up with S."""
        hidden = best_hidden(self.Xt, self.problem.lambda2, point.hidden.S, point.hidden)
        return self._point(point.x, hidden, point.factor, point.inverse) if hidden else point

    def point(self, hidden: HiddenPart) -> ReducedIterate:
        """The iterate at the S of `hidden`, whose entries must all be in this set."""
        x = hidden.S[self.rows, self.columns]
        factor = Cholesky(self.plan, x)
        return self._point(x, hidden, factor, factor.selected_inverse())

    def _point(
        self, x: Array, hidden: HiddenPart, factor: Cholesky, inverse: Array
    ) -> ReducedIterate:
        objective = hidden.value - factor.logdet + self.copies @ (self.C * x + self.box * np.abs(x))
        U = inverse + self.products(hidden.G, hidden.G) - self.C
        curvature = self._curvature(hidden, inverse[: self.problem.p])
        return ReducedIterate(x, hidden, factor, float(objective), inverse, U, curvature)

    def dual(self, point: ReducedIterate, G: Array) -> Array:
        """The entries of S^-1 + GG' - C."""
        return point.inverse + self.products(G, G) - self.C

    def transfer_from(self, old: "WorkingSet") -> Callable[[Array], Array]:
        """A function from vectors on the old entries to those on these."""
        p = self.problem.p
        _, before, after = np.intersect1d(old.keys, self.keys, True, return_indices=True)

        def carry(vector: Array) -> Array:
            carried = np.zeros((*vector.shape[:-1], len(self.rows)))
            carried[..., :p], carried[..., p + after] = vector[..., :p], vector[..., p + before]
            return carried

        return carry

    def products(self, left: Array, right: Array) -> Array:
        """The entries of left @ right.T."""
        p = self.problem.p
        off = row_products(left, right, self.rows[p:], self.columns[p:])
        return np.concatenate([np.einsum("ij,ij->i", left, right), off])

    def correction(self, x: Array, U: Array) -> Array:
        """What U lacks of the optimality conditions."""
        return np.where(x != 0, self.box * np.sign(x), np.clip(U, -self.box, self.box)) - U

    def slope(self, point: ReducedIterate) -> Array:
        """The subgradient of the objective that is nearest to zero."""
        return self.copies * self.correction(point.x, point.U)

    def residual(self, point: ReducedIterate) -> float:
        """A squared slope, roughly proportional to the objective's excess over its least here."""
        slope = self.slope(point)
        return float(slope @ (slope / point.curvature))

    def has_violators(self, point: ReducedIterate) -> bool:
        """Whether an entry that is zero should not be."""
        return bool(np.any((point.x == 0) & (np.abs(point.U) > self.box)))

    def _curvature(self, hidden: HiddenPart, inverse: Array) -> Array:
        """A guess at the diagonal of the Hessian of f: P_ii P_jj + P_ii Q_jj + Q_ii P_jj.

        P is S^-1 - BB', and Q is B diag(theta (1 + lambda2 s) / (theta + lambda2 s)) B', where s
        stands for the diagonal of S.
        """
        i, j = self.rows, self.columns
        if not hidden.rank:
            return self.copies * inverse[i] * inverse[j]
        theta, ridge = hidden.spikes, self.problem.lambda2 / inverse
        weights = np.column_stack([np.ones_like(theta), theta / (theta + np.median(ridge))])
        leverage, damped = (np.square(hidden.B) @ weights).T
        plain, mixed = np.maximum(inverse - leverage, 0.02 * inverse), damped * (1 + ridge)
        return self.copies * (plain[i] * plain[j] + plain[i] * mixed[j] + mixed[i] * plain[j])
