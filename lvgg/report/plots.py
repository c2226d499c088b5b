"""What a page needs to draw the scatter plots behind its pairs."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from lvgg.analysis.record import Analysis
from lvgg.data.table import Table
from lvgg.inference.pairs import PairList
from lvgg.inference.statistics import Residuals, mixing, profiles
from lvgg.report.edges import packed, rounded
from lvgg.report.factors import evenly_spaced
from lvgg.utils.arrays import Array

# The page must stay small enough to mail. A plotted value takes 4/3 of a byte, and a mixing 7.
MAX_VALUES, MAX_MIXINGS = 1_200_000, 20_000
# A plot gives up samples, down to the fewest, before the page gives up pairs.
MOST_SAMPLES, FEWEST_SAMPLES = 500, 100
GIVEN_THE_REST = "The rest taken out"
_GAP, _STEPS = -128, 127


@dataclass(frozen=True, eq=False)
class View:
    """One of each pair's plots. Its points are a + m b and b + m a, for the pair's `mixing` m.

    `profiles` gives a and b: a row for each variable that it is asked for, with NaN for a gap.
    """

    title: str
    samples: Sequence[str]
    profiles: Callable[[Array], Array]
    mixing: Callable[[PairList], Array] | None = None


def measured_view(table: Table) -> View:
    def centred(variables: Array) -> Array:
        rows = table.values[:, variables].T
        return np.asarray(rows - np.nanmean(rows, axis=1, keepdims=True))

    return View("Nothing taken out", table.index, centred)


def tested_view(title: str, table: Table, residuals: Residuals) -> View:
    return View(title, table.index, partial(profiles, residuals), partial(mixing, residuals))


def fitted_view(title: str, analysis: Analysis) -> View:
    """With precision S - HH', row i of (S - HH') x is S_ii times what the fit leaves of x_i.

    In units of sqrt(S_ii), adding the partner's row times their partial correlation undoes the
    regression of each on the other.
    """
    fit, table = analysis.fit, analysis.table
    scale = np.sqrt(fit.sparse.diagonal())

    def left(variables: Array) -> Array:
        centred = np.nan_to_num(table.values - analysis.data.mean).T
        hidden = fit.loadings[variables] @ (fit.loadings.T @ centred)
        rows = (fit.sparse[variables] @ centred - hidden) / scale[variables, None]
        return np.where(np.isnan(table.values[:, variables].T), np.nan, rows)

    def partial_correlations(pairs: PairList) -> Array:
        return np.asarray(-fit.sparse[pairs.i, pairs.j] / scale[pairs.i] / scale[pairs.j])

    return View(title, table.index, left, partial_correlations)


def capacity(sizes: Sequence[int], pairs: pd.DataFrame, n_samples: int) -> int:
    """How many of the first `pairs` a page can plot, with up to `n_samples` in each plot."""
    arrivals = np.sort(np.unique(pairs[["source", "target"]].to_numpy(int), return_index=True)[1])
    most = max(MAX_VALUES // int(np.minimum(sizes, n_samples).sum()), 2)
    return len(pairs) if len(arrivals) <= most else int(arrivals[most]) // 2


def best_plots(views: Sequence[View], pairs: pd.DataFrame) -> dict[str, Any] | None:
    """The `plot_columns` of as many of the first `pairs` as there is room for, if there are any."""
    if pairs.empty:
        return None
    pairs = pairs.head(MAX_MIXINGS // sum(view.mixing is not None for view in views))
    sizes = [len(view.samples) for view in views]
    return plot_columns(views, pairs.head(capacity(sizes, pairs, FEWEST_SAMPLES)))


def plot_columns(views: Sequence[View], pairs: pd.DataFrame) -> dict[str, Any]:
    """The first `count` pairs of the page can be plotted. They are among the `variables`."""
    variables = np.unique(pairs[["source", "target"]].to_numpy(int))
    listed = PairList(pairs["source"].to_numpy(int), pairs["target"].to_numpy(int))
    sizes, most = [len(view.samples) for view in views], MOST_SAMPLES
    while most > FEWEST_SAMPLES and len(variables) * np.minimum(sizes, most).sum() > MAX_VALUES:
        most -= 1
    return {
        "count": len(pairs),
        "variables": variables.tolist(),
        "thinned": most < max(sizes),
        "views": [_view_columns(view, variables, listed, most) for view in views],
    }


def _view_columns(view: View, variables: Array, pairs: PairList, most: int) -> dict[str, Any]:
    """The `profiles` have a signed byte for each sample, in `units` of their variable."""
    shown = evenly_spaced(len(view.samples), most)
    rows = view.profiles(variables)[:, shown]
    reach = np.abs(np.nan_to_num(rows)).max(axis=1)
    units = np.where(reach > 0, reach, 1) / _STEPS
    return {
        "title": view.title,
        "size": len(view.samples),
        "samples": [view.samples[position] for position in shown],
        "units": rounded(units),
        "profiles": packed(np.nan_to_num((rows / units[:, None]).round(), nan=_GAP), "i1"),
        "mixing": None if view.mixing is None else rounded(view.mixing(pairs)),
    }
