"""The figures of a result's folder."""

import math
from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import PowerNorm
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter
from scipy import special

from lvgg.inference.changes.result import Changes
from lvgg.inference.changes.result import details_of as change_details
from lvgg.inference.discoveries import BIN
from lvgg.inference.network import Network, details_of
from lvgg.joint.result import Counts, JointFit, counts_of
from lvgg.model.base import (
    Result,
    condition_names,
    edges_of,
    estimates_of,
    models_of,
    record_of,
    search_table,
    variables_of,
    variance_shares,
)
from lvgg.model.result import Fit
from lvgg.plot.correlations import Correlations, typical
from lvgg.plot.labels import condition_labels, figure_labels
from lvgg.plot.labels import labels as variable_labels
from lvgg.plot.style import BLUE, GREY, ORANGE, tidy
from lvgg.utils.arrays import Array
from lvgg.utils.threads import thread_limit
from lvgg.utils.wording import number, percent

PENALTY_AXES = {"lambda1": "λ₁ (larger: fewer edges)", "lambda2": "λ₂ (larger: fewer factors)"}
_MAX_TICKS = 12

MAX_LABELLED = 80
# Beside each other, larger maps would be shrunk to the page's width and their labels with them.
_MAX_BESIDE = 36
# In inches: a map's least side, a labelled row, and a letter of a label.
_SIDE, _ROW, _LETTER = 3.6, 0.115, 0.06

_BAR = 0.25
# Strong edges reach far out, and would squeeze the null into a corner.
_LEAST_REACH, _MOST_REACH = 5, 10

MAX_ROWS = 15
_MAX_NUMBERED = 5

_AXES = {**PENALTY_AXES, "coupling": "Coupling (larger: more alike)"}


def figures_of(result: Result, heat: Correlations | None) -> dict[str, Figure]:
    """Each figure under the name of its files. `heat` is from `correlations`."""
    figures, search, grid = {}, record_of(result).search, search_table(result)
    shares = list(map(variance_shares, models_of(result)))
    if any(map(len, shares)):
        names = condition_names(result)
        figures["factors"] = (
            factors_by_condition_figure(names, shares) if names else factors_figure(shares[0])
        )
    if heat is not None:
        figures["correlation"] = correlation_figure(heat)
    if isinstance(result, Network):
        figures["null"] = null_figure(
            details_of(result).discoveries.histogram, result.n_edges, result.fdr
        )
    if isinstance(result, Changes):
        with thread_limit(result.n_variables):
            histogram = change_details(result).differences.histogram()
        # The p-values are weighted, so no one threshold holds for all pairs.
        figures["null"] = bars_figure(histogram, "With no change", thresholds={})
        if result.n_edges:
            figures["changes"] = changes_figure(result)
    if isinstance(result, JointFit) and result.n_edges:
        figures["edges"] = edges_figure(result.conditions, counts_of(result))
    if search is not None and grid is not None:
        label = search.criterion.score_label
        if isinstance(result, Fit) and grid.score.notna().any():
            figures["penalties"] = penalties_figure(grid, result, label)
        if isinstance(result, JointFit) and (figure := joint_penalties_figure(grid, result, label)):
            figures["penalties"] = figure
    return figures


def penalties_figure(grid: pd.DataFrame, fit: Fit, score_label: str) -> Figure:
    """A surface, or a curve where only one penalty varies."""
    figure = Figure(figsize=(5.6, 4.3), layout="constrained")
    axes = figure.subplots()
    grid = grid.assign(score=grid.score.where(np.isfinite(grid.score)))
    varying = [name for name in PENALTY_AXES if grid[name].nunique() > 1]
    if len(varying) == 2:
        x, y = _draw_surface(axes, grid, score_label)
    else:
        x, y = _draw_curve(axes, grid, varying[0] if varying else "lambda1", score_label)
    chosen = chosen_candidates(grid, fit, PENALTY_AXES)
    stopped = ~grid.converged.to_numpy(bool)
    mark_candidates(axes, x, y, chosen, stopped)
    if (chosen | stopped).any():
        figure.legend(loc="outside upper right", ncols=2, frameon=False)
    return figure


def chosen_candidates(grid: pd.DataFrame, result: object, penalties: Iterable[str]) -> Array:
    """Which rows have the result's own value of each of the `penalties`."""
    own = {name: getattr(result, name) for name in penalties}
    return np.asarray(np.isclose(grid[list(own)], list(own.values()), atol=0).all(axis=1))


def mark_candidates(axes: Axes, x: Array, y: Array, chosen: Array, stopped: Array) -> None:
    for marked, label, marker, colour, size in (
        (chosen, "Chosen", "*", ORANGE, 19),
        (stopped, "Did not converge", "X", "black", 9),
    ):
        if marked.any():
            axes.plot(x[marked], y[marked], marker, color=colour, mec="white", ms=size, label=label)


def _draw_surface(axes: Axes, grid: pd.DataFrame, score_label: str) -> tuple[Array, Array]:
    x, y = penalty_steps(axes, "x", grid.lambda1), penalty_steps(axes, "y", grid.lambda2)
    cells = np.full((y.max() + 1, x.max() + 1), math.nan)
    cells[y, x] = grid.score
    # The root spends most of the colours near the lowest score, where the choice is made.
    norm = PowerNorm(0.5, grid.score.min(), grid.score.max())
    image = axes.imshow(
        cells, cmap="viridis_r", norm=norm, origin="lower", aspect="auto", interpolation="none"
    )
    axes.set(xlabel=PENALTY_AXES["lambda1"], ylabel=PENALTY_AXES["lambda2"], facecolor="#f1f3f5")
    ticks = grid.score.min() + (grid.score.max() - grid.score.min()) * np.linspace(0, 1, 5) ** 2
    axes.figure.colorbar(image, ax=axes, label=score_label, ticks=ticks, format="{x:.5g}")
    return x, y


def _draw_curve(axes: Axes, grid: pd.DataFrame, name: str, score_label: str) -> tuple[Array, Array]:
    x, y = penalty_steps(axes, "x", grid[name]), grid.score.to_numpy(float)
    axes.plot(np.sort(x), y[np.argsort(x)], "o-", color=BLUE)
    axes.set(xlabel=PENALTY_AXES[name], ylabel=score_label)
    axes.yaxis.set_major_formatter("{x:g}")
    tidy(axes)
    return x, y


def penalty_steps(axes: Axes, side: str, penalties: pd.Series) -> Array:
    """One step for each distinct penalty, which leaves room for an infinite one."""
    values, positions = np.unique(penalties.to_numpy(float), return_inverse=True)
    ticks = range(0, len(values), math.ceil(len(values) / _MAX_TICKS))
    axis = axes.xaxis if side == "x" else axes.yaxis
    axis.set_ticks(ticks, [number(values[tick], ".3g") for tick in ticks])
    if side == "x" and len(ticks) > 5:
        axis.set_tick_params(rotation=45)
    steps: Array = positions
    return steps


def factors_figure(variance_share: Array) -> Figure:
    figure = Figure(figsize=(5.6, 4.3), layout="constrained")
    axes = figure.subplots()
    factors = np.arange(1, len(variance_share) + 1)
    axes.bar(factors, variance_share, color=BLUE, label="This factor", zorder=2)
    axes.plot(factors, np.cumsum(variance_share), ".-", color=ORANGE, label="Cumulative")
    axes.set(xlabel="Hidden factor", ylabel="Share of variance", xlim=(0.3, len(factors) + 0.7))
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    figure.legend(loc="outside upper right", ncols=2, frameon=False)
    tidy(axes)
    return figure


def correlation_figure(correlations: Correlations, *, stacked: bool = False) -> Figure:
    """`stacked` puts one heat map above the other, for a narrow screen."""
    panels = {
        "Less the covariates" if correlations.adjusted else "As measured": correlations.before
    }
    if correlations.after is not None:
        panels["Hidden part taken out"] = correlations.after
    names = figure_labels(correlations.names) if len(correlations.names) <= MAX_LABELLED else []
    shape = (len(panels), 1) if stacked or len(names) > _MAX_BESIDE else (1, len(panels))
    side = max(_SIDE, _ROW * len(names)) + _LETTER * max(map(len, names), default=4) + 0.4
    # The constrained layout pushes the labels of square axes off the figure.
    figure = Figure(figsize=(side * shape[1] + 0.9, (side + 0.2) * shape[0]), layout="compressed")
    grid = figure.subplots(*shape, squeeze=False).ravel()
    for axes, (title, matrix) in zip(grid, panels.items(), strict=True):
        image = axes.imshow(matrix, cmap="RdBu_r", vmin=-1, vmax=1, interpolation="none")
        axes.set_title(f"{title}: mean |r| = {typical(matrix):.2f}", fontsize=11)
        axes.set(xlabel="Variables, clustered", ylabel="Variables, clustered")
        axes.set_xticks(range(len(names)), names, rotation=90, fontsize=7, parse_math=False)
        axes.set_yticks(range(len(names)), names, fontsize=7, parse_math=False)
    shrink = min(0.8, 4 / side) / shape[0]
    figure.colorbar(image, ax=grid, label="Correlation, r", shrink=shrink)
    return figure


def null_figure(histogram: Array, n_edges: int, fdr: float) -> Figure:
    """`histogram` counts the pairs by |z| in bins of `BIN`, and `n_edges` of them pass at `fdr`."""
    # Benjamini and Hochberg's cut-off, or with no edge the one that a first would have to reach.
    threshold = min(-special.ndtri(fdr * max(n_edges, 1) / histogram.sum() / 2), _end(histogram))
    return bars_figure(histogram, "With no edge", {f"Threshold at {percent(fdr)}": threshold})


def bars_figure(histogram: Array, null_label: str, thresholds: dict[str, float]) -> Figure:
    """The pairs' counts against the null's curve, with a line for each of `thresholds`."""
    figure = Figure(figsize=(5.6, 4.3), layout="constrained")
    axes = figure.subplots()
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
    figure.legend(loc="outside upper right", ncols=3, frameon=False)
    tidy(axes)
    return figure


def _bar_counts(histogram: Array, reach: int) -> Array:
    """The last bar holds every pair from `reach` up."""
    return np.add.reduceat(histogram, np.arange(0, round(reach / BIN) + 1, round(_BAR / BIN)))


def _reach(histogram: Array, threshold: float) -> int:
    largest = BIN * np.flatnonzero(histogram).max()
    return math.ceil(max(min(largest, _MOST_REACH), _LEAST_REACH, threshold))


def _end(histogram: Array) -> int:
    """The last whole |z| that has a bin."""
    return int(BIN * (len(histogram) - 1))


def rows_figure(names: Sequence[str]) -> tuple[Figure, Axes]:
    """For horizontal bars at 0, 1, ..., with the first condition at the top."""
    figure = Figure(figsize=(5.6, min(1.4 + 0.3 * len(names), 20)), layout="constrained")
    axes = figure.subplots()
    axes.set_yticks(range(len(names)), condition_labels(names), parse_math=False)
    axes.set(ylim=(len(names) - 0.4, -0.6), axisbelow=True)
    tidy(axes)
    axes.yaxis.grid(False)
    return figure, axes


def factors_by_condition_figure(names: Sequence[str], variance_shares: Sequence[Array]) -> Figure:
    figure, axes = rows_figure(names)
    for row, shares in enumerate(variance_shares):
        axes.barh(row, shares, 0.7, np.cumsum(shares) - shares, color=BLUE, ec="white", lw=0.6)
    axes.set_xlabel("Share of variance, with a block for each hidden factor")
    axes.xaxis.set_major_formatter(lambda share, _: percent(share))
    return figure


def changes_figure(changes: Changes) -> Figure:
    edges = edges_of(changes).head(MAX_ROWS)
    estimates = estimates_of(changes, edges)
    figure = Figure(figsize=(5.6, 1.7 + 0.2 * max(len(edges), 4)), layout="constrained")
    axes = figure.subplots()
    image = axes.imshow(
        estimates, cmap="RdBu_r", vmin=-1, vmax=1, aspect="auto", interpolation="none"
    )
    ends = edges[["source", "target"]].to_numpy(int)
    every, shown = variable_labels(variables_of(changes)), np.unique(ends)
    names = dict(zip(shown, figure_labels([every[at] for at in shown], 18), strict=True))
    pairs = [f"{names[source]} \N{EN DASH} {names[target]}" for source, target in ends]
    axes.set_yticks(range(len(pairs)), pairs, fontsize=8, parse_math=False)
    labels = condition_labels(changes.conditions)
    crowded = len(labels) * max(map(len, labels)) > 24
    axes.set_xticks(range(len(labels)), labels, rotation=90 if crowded else 0, parse_math=False)
    if len(labels) <= _MAX_NUMBERED:
        for (row, column), value in np.ndenumerate(estimates):
            ink = "white" if abs(value) > 0.6 else "black"
            text = number(value, "z.2f")
            axes.text(column, row, text, color=ink, fontsize=8, ha="center", va="center")
    figure.colorbar(image, ax=axes, label="Partial correlation", ticks=[-1, 0, 1])
    return figure


def edges_figure(names: Sequence[str], counts: Sequence[Counts]) -> Figure:
    figure, axes = rows_figure(names)
    table, left = pd.DataFrame(counts), np.zeros(len(names))
    bars = [
        ("Shared by all", table["shared"], GREY),
        ("With some others", table["edges"] - table["shared"] - table["own"], BLUE),
        ("Here alone", table["own"], ORANGE),
    ]
    for label, widths, colour in bars:
        if widths.any():
            axes.barh(range(len(names)), widths, 0.7, left, color=colour, ec="white", label=label)
            left = left + widths
    axes.set_xlabel("Edges")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    figure.legend(loc="outside upper right", ncols=3, frameon=False)
    return figure


def joint_penalties_figure(grid: pd.DataFrame, joint: JointFit, score_label: str) -> Figure | None:
    """The scores against each penalty that varies, or None if there is nothing to draw."""
    grid = grid[np.isfinite(grid["score"])]
    varying = [name for name in _AXES if grid[name].nunique() > 1]
    if not varying:
        return None
    figure = Figure(figsize=(5.6, 0.9 + 2.1 * len(varying)), layout="constrained")
    scores = grid["score"].to_numpy(float)
    chosen = chosen_candidates(grid, joint, _AXES)
    stopped = ~grid["converged"].to_numpy(bool)
    panels = figure.subplots(len(varying), squeeze=False).ravel()
    for axes, name in zip(panels, varying, strict=True):
        x = penalty_steps(axes, "x", grid[name])
        axes.plot(x, scores, ".", color=BLUE, alpha=0.5, label="Candidate")
        axes.plot(pd.Series(scores).groupby(x).min(), color=BLUE)
        mark_candidates(axes, x, scores, chosen, stopped)
        axes.set(xlabel=_AXES[name], ylabel=score_label)
        axes.yaxis.set_major_formatter("{x:g}")
        tidy(axes)
    legend = panels[0].get_legend_handles_labels()
    figure.legend(*legend, loc="outside upper right", ncols=3, frameon=False)
    return figure
