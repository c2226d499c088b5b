"""The correlation of some variables before and after the hidden factors are taken out.

With precision S - HH', the part of x that the factors are expected to explain is inv(S) HH' x.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, cast

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.image import AxesImage
from scipy.cluster import hierarchy
from scipy.spatial.distance import squareform

from lvgg.errors import InputError
from lvgg.fitting.training import TrainingData
from lvgg.inference.network import Network, details_of
from lvgg.model.base import (
    Model,
    Result,
    checked_model,
    edges_of,
    loadings_of,
    record_of,
    scores_of,
    variables_of,
)
from lvgg.model.cholesky import Cholesky
from lvgg.model.problem import Covariance
from lvgg.model.result import Fit
from lvgg.plot.labels import figure_labels, labels
from lvgg.plot.style import PLAIN, add_colour_bar, axes_for, missing_data
from lvgg.utils.arrays import Array

MAX_VARIABLES, MAX_LABELLED = 120, 80
COLOUR_BAR = "Correlation, r"
# In inches: a map's least side, a labelled row, and a letter of a label.
_SIDE, _ROW, _LETTER = 3.6, 0.115, 0.06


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

    @cached_property
    def tick_labels(self) -> list[str]:
        """The names as a map shows them, or none if there are too many to read."""
        return figure_labels(self.names) if len(self.names) <= MAX_LABELLED else []

    @property
    def side(self) -> float:
        """The inches that one map needs, with its labels."""
        names = self.tick_labels
        return max(_SIDE, _ROW * len(names)) + _LETTER * max(map(len, names), default=4) + 0.4


def correlation(result: Any, ax: Axes | None = None, *, without_factors: bool = False) -> Axes:
    """Draw a heat map of the correlations, before or after the hidden factors are taken out.

    It shows up to 120 variables: those with the best edges, and then those that come first. They
    are clustered, and have the same order in both maps. Any covariates are taken out of both.

    Parameters
    ----------
    result : Network or Fit
        It must hold its data. A `lvgg.Selection` stands for its fit.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default, in a new figure.
    without_factors : bool
        Whether to show what is left once the hidden factors are taken out.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
    >>> import numpy as np, lvgg
    >>> random = np.random.default_rng(0)
    >>> samples = random.normal(size=(500, 10)) + random.normal(size=(500, 1))
    >>> lvgg.plot.correlation(lvgg.fit(samples, 0.15, 0.3)).get_title()
    'As measured: mean |r| = 0.51'
    """
    model = checked_model(result, "plot.correlation")
    if model.n_variables < 2:
        raise InputError("plot.correlation needs two variables or more, but the result has one")
    maps = correlations(model)
    if maps is None:
        raise missing_data("correlation", model, samples=False)
    if without_factors and maps.after is None:
        raise InputError("without_factors needs a hidden factor, and this result has none")
    axes = axes_for(ax, (maps.side + 0.9, maps.side + 0.2), "compressed")
    add_colour_bar(axes, draw_correlation(axes, maps, without_factors), COLOUR_BAR)
    return axes


def draw_correlation(axes: Axes, maps: Correlations, without_factors: bool) -> AxesImage:
    """Draw one of the two maps, with no colour bar, since they can share one."""
    title, matrix = "Less the covariates" if maps.adjusted else "As measured", maps.before
    if without_factors:
        title, matrix = "Hidden part taken out", cast(Array, maps.after)
    image = axes.imshow(matrix, cmap="RdBu_r", vmin=-1, vmax=1, interpolation="none")
    # A title with no `y` would have every label measured again at each drawing.
    axes.set_title(f"{title}: mean |r| = {typical(matrix):.2f}", fontsize=11, y=1)
    axes.set(xlabel="Variables, clustered", ylabel="Variables, clustered")
    names = maps.tick_labels
    axes.set_xticks(range(len(names)), names, rotation=90, fontsize=7, **PLAIN)
    axes.set_yticks(range(len(names)), names, fontsize=7, **PLAIN)
    return image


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

    def among(combinations: Array) -> Array:
        return unit_diagonal(combinations.T @ covariance.times(combinations))

    selection = np.zeros((fit.n_variables, len(shown)))
    selection[shown, np.arange(len(shown))] = 1
    after = None
    if fit.rank:
        solved = Cholesky.of(fit.sparse).solve(fit.loadings)
        after = among(selection - fit.loadings @ solved[shown].T)
    return clustered(_shown_labels(fit, shown), among(selection), after)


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
