"""The statistics of all pairs, against what they would be if there were no edge."""

import math

import numpy as np
from matplotlib.figure import Figure
from scipy import special

from lvgg.inference.discoveries import BIN
from lvgg.report.figures import BLUE, GREY, ORANGE, tidy
from lvgg.utils.arrays import Array
from lvgg.utils.wording import percent

_BAR = 0.25
# Strong edges reach far out, and would squeeze the null into a corner.
_LEAST_REACH, _MOST_REACH = 5, 10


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
