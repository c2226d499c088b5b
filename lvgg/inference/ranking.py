"""What a pair's score adds to its statistic, where the model does not hold cleanly.

In real data, faint factors are pathways and complexes, and taking them out takes out some of their
edges. So the score also credits a correlation that stands out among those of its two variables, as
CLR does (Faith et al. 2007). The p-value does not.
"""

from dataclasses import dataclass

import numpy as np

from lvgg.inference.pairs import Pairs
from lvgg.inference.refit import RefittedModel, bulk_after
from lvgg.solvers.krylov import eigen
from lvgg.utils.arrays import Array

# This many leading components are cut down to the size of the next.
_DOMINANT = 5
# The weight of the bonus beside |z|, where the factors are clearly modules.
_FULL_WEIGHT = 3.0


@dataclass(frozen=True, eq=False)
class Context:
    """The correlations among all variables, against which CLR judges those of one pair.

    `profiles` has a unit row for each variable, and `weights` gives each its scale.
    """

    profiles: Array
    weights: Array

    def clr_bonus(self, pairs: Pairs) -> Array:
        """What each pair's score gains from a correlation that stands out."""
        information = -np.log1p(-np.minimum(pairs.dot(self.profiles, self.profiles) ** 2, 0.9999))
        first, second = pairs.ends(self.weights)
        return np.asarray(np.sqrt(information) * first * second)


def context_of(model: RefittedModel) -> Context:
    """The model's context, which gives no bonus unless its faint factors look like modules."""
    data, p = model.data, model.data.p
    weight = _FULL_WEIGHT * _modularity(model)
    if not weight:
        return Context(np.zeros((p, 0)), np.zeros(p))
    X = data.compressed[1] / np.linalg.norm(data.Y, axis=0)
    values, vectors = eigen(X @ X.T)
    cut = 1 - np.sqrt(values[_DOMINANT] / values[:_DOMINANT]) if values[_DOMINANT:].any() else 0
    X -= (vectors[:, :_DOMINANT] * cut) @ (vectors[:, :_DOMINANT].T @ X)
    X /= np.linalg.norm(X, axis=0)
    mean_square = np.maximum(np.einsum("ij,ij->j", X, (X @ X.T) @ X) - 1, 1e-6) / (p - 1)
    return Context(np.ascontiguousarray(X.T), np.sqrt(weight) * mean_square**-0.25)


def _modularity(model: RefittedModel) -> float:
    """How much the factors look like modules, from 0 to 1.

    They do if several are faint, and if they rest on few variables. Dependent samples give faint
    factors too, but their loadings are Gaussian.
    """
    data, values = model.data, model.eigenvalues
    edge = bulk_after(values, model.rank, data.p, data.dof).edge
    n_faint = np.sum((values > edge) & (values < 3 * edge))
    if n_faint < 2:
        return 0.0
    root = data.compressed[1]
    vectors = eigen((root @ model.S) @ root.T)[1][:, : np.sum(values > edge)]
    loadings = vectors.T @ root * np.sqrt(model.S.diagonal())
    squares = (loadings - loadings.mean(axis=1, keepdims=True)) ** 2
    kurtosis = np.mean(np.mean(squares**2, axis=1) / (np.mean(squares, axis=1) ** 2 + 1e-300)) - 3
    return float(np.interp(n_faint, [1, 4], [0, 1]) * np.interp(kurtosis, [0.4, 0.8], [0, 1]))
