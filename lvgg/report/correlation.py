"""The correlation of some variables before and after the hidden part is taken out.

With precision S - HH', the part of x that the factors are expected to explain is inv(S) HH' x.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.cluster import hierarchy
from scipy.sparse.linalg import splu
from scipy.spatial.distance import squareform

from lvgg.analysis.record import Analysis
from lvgg.model.blocks import rescaled
from lvgg.model.result import Fit
from lvgg.utils.arrays import Array

MAX_VARIABLES = 120


@dataclass(frozen=True, eq=False)
class Correlations:
    """Both matrices follow `names`, in which alike variables are neighbours."""

    names: list[str]
    before: Array
    after: Array | None


def correlations(analysis: Analysis) -> Correlations | None:
    """Of the variables with the strongest edges, and then of those that come first."""
    fit, names = analysis.fit, analysis.names
    if fit.n_variables < 2:
        return None
    linked = analysis.edges[["source", "target"]].to_numpy().ravel()
    shown = pd.unique(np.concatenate([linked, np.arange(fit.n_variables)]))[:MAX_VARIABLES]

    def correlation(combinations: Array) -> Array:
        return _unit_diagonal(combinations.T @ analysis.data.covariance.times(combinations))

    selection = np.zeros((fit.n_variables, len(shown)))
    selection[shown, np.arange(len(shown))] = 1
    before = after = correlation(selection)
    if fit.rank:
        after = correlation(selection - fit.loadings @ _solved_loadings(fit)[shown].T)
    distances = squareform(2 - before - after, checks=False)
    order = hierarchy.leaves_list(hierarchy.linkage(distances, "average", optimal_ordering=True))
    block = np.ix_(order, order)
    ordered = [names[position] for position in shown[order]]
    return Correlations(ordered, before[block], after[block] if fit.rank else None)


def typical(correlation: Array) -> float:
    """The mean absolute correlation between different variables."""
    return float(np.abs(squareform(correlation, checks=False)).mean())


def _solved_loadings(fit: Fit) -> Array:
    """inv(S) H. S is positive definite, so it needs no pivoting, which would fill it in."""
    scale = 1 / np.sqrt(fit.sparse.diagonal())
    factor = splu(
        rescaled(fit.sparse, scale).tocsc(),
        permc_spec="MMD_AT_PLUS_A",
        diag_pivot_thresh=0,
        options={"SymmetricMode": True},
    )
    solved: Array = scale[:, None] * factor.solve(scale[:, None] * fit.loadings)
    return solved


def _unit_diagonal(covariance: Array) -> Array:
    """A constant variable is correlated with nothing."""
    variance = covariance.diagonal()
    scale = np.sqrt(np.where(variance > 0, variance, np.inf))
    correlation: Array = np.clip(covariance / scale / scale[:, None], -1, 1)
    return correlation
