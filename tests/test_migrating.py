"""The mappings in docs/migrating.md, against the packages themselves."""

import math

import numpy as np
import pytest
from sklearn.covariance import GraphicalLasso

import lvgg

ABSENT = "pip install -r benchmarks/requirements.txt to compare with other packages"
P = 12


@pytest.fixture(scope="module")
def samples():
    random = np.random.default_rng(0)
    noise = random.normal(size=(200, P))
    noise[:, 1:6] += 0.7 * noise[:, :5]
    return (noise + random.normal(size=(200, 1))) * np.linspace(0.8, 1.3, P)


@pytest.fixture(scope="module")
def covariance(samples):
    return np.cov(samples.T, bias=True)


def assert_same(fit, S, L):
    assert 3 < fit.n_edges < math.comb(P, 2)
    assert fit.rank > 0 or math.isinf(fit.lambda2)
    assert fit.sparse.toarray() == pytest.approx(S, abs=2e-4)
    assert fit.loadings @ fit.loadings.T == pytest.approx(L, abs=2e-4)


def test_scikit_learn_s_alpha_is_lambda1_off_the_diagonal(samples):
    theirs = GraphicalLasso(alpha=0.2, tol=1e-9, enet_tol=1e-11).fit(samples)
    ours = lvgg.LatentGraphicalLasso(0.2, math.inf, penalize_diagonal=False, tol=1e-10).fit(samples)
    assert_same(ours.result_, theirs.precision_, np.zeros((P, P)))
    assert ours.covariance_ == pytest.approx(theirs.covariance_, abs=1e-3)
    assert ours.score(samples[:50]) == pytest.approx(theirs.score(samples[:50]), abs=1e-4)


@pytest.mark.slow
def test_regain_s_alpha_and_tau_are_lambda1_with_the_diagonal_and_lambda2(samples):
    regain = pytest.importorskip("regain.covariance", reason=ABSENT)
    theirs = regain.LatentGraphicalLasso(alpha=0.1, tau=0.4, tol=1e-9, rtol=1e-9, max_iter=5000)
    theirs.fit(samples)
    ours = lvgg.LatentGraphicalLasso(0.1, 0.4, tol=1e-10).fit(samples)
    assert_same(ours.result_, theirs.precision_, theirs.latent_)
    assert theirs.get_precision() == pytest.approx(ours.precision_, abs=2e-4)
    assert theirs.covariance_ == pytest.approx(np.linalg.inv(ours.sparse_), abs=1e-3)


@pytest.mark.slow
@pytest.mark.parametrize("masked", [False, True])
def test_gglasso_s_mu1_is_lambda2_and_its_mask_the_weights(covariance, masked):
    gglasso = pytest.importorskip("gglasso.problem", reason=ABSENT)
    mask = 1 + np.add.outer(np.arange(P), np.arange(P)) % 3 / 2 if masked else None
    penalties = {"lambda1": 0.1, "mu1": 0.4} | ({"lambda1_mask": mask} if masked else {})
    theirs = gglasso.glasso_problem(covariance, 200, reg_params=penalties, latent=True)
    theirs.solve(tol=1e-10, rtol=1e-10)
    ours = lvgg.solve(covariance, 0.1, 0.4, weights=mask, penalize_diagonal=False, tol=1e-10)
    assert_same(ours, theirs.solution.precision_, theirs.solution.lowrank_)


@pytest.mark.slow
@pytest.mark.parametrize("latent", [False, True])
@pytest.mark.parametrize("diagonal", [False, True])
def test_gglasso_s_switches_for_the_diagonal_and_the_hidden_part(covariance, latent, diagonal):
    gglasso = pytest.importorskip("gglasso.solver.single_admm_solver", reason=ABSENT)
    settings = {"latent": latent, "mu1": 0.4, "off_diagonal_l1": not diagonal}
    theirs, _ = gglasso.ADMM_SGL(covariance, 0.1, np.eye(P), tol=1e-10, rtol=1e-10, **settings)
    lambda2 = 0.4 if latent else math.inf
    ours = lvgg.solve(covariance, 0.1, lambda2, penalize_diagonal=diagonal, tol=1e-10)
    assert_same(ours, theirs["Theta"], theirs.get("L", np.zeros((P, P))))
