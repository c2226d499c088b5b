"""Small problems, one for each regime of the solver, and the checks that the tests share."""

import math
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np

import lvgg
from benchmarks import dense


@cache
def draw(n, p, seed=0):
    """Two hidden factors, and a link within each of the first p / 4 pairs of variables."""
    random = np.random.default_rng(seed)
    samples = random.standard_normal((n, p))
    samples[:, 1 : p // 2 : 2] += 0.9 * samples[:, 0 : p // 2 - 1 : 2]
    samples += random.standard_normal((n, 2)) @ random.normal(scale=0.7, size=(2, p))
    samples += random.standard_normal(p)
    samples.flags.writeable = False
    return samples


@dataclass(frozen=True)
class Case:
    name: str
    n: int
    p: int
    lambda1: float
    lambda2: float

    def __str__(self):
        return self.name

    @property
    def samples(self):
        return draw(self.n, self.p)

    @property
    def covariance(self):
        return dense.covariance(self.samples)

    def fit(self, **keywords):
        return lvgg.fit(self.samples, self.lambda1, self.lambda2, **keywords)

    @cached_property
    def exact(self):
        """A fit a thousand times tighter than the default, checked by dense code."""
        fit = self.fit(tol=1e-9)
        assert_certified(fit, self.covariance)
        assert_not_trivial(fit)
        return fit


TALL = Case("tall", 200, 16, 0.1, 0.3)
WIDE = Case("wide", 12, 20, 0.25, 0.7)
SPARSE_TALL = Case("sparse-only-tall", 200, 16, 0.15, math.inf)
SPARSE_WIDE = Case("sparse-only-wide", 12, 20, 0.25, math.inf)
FEW_EDGES = Case("few-edges", 60, 150, 0.4, 2.5)
MANY_EDGES = Case("many-edges", 40, 80, 0.08, 0.7)
SMALL = [TALL, WIDE, SPARSE_TALL, SPARSE_WIDE]
CASES = [*SMALL, FEW_EDGES, MANY_EDGES]


def assert_not_trivial(fit):
    p = fit.n_variables
    assert 0 < fit.n_edges < p * (p - 1) // 2
    assert fit.rank == 0 if math.isinf(fit.lambda2) else 0 < fit.rank < p


def assert_certified(fit, C, weights=None):
    assert dense.faults(fit, C, weights) == []
    assert fit.converged
    assert fit.gap <= fit.tol * len(C)


def precision(fit):
    S, L = dense.parts(fit)
    return S - L


def assert_same_optimum(fit, other, *, order=None, scale=1.0):
    """`other` solved the problem of `fit` with its variables in `order` and C times `scale`.

    The two may differ by what their gaps allow and no more.
    """
    order = np.arange(fit.n_variables) if order is None else order
    rounding = 1e-13 * (abs(fit.objective) + abs(other.objective) + fit.n_variables)
    gaps = fit.gap + other.gap + rounding
    assert abs(other.objective - fit.n_variables * math.log(scale) - fit.objective) <= gaps
    # -logdet is self-concordant, so a gap g keeps A within t of the optimum in the local norm,
    # where t - log(1 + t) = g. For two small gaps the distances add up to about 2 sqrt(gaps).
    root = np.linalg.inv(np.linalg.cholesky(precision(fit)[np.ix_(order, order)]))
    relative = root @ (scale * precision(other)) @ root.T
    assert np.linalg.norm(relative - np.eye(len(order))) <= 2.2 * math.sqrt(gaps)
