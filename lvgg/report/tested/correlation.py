"""The correlation of some tested variables, before and after the factors are taken out."""

import numpy as np

from lvgg.analysis.tested import Inference
from lvgg.data.impute import impute
from lvgg.report.correlation import Correlations, clustered, shown_variables, unit_diagonal
from lvgg.utils.arrays import Array


def correlations(analysis: Inference) -> Correlations:
    """The factors are of what the covariates leave, so both maps are free of the covariates."""
    shown = shown_variables(analysis)
    before, loadings = unit_diagonal(_covariance(analysis, shown)), analysis.loadings[shown]
    after = unit_diagonal(before - loadings @ loadings.T) if loadings.size else None
    return clustered([analysis.names[position] for position in shown], before, after)


def _covariance(analysis: Inference, shown: Array) -> Array:
    """Up to a factor."""
    if analysis.known is None:
        positions = analysis.details.positions[shown]
        selection = np.zeros((analysis.data.n_variables, len(shown)))
        selection[positions, np.arange(len(shown))] = 1
        return np.asarray(analysis.data.covariance.times(selection)[positions])
    values = impute(analysis.table.take_variables(shown)).values
    left = values - analysis.known @ (analysis.known.T @ values)
    return np.asarray(left.T @ left)
