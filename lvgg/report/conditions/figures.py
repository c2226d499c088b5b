"""The figures with a row for each condition."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from lvgg.report.figures import BLUE, tidy
from lvgg.report.fit_figures import drawable
from lvgg.utils.arrays import Array
from lvgg.utils.wording import percent


def condition_labels(names: Sequence[str]) -> list[str]:
    """Their numbers, if the names cannot be drawn or are alike once they are cut short."""
    labels = drawable(names)
    if len(set(labels)) == len(names):
        return labels
    return [f"Condition {number}" for number in range(1, len(names) + 1)]


def rows_figure(names: Sequence[str]) -> tuple[Figure, Axes]:
    """For horizontal bars at 0, 1, ..., with the first condition at the top."""
    figure = Figure(figsize=(5.6, min(1.4 + 0.3 * len(names), 20)), layout="constrained")
    axes = figure.subplots()
    axes.set_yticks(range(len(names)), condition_labels(names), parse_math=False)
    axes.set(ylim=(len(names) - 0.4, -0.6), axisbelow=True)
    tidy(axes)
    axes.yaxis.grid(False)
    return figure, axes


def factors_figure(names: Sequence[str], variance_shares: Sequence[Array]) -> Figure:
    figure, axes = rows_figure(names)
    for row, shares in enumerate(variance_shares):
        axes.barh(row, shares, 0.7, np.cumsum(shares) - shares, color=BLUE, ec="white", lw=0.6)
    axes.set_xlabel("Share of variance, with a block for each hidden factor")
    axes.xaxis.set_major_formatter(lambda share, _: percent(share))
    return figure
