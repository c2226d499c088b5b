"""Small data sets with three conditions of unequal size, and the checks that the tests share."""

from dataclasses import dataclass

import numpy as np

import lvgg
from benchmarks import dense, dense_joint
from tests.solvers.cases import draw


@dataclass(frozen=True)
class Study:
    sizes: tuple[int, ...]
    p: int

    @property
    def samples(self):
        return draw(sum(self.sizes), self.p)

    @property
    def labels(self):
        return np.repeat(range(len(self.sizes)), self.sizes)

    @property
    def parts(self):
        return np.split(self.samples, np.cumsum(self.sizes)[:-1])

    @property
    def covariances(self):
        return [dense.covariance(part) for part in self.parts]

    def fit(self, *penalties, **keywords):
        keywords.setdefault("order", range(len(self.sizes)))
        return lvgg.fit_joint(self.samples, self.labels, *penalties, **keywords)

    def certified(self, *penalties, **keywords):
        joint = self.fit(*penalties, **keywords)
        assert_certified(joint, self.covariances)
        return joint


TALL, WIDE, LARGE = Study((40, 90, 60), 8), Study((6, 9, 7), 10), Study((40, 70, 55), 150)


def assert_certified(joint, covariances):
    assert dense_joint.faults(joint, covariances) == []
    assert joint.converged
    assert joint.gap <= joint.tol * len(covariances) * joint.n_variables


def sparse_parts(joint):
    return np.array([fit.sparse.toarray() for fit in joint.fits])


def pairs_of(joint):
    """The entries above the diagonal, with a row for each condition."""
    return sparse_parts(joint)[:, *np.triu_indices(joint.n_variables, 1)]
