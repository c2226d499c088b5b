"""The figures of a result's folder: which of `lvgg.plot` it gets, at what size, in what panels."""

from collections.abc import Callable

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from lvgg import plot
from lvgg.inference.changes.result import Changes
from lvgg.inference.network import TestedResult
from lvgg.joint.result import JointFit
from lvgg.model.base import Result, models_of, search_table, variance_shares
from lvgg.model.result import Fit
from lvgg.plot.correlations import COLOUR_BAR, Correlations, draw_correlation
from lvgg.plot.diagnostics import varying_penalties
from lvgg.plot.graph import draw_network, drawing_of, network_size
from lvgg.plot.style import SIZE, Size
from lvgg.plot.summaries import changes_size, size_by_conditions

# Beside each other, larger maps would be shrunk to the page's width and their labels with them.
_MAX_BESIDE = 36


def figures_of(result: Result, heat: Correlations | None) -> dict[str, Figure]:
    """The figures that the page shows, under their files' names. `heat` is from `correlations`."""

    def drawn(function: Callable[[Result, Axes], Axes], size: Size = SIZE) -> Figure:
        figure = Figure(figsize=size, layout="constrained")
        function(result, figure.add_subplot())
        return figure

    figures, grid = {}, search_table(result)
    if any(len(variance_shares(model)) for model in models_of(result)):
        figures["factors"] = drawn(plot.factors, size_by_conditions(result))
    if heat is not None:
        figures["correlation"] = correlation_figure(heat)
    if isinstance(result, TestedResult):
        figures["null"] = drawn(plot.null)
    if isinstance(result, Changes) and result.n_edges:
        figures["changes"] = drawn(plot.changes, changes_size(result))
    if isinstance(result, Fit) and grid is not None and np.isfinite(grid["score"]).any():
        figures["penalties"] = drawn(plot.penalties)
    if isinstance(result, JointFit):
        if result.n_edges:
            figures["edges"] = drawn(plot.conditions, size_by_conditions(result))
        if varying := varying_penalties(result):
            figures["penalties"] = _joint_penalties_figure(result, varying)
    return figures


def network_figure(result: Result) -> Figure:
    """The network, which only the folder gets: the page draws its own."""
    drawing = drawing_of(result)
    figure = Figure(figsize=network_size(drawing))
    draw_network(figure.add_axes((0.01, 0.01, 0.98, 0.98)), drawing)
    return figure


def is_side_by_side(maps: Correlations) -> bool:
    """Whether the figure has two heat maps in a row, and so needs another for a narrow screen."""
    return maps.after is not None and len(maps.tick_labels) <= _MAX_BESIDE


def correlation_figure(maps: Correlations, *, stacked: bool = False) -> Figure:
    """The heat maps with one colour bar. `stacked` puts one above the other in any case."""
    n_maps, side = 1 if maps.after is None else 2, maps.side
    n_rows, n_columns = (1, 2) if is_side_by_side(maps) and not stacked else (n_maps, 1)
    # The constrained layout pushes the labels of square axes off the figure.
    figure = Figure(figsize=(side * n_columns + 0.9, (side + 0.2) * n_rows), layout="compressed")
    panels = figure.subplots(n_rows, n_columns, squeeze=False).ravel()
    for axes, without_factors in zip(panels, (False, True), strict=False):
        image = draw_correlation(axes, maps, without_factors)
    figure.colorbar(image, ax=panels, label=COLOUR_BAR, shrink=min(0.8, 4 / side) / n_rows)
    return figure


def _joint_penalties_figure(joint: JointFit, varying: list[str]) -> Figure:
    """A panel for each penalty that varies, under the first one's legend."""
    figure = Figure(figsize=(SIZE[0], 0.9 + 2.1 * len(varying)), layout="constrained")
    for axes, name in zip(figure.subplots(len(varying), squeeze=False).flat, varying, strict=True):
        legend = plot.penalties(joint, axes, penalty=name).get_legend()
        if legend is not None and name != varying[0]:
            legend.remove()
    return figure
