"""The dense check that the other tests rely on must catch each kind of false claim."""

import math
from dataclasses import replace

import numpy as np
import pytest

from benchmarks import dense
from lvgg.solvers.certificate import DenseCertificate
from tests.solvers.cases import TALL


@pytest.fixture(scope="module")
def fit():
    return TALL.fit(solver="split-bregman")


def with_certificate(fit, U, raised=0.0):
    bound = dense.logdet(TALL.covariance + U) + TALL.p + raised
    return replace(fit, certificate=DenseCertificate(U, bound))


def nudged(fit, shift):
    return with_certificate(fit, fit.certificate.matrix() + shift * np.eye(TALL.p))


FORGERIES = {
    "leaves the box": lambda fit: nudged(fit, 1e-12),
    "has the eigenvalue": lambda fit: nudged(fit, -1e-3),
    "C + U is not positive": lambda fit: nudged(fit, -10),
    "the bound is": lambda fit: with_certificate(fit, fit.certificate.matrix(), raised=1e-10),
    "the objective is": lambda fit: replace(fit, objective=fit.objective - 1e-10),
    "the gap is": lambda fit: replace(fit, gap=fit.gap - 1e-10),
    "S - L must be positive": lambda fit: replace(fit, loadings=10 * fit.loadings),
    "no certificate": lambda fit: replace(fit, certificate=None),
}


@pytest.mark.parametrize("fault", FORGERIES)
def test_a_false_claim_is_caught(fit, fault):
    assert dense.faults(fit, TALL.covariance) == []
    assert fault in "; ".join(dense.faults(FORGERIES[fault](fit), TALL.covariance))


def weights_with(i, j, weight):
    weights = np.ones((TALL.p, TALL.p))
    weights[i, j] = weights[j, i] = weight
    return weights


@pytest.mark.parametrize(
    ("weight", "fault"),
    [
        (math.inf, "an infinite weight forbids"),
        (0.0, "leaves the box"),
        (0.5, "leaves the box"),
        (2.0, "the objective is"),
    ],
)
def test_a_fit_that_ignored_a_weight_is_caught(fit, weight, fault):
    weights = weights_with(0, 1, weight)
    assert dense.faults(TALL.fit(weights=weights), TALL.covariance, weights) == []
    assert fault in "; ".join(dense.faults(fit, TALL.covariance, weights))


@pytest.mark.parametrize(("penalised", "fault"), [(True, "leaves the box"), (False, "objective")])
def test_a_false_claim_about_the_diagonal_is_caught(penalised, fault):
    fit = TALL.fit(penalize_diagonal=penalised)
    forged = replace(fit, penalize_diagonal=not penalised)
    assert dense.faults(fit, TALL.covariance) == []
    assert fault in "; ".join(dense.faults(forged, TALL.covariance))


def test_asymmetry_is_caught_where_the_box_has_no_side():
    weights = weights_with(0, 1, math.inf)
    fit = TALL.fit(weights=weights)
    U = fit.certificate.matrix()
    U[0, 1] += 1e-12
    assert "U is not symmetric" in dense.faults(with_certificate(fit, U), TALL.covariance, weights)
