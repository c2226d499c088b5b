"""The reduced objective f(S) + |Lambda S|_1 as a function of a few entries of S."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from lvgg.model.problem import Problem
from lvgg.solvers.reduced.hidden import Hidden, best_hidden
from lvgg.solvers.scan import row_products
from lvgg.utils.arrays import Array


@dataclass(frozen=True)
class Point:
    x: Array
    hidden: Hidden
    objective: float
    U: Array  # W - C on the working set
    curvature: Array


class WorkingSet:
    """The diagonal, then some entries above it. Each of those stands for its mirror image too."""

    def __init__(self, problem: Problem, Xt: Array, rows: Array, columns: Array) -> None:
        p = problem.p
        self.problem, self.Xt = problem, Xt
        self.keys = np.unique(rows.astype(np.int64) * p + columns)
        rows, columns = np.divmod(self.keys, p)
        self.rows, self.columns = np.r_[np.arange(p), rows], np.r_[np.arange(p), columns]
        self.copies = np.r_[np.ones(p), np.full(len(rows), 2.0)]
        self.C = np.r_[problem.covariance.diagonal, row_products(Xt, Xt, rows, columns)]
        self.box = problem.penalty.at(self.rows, self.columns)

    def matrix(self, x: Array) -> sparse.csr_array:
        p = self.problem.p
        off = p + np.flatnonzero(x[p:])
        rows = np.r_[self.rows[:p], self.rows[off], self.columns[off]]
        columns = np.r_[self.rows[:p], self.columns[off], self.rows[off]]
        return sparse.csr_array((np.r_[x[:p], x[off], x[off]], (rows, columns)), shape=(p, p))

    def evaluate(self, x: Array, near: Hidden | None) -> Point | None:
        hidden = best_hidden(self.Xt, self.problem.lambda2, self.matrix(x), near)
        return None if hidden is None else self.point(hidden)

    def point(self, hidden: Hidden) -> Point:
        x = hidden.S[self.rows, self.columns]
        objective = hidden.value + self.copies @ (self.C * x + self.box * np.abs(x))
        U = self.dual(hidden, hidden.G)
        return Point(x, hidden, float(objective), U, self._curvature(hidden))

    def dual(self, hidden: Hidden, G: Array) -> Array:
        """The entries of S^-1 + GG' - C."""
        return hidden.inverse[self.rows, self.columns] + self.products(G, G) - self.C

    def carry(self, vector: Array, old: "WorkingSet") -> Array:
        """A vector on the old entries as one on these."""
        p = self.problem.p
        _, before, after = np.intersect1d(old.keys, self.keys, True, return_indices=True)
        carried = np.zeros(len(self.rows))
        carried[:p], carried[p + after] = vector[:p], vector[p + before]
        return carried

    def products(self, left: Array, right: Array) -> Array:
        """The entries of left @ right.T."""
        p = self.problem.p
        off = row_products(left, right, self.rows[p:], self.columns[p:])
        return np.concatenate([np.einsum("ij,ij->i", left, right), off])

    def correction(self, x: Array, U: Array) -> Array:
        """What U lacks of the optimality conditions. The slope is this times `copies`."""
        return np.where(x != 0, self.box * np.sign(x), np.clip(U, -self.box, self.box)) - U

    def _curvature(self, hidden: Hidden) -> Array:
        """A guess at the diagonal of the Hessian of f, from the formula in docs/methods.md."""
        theta, inverse = hidden.spikes, hidden.inverse.diagonal()
        ridge = self.problem.lambda2 / inverse
        weights = np.column_stack([np.ones_like(theta), theta / (theta + np.median(ridge))])
        leverage, damped = (np.square(hidden.B) @ weights).T
        plain, mixed = np.maximum(inverse - leverage, 0.02 * inverse), damped * (1 + ridge)
        i, j = self.rows, self.columns
        return self.copies * (plain[i] * plain[j] + plain[i] * mixed[j] + mixed[i] * plain[j])
