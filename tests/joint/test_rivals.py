"""The mappings of joint models in docs/migrating.md, against the packages themselves."""

import math
from importlib import import_module

import numpy as np
import pytest

import lvgg
from benchmarks import dense, rivals
from benchmarks.joint.inputs import JointCase

pytestmark = pytest.mark.slow

ABSENT = "pip install -r benchmarks/requirements.txt to compare with other packages"
K, N, P = 3, 150, 10
LABELS = np.repeat(np.arange(K), N)
EXACT = {"tol": 1e-10, "rtol": 1e-10}


@pytest.fixture(scope="module")
def samples():
    random = np.random.default_rng(0)
    noise = random.normal(size=(K * N, P))
    noise[:, 1:4] += 0.7 * noise[:, :3]
    noise[:N, 8] += 0.8 * noise[:N, 7]
    return (noise + random.normal(size=(K * N, 1))) * np.linspace(0.8, 1.3, P)


@pytest.fixture(scope="module")
def covariances(samples):
    return np.stack([np.cov(part.T, bias=True) for part in np.split(samples, K)])


@pytest.fixture
def gglasso(monkeypatch):
    """With its numba functions run as Python, since compiling them takes longer than the fits."""
    problem = pytest.importorskip("gglasso.problem", reason=ABSENT)
    for name in ("admm_solver", "ggl_helper", "fgl_helper"):
        module = import_module(f"gglasso.solver.{name}")
        for key, value in vars(module).items():
            if hasattr(value, "py_func"):
                monkeypatch.setattr(module, key, value.py_func)
    return problem


def assert_same(joint, S, L):
    assert 3 < joint.n_edges < math.comb(P, 2)
    for fit, sparse, low_rank in zip(joint.fits, S, L, strict=True):
        assert fit.rank > 0 or math.isinf(fit.lambda2)
        assert fit.sparse.toarray() == pytest.approx(sparse, abs=2e-4)
        assert fit.loadings @ fit.loadings.T == pytest.approx(low_rank, abs=2e-4)


@pytest.mark.parametrize("latent", [False, True])
@pytest.mark.parametrize(("reg", "penalty"), [("GGL", "group"), ("FGL", "fused")])
def test_gglasso_s_lambda2_is_the_coupling(gglasso, covariances, reg, penalty, latent):
    penalties = {"lambda1": 0.1, "lambda2": 0.05, "mu1": 0.4}
    # Its sizes weigh nothing: only its choice of penalties uses them.
    sizes = np.array([50, 100, 400])
    theirs = gglasso.glasso_problem(covariances, sizes, reg, penalties, latent=latent)
    theirs.solve(**EXACT)
    lambda2 = 0.4 if latent else math.inf
    ours = lvgg.solve_joint(
        covariances, 0.1, lambda2, 0.05, penalty, penalize_diagonal=False, tol=1e-10
    )
    low_rank = theirs.solution.lowrank_ if latent else np.zeros((K, P, P))
    assert_same(ours, theirs.solution.precision_, low_rank)


@pytest.mark.parametrize("latent", [False, True])
def test_regain_s_time_models_are_the_fused_one_but_for_the_diagonal(samples, latent):
    regain = pytest.importorskip("regain.covariance", reason=ABSENT)
    settings = {"alpha": N * 0.1, "psi": "l1", "max_iter": 5000}
    if latent:
        theirs = regain.LatentTimeGraphicalLasso(tau=N * 0.4, eta=0, **settings, **EXACT)
    else:
        theirs = regain.TimeGraphicalLasso(**settings, **EXACT)
    ours = lvgg.fit_joint(
        samples, LABELS, 0.1, 0.4 if latent else math.inf, 0.05, "fused", order=range(K), tol=1e-10
    )

    off_diagonal = np.tile(1 - np.eye(P), (K - 1, 1, 1))
    theirs.set_params(beta=N * 0.05 * off_diagonal).fit(samples, LABELS)
    assert_same(ours, theirs.precision_, theirs.latent_ if latent else np.zeros((K, P, P)))
    theirs.set_params(beta=N * 0.05).fit(samples, LABELS)
    assert np.abs(theirs.precision_[0] - ours.fits[0].sparse).max() > 0.01


@pytest.mark.parametrize("kind", ["group", "fused"])
def test_the_benchmark_stops_gglasso_at_our_objective(gglasso, kind):
    case = JointCase("yeast", 15, 0.01, 0.3, coupling=0.01, kind=kind)
    joint = case.fit(case.thirds(), tol=1e-9)
    task = case.task(joint.objective)
    S, L = map(np.array, zip(*map(dense.parts, joint.fits), strict=True))
    assert task.error(S, L) == pytest.approx(0, abs=1e-9)
    timing = rivals.attempt("gglasso", task, {"step": 0.01, "adaptive": False}, cap=600)
    assert timing.status == "reached"
    assert -joint.gap <= timing.trace[-1][1] <= 1e-6 * 3 * 15 < timing.trace[-2][1]
