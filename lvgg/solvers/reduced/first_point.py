"""Where the reduced method starts."""

import numpy as np
from scipy import sparse

from lvgg.model.blocks import rescaled
from lvgg.model.problem import Problem
from lvgg.solvers.krylov import eigen
from lvgg.solvers.reduced.hidden import Hidden, best_hidden
from lvgg.solvers.run import Start
from lvgg.utils.arrays import Array


def first_point(problem: Problem, Xt: Array, start: Start | None) -> Hidden | None:
    values, vectors = eigen(Xt.T @ Xt)
    squares = Xt @ vectors
    squares *= squares

    def diagonal(ridge: Array, lambda2: float) -> Array:
        """S if all variables were alike: W is then C with its eigenvalues lowered by lambda2."""
        lambda2, noise = min(lambda2, float(values[0])), float(ridge.mean())
        for _ in range(5):
            noise = float(ridge.mean() + np.minimum(values, lambda2 + noise).sum() / problem.p)
        return 1 / (ridge + squares @ ((lambda2 + noise) / np.maximum(values, lambda2 + noise)))

    ridge = problem.penalty.diagonal(problem.p)
    guess = diagonal(ridge, problem.lambda2)
    S = sparse.diags_array(guess, format="csr")
    if start is not None:
        # The guess errs in much the same way at both pairs of penalties.
        before = diagonal(ridge * start.lambda1 / problem.penalty.lambda1, start.lambda2)
        S = rescaled(start.S, np.sqrt(guess / before))
    rough = best_hidden(Xt, problem.lambda2, S, None)
    return rough and best_hidden(Xt, problem.lambda2, S, rough)
