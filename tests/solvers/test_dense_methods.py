"""The dense methods on matrices of several strips, and the memory that they take."""

import tracemalloc

import numpy as np
import pytest

import lvgg
from benchmarks import dense
from lvgg.model.problem import Covariance, Penalty, Problem
from lvgg.solvers.anderson import MEMORY, IterateHistory
from lvgg.solvers.certificate import dense_certificate
from lvgg.solvers.dual import turns
from tests.solvers.cases import assert_certified, draw

P = 150


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
@pytest.mark.parametrize("method", ["block_ascent", "gradient"])
def test_each_method_alone_is_certified_within_the_estimate_of_memory(method, dtype, monkeypatch):
    p = 600
    random = np.random.default_rng(0)
    samples = random.standard_normal((2 * p, p))
    samples += random.standard_normal((2 * p, 2)) @ random.normal(scale=0.1, size=(2, p))
    C = dense.covariance(samples)
    monkeypatch.setattr(turns, "_plan", lambda *_: [(method, dtype, 20)])
    lvgg.solve(C[:50, :50], 0.03, 0.3)  # imports and compilation are not the fit's memory
    # Alignment reserves pages that are never touched, and tracemalloc would count them.
    monkeypatch.setattr("lvgg.solvers.dual.kernels.state.HUGE_PAGE", 2**40)
    tracemalloc.start()
    fit = lvgg.solve(C, 0.07, 2.0)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert_certified(fit, C)
    assert fit.rank > 0
    assert fit.n_edges > p
    assert peak < turns.bytes_needed(Problem(Covariance(dense=C), Penalty(0.07), 2.0))


def test_the_history_mixes_its_last_iterates_even_after_a_fresh_start():
    random = np.random.default_rng(0)
    remembered, iterates = IterateHistory(np.zeros((P, P))), []
    for count in [*range(1, MEMORY + 1), MEMORY, MEMORY, MEMORY, 1, 2, 3]:
        # The steps are far below what single precision could tell of the iterates.
        iterates.append(1 + 1e-9 * random.standard_normal((P, P)))
        weights, mixed = random.dirichlet(np.ones(count)), iterates[-1].copy()
        remembered.mix(mixed, weights)
        expected = np.tensordot(weights, iterates[-count:], 1)
        np.testing.assert_allclose(np.triu(mixed), np.triu(expected), rtol=0, atol=1e-14)


@pytest.mark.parametrize("on_diagonal", [True, False])
@pytest.mark.parametrize("excesses", [[], [1e-9], [1e-9, 5.0]], ids=["none", "wrong", "second"])
def test_a_certificate_is_feasible_whatever_the_guess(excesses, on_diagonal):
    C = dense.covariance(draw(4 * P, P))
    problem = Problem(Covariance(dense=C), Penalty(0.02, on_diagonal=on_diagonal), 0.1)
    certificate = dense_certificate(problem, np.triu(-C), excesses)
    U = certificate.matrix()
    np.testing.assert_array_equal(U, U.T)
    assert np.all(np.abs(U) <= problem.penalty.dense(P))
    assert np.linalg.eigvalsh(U)[0] >= -0.1
    assert certificate.bound == pytest.approx(np.linalg.slogdet(C + U)[1] + P, abs=1e-10)
