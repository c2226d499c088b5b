import math
from dataclasses import replace

import numpy as np
import pytest
from scipy import optimize, sparse

import lvgg
from lvgg.model.problem import Covariance, transposed_factor
from lvgg.selection.ebic import Ebic, likelihood_path, n_parameters


def drawn(n, p):
    random = np.random.default_rng(0)
    noise = random.normal(size=(n, p))
    noise[:, 1:6] += 0.7 * noise[:, :5]
    noise[:, 7] += noise[:, 8]
    values = noise + random.normal(size=(n, 2)) @ random.normal(size=(2, p))
    return (values - values.mean(axis=0)) / math.sqrt(n)


def by_brute_force(fit, C, ridge):
    """Minimises over S and H at once, with plain dense algebra."""
    rows, columns = np.nonzero(np.triu(fit.sparse.toarray()))

    def misfit(x):
        S = np.zeros_like(C)
        S[rows, columns] = S[columns, rows] = x[: len(rows)]
        H = x[len(rows) :].reshape(len(C), -1)
        A = S - H @ H.T
        if (values := np.linalg.eigvalsh(A))[0] <= 0:
            return 1e6, np.zeros_like(x)
        G = C - np.linalg.inv(A)
        on_S = (2 * G - np.diag(G.diagonal() - ridge * C.diagonal()))[rows, columns]
        value = np.sum(A * C) + ridge * S.diagonal() @ C.diagonal() - np.log(values).sum()
        return value, np.r_[on_S, -2 * (G @ H).ravel()]

    start = np.r_[fit.sparse[rows, columns], fit.loadings.ravel()]
    return optimize.minimize(misfit, start, jac=True, method="BFGS").fun


@pytest.mark.parametrize(
    ("n", "p", "lambda1", "lambda2"),
    [(200, 12, 0.2, 1), (200, 12, 0.5, math.inf), (50, 60, 0.5, 8)],
)
def test_the_refit_reaches_the_likelihood_that_brute_force_finds(n, p, lambda1, lambda2):
    X = drawn(n, p)
    fit = lvgg.solve(X.T @ X, lambda1, lambda2)
    assert fit.n_edges > 1
    assert (fit.rank > 0) == math.isfinite(lambda2)
    expected = by_brute_force(fit, X.T @ X, 0.01)
    for covariance in (Covariance(factor=X), Covariance(dense=X.T @ X)):
        values = list(likelihood_path(fit, transposed_factor(covariance), 0.01))
        assert values[-1] == pytest.approx(expected, abs=1e-4)
        assert values[0] > values[-1] + 0.1


def test_ebic_counts_the_low_rank_part_s_parameters():
    X, S = drawn(90, 10), 2 * np.eye(10)
    S[0, 1] = S[1, 0] = S[2, 3] = S[3, 2] = -0.5
    H = np.random.default_rng(0).normal(scale=0.1, size=(10, 2))
    fit = replace(lvgg.solve(X.T @ X, 1, 1), sparse=sparse.csr_array(S), loadings=H)
    assert n_parameters(fit) == 2 + (10 + 9)

    scores = [Ebic(Covariance(factor=X), 90, gamma)(fit) for gamma in (0, 0.25)]
    misfit = 90 * by_brute_force(fit, X.T @ X, 0.1 / 90)
    assert scores[0] == pytest.approx(misfit + 21 * math.log(90), abs=0.5)
    assert scores[1] - scores[0] == pytest.approx(4 * 0.25 * 2 * math.log(10))
    assert Ebic(Covariance(factor=X), 5, 0.25)(fit) == math.inf


def test_a_tree_with_a_duplicate_gets_its_closed_form_score():
    # The edge between the duplicates has to grow a thousandfold, and must not stall the others.
    values = np.random.default_rng(0).normal(size=(2000, 30)).cumsum(axis=1)
    values[:, -1] = values[:, -2]
    C, chain = np.cov(values.T, ddof=0), np.eye(30) - 0.4 * (np.eye(30, k=1) + np.eye(30, k=-1))
    fit = replace(lvgg.solve(C, 1, math.inf), sparse=sparse.csr_array(chain))
    variances = C.diagonal() * (1 + 0.1 / 2000)
    squares = C.diagonal(1) ** 2 / variances[1:] / variances[:-1]
    misfit = 2000 * (np.log(variances).sum() + np.log(1 - squares).sum() + 30)
    score = Ebic(Covariance(dense=C), 2000, 0)(fit)
    assert score == pytest.approx(misfit + 29 * math.log(2000), abs=2)
