"""A conic solver that knows nothing of this model must find the same answer."""

import numpy as np
import pytest

from benchmarks import dense
from tests.solvers.cases import SMALL, assert_not_trivial
from tests.solvers.conic import conic_solution

ZERO = 1e-6


@pytest.mark.parametrize("case", SMALL, ids=str)
def test_objective_support_and_rank_agree_with_cvxpy(case):
    fit = case.exact
    assert_not_trivial(fit)
    value, S, L = conic_solution(case.covariance, case.lambda1, case.lambda2)
    ours_S, ours_L = dense.parts(fit)
    assert fit.objective == pytest.approx(value, abs=1e-7)
    np.testing.assert_array_equal(ours_S != 0, np.abs(S) > ZERO)
    assert fit.rank == np.sum(np.linalg.eigvalsh(L) > ZERO)
    np.testing.assert_allclose(ours_S, S, atol=1e-3)
    np.testing.assert_allclose(ours_L, L, atol=1e-3)
