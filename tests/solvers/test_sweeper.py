"""The compiled sweep, against dense algebra."""

import math

import numpy as np
import pytest

from benchmarks import dense
from lvgg.model.problem import Covariance, Penalty, Problem
from lvgg.solvers.dual.scaled import ScaledProblem
from lvgg.solvers.dual.sweeper import Sweeper
from tests.solvers.cases import draw

LAMBDA1 = 0.05


def sweeper_of(C, dtype):
    p = len(C)
    problem = Problem(Covariance(dense=C), Penalty(LAMBDA1), math.inf)
    scaled = ScaledProblem(problem, np.ones(p), dtype)
    return Sweeper(scaled, LAMBDA1 * np.eye(p, dtype=dtype), np.ones(p))


def plain_sweep(sweeper):
    nothing = np.zeros((0, len(sweeper.W)), sweeper.W.dtype)
    return sweeper.sweep(nothing, nothing, 1.0, 1.0, 0.0)


# Sizes on both sides of a whole number of vectors, and one that takes two calls to the kernel.
@pytest.mark.parametrize("p", [2, 15, 16, 17, 32, 150])
@pytest.mark.parametrize(("dtype", "error"), [(np.float32, 2e-3), (np.float64, 1e-9)])
def test_a_sweep_leaves_its_last_column_optimal(p, dtype, error):
    C = dense.covariance(draw(60, p))
    sweeper = sweeper_of(C, dtype)
    assert plain_sweep(sweeper) > 0
    W, U = sweeper.W[:, :p].astype(float), sweeper.U()
    row = sweeper.S().toarray()[-1]
    assert np.count_nonzero(row) > 1
    np.testing.assert_array_equal(W, W.T)
    np.testing.assert_allclose(row, np.linalg.inv(W)[-1], atol=error * row[-1])
    np.testing.assert_allclose(U[-1, row != 0], LAMBDA1 * np.sign(row[row != 0]), rtol=error)
    assert np.abs(U).max() <= LAMBDA1 * (1 + error)


@pytest.mark.parametrize("damage", [-50.0, math.nan])
def test_a_sweep_reports_a_matrix_that_is_not_positive_definite(damage):
    sweeper = sweeper_of(dense.covariance(draw(60, 20)), np.float32)
    sweeper.W[7, 7] = damage
    assert math.isnan(plain_sweep(sweeper))
