"""What a pair's score adds to its statistic, where the model does not hold cleanly.

In real data, faint factors are pathways and complexes, and taking them out takes out some of their
edges. So the score also credits a correlation that stands out among those of its two variables, as
CLR does (Faith et al. 2007). The p-value does not.
"""

from dataclasses import dataclass

import numpy as np

from lvgg.inference.pairs import Pairs
from lvgg.inference.refit import Model
from lvgg.inference.spectrum import count_faint
from lvgg.solvers.krylov import eigen
from lvgg.utils.arrays import Array

# This many leading components are cut down to the size of the next.
_DOMINANT = 5
_FULL_WEIGHT = 2.0


@dataclass(frozen=True, eq=False)
class Context:
    """`profiles` has a unit row for each variable, and `weights` gives each its scale."""

    profiles: Array
    weights: Array

    def credit(self, pairs: Pairs) -> Array:
        information = -np.log1p(-np.minimum(pairs.dot(self.profiles, self.profiles) ** 2, 0.9999))
        first, second = pairs.ends(self.weights)
        return np.asarray(np.sqrt(information) * first * second)


def context_of(model: Model) -> Context:
    """The weight grows from 0 at two faint eigenvalues to its full size at eight."""
    sample, p = model.sample, model.sample.p
    faint = count_faint(model.eigenvalues, model.bulk, p, sample.dof)
    weight = _FULL_WEIGHT * np.clip((faint - 2) / 6, 0, 1)
    if not weight:
        return Context(np.zeros((p, 0)), np.zeros(p))
    X = sample.compressed[1] / np.linalg.norm(sample.Y, axis=0)
    values, vectors = eigen(X @ X.T)
    cut = 1 - np.sqrt(values[_DOMINANT] / values[:_DOMINANT]) if values[_DOMINANT:].any() else 0
    X -= (vectors[:, :_DOMINANT] * cut) @ (vectors[:, :_DOMINANT].T @ X)
    X /= np.linalg.norm(X, axis=0)
    mean_square = np.maximum(np.einsum("ij,ij->j", X, (X @ X.T) @ X) - 1, 1e-6) / (p - 1)
    return Context(np.ascontiguousarray(X.T), np.sqrt(weight) * mean_square**-0.25)
