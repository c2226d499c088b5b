"""The dense form of the problem that the two dual methods work on, and its link to the run.

Variable j is multiplied by d_j. That brings any units within reach of single precision, and sets
the metric in which L is updated.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property

import numpy as np
from scipy import sparse

from lvgg.model.problem import Problem
from lvgg.solvers.certificate import dense_certificate, dense_objective, shrinkage_costs
from lvgg.solvers.dual.constraints import ScaledBox, project_to_cone
from lvgg.solvers.dual.kernels.state import padded_matrix
from lvgg.solvers.dual.polish import best_candidate, best_loadings, offer_polished
from lvgg.solvers.guesses import first_dual
from lvgg.solvers.run import Run
from lvgg.solvers.strips import scaled_copy
from lvgg.utils.arrays import Array


class ScaledProblem:
    """The problem in scaled units and in one floating-point type.

    It has C with padded rows, the box on U, and `shift`: the cone is U + diag(shift) >= 0.
    """

    def __init__(self, problem: Problem, scale: Array, dtype: type) -> None:
        self.problem, self.scale, self.dtype = problem, scale, dtype
        self.hidden = math.isfinite(problem.lambda2)
        self.shift = (problem.lambda2 * scale**2).astype(dtype)

    # These two are made on first use, after `start` has freed its arrays.
    @cached_property
    def C(self) -> Array:
        p = self.problem.p
        C = padded_matrix(p, p, self.dtype)
        scaled_copy(self.problem.covariance.dense, self.scale, C[:, :p])
        return C

    @cached_property
    def box(self) -> ScaledBox:
        return ScaledBox(self.problem.penalty, self.scale, self.dtype)

    def start(self, run: Run) -> tuple[Array, Array]:
        """A U in the box with C + U positive definite, and loadings: warm if the run has any."""
        U = first_dual(self.problem, run)
        if run.start is not None and run.start.certificate is run.certificate:
            # So that its memory is freed once the run has a better one.
            run.start = replace(run.start, certificate=None)
        H = run.start.H / self.scale[:, None] if run.start and self.hidden else run.best.H[:, :0]
        if U is None:
            return np.diag(self.box.diagonal), H.astype(self.dtype)
        return scaled_copy(U, self.scale, np.empty(U.shape, self.dtype)), H.astype(self.dtype)

    def certify(
        self, run: Run, S: sparse.csr_array, dual: Callable[[], Array], basis: Array, rank: int
    ) -> None:
        """Offer the run a candidate made from S, and a bound made from a new array `dual()`.

        The first `rank` columns of `basis` span L, and the rest are its guards.
        """
        problem, careful = self.problem, self.dtype is np.float64
        symmetric, span = self._symmetric_part(S), basis * self.scale[:, None]
        if careful:
            H = best_loadings(problem, symmetric, span, rank, steps=2)
            objective = dense_objective(problem, symmetric, H)
        else:
            candidate = best_candidate(problem, symmetric, span[:, :rank])
            H, objective = candidate.H, candidate.objective
        run.offer(symmetric, H, objective)

        U = dual()
        excesses = []
        if self.hidden:
            cost = float(shrinkage_costs(problem, symmetric, H) @ self.scale**-2)
            harmless = 0.3 * run.target / (cost or 1.0)
            excess = project_to_cone(U, self.box, self.shift, basis, rank, harmless)
            excesses = [excess] if careful else [excess, excess + harmless]
        U = scaled_copy(U, 1 / self.scale, U if careful else np.empty(U.shape))
        run.prove(dense_certificate(problem, U, excesses, self.scale))
        del U  # unless it is the best so far, the polish can have its memory
        if careful and not run.certified:
            offer_polished(problem, run, symmetric, H)

    def _symmetric_part(self, S: sparse.csr_array) -> sparse.csr_array:
        """(S + S') / 2, in the problem's own units."""
        values = S.data * np.repeat(self.scale / 2, np.diff(S.indptr)) * self.scale[S.indices]
        # Transposing sorts the indices, in linear time.
        half = sparse.csr_array((values, S.indices, S.indptr), shape=S.shape).T.tocsr()
        return half + half.T


def balanced_scale(problem: Problem, precision: Array) -> Array:
    """The scale at which L, of size A_jj, and its dual U + lambda2 I are equally large."""
    return (precision / (problem.lambda2 + problem.penalty.diagonal(problem.p))) ** 0.25
