"""The one certified fit, at penalties that are read off the data, which the tests start from."""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from lvgg.fitting.runner import Options, run_solver
from lvgg.inference.pairs import Listed, largest
from lvgg.inference.refit import Model, refit
from lvgg.inference.residuals import residuals_of
from lvgg.inference.sample import Sample
from lvgg.model.problem import Covariance, Penalty, Problem
from lvgg.model.result import Certificate, Fit
from lvgg.utils.arrays import Array

# The fit gives only its edges and its rank, so it need not be more accurate.
_OPTIONS = Options(tol=1e-4)


@dataclass(frozen=True)
class ReorderedCertificate:
    """That of the same problem with variable k at position `places[k]`."""

    certificate: Certificate
    places: Array

    @property
    def bound(self) -> float:
        return self.certificate.bound

    def matrix(self) -> Array:
        return self.certificate.matrix()[np.ix_(self.places, self.places)]


@dataclass(frozen=True, eq=False)
class Start:
    """`sample` was multiplied by `scale`, into units of each variable's noise, and `fit` is of it.

    `edges` are those of the fit, without the ones that outliers made.
    """

    sample: Sample
    scale: Array
    fit: Fit
    edges: Listed


def first_fit(sample: Sample, rank: int | None, n_samples: int) -> Start:
    p = sample.p
    if rank and sample.narrow:
        rank = None  # `find_model` comes to it from the rank that it finds
    model = refit(sample, sparse.csr_array((p, p)), sparse.eye_array(p, format="csr"), rank, 5)
    scale = np.sqrt(model.S.diagonal())
    sample = model.sample.scaled(scale)
    X = sample.compressed[1]
    if sample.known is not None:
        X = X * math.sqrt(sample.dof / n_samples)  # as `lvgg.fit` divides by n
    lambda1 = _lambda1(sample, model)
    lambda2 = math.inf if rank == 0 or not (sample.most_factors or rank) else model.bulk.edge - 1

    # The solver's last digits depend on the order of the variables, so it gets an order of its own.
    order = np.argsort(np.einsum("ij,ij->j", X, (X @ X.T) @ X), kind="stable")
    X, places = np.ascontiguousarray(X[:, order]), np.argsort(order)
    covariance = Covariance(factor=X) if len(X) < p else Covariance(dense=X.T @ X)
    fit = run_solver(Problem(covariance, Penalty(lambda1), max(lambda2, 0.01)), _OPTIONS)
    fit = replace(
        fit,
        sparse=fit.sparse[places][:, places],
        loadings=fit.loadings[places],
        certificate=fit.certificate and ReorderedCertificate(fit.certificate, places),
    )
    return Start(
        sample, scale, fit, _borne_out(Listed(*sparse.triu(fit.sparse, 1).nonzero()), model)
    )


def _borne_out(edges: Listed, model: Model) -> Listed:
    """The edges that keep three quarters of their correlation in ranks.

    Three variables with an outlier in one sample would otherwise stay linked: regressing two of
    them on the third makes their ranks correlate. A true edge that is dropped here can enter later.
    """
    residuals = residuals_of(model)
    plain, ranked = (edges.dot(each, each) for each in (residuals.plain, residuals.ranked))
    return edges.take(np.sign(plain) * ranked > 0.75 * np.abs(plain))


def _lambda1(sample: Sample, model: Model) -> float:
    """About the largest correlation that chance gives, or more if that would let in many pairs.

    The fit leaves each factor's eigenvalue at the edge of the bulk, and on real data that alone
    would give tens of thousands of edges.
    """
    p, dof = sample.p, sample.dof
    # With many samples a wide bulk comes from edges, and not from the samples' dependence.
    chance = 1.5 * min(model.bulk.width, 1 + 2 * p / dof) * math.sqrt(math.log(max(p, 2)) / dof)
    scores = model.sample_scores
    taken = 1 - np.sqrt(np.minimum(model.bulk.edge / model.eigenvalues[: model.rank], 1))
    rest = sample.Y - (scores * taken) @ (scores.T @ sample.Y)
    rest = np.ascontiguousarray(rest.T, dtype=np.float32)
    found = largest(p, lambda tile: np.abs(tile.dot(rest, rest)), max(p // 2, 1000), chance)
    found.pairs()
    return float(f"{found.floor:.3g}")
