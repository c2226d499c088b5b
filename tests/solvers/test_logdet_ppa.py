import math

import numpy as np
import pytest

import lvgg
from benchmarks import dense
from benchmarks.inputs import Case
from lvgg.solvers.paper.logdet_ppa import EntrywiseProx, SpectralProx

P = 60
SAMPLES = Case("yeast", P, 0.01, 0.1).samples()


@pytest.mark.parametrize("penalties", [(0.01, 0.05), (0.005, 0.03), (0.02, math.inf)])
def test_it_reaches_the_objective_and_rank_of_auto_with_a_dense_sparse_part(penalties):
    auto = lvgg.fit(SAMPLES, *penalties, tol=1e-8)
    fit = lvgg.fit(SAMPLES, *penalties, solver="logdet-ppa")
    assert 0 < auto.n_edges < P * (P - 1) / 4
    assert (auto.rank > 0) == math.isfinite(penalties[1])
    assert fit.converged
    assert abs(fit.objective - auto.objective) <= 1e-6 * P
    assert fit.rank == auto.rank
    assert fit.n_edges > 0.99 * P * (P - 1) / 2
    assert dense.faults(fit, dense.covariance(SAMPLES)) == []


@pytest.mark.parametrize("factor", [1e-12, 1e12])
def test_it_does_not_depend_on_the_scale(factor):
    C = dense.covariance(SAMPLES)
    plain = lvgg.solve(C, 0.01, 0.1, solver="logdet-ppa")
    scaled = lvgg.solve(C * factor, 0.01 * factor, 0.1 * factor, solver="logdet-ppa")
    assert scaled.converged
    assert scaled.rank == plain.rank > 0
    assert abs(scaled.objective - P * math.log(factor) - plain.objective) <= 1e-6 * P


def test_an_early_stop_warns_and_has_an_honest_gap():
    with pytest.warns(lvgg.ConvergenceWarning, match="gap"):
        fit = lvgg.fit(SAMPLES, 0.01, 0.1, solver="logdet-ppa", max_iter=3)
    assert (fit.n_iter, fit.converged) == (3, False)
    assert dense.faults(fit, dense.covariance(SAMPLES)) == []


@pytest.mark.parametrize("kind", [EntrywiseProx, SpectralProx])
@pytest.mark.parametrize("gamma", [1.0, 1e-12])
def test_the_derivative_of_the_proximal_map_matches_finite_differences(kind, gamma):
    D, change = (M + M.T for M in np.random.default_rng(0).standard_normal((2, 8, 8)))
    difference = (kind(D + 1e-6 * change, gamma).X - kind(D - 1e-6 * change, gamma).X) / 2e-6
    np.testing.assert_allclose(kind(D, gamma).derivative(change), difference, atol=1e-5)
