"""The correlation of some tested variables, before and after the factors are taken out."""

from dataclasses import replace

import numpy as np

from lvgg.analysis.infer import Inference
from lvgg.report.correlation import (
    Correlations,
    clustered,
    shown_labels,
    shown_variables,
    unit_diagonal,
)
from lvgg.utils.arrays import Array


def correlations(analysis: Inference) -> Correlations:
    """The factors are of what the covariates leave, so both maps are free of the covariates."""
    shown, known = shown_variables(analysis), analysis.known
    if known is None or analysis.scores is None:
        before, loadings = _given_correlation(analysis, shown), analysis.loadings[shown]
        after = unit_diagonal(before - loadings @ loadings.T)
    else:
        values = analysis.table.values[:, shown]
        before = _correlation_without(known, values)
        after = _correlation_without(np.hstack([known, analysis.scores]), values)
    maps = clustered(
        shown_labels(analysis, shown), before, after if analysis.network.rank else None
    )
    return replace(maps, adjusted=bool(analysis.details.covariates))


def _given_correlation(analysis: Inference, shown: Array) -> Array:
    positions = analysis.details.positions[shown]
    selection = np.zeros((analysis.data.n_variables, len(shown)))
    selection[positions, np.arange(len(shown))] = 1
    return unit_diagonal(analysis.data.covariance.times(selection)[positions])


def _correlation_without(effects: Array, values: Array) -> Array:
    """Over the samples that each pair shares: filled gaps would join those missing together."""
    seen, left = ~np.isnan(values), np.zeros(values.shape)
    for column, rows in enumerate(seen.T):
        design, own = effects[rows], values[rows, column]
        left[rows, column] = own - design @ np.linalg.lstsq(design, own)[0]
    lengths = np.sqrt((left**2).T @ seen)
    scale = lengths * lengths.T
    return np.asarray(np.clip(left.T @ left / np.where(scale > 0, scale, np.inf), -1, 1))
