"""The dense check that the other tests rely on must catch each kind of false claim."""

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
