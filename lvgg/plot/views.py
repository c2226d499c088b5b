"""The samples behind a pair, as the points of its scatter plots."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from lvgg.data.table import Table
from lvgg.inference.changes.result import Changes
from lvgg.inference.changes.result import details_of as change_details
from lvgg.inference.network import Network, details_of
from lvgg.inference.pairs import PairList
from lvgg.inference.statistics import Residuals, mixing, profiles
from lvgg.joint.result import JointFit
from lvgg.model.base import (
    Model,
    Result,
    models_of,
    record_of,
    sample_names,
    scores_of,
    variables_of,
)
from lvgg.model.result import Fit
from lvgg.utils.arrays import Array

GIVEN_THE_REST = "The rest taken out"


@dataclass(frozen=True, eq=False)
class View:
    """One of each pair's plots. Its points are a + m b and b + m a, for the pair's `mixing` m.

    `profiles` gives a and b: a row for each variable that it is asked for, with NaN where missing.
    """

    title: str
    samples: Sequence[str]
    profiles: Callable[[Array], Array]
    mixing: Callable[[PairList], Array] | None = None


def views_of(result: Result) -> list[View]:
    """The plots of a pair: one for each condition, or one before and one after the rest is out.

    Those that need samples which the result does not hold are left out.
    """
    models = models_of(result)
    if isinstance(result, Changes):
        each = zip(result.conditions, models, change_details(result).differences.parts, strict=True)
        return [_tested_view(*one) for one in each]
    has_samples = record_of(models[0]).data.has_samples
    if isinstance(result, JointFit):
        return list(map(_fitted_view, result.conditions, result.fits)) if has_samples else []
    views = [_measured_view(variables_of(result))] if has_samples else []
    if isinstance(result, Network) and scores_of(result) is not None:
        views.append(_tested_view(GIVEN_THE_REST, result, details_of(result).residuals))
    elif isinstance(result, Fit) and has_samples:
        views.append(_fitted_view(GIVEN_THE_REST, result))
    return views


def _measured_view(table: Table) -> View:
    def centred(variables: Array) -> Array:
        rows = table.values[:, variables].T
        return np.asarray(rows - np.nanmean(rows, axis=1, keepdims=True))

    return View("Nothing taken out", table.index, centred)


def _tested_view(title: str, model: Model, residuals: Residuals) -> View:
    return View(
        title, sample_names(model), partial(profiles, residuals), partial(mixing, residuals)
    )


def _fitted_view(title: str, fit: Fit) -> View:
    """The samples less what a fit's factors and other edges explain.

    With precision S - HH', row i of (S - HH') x is S_ii times what the fit leaves of x_i.
    In units of sqrt(S_ii), adding the partner's row times their partial correlation undoes the
    regression of each on the other.
    """
    table = variables_of(fit)
    scale = np.sqrt(fit.sparse.diagonal())

    def left(variables: Array) -> Array:
        centred = np.nan_to_num(table.values - fit.mean).T
        hidden = fit.loadings[variables] @ (fit.loadings.T @ centred)
        rows = (fit.sparse[variables] @ centred - hidden) / scale[variables, None]
        return np.where(np.isnan(table.values[:, variables].T), np.nan, rows)

    def partial_correlations(pairs: PairList) -> Array:
        return np.asarray(-fit.sparse[pairs.i, pairs.j] / scale[pairs.i] / scale[pairs.j])

    return View(title, table.index, left, partial_correlations)
