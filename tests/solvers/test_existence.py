"""With a free diagonal and weights of 0, a fit is refused if and only if it has no optimum."""

import math
import pickle

import numpy as np
import pandas as pd
import pytest

import lvgg
from benchmarks import dense
from lvgg.errors import InputError, spelt
from lvgg.solvers import NAMES
from tests.solvers.cases import assert_certified, draw
from tests.solvers.conic import completion_margin, conic_solution

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
every_solver = pytest.mark.parametrize("solver", NAMES)
both_models = pytest.mark.parametrize("lambda2", [0.5, math.inf])

P = 12
DECOMPOSABLE = {
    "chain": [[j - 1, j] for j in range(1, P)],
    "tree": [[(j - 1) // 3, j] for j in range(1, P)],
    "band": [[j - 2, j - 1, j] for j in range(2, P)],
}
CYCLE = [[j, (j + 1) % P] for j in range(P)]
LATTICE = [[j, j + 4] for j in range(P - 4)] + [[j, j + 1] for j in range(P) if j % 4 < 3]


def weights_of(cliques, p=P, elsewhere=math.inf):
    weights = np.full((p, p), elsewhere)
    np.fill_diagonal(weights, 0)
    for clique in cliques:
        weights[np.ix_(clique, clique)] = 0
    return weights


def decomposable_precision(C, cliques):
    """The sum of the cliques' inverses, less that of the separators'."""
    precision, seen = np.zeros_like(C), []
    for clique in cliques:
        separator = np.intersect1d(clique, seen).astype(int)
        for members, sign in ((clique, 1), (separator, -1)):
            block = np.ix_(members, members)
            precision[block] += sign * np.linalg.inv(C[block])
        seen += clique
    return precision


@pytest.mark.parametrize("n", [5, 200])
@pytest.mark.parametrize("graph", DECOMPOSABLE)
@pytest.mark.parametrize("lambda1", [1e-6, 1.0, 1e6])
def test_a_known_decomposable_graph_has_its_closed_form(graph, n, lambda1):
    C, weights = dense.covariance(draw(n, P)), weights_of(DECOMPOSABLE[graph])
    fit = lvgg.fit(draw(n, P), lambda1, math.inf, weights=weights, tol=1e-10)
    exact = decomposable_precision(C, DECOMPOSABLE[graph])
    assert_certified(fit, C, weights)
    assert fit.objective == pytest.approx(P - dense.logdet(exact), abs=1e-8)
    np.testing.assert_allclose(fit.sparse.toarray(), exact, rtol=1e-3, atol=1e-4)


@both_models
@pytest.mark.parametrize("elsewhere", [1.0, math.inf])
@pytest.mark.parametrize("edges", [CYCLE, LATTICE], ids=["cycle", "lattice"])
def test_a_graph_with_cycles_and_few_samples_agrees_with_cvxpy(edges, elsewhere, lambda2):
    C, weights = dense.covariance(draw(6, P)), weights_of(edges, elsewhere=elsewhere)
    value = conic_solution(C, 0.2 * weights, lambda2)[0]
    for solver in NAMES:
        fit = lvgg.fit(draw(6, P), 0.2, lambda2, weights=weights, solver=solver)
        assert dense.faults(fit, C, weights) == []
        assert fit.converged
        assert fit.objective == pytest.approx(value, abs=0.02 if "bregman" in solver else 2e-5)


@pytest.mark.parametrize("seed", range(30))
@pytest.mark.parametrize(
    ("n", "p", "edges"),
    [
        (3, 4, [[0, 1], [1, 2], [2, 3], [3, 0]]),
        (4, 8, [[i, j] for i in range(4) for j in range(4, 8)]),
    ],
    ids=["square", "bipartite"],
)
def test_where_existence_depends_on_the_data_cvxpy_agrees(n, p, edges, seed):
    samples, weights = draw(n, p, seed), weights_of(edges, p)
    C = dense.covariance(samples)
    if completion_margin(C, weights == 0) > 1e-8:
        assert_certified(lvgg.fit(samples, 1.0, math.inf, weights=weights), C, weights)
    else:
        with pytest.raises(InputError, match="no best fit exists: "):
            lvgg.fit(samples, 1.0, math.inf, weights=weights)


@every_solver
@both_models
def test_a_free_clique_needs_more_samples_than_variables(solver, lambda2):
    weights = weights_of([[1, 3, 4, 7, 9]], elsewhere=1.0)
    with pytest.raises(InputError, match=r"no best fit exists: variables 1, 3, 4, 7 and 9 \("):
        lvgg.fit(draw(5, P), 0.2, lambda2, weights=weights, solver=solver)
    fit = lvgg.fit(draw(8, P), 0.2, lambda2, weights=weights, solver=solver)
    assert dense.faults(fit, dense.covariance(draw(8, P)), weights) == []
    assert fit.converged


@every_solver
@both_models
def test_free_duplicates_are_refused_until_one_has_a_penalty(solver, lambda2):
    samples, weights = draw(200, P).copy(), weights_of(CYCLE, elsewhere=1.0)
    samples[:, 6] = -3 * samples[:, 5]
    with pytest.raises(InputError, match=r"variables 5 and 6 .* linearly dependent") as caught:
        lvgg.fit(samples, 0.2, lambda2, weights=weights, solver=solver)
    assert "PENALIZE_DIAGONAL" in spelt(caught.value, str.upper)
    weights[5, 5] = 1
    fit = lvgg.fit(samples, 0.2, lambda2, weights=weights, solver=solver)
    assert dense.faults(fit, dense.covariance(samples), weights) == []
    assert fit.converged


@every_solver
@both_models
def test_a_cycle_with_no_completion_is_named_without_what_hangs_on_it(solver, lambda2):
    # Three angles of the square add up to the fourth, which pins all four vectors to the plane.
    angles = np.array([0.0, 0.3, 0.7, 1.2, 2.0, 2.9])
    C = np.cos(angles - angles[:, None])
    weights = weights_of([[0, 1], [1, 2], [2, 3], [3, 0], [3, 4], [4, 5]], 6)
    with pytest.raises(InputError, match=r"exists: variables 0, 1, 2 and 3 .*No positive definite"):
        lvgg.solve(C, 0.2, lambda2, weights=weights, solver=solver)


def test_a_refusal_gives_the_names_of_named_variables():
    samples = draw(200, P).copy()
    samples[:, 6] = -3 * samples[:, 5]
    frame = pd.DataFrame(samples, columns=[f"gene{j}" for j in range(P)])
    with pytest.raises(InputError, match="exists: variables 'gene5', 'gene6' are") as caught:
        lvgg.fit(frame, 0.2, 0.5, weights=weights_of(CYCLE, elsewhere=1.0))
    from_a_worker = pickle.loads(pickle.dumps(caught.value))
    assert from_a_worker.variables == (5, 6)
    assert "PENALIZE_DIAGONAL" in spelt(from_a_worker, str.upper)


def test_a_long_list_of_variables_is_cut_short():
    with pytest.raises(InputError, match=r"and 20 more \(counting from 0\)"):
        lvgg.fit(draw(30, 40), 1.0, 1.0, weights=np.zeros((40, 40)))


@every_solver
@pytest.mark.parametrize("lambda2", [0.01, 0.5, math.inf])
@pytest.mark.parametrize("weights", [None, weights_of(LATTICE)], ids=["plain", "lattice"])
def test_a_fit_that_stops_early_still_has_a_finite_bound(solver, lambda2, weights):
    prior = {"weights": weights, "penalize_diagonal": False}
    with pytest.warns(lvgg.ConvergenceWarning):
        fit = lvgg.fit(draw(5, P), 0.2, lambda2, solver=solver, max_iter=1, **prior)
    assert math.isfinite(fit.gap)
    assert dense.faults(fit, dense.covariance(draw(5, P)), weights) == []
