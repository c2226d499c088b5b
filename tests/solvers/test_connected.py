"""One large network with few edges: certified with no p x p array, and by a proof that holds."""

import math
import tracemalloc

import numpy as np
import pytest

import lvgg
from benchmarks import dense
from lvgg.model.blocks import Blocks
from lvgg.solvers.reduced import thin_proof
from lvgg.solvers.reduced.thin_certificate import ThinCertificate
from tests.solvers.cases import assert_certified

KNOWN = [(0, 1, 0.0), (1, 2, 0.0), (5, 300, 0.0), (2, 3, math.inf), (7, 9, 0.3)]
SETTINGS = {
    "plain": {},
    "free-diagonal": {"penalize_diagonal": False},
    "prior": {"weights": KNOWN},
    "prior-and-free-diagonal": {"weights": KNOWN, "penalize_diagonal": False},
}


def tree(p, strength=0.4):
    random = np.random.default_rng(0)
    noise = random.standard_normal((p, 150))
    for child in range(1, p):
        noise[child] = 0.6 * noise[random.integers(max(child - 20, 0), child)] + 0.8 * noise[child]
    return noise.T + random.standard_normal((150, 3)) @ random.normal(0, strength, (3, p))


def weights_of(settings, p):
    matrix = np.ones((p, p))
    for i, j, weight in settings.get("weights", []):
        matrix[i, j] = matrix[j, i] = weight
    return matrix


@pytest.mark.parametrize("settings", SETTINGS.values(), ids=SETTINGS)
def test_a_connected_network_is_certified_by_thin_factors(settings):
    samples = tree(400)
    fit = lvgg.fit(samples, 0.4, 15.0, **settings)
    assert isinstance(fit.certificate, ThinCertificate)
    assert Blocks(fit.sparse).largest > 350
    assert fit.rank == 3
    assert_certified(fit, dense.covariance(samples), weights_of(settings, 400))


@pytest.mark.filterwarnings("ignore::lvgg.ConvergenceWarning")
@pytest.mark.parametrize("settings", SETTINGS.values(), ids=SETTINGS)
@pytest.mark.parametrize("stop", [{"max_iter": 1}, {"max_iter": 5}, {"tol": 1e-2}], ids=str)
def test_the_bound_is_finite_and_true_far_from_the_optimum(settings, stop):
    samples = tree(400)
    fit = lvgg.fit(samples, 0.4, 15.0, **settings, **stop)
    assert isinstance(fit.certificate, ThinCertificate)
    assert 1e-6 * 400 < fit.gap < math.inf
    assert dense.faults(fit, dense.covariance(samples), weights_of(settings, 400)) == []


@pytest.mark.parametrize("strength", [0.4, 100.0], ids=["by-a-gram-matrix", "by-qr"])
def test_the_cone_test_accepts_just_what_is_feasible(strength, monkeypatch):
    proofs = []
    real = thin_proof.thin_certificate
    monkeypatch.setattr(thin_proof, "thin_certificate", lambda *a: proofs.append(a) or real(*a))
    lvgg.fit(tree(400, strength), 0.4, 2.0)
    entries, point, E, G, _ = proofs[-1]
    U = np.linalg.inv(point.hidden.S.toarray()) + E + G @ G.T - entries.Xt @ entries.Xt.T
    excess = -np.linalg.eigvalsh(U)[0] - 2.0
    assert excess > 0
    assert real(entries, point, E, G, 1.5 * excess) is not None
    assert real(entries, point, E, G, 0.99 * excess) is None


@pytest.mark.parametrize(
    ("lambda1", "lambda2", "settings"),
    [(0.45, 200.0, "prior-and-free-diagonal"), (0.41, math.inf, "plain")],
)
@pytest.mark.slow
def test_a_connected_network_needs_no_p_by_p_array(lambda1, lambda2, settings):
    p = 8000
    samples = tree(p, strength=0.4 if math.isfinite(lambda2) else 0)
    lvgg.fit(samples[:, :100], 0.4, 10.0)  # imports are not the fit's memory
    tracemalloc.start()
    fit = lvgg.fit(samples, lambda1, lambda2, **SETTINGS[settings])
    fit.negative_log_likelihood(samples[:10])
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert fit.converged
    assert Blocks(fit.sparse).largest > p / 2
    assert peak < 2 * p * p  # half of one array in single precision


@pytest.mark.filterwarnings("error")
def test_a_free_diagonal_with_no_edge_and_no_factor_is_certified():
    samples = np.random.default_rng(0).normal(size=(50, 400))
    fit = lvgg.fit(samples, 0.9, 50.0, penalize_diagonal=False)
    assert (fit.n_edges, fit.rank, fit.converged) == (0, 0, True)
    assert dense.faults(fit, dense.covariance(samples)) == []
