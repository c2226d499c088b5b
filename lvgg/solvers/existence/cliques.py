"""Looks for the usual reason that there is no optimum: a clique of linearly dependent variables."""

import numpy as np

from lvgg.solvers.existence.regression import independent, regress
from lvgg.utils.arrays import Array


def dependent_clique(R: Array, graph: Array) -> Array | None:
    """Variables that are all linked, and linearly dependent. The search is greedy and can miss."""
    seen = set()
    for first in np.flatnonzero(graph.any(axis=1)):
        clique = _greedy_clique(R, graph, int(first))
        if tuple(clique) in seen:
            continue
        seen.add(tuple(clique))
        basis = clique[independent(R[np.ix_(clique, clique)])[0]]
        # Rounding can pass off the last pivot as independent, so it is tested again.
        target = basis[-1] if len(basis) == len(clique) else np.setdiff1d(clique, basis)[0]
        regressors = basis[basis != target]
        coefficients, exact = regress(R, target, regressors)
        if exact:
            return np.r_[target, regressors[np.abs(coefficients) > 1e-7]]
    return None


def _greedy_clique(R: Array, graph: Array, first: int) -> Array:
    """A maximal clique, grown from `first` by the neighbours most correlated with it."""
    candidates = np.flatnonzero(graph[first])
    candidates = candidates[np.argsort(-np.abs(R[first, candidates]))]
    clique = [first]
    while len(candidates):
        clique.append(candidates[0])
        candidates = candidates[graph[candidates[0], candidates]]
    return np.sort(clique)
