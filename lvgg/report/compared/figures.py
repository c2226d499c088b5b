"""The best changes as a heat map, with a row for each pair and a column for each condition."""

import numpy as np
from matplotlib.figure import Figure

from lvgg.analysis.compare import Comparison
from lvgg.report.conditions.figures import condition_labels
from lvgg.report.conditions.page import estimates_of
from lvgg.report.labels import figure_labels
from lvgg.report.labels import labels as variable_labels
from lvgg.utils.wording import number

MAX_ROWS = 15
_MAX_NUMBERED = 5


def changes_figure(analysis: Comparison) -> Figure:
    edges = analysis.edges.head(MAX_ROWS)
    estimates = estimates_of(analysis, edges)
    figure = Figure(figsize=(5.6, 1.7 + 0.2 * max(len(edges), 4)), layout="constrained")
    axes = figure.subplots()
    image = axes.imshow(
        estimates, cmap="RdBu_r", vmin=-1, vmax=1, aspect="auto", interpolation="none"
    )
    ends = edges[["source", "target"]].to_numpy(int)
    every, shown = variable_labels(analysis.table), np.unique(ends)
    names = dict(zip(shown, figure_labels([every[at] for at in shown], 18), strict=True))
    pairs = [f"{names[source]} \N{EN DASH} {names[target]}" for source, target in ends]
    axes.set_yticks(range(len(pairs)), pairs, fontsize=8, parse_math=False)
    labels = condition_labels(analysis.conditions.names)
    crowded = len(labels) * max(map(len, labels)) > 24
    axes.set_xticks(range(len(labels)), labels, rotation=90 if crowded else 0, parse_math=False)
    if len(labels) <= _MAX_NUMBERED:
        for (row, column), value in np.ndenumerate(estimates):
            ink = "white" if abs(value) > 0.6 else "black"
            text = number(value, "z.2f")
            axes.text(column, row, text, color=ink, fontsize=8, ha="center", va="center")
    figure.colorbar(image, ax=axes, label="Partial correlation", ticks=[-1, 0, 1])
    return figure
