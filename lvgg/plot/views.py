"""The samples behind a pair, as the points of its scatter plots and as a figure."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes

from lvgg.data.table import Table
from lvgg.errors import InputError
from lvgg.inference.changes.result import Changes
from lvgg.inference.changes.result import details_of as change_details
from lvgg.inference.network import Network, TestedResult, details_of, pair_table
from lvgg.inference.pairs import PairList
from lvgg.inference.statistics import NEARLY_ONE, Residuals, mixing, profiles
from lvgg.joint.result import JointFit
from lvgg.model.base import (
    Model,
    Result,
    checked_result,
    condition_names,
    estimates_of,
    models_of,
    positions_of,
    record_of,
    sample_names,
    scores_of,
    variables_of,
)
from lvgg.model.result import Fit
from lvgg.plot.labels import condition_labels, variable_labels
from lvgg.plot.style import (
    ABOVE,
    BESIDE,
    GROUP_STYLES,
    INK,
    PLAIN,
    add_legend,
    axes_for,
    missing_data,
    tidy,
)
from lvgg.utils.arrays import Array
from lvgg.utils.wording import counted, number

GIVEN_THE_REST = "The rest taken out"
# The legend of more conditions stands beside the axes.
_MOST_ABOVE = 5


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


def edge(
    result: Any,
    source: str | int,
    target: str | int,
    ax: Axes | None = None,
    *,
    measured: bool = False,
) -> Axes:
    """Draw the samples behind a pair of variables, whether or not it is an edge.

    Both variables have had the covariates, the hidden factors and their other neighbours taken out,
    and are in standard deviations. For a `Network` or `Changes`, the points' correlation is then
    the pair's partial correlation. A fit's estimate is shrunk by its penalty, so it is smaller than
    the points suggest. Each condition has a colour, and a line of least squares.

    Parameters
    ----------
    result : Network, Changes, Fit or JointFit
        It must have been made from samples. A `lvgg.Selection` stands for its fit.
    source, target : str or int
        The variables on the x and y axes. Each is a name or a symbol, or a position from 0 if the
        variables have no names.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default, in a new figure.
    measured : bool
        Whether to show the values of the prepared table instead, with nothing taken out.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
    >>> import numpy as np, lvgg
    >>> samples = np.random.default_rng(0).normal(size=(500, 20))
    >>> samples[:, 1] += samples[:, 0]
    >>> ax = lvgg.plot.edge(lvgg.infer(samples), 0, 1)
    >>> print(np.corrcoef(ax.collections[0].get_offsets().T)[0, 1].round(1))
    0.7
    """
    whole = checked_result(result, "plot.edge")
    ends = np.array(positions_of(whole, [source, target]))
    if ends[0] == ends[1]:
        raise InputError(f"plot.edge needs two different variables, not {source!r} and {target!r}")
    estimates, q_value = _estimates(whole, ends)
    clouds = _measured_points(whole, ends) if measured else _adjusted_points(whole, ends, estimates)
    if not clouds:
        raise missing_data("edge", whole)
    names = condition_labels(condition_names(whole))
    is_crowded = len(names) > _MOST_ABOVE
    axes = axes_for(ax, (7, 4.3) if is_crowded else (4.4, 4.3 + 0.2 * len(names)))

    entries: list[tuple[Artist, str]] = []
    for points, (colour, marker) in zip(clouds, cycle(GROUP_STYLES)):
        size, (x, y) = 10 if points.shape[1] > 150 else 20, points
        dots = axes.scatter(x, y, size, colour, marker=marker, alpha=0.6, linewidths=0, zorder=2)
        if len(x) > 1 and np.ptp(x) > 0:
            reach = np.array([x.min(), x.max()])
            line = y.mean() + np.cov(x, y)[0, 1] / x.var(ddof=1) * (reach - x.mean())
            axes.plot(reach, line, color=colour if names else INK, lw=1.5)
        entries.append((dots, counted(len(x), "sample")))
    across, up = variable_labels(whole, ends)
    view = "as measured" if measured else "the rest taken out (SD)"
    axes.set_xlabel(f"{across}, {view}", **PLAIN)
    axes.set_ylabel(f"{up}, {view}", **PLAIN)
    shown = [number(estimate, "z.2f") for estimate in estimates]
    test = "" if q_value is None else f"q = {q_value:.2g}" if q_value else "q < 1e-300"
    if names:
        each = zip(entries, names, shown, strict=True)
        entries = [(dots, f"{name}: {value} ({n})") for (dots, n), name, value in each]
        sizes = {"fontsize": "small", "title_fontsize": "small", "handletextpad": 0.2}
        title = f"Partial correlation{test and ', and its change: '}{test}"
        add_legend(axes, entries, title=title, **(BESIDE if is_crowded else ABOVE), **sizes)
    else:
        axes.set_title(f"Partial correlation {shown[0]}{test and ', '}{test}", fontsize="medium")
    tidy(axes)
    return axes


def _measured_points(result: Result, ends: Array) -> list[Array]:
    """Each condition's values of a pair, as two rows, or nothing if the samples are not held."""
    models = [model for model in models_of(result) if record_of(model).data.has_samples]
    return [_seen(variables_of(model).values[:, ends].T) for model in models]


def _adjusted_points(result: Result, ends: Array, estimates: Array) -> list[Array]:
    """As `_measured_points`, with the rest taken out and in standard deviations."""
    pair = PairList(*np.sort(ends)[:, None])
    clouds: list[Array] = []
    for view in views_of(result):
        if view.mixing is None:
            continue
        rows = _seen(view.profiles(ends))
        if rows.shape[1] > 2 and isinstance(result, TestedResult):
            # With missing values, the weight is exact only if it comes from the shared samples.
            rows = _standardised(rows)
            both = [estimates[len(clouds)], np.mean(rows[0] * rows[1])]
            wanted, before = np.arctanh(np.clip(both, -NEARLY_ONE, NEARLY_ONE))
            weight = np.tanh((wanted - before) / 2)
        else:
            weight = view.mixing(pair)[0]
        clouds.append(_standardised(rows + weight * rows[::-1]))
    return clouds


def _standardised(rows: Array) -> Array:
    if not rows.size:
        return rows
    spread = rows.std(axis=1, keepdims=True)
    return np.asarray((rows - rows.mean(axis=1, keepdims=True)) / np.where(spread > 0, spread, 1))


def _seen(points: Array) -> Array:
    """The samples in which neither variable is missing."""
    return np.asarray(points[:, ~np.isnan(points).any(axis=0)])


def _estimates(result: Result, ends: Array) -> tuple[Array, float | None]:
    """The pair's partial correlation in each condition, and its q-value if it was tested."""
    if isinstance(result, TestedResult):
        row = pair_table(result, ends[:1], ends[1:])
        return estimates_of(result, row)[0], float(row["q_value"].iloc[0])
    fits = [model for model in models_of(result) if isinstance(model, Fit)]
    blocks = [fit.sparse[ends][:, ends].toarray() for fit in fits]
    return np.array([-each[0, 1] / np.sqrt(each.diagonal().prod()) for each in blocks]), None
