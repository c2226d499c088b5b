"""The correlation of some variables before and after the hidden factors are taken out.

With precision S - HH', the part of x that the factors are expected to explain is inv(S) HH' x.
"""

from dataclasses import dataclass, replace
from typing import cast

import numpy as np
import pandas as pd
from scipy.cluster import hierarchy
from scipy.spatial.distance import squareform

from lvgg.fitting.training import TrainingData
from lvgg.inference.network import Network, details_of
from lvgg.model.base import Model, Result, edges_of, loadings_of, record_of, scores_of, variables_of
from lvgg.model.cholesky import Cholesky
from lvgg.model.problem import Covariance
from lvgg.model.result import Fit
from lvgg.plot.labels import labels
from lvgg.utils.arrays import Array

MAX_VARIABLES = 120


@dataclass(frozen=True, eq=False)
class Correlations:
    """Some variables' correlations, before and after the factors are taken out.

    Both matrices follow `names`, in which alike variables are neighbours. They are `adjusted` if
    known covariates have been taken out of both.
    """

    names: list[str]
    before: Array
    after: Array | None
    adjusted: bool = False


def correlations(result: Result) -> Correlations | None:
    """The maps of a fit or a network, or None if it does not hold the data of any pair."""
    if result.n_variables < 2 or not record_of(result).data.has_values:
        return None
    return _of_fit(result) if isinstance(result, Fit) else _of_network(cast(Network, result))


def covariance_of(model: Model) -> Covariance:
    """The covariance of the model's variables, from the data that it holds."""
    data = record_of(model).data
    if data.has_samples:
        return TrainingData.of_table(variables_of(model)).covariance
    values = variables_of(model).values
    return Covariance(
        dense=values[details_of(model).positions] if isinstance(model, Network) else values
    )


def _of_fit(fit: Fit) -> Correlations:
    shown, covariance = _shown_variables(fit), covariance_of(fit)

    def correlation(combinations: Array) -> Array:
        return unit_diagonal(combinations.T @ covariance.times(combinations))

    selection = np.zeros((fit.n_variables, len(shown)))
    selection[shown, np.arange(len(shown))] = 1
    after = None
    if fit.rank:
        solved = Cholesky.of(fit.sparse).solve(fit.loadings)
        after = correlation(selection - fit.loadings @ solved[shown].T)
    return clustered(_shown_labels(fit, shown), correlation(selection), after)


def _shown_variables(model: Model) -> Array:
    """The positions of those with the best edges, and then of those that come first."""
    linked = edges_of(model)[["source", "target"]].to_numpy(int).ravel()
    ranked = pd.unique(np.concatenate([linked, np.arange(model.n_variables)]))
    return np.asarray(ranked[:MAX_VARIABLES])


def _shown_labels(model: Model, shown: Array) -> list[str]:
    every = labels(variables_of(model))
    return [every[position] for position in shown]


def clustered(names: list[str], before: Array, after: Array | None) -> Correlations:
    distances = squareform(2 - before - (before if after is None else after), checks=False)
    order = hierarchy.leaves_list(hierarchy.linkage(distances, "average", optimal_ordering=True))
    block = np.ix_(order, order)
    ordered = [names[position] for position in order]
    return Correlations(ordered, before[block], None if after is None else after[block])


def typical(correlation: Array) -> float:
    """The mean absolute correlation between different variables."""
    return float(np.abs(squareform(correlation, checks=False)).mean())


def unit_diagonal(covariance: Array) -> Array:
    """The correlations of a covariance. A constant variable is correlated with nothing."""
    variance = covariance.diagonal()
    scale = np.sqrt(np.where(variance > 0, variance, np.inf))
    correlation: Array = np.clip(covariance / scale / scale[:, None], -1, 1)
    return correlation


def _of_network(network: Network) -> Correlations:
    """A network's maps. Its factors are of what the covariates leave, so both are free of those."""
    shown, data, scores = _shown_variables(network), record_of(network).data, scores_of(network)
    if scores is None:
        before = unit_diagonal(covariance_of(network).among(shown))
        loadings = loadings_of(network)[shown]
        after = unit_diagonal(before - loadings @ loadings.T)
    else:
        values, known = variables_of(network).values[:, shown], data.known_effects
        before = _correlation_without(known, values)
        after = _correlation_without(np.hstack([known, scores]), values)
    maps = clustered(_shown_labels(network, shown), before, after if network.rank else None)
    return replace(maps, adjusted=bool(data.covariates))


def _correlation_without(effects: Array, values: Array) -> Array:
    """The correlations free of `effects`, over the samples that each pair shares.

    Filled values would join the variables that are missing together.
    """
    seen, left = ~np.isnan(values), np.zeros(values.shape)
    for column, rows in enumerate(seen.T):
        design, own = effects[rows], values[rows, column]
        left[rows, column] = own - design @ np.linalg.lstsq(design, own)[0]
    lengths = np.sqrt((left**2).T @ seen)
    scale = lengths * lengths.T
    return np.asarray(np.clip(left.T @ left / np.where(scale > 0, scale, np.inf), -1, 1))
