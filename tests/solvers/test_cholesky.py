"""The sparse factor and the scan that uses it, each against plain dense algebra."""

import numpy as np
import pytest
from scipy import sparse
from threadpoolctl import threadpool_limits

from lvgg.model.cholesky import Cholesky, InverseColumns, logdet_difference
from lvgg.model.pair_weights import PairWeights
from lvgg.model.problem import Penalty
from lvgg.solvers.scan import large_entries

P = 700


def links(kind, random):
    later = np.arange(1, P)
    if kind == "none":
        return later[:0], later[:0]
    if kind == "chain":
        return later - 1, later
    if kind == "star":
        return 0 * later, later
    if kind == "cliques":
        block = np.arange(P) // 35
        return np.nonzero(np.triu((block[:, None] == block) & (block % 3 > 0), k=1))
    if kind == "band":
        return np.nonzero(np.triu(np.tril(np.ones((P, P)), k=6), k=1))
    return random.integers(P, size=(2, {"scattered": P // 3, "tangled": 3 * P}[kind]))


@pytest.fixture(params=["none", "chain", "star", "cliques", "band", "scattered", "tangled"])
def S(request):
    """Positive definite, with the variables shuffled and in unequal units."""
    random = np.random.default_rng(0)
    i, j = links(request.param, random)
    order, units = random.permutation(P), np.exp(random.normal(size=P) / 2)
    A = np.zeros((P, P))
    A[order[i], order[j]] = random.normal(size=len(i)) * (i != j)
    A += A.T
    A += np.diag(np.abs(A).sum(axis=1) + 0.3)
    return sparse.csr_array(A * np.outer(units, units))


def test_the_factor_gives_the_determinant_solves_and_entries_of_the_inverse(S):
    factor, inverse = Cholesky.of(S), np.linalg.inv(S.toarray())
    edges = sparse.triu(S, k=1, format="csr").tocoo()
    sides = np.random.default_rng(1).normal(size=(P, 3))
    assert factor.logdet == pytest.approx(np.linalg.slogdet(S.toarray())[1], abs=1e-9)
    np.testing.assert_allclose(factor.solve(sides), inverse @ sides, atol=1e-10)
    wanted = np.r_[inverse.diagonal(), inverse[edges.row, edges.col]]
    np.testing.assert_allclose(factor.selected_inverse(), wanted, atol=1e-10)


def test_columns_of_the_inverse_are_right_below_the_diagonal(S):
    factor = Cholesky.of(S)
    inverse = np.linalg.inv(S.toarray())[np.ix_(factor.plan.order, factor.plan.order)]
    columns = InverseColumns(factor)
    for first in range(0, P, 150):
        wanted = inverse[first:, first : first + 150]
        error = np.tril(columns(first, first + 150) - wanted, k=-1)
        assert np.abs(error).max() < 1e-10


def test_a_matrix_that_is_barely_indefinite_is_refused(S):
    lowest = np.linalg.eigvalsh(S.toarray())[0]
    Cholesky.of(S - 0.999 * lowest * sparse.eye_array(P))
    with pytest.raises(np.linalg.LinAlgError):
        Cholesky.of(S - 1.001 * lowest * sparse.eye_array(P))


def test_the_determinant_of_sparse_minus_low_rank(S):
    H = 0.2 * np.linalg.cholesky(S.toarray())[:, :4] @ np.ones((4, 2))
    wanted = np.linalg.slogdet(S.toarray() - H @ H.T)[1]
    assert logdet_difference(S, H) == pytest.approx(wanted, abs=1e-9)
    with pytest.raises(np.linalg.LinAlgError):
        logdet_difference(S, 2 * H)


def test_a_tree_is_factored_in_room_that_grows_with_its_size():
    p, random = 50_000, np.random.default_rng(0)
    children = np.arange(1, p)
    upper = sparse.csr_array((np.ones(p - 1), (random.integers(children), children)), (p, p))
    graph = upper + upper.T
    plan = Cholesky.of(graph + sparse.diags_array(graph.sum(axis=1) + 1)).plan
    assert plan.size < 4 * p
    assert len(plan.rounds) < 20


@pytest.mark.parametrize(("weighted", "threads"), [(False, 1), (True, 2)])
def test_a_scan_misses_no_large_entry_and_adds_only_close_ones(S, weighted, threads):
    random = np.random.default_rng(2)
    X, G = random.normal(size=(20, P)) / 20, random.normal(size=(P, 3)) / 20
    listed = *random.integers(P, size=(2, 900)), random.choice([0, 0.3, 4, np.inf], 900)
    penalty = Penalty(0.04, PairWeights.of(P, *listed) if weighted else None)
    U = X.T @ X - G @ G.T - np.linalg.inv(S.toarray())
    with np.errstate(divide="ignore"):
        reach = np.triu(np.abs(U) / penalty.dense(P), k=1)
    with threadpool_limits(threads):
        found = large_entries(X, G, Cholesky.of(S), penalty, 0.8, limit=P * P)
        assert large_entries(X, G, Cholesky.of(S), penalty, 0.8, len(found.rows) - 1) is None
    assert len(found.rows) > 100
    assert (found.dual_norm >= reach[found.rows, found.columns]).all()
    np.testing.assert_allclose(found.dual_norm, reach[found.rows, found.columns], atol=1e-3)
    reach[found.rows, found.columns] = 0
    assert reach.max() <= 0.8
