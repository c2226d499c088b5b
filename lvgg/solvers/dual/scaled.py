"""The dense form of the problem that the two dual methods work on, and its link to the run.

Variable j is multiplied by d_j. That brings any units within reach of single precision, and sets
the metric in which L is updated.
"""

import math
from functools import cached_property

import numpy as np
from scipy import sparse

from lvgg.model.problem import Problem
from lvgg.solvers.certificate import dense_certificate, dense_objective, shrinkage_costs
from lvgg.solvers.dual.cone import project_to_cone
from lvgg.solvers.dual.polish import best_loadings, offer_polished
from lvgg.solvers.guesses import first_dual
from lvgg.solvers.run import Run
from lvgg.utils.arrays import Array


class Scaled:
    """C, the box on U, and `shift`: the cone constraint is U + diag(shift) >= 0."""

    def __init__(self, problem: Problem, scale: Array, dtype: type) -> None:
        self.problem, self.scale, self.dtype = problem, scale, dtype
        self.hidden = math.isfinite(problem.lambda2)
        self.C = self.of_dual(problem.covariance.dense)
        self.shift = (problem.lambda2 * scale**2).astype(dtype)
        if problem.penalty.weights is None:
            root: Array = (scale * math.sqrt(problem.penalty.lambda1)).astype(dtype)
            self.box = np.outer(root, root)
        else:
            self.box = self.of_dual(problem.penalty.dense(problem.p))
        np.fill_diagonal(self.box, problem.penalty.diagonal(problem.p) * scale**2)

    @cached_property
    def _products(self) -> Array:
        return np.outer(self.scale, self.scale)

    def of_dual(self, matrix: Array) -> Array:
        return np.multiply(matrix, self._products, out=np.empty(matrix.shape, self.dtype))

    def start(self, run: Run) -> tuple[Array, Array]:
        """A U in the box with C + U positive definite, and loadings: warm if the run has any."""
        U = first_dual(self.problem, run)
        H = run.start.H / self.scale[:, None] if run.start and self.hidden else run.best.H[:, :0]
        U = np.diag(self.box.diagonal()) if U is None else self.of_dual(U)
        return U, H.astype(self.dtype)

    def certify(self, run: Run, S: Array, U: Array, basis: Array, rank: int) -> None:
        """Offer the run a candidate made from S, and a bound made from U, which is overwritten.

        The first `rank` columns of `basis` span L, and the rest are its guards.
        """
        p = len(S)
        at = np.flatnonzero(S)
        rows, columns = np.divmod(at, p)
        values = S.ravel()[at] * self._products.ravel()[at]
        half = sparse.csr_array((values / 2, (rows, columns)), shape=(p, p))
        symmetric = half + half.T
        careful = self.dtype is np.float64
        span = basis * self.scale[:, None]
        H = best_loadings(self.problem, symmetric, span, rank, steps=2 * careful)
        run.offer(symmetric, H, dense_objective(self.problem, symmetric, H))

        # W - C has lost digits, and complementary slackness needs these entries on the box.
        close = np.abs(U.ravel()[at]) > 0.999 * self.box.ravel()[at]
        rows, columns = rows[close], columns[close]
        U[rows, columns] = U[columns, rows] = np.copysign(self.box[rows, columns], U[rows, columns])
        excess = None
        if self.hidden:
            cost = float(shrinkage_costs(self.problem, symmetric, H) @ self.scale**-2)
            excess = project_to_cone(
                U, self.box, self.shift, basis, rank, 0.3 * run.target / (cost or 1.0)
            )
        run.prove(dense_certificate(self.problem, U / self._products, excess, self.scale))
        if careful and not run.certified:
            offer_polished(self.problem, run, symmetric, H)


def balanced_scale(problem: Problem, precision: Array) -> Array:
    """The scale at which L, of size A_jj, and its dual U + lambda2 I are equally large."""
    return (precision / (problem.lambda2 + problem.penalty.diagonal(problem.p))) ** 0.25
