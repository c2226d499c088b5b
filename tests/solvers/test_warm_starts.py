"""A start that was fitted under other prior knowledge leads to the same optimum."""

import math
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

import lvgg
from benchmarks import dense
from lvgg.solvers import NAMES
from tests.solvers.cases import CASES, SMALL, Case, assert_certified, assert_same_optimum

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

COMPONENTS = Case("components", 60, 150, 1.5, math.inf)
ROUTES = [(case, "auto") for case in [*CASES, COMPONENTS]]
ROUTES += [(case, solver) for case in SMALL[::3] for solver in NAMES[1:]]


def priors(case):
    """No prior knowledge, then four kinds that concern the strongest edges of the plain fit."""
    strongest = case.fit().edges()[:3]
    i, j = strongest["source"], strongest["target"]
    forbidden, unpenalised = np.ones((2, case.p, case.p))
    forbidden[i, j] = forbidden[j, i] = math.inf
    unpenalised[i, j] = unpenalised[j, i] = 0
    return [
        {},
        {"weights": forbidden},
        {"weights": unpenalised, "penalize_diagonal": False},
        {"weights": forbidden, "penalize_diagonal": False},
        {"weights": unpenalised},
    ]


@cache
def cold_fits(case):
    kinds = priors(case)
    return kinds, [case.fit(**prior) for prior in kinds]


@pytest.mark.parametrize(("case", "solver"), ROUTES, ids=str)
@pytest.mark.parametrize("stored", [False, True], ids=["fresh", "stored"])
@pytest.mark.slow
def test_a_start_under_other_weights_reaches_the_same_optimum(case, solver, stored):
    kinds, colds = cold_fits(case)
    for before, after in [(0, 1), (1, 2), (2, 3), (3, 4), (2, 1), (3, 0)]:
        # A file keeps all of a fit but its certificate.
        start = replace(colds[before], certificate=None) if stored else colds[before]
        fit = case.fit(init=start, solver=solver, **kinds[after])
        assert dense.faults(fit, case.covariance, kinds[after].get("weights")) == []
        assert fit.converged
        assert_same_optimum(colds[after], fit)


@pytest.mark.parametrize("solver", NAMES)
@pytest.mark.parametrize("lambda2", [0.5, math.inf])
def test_a_start_that_is_indefinite_without_its_forbidden_edge_is_mended(solver, lambda2):
    C = np.linalg.inv(0.1 * np.eye(3) + 0.9)
    start, weights = lvgg.solve(C, 1e-3, lambda2), np.ones((3, 3))
    before = start.sparse.toarray()
    weights[0, 2] = weights[2, 0] = math.inf
    assert np.linalg.eigvalsh(before * np.isfinite(weights))[0] < 0
    fit = lvgg.solve(C, 1e-3, lambda2, weights=weights, init=start, solver=solver)
    cold = lvgg.solve(C, 1e-3, lambda2, weights=weights)
    assert_certified(cold, C, weights)
    assert dense.faults(fit, C, weights) == []
    assert fit.objective == pytest.approx(cold.objective, abs=1e-3)
    np.testing.assert_array_equal(start.sparse.toarray(), before)
