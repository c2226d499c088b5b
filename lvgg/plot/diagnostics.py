"""The figures by which to judge a result: its tests' null, and the search for its penalties."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import PowerNorm
from scipy import special

from lvgg.errors import InputError
from lvgg.inference.changes.result import Changes
from lvgg.inference.changes.result import details_of as change_details
from lvgg.inference.discoveries import BIN
from lvgg.inference.network import Network, details_of
from lvgg.joint.result import JointFit
from lvgg.model.base import Result, checked_result, record_of, search_table
from lvgg.model.result import Fit
from lvgg.plot.style import (
    BLUE,
    GREY,
    ORANGE,
    add_colour_bar,
    add_key,
    axes_for,
    tidy,
    wrong_kind,
)
from lvgg.utils.arrays import Array
from lvgg.utils.threads import thread_limit
from lvgg.utils.wording import listed, number, percent

_BAR = 0.25
# Strong edges reach far out, and would squeeze the null into a corner.
_LEAST_REACH, _MOST_REACH = 5, 10

_PENALTY_AXES = {
    "lambda1": "λ₁ (larger: fewer edges)",
    "lambda2": "λ₂ (larger: fewer factors)",
    "coupling": "Coupling (larger: more alike)",
}
_MAX_TICKS = 12


def null(result: Any, ax: Axes | None = None) -> Axes:
    """Draw the size of every pair's statistic, against what chance alone would give.

    The bars should follow the curve on the left, where nearly all pairs are. Those that rise above
    it on the right are the edges, or the changes.

    Parameters
    ----------
    result : Network or Changes
        The tests to show.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default, in a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
    >>> import numpy as np, lvgg
    >>> samples = np.random.default_rng(0).normal(size=(500, 20))
    >>> samples[:, 1] += samples[:, 0]
    >>> ax = lvgg.plot.null(lvgg.infer(samples))
    >>> print(sum(bar.get_height() for bar in ax.patches))  # all pairs of 20 variables
    190
    """
    whole = checked_result(result, "plot.null")
    if isinstance(whole, Changes):
        with thread_limit(whole.n_variables):
            histogram = change_details(whole).differences.histogram()
        # The p-values are weighted, so no one threshold holds for all pairs.
        return _draw_null(axes_for(ax), histogram, "With no change", {})
    if not isinstance(whole, Network):
        raise wrong_kind("null", "the tests of infer or compare", whole)
    histogram, fdr = details_of(whole).discoveries.histogram, whole.fdr
    # Benjamini and Hochberg's cut-off, or with no edge the one that a first would have to reach.
    cut_off = -special.ndtri(fdr * max(whole.n_edges, 1) / histogram.sum() / 2)
    thresholds = {f"Threshold at {percent(fdr)}": min(cut_off, _end(histogram))}
    return _draw_null(axes_for(ax), histogram, "With no edge", thresholds)


def _draw_null(axes: Axes, histogram: Array, null_label: str, thresholds: dict[str, float]) -> Axes:
    """Draw the pairs' counts by |z|, in bins of `BIN`, with a line for each of `thresholds`."""
    reach = _reach(histogram, max(thresholds.values(), default=0))
    counts = _bar_counts(histogram, reach)
    starts = _BAR * np.arange(len(counts))
    axes.bar(starts, counts, _BAR, align="edge", color=BLUE, ec="white", lw=0.4, label="All pairs")
    expected = -np.diff(special.erfc(np.r_[starts, np.inf] / math.sqrt(2))) * counts.sum()
    axes.plot(starts + _BAR / 2, expected, color=ORANGE, lw=2, label=null_label)
    for label, threshold in thresholds.items():
        axes.axvline(threshold, color=GREY, ls="--", label=label)
    axes.set(xlabel=f"|z|, with all from {reach} up in the last bar", ylabel="Pairs", yscale="log")
    axes.set(xlim=(0, reach + 2 * _BAR), ylim=(0.5, 2 * max(counts.max(), expected.max(), 5)))
    axes.set_axisbelow(True)
    add_key(axes)
    tidy(axes)
    return axes


def _bar_counts(histogram: Array, reach: int) -> Array:
    """The number of pairs in each bar. The last holds every pair from `reach` up."""
    return np.add.reduceat(histogram, np.arange(0, round(reach / BIN) + 1, round(_BAR / BIN)))


def _reach(histogram: Array, threshold: float) -> int:
    largest = BIN * np.flatnonzero(histogram).max()
    return math.ceil(max(min(largest, _MOST_REACH), _LEAST_REACH, threshold))


def _end(histogram: Array) -> int:
    """The last whole |z| that has a bin."""
    return int(BIN * (len(histogram) - 1))


def penalties(result: Any, ax: Axes | None = None, *, penalty: str | None = None) -> Axes:
    """Draw the score of each candidate among which the penalties were chosen.

    A `Fit` gets a surface over both penalties, or a curve if only one varies. A `JointFit` gets its
    scores against one penalty, with a line through the best at each value. A star marks the choice.

    Parameters
    ----------
    result : Selection, Fit or JointFit
        One whose penalties were chosen, as by `lvgg.select` or `lvgg.select_joint`.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default, in a new figure.
    penalty : {"lambda1", "lambda2", "coupling"}, optional
        Draw the scores against this penalty alone. For a joint fit, the default is the first that
        varies.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
    >>> import numpy as np, lvgg
    >>> random = np.random.default_rng(0)
    >>> samples = random.normal(size=(500, 10)) + random.normal(size=(500, 1))
    >>> samples[:, 1] += samples[:, 0]
    >>> ax = lvgg.plot.penalties(lvgg.select(samples))
    >>> ax.get_xlabel()
    'λ₁ (larger: fewer edges)'
    """
    whole = checked_result(result, "plot.penalties")
    if not isinstance(whole, Fit | JointFit):
        raise wrong_kind("penalties", "a fit whose penalties were chosen", whole)
    record, grid = record_of(whole), search_table(whole)
    if record.search is None or grid is None:
        reason = "its penalties were given" if record.complete else "an earlier release kept none"
        raise InputError(f"plot.penalties needs a search, which this result lacks: {reason}")
    known = [name for name in _PENALTY_AXES if hasattr(whole, name)]
    if penalty is not None and penalty not in known:
        raise InputError(f"penalty must be one of {listed(known)}, not {penalty!r}")
    scored = np.isfinite(grid["score"])
    if not scored.any():
        raise InputError("plot.penalties has nothing to draw: no candidate has a finite score")

    axes, label = axes_for(ax), record.search.criterion.score_label
    if penalty is not None or isinstance(whole, JointFit):
        grid = grid[scored]
        x, y = _draw_profile(axes, grid, penalty or (*varying_penalties(whole), known[0])[0], label)
    else:
        grid = grid.assign(score=grid["score"].where(scored))
        varying = [name for name in known if grid[name].nunique() > 1]
        if len(varying) == 2:
            x, y = _draw_surface(axes, grid, label)
        else:
            x, y = _draw_curve(axes, grid, (varying or known)[0], label)
    _mark_candidates(axes, x, y, _chosen(grid, whole, known), ~grid["converged"].to_numpy(bool))
    if axes.get_legend_handles_labels()[0]:
        add_key(axes)
    return axes


def varying_penalties(result: Result) -> list[str]:
    """The penalties that differ among the candidates that have a score."""
    grid = search_table(result)
    if grid is None:
        return []
    scored = grid[np.isfinite(grid["score"])]
    return [name for name in _PENALTY_AXES if name in scored and scored[name].nunique() > 1]


def _chosen(grid: pd.DataFrame, result: object, names: Iterable[str]) -> Array:
    """Which rows have the result's own value of each of these penalties."""
    own = {name: getattr(result, name) for name in names}
    return np.asarray(np.isclose(grid[list(own)], list(own.values()), atol=0).all(axis=1))


def _mark_candidates(axes: Axes, x: Array, y: Array, chosen: Array, stopped: Array) -> None:
    for marked, label, marker, colour, size in (
        (chosen, "Chosen", "*", ORANGE, 19),
        (stopped, "Did not converge", "X", "black", 9),
    ):
        if marked.any():
            axes.plot(x[marked], y[marked], marker, color=colour, mec="white", ms=size, label=label)


def _draw_surface(axes: Axes, grid: pd.DataFrame, score_label: str) -> tuple[Array, Array]:
    x, y = _penalty_steps(axes, "x", grid.lambda1), _penalty_steps(axes, "y", grid.lambda2)
    cells = np.full((y.max() + 1, x.max() + 1), math.nan)
    cells[y, x] = grid.score
    # The root spends most of the colours near the lowest score, where the choice is made.
    norm = PowerNorm(0.5, grid.score.min(), grid.score.max())
    image = axes.imshow(
        cells, cmap="viridis_r", norm=norm, origin="lower", aspect="auto", interpolation="none"
    )
    axes.set(xlabel=_PENALTY_AXES["lambda1"], ylabel=_PENALTY_AXES["lambda2"], facecolor="#f1f3f5")
    ticks = grid.score.min() + (grid.score.max() - grid.score.min()) * np.linspace(0, 1, 5) ** 2
    add_colour_bar(axes, image, score_label, ticks=ticks, format="{x:.5g}")
    return x, y


def _draw_curve(axes: Axes, grid: pd.DataFrame, name: str, score_label: str) -> tuple[Array, Array]:
    x, y = _penalty_steps(axes, "x", grid[name]), grid.score.to_numpy(float)
    axes.plot(np.sort(x), y[np.argsort(x)], "o-", color=BLUE)
    axes.set(xlabel=_PENALTY_AXES[name], ylabel=score_label)
    axes.yaxis.set_major_formatter("{x:g}")
    tidy(axes)
    return x, y


def _draw_profile(
    axes: Axes, grid: pd.DataFrame, name: str, score_label: str
) -> tuple[Array, Array]:
    """Draw every score against one penalty, with a line through the lowest at each value."""
    x, y = _penalty_steps(axes, "x", grid[name]), grid["score"].to_numpy(float)
    axes.plot(x, y, ".", color=BLUE, alpha=0.5, label="Candidate")
    lowest = pd.Series(y).groupby(x).min()
    axes.plot(lowest.index.to_numpy(), lowest.to_numpy(), color=BLUE)
    axes.set(xlabel=_PENALTY_AXES[name], ylabel=score_label)
    axes.yaxis.set_major_formatter("{x:g}")
    tidy(axes)
    return x, y


def _penalty_steps(axes: Axes, side: str, column: pd.Series) -> Array:
    """Give an axis one step for each distinct penalty, which leaves room for an infinite one."""
    values, positions = np.unique(column.to_numpy(float), return_inverse=True)
    ticks = range(0, len(values), math.ceil(len(values) / _MAX_TICKS))
    axis = axes.xaxis if side == "x" else axes.yaxis
    axis.set_ticks(ticks, [number(values[tick], ".3g") for tick in ticks])
    if side == "x" and len(ticks) > 5:
        axis.set_tick_params(rotation=45)
    steps: Array = positions
    return steps
