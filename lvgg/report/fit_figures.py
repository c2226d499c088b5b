"""The figures of one fit. Their colour maps keep their order for colour-blind readers."""

import math
from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd
from matplotlib import font_manager
from matplotlib.axes import Axes
from matplotlib.colors import PowerNorm
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter

from lvgg.model.result import Fit
from lvgg.report.figures import BLUE, ORANGE, tidy
from lvgg.utils.arrays import Array
from lvgg.utils.wording import number

PENALTY_AXES = {"lambda1": "λ₁ (larger: fewer edges)", "lambda2": "λ₂ (larger: fewer factors)"}
_MAX_TICKS, _MAX_NAMES, _NAME_LENGTH = 12, 30, 16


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


def drawable(names: Sequence[str]) -> list[str]:
    """No names if they would overlap, or if the font lacks one of their letters."""
    font = font_manager.get_font(font_manager.findfont(font_manager.FontProperties()))
    if len(names) > _MAX_NAMES or not all(font.get_char_index(ord(c)) for c in "".join(names)):
        return []
    return [name if len(name) <= _NAME_LENGTH else name[: _NAME_LENGTH - 1] + "…" for name in names]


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
