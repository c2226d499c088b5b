"""The last resort, on its own and after the other methods have stalled."""

import numpy as np
import pytest

import lvgg
from benchmarks import dense
from lvgg.solvers.dual import turns
from lvgg.solvers.interior_point import path
from tests.solvers import variants
from tests.solvers.cases import assert_certified, draw

pytestmark = pytest.mark.filterwarnings("ignore::lvgg.DataWarning", "error::RuntimeWarning")


@pytest.fixture
def alone(monkeypatch):
    monkeypatch.setattr(turns, "_plan", lambda *_: [])


@pytest.mark.parametrize("lambda2", [0.5, np.inf])
@pytest.mark.parametrize("penalize_diagonal", [True, False])
def test_it_finds_the_same_graph_as_the_other_methods(request, lambda2, penalize_diagonal):
    C, keywords = dense.covariance(draw(40, 15)), {"penalize_diagonal": penalize_diagonal}
    expected = lvgg.solve(C, 0.1, lambda2, tol=1e-10, **keywords)
    request.getfixturevalue("alone")
    fit = lvgg.solve(C, 0.1, lambda2, tol=1e-10, **keywords)
    assert_certified(fit, C)
    assert (fit.n_edges, fit.rank) == (expected.n_edges, expected.rank)
    np.testing.assert_allclose(dense.parts(fit), dense.parts(expected), atol=1e-4)


@pytest.mark.slow
def test_a_block_that_starts_too_small_grows(alone, monkeypatch):
    monkeypatch.setattr(path, "FIRST_BLOCK", 1)
    variant = variants.variant(140)
    assert_certified(variant.solve(), variant.problem.covariance, variant.weights)


def test_a_fit_that_stops_early_is_still_true(alone):
    C = dense.covariance(draw(40, 15))
    with pytest.warns(lvgg.ConvergenceWarning):
        fit = lvgg.solve(C, 0.1, 0.5, max_iter=3)
    assert fit.n_iter == 3
    assert dense.faults(fit, C) == []


@pytest.mark.slow
@pytest.mark.parametrize("seed", [49, 114, 189], ids=["units", "three-samples", "known-graph"])
def test_a_stalled_fit_is_finished(seed):
    variant = variants.variant(seed)
    assert_certified(variant.solve(), variant.problem.covariance, variant.weights)
