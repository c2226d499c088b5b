"""How badly a refitted model explains data with more samples than variables."""

import math

import numpy as np
from scipy import linalg

from lvgg.inference.refit import Model
from lvgg.utils.arrays import Array


def deviance(model: Model) -> float:
    """Minus twice the Gaussian log-likelihood of the values that were seen, less a constant."""
    sample, S = model.sample, model.S.toarray()
    values, vectors = linalg.eigh(S, check_finite=False)
    if values[0] <= 0:
        return math.inf
    root = vectors * np.sqrt(values)
    C = sample.compressed[1].T @ sample.compressed[1]
    whole = C if model.neighbourhoods.extra is None else C + model.neighbourhoods.extra
    theta, axes = linalg.eigh(root.T @ whole @ root, check_finite=False)
    theta = np.where(np.arange(sample.p)[::-1] < model.rank, np.maximum(theta, 1), 1)
    K = ((root @ axes) / theta) @ (root @ axes).T
    total = sample.dof * (np.sum(K * C) - np.sum(np.log(values)) + np.sum(np.log(theta)))
    if sample.missing is not None:
        total += _unseen(K, sample.Y * math.sqrt(sample.dof), sample.missing)
    return float(total)


def _unseen(K: Array, Y: Array, missing: Array) -> float:
    """What integrating the gaps out adds to the deviance of Y, in which they are filled."""
    total, counts, pulls = 0.0, missing.sum(axis=1), Y @ K
    for row in np.flatnonzero(counts):
        gaps = np.flatnonzero(missing[row])
        lower = np.linalg.cholesky(K[np.ix_(gaps, gaps)])
        total += 2 * np.log(lower.diagonal()).sum()
        total -= np.sum(np.linalg.solve(lower, pulls[row, gaps]) ** 2)
    return total
