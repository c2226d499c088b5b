"""The figure of a network: which edges are drawn, how each looks, and the legend."""

import math
import textwrap
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D
from matplotlib.text import Text

from lvgg.errors import InputError
from lvgg.inference.changes.result import Changes
from lvgg.inference.network import TestedResult, edges_at
from lvgg.joint.result import JointFit
from lvgg.model.base import (
    Result,
    checked_result,
    edges_of,
    estimates_of,
    positions_of,
    strengths_of,
)
from lvgg.plot.labels import condition_labels, text_widths, variable_labels
from lvgg.plot.layout import Component, components_of, label_places, packed
from lvgg.plot.style import BLUE, INK, PLAIN, Size, add_legend, axes_for, with_message
from lvgg.utils import checks
from lvgg.utils.arrays import Array
from lvgg.utils.threads import thread_limit
from lvgg.utils.wording import counted, listed, percent

# With more edges, the labels no longer fit across a printed page.
MAX_EDGES = 150
# In points. Labels shrink to the least size before any is left out.
_LEAST_FONT, _USUAL_FONT, _MOST_FONT, _LEGEND_FONT = 5, 7.5, 10, 8
_MOST_INCHES = 24
_NODE, _CHOSEN_NODE, _IDLE = "#566573", "#f0e442", "#b9c1c9"


@dataclass(frozen=True)
class EdgeStyle:
    """How one kind of edge is drawn. `marker` stands on its middle."""

    label: str
    colour: str
    dashes: tuple[float, float] | None = None
    marker: str = ""

    @property
    def line(self) -> Any:
        return "solid" if self.dashes is None else (0, self.dashes)


# These are the page's colours, lines and marks.
_DASHED, _DOTTED = (2.2, 1.1), (1, 1)
_POSITIVE, _NEGATIVE = EdgeStyle("Positive", "#c24e00"), EdgeStyle("Negative", BLUE, _DASHED)
_CHANGES = {
    "gained": EdgeStyle("Gained", "#007a58", None, "P"),
    "lost": EdgeStyle("Lost", "#c24e00", _DASHED, "X"),
    "reversed": EdgeStyle("Reversed", "#9b3f86", None, "D"),
    "stronger": EdgeStyle("Stronger", BLUE, None, "^"),
    "weaker": EdgeStyle("Weaker", "#8a6a00", _DOTTED, "v"),
}
_SHARED = EdgeStyle("Shared by all", "#6b7885")
_IN_SOME, _IN_ONE = EdgeStyle("In some conditions", BLUE), EdgeStyle("In one alone", "#c24e00")


@dataclass(frozen=True, eq=False)
class Drawing:
    """What a figure of a network shows.

    `ends` are positions among the `labels`, and `centre` is that of the variable whose neighbours
    these are. Each edge has one of `styles` and a strength, which is 0 if it only holds its nodes'
    places. `key` has the styles for the legend, and `measure` says what a strength is. `widest` is
    the strength of the widest line, which is the same for every condition of a joint fit.
    """

    labels: list[str]
    ends: Array
    centre: int | None
    styles: list[EdgeStyle]
    strengths: Array
    key: list[EdgeStyle]
    measure: str
    widest: float
    caption: str

    @cached_property
    def label_widths(self) -> Array:
        return text_widths(self.labels)

    @cached_property
    def components(self) -> list[Component]:
        with thread_limit(len(self.labels)):
            return components_of(self.ends, self.label_widths)


class NodeLabel(Text):
    """A node's label, which shrinks if a layout later shrinks its axes, and so never overlaps."""

    def __init__(self, *arguments: Any, size: float, **properties: Any) -> None:
        super().__init__(*arguments, size=size, **properties)
        self.full_size = size

    def draw(self, renderer: RendererBase) -> None:
        pixels = np.abs(np.diff(self.get_transform().transform([(0, 0), (1, 1)]), axis=0)).min()
        size = self.full_size * min(round(pixels / renderer.points_to_pixels(1), 2), 1)
        if size != self.get_fontsize():
            self.set_fontsize(size)
        super().draw(renderer)


def network(
    result: Any,
    ax: Axes | None = None,
    *,
    max_edges: int | None = MAX_EDGES,
    fdr: float | None = None,
    around: str | int | None = None,
    condition: str | None = None,
) -> Axes:
    """Draw the network, with a legend.

    In one network a positive edge is solid orange, and a negative one is dashed blue. A comparison
    shows each kind of change, and a joint fit how many conditions share an edge. There its width
    and its sign are those of its strongest condition. A stronger edge is wider. Variables with no
    edge are left out, and the same result always gives the same picture.

    The picture is fitted to the size that the axes have now. Where labels would overlap, those of
    the variables with the fewest edges are left out, and the legend says so.

    Parameters
    ----------
    result : Network, Changes, Fit or JointFit
        A `lvgg.Selection` or a fitted estimator stands for its fit.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default, in a new figure that is large enough for the labels.
    max_edges : int or None
        The most edges to draw, from the top of `edges()`. None draws them all.
    fdr : float, optional
        Another false discovery rate than that of a `Network` or of `Changes`.
    around : str or int, optional
        Draw only this variable's edges, and then those between its neighbours. It is a name or a
        symbol, or a position from 0 if the variables have no names.
    condition : str, optional
        Draw only this condition's edges of a `JointFit`. Without `around`, they are those among the
        best `max_edges` of all conditions, so that each has the same layout and scale of widths.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
    >>> import numpy as np, lvgg
    >>> samples = np.random.default_rng(0).normal(size=(500, 20))
    >>> samples[:, 1] += samples[:, 0]
    >>> ax = lvgg.plot.network(lvgg.infer(samples), fdr=0.01)
    >>> ax.get_legend().get_title().get_text()
    '1 edge at a false discovery rate of 1%'
    >>> ax.figure.savefig("network.svg")
    """
    whole = checked_result(result, "plot.network")
    drawing = drawing_of(whole, max_edges, fdr, around, condition)
    axes = axes_for(ax, network_size(drawing))
    if ax is None:
        # The layout engine will give the axes this much, but only once they are drawn.
        axes.set_position((0.01, 0.01, 0.98, 0.98))
        axes.set_in_layout(True)
    return draw_network(axes, drawing)


def drawing_of(
    result: Result,
    max_edges: int | None = MAX_EDGES,
    fdr: float | None = None,
    around: str | int | None = None,
    condition: str | None = None,
) -> Drawing:
    """Choose the edges to draw, and their looks. The arguments are those of `network`."""
    edges, where = _edges_at(result, fdr)
    column = _condition_column(result, condition)
    centre = None
    if around is not None:
        (centre,) = positions_of(result, [around])
        if column is not None:
            edges = edges[estimates_of(result, edges)[:, column] != 0]
        edges = _neighbourhood(edges, centre)
        where = f" among {variable_labels(result, [centre])[0]} and its neighbours{where}"
    shown = edges if max_edges is None else edges.head(checks.count(max_edges, "max_edges"))
    strengths, total = strengths_of(result, shown), len(edges)
    if isinstance(result, JointFit) and column is not None:
        strengths = np.abs(estimates_of(result, shown)[:, column])
        total = int(np.count_nonzero(estimates_of(result, edges)[:, column]))
        where = f" in {condition_labels(result.conditions)[column]}{where}"
    ends, nodes = pd.factorize(shown[["source", "target"]].to_numpy(int).ravel())
    styles, key = _styles(result, shown, column)
    noun = "changed edge" if isinstance(result, Changes) else "edge"
    caption = f"{counted(total, noun)}{where}" if total else f"No {noun}{where}"
    if (count := np.count_nonzero(strengths)) < total:
        is_top = centre is None and column is None
        caption = f"{'The best ' if is_top else ''}{count:,} of {caption}"
    return Drawing(
        labels=variable_labels(result, nodes),
        ends=ends.reshape(-1, 2),
        centre=nodes.tolist().index(centre) if centre in nodes.tolist() else None,
        styles=styles,
        strengths=strengths,
        key=key,
        measure="Change in partial correlation"
        if isinstance(result, Changes)
        else "|Partial correlation|",
        widest=float(strengths_of(result, shown).max(initial=0)),
        caption=caption,
    )


def _edges_at(result: Result, fdr: float | None) -> tuple[pd.DataFrame, str]:
    """The edges, and the words for their false discovery rate if they have one."""
    if isinstance(result, TestedResult):
        edges = edges_at(result, fdr)
        return edges, f" at a false discovery rate of {percent(fdr or result.fdr)}"
    if fdr is not None:
        raise InputError(
            f"fdr needs a result of infer or compare: a {type(result).__name__} tests no edge"
        )
    return edges_of(result), ""


def _condition_column(result: Result, condition: str | None) -> int | None:
    if condition is None:
        return None
    if not isinstance(result, JointFit):
        hint = ": draw one of its networks instead" if isinstance(result, Changes) else ""
        raise InputError(f"condition needs a JointFit, but got a {type(result).__name__}{hint}")
    if str(condition) not in result.conditions:
        raise InputError(f"{condition!r} is not among the conditions {listed(result.conditions)}")
    return result.conditions.index(str(condition))


def _neighbourhood(edges: pd.DataFrame, centre: int) -> pd.DataFrame:
    """One variable's edges, and after them those between its neighbours."""
    ends = edges[["source", "target"]].to_numpy(int)
    own = (ends == centre).any(axis=1)
    between = np.isin(ends, ends[own]).all(axis=1) & ~own
    return edges.iloc[np.r_[np.flatnonzero(own), np.flatnonzero(between)]]


def _styles(
    result: Result, edges: pd.DataFrame, column: int | None
) -> tuple[list[EdgeStyle], list[EdgeStyle]]:
    """Each edge's style, and the styles that the legend explains."""
    if isinstance(result, Changes):
        styles = [_CHANGES[change] for change in edges["change"]]
        return styles, [style for style in _CHANGES.values() if style in styles]
    estimates = estimates_of(result, edges)
    # With several conditions and none chosen, an edge has the sign of its strongest.
    columns = np.abs(estimates).argmax(axis=1) if column is None else column
    signs = np.sign(estimates[np.arange(len(edges)), columns])
    if not isinstance(result, JointFit):
        return [_NEGATIVE if sign < 0 else _POSITIVE for sign in signs], [_POSITIVE, _NEGATIVE]
    n_conditions = len(result.conditions)
    by_count = {1: _IN_ONE, n_conditions: _SHARED}
    kinds = [by_count.get(count, _IN_SOME) for count in np.count_nonzero(estimates, axis=1)]
    styles = [
        EdgeStyle(kind.label, kind.colour, _DASHED if sign < 0 else None)
        for kind, sign in zip(kinds, signs, strict=True)
    ]
    key = [_SHARED, _IN_SOME, _IN_ONE] if n_conditions > 2 else [_SHARED, _IN_ONE]
    return styles, [*key, EdgeStyle("Negative, if dashed", INK, _DASHED)]


def network_size(drawing: Drawing) -> Size:
    """The size of a figure in which the labels have about their usual font."""
    if not drawing.strengths.any():
        return 5.6, 1.2
    inches = packed(drawing.components, 1.3)[1] * _USUAL_FONT / 72
    width, height = np.clip(inches, (5.6, 1.8), _MOST_INCHES).round(1).tolist()
    return width, height + 0.7


def draw_network(axes: Axes, drawing: Drawing) -> Axes:
    """Fill the axes with the network, above its legend. Their data are in points, from the top."""
    if not drawing.strengths.any():
        return with_message(axes, drawing.caption)
    width, height = np.multiply(axes.bbox.size, 72 / axes.figure.dpi)
    axes.set_axis_off()
    axes.set(xlim=(0, width), ylim=(height, 0))
    n_columns, legend_height = _legend_shape(drawing, width)
    room = np.array([width, max(height - legend_height, height / 3)])

    widths, (places, frame) = drawing.label_widths, packed(drawing.components, room[0] / room[1])
    fitting = (room / frame).min()
    font = float(np.clip(fitting, _LEAST_FONT, _MOST_FONT))
    # Spare room lengthens the edges, but a few of them are not spread over the whole figure.
    scale = np.minimum(room / frame, min(1.4 * fitting, 2 * _MOST_FONT))
    places = (places - frame / 2) * scale + room / 2
    # Where nodes are too close for their labels, the dots and lines shrink further.
    unit = min(font, max(fitting, 2))

    present = drawing.ends[drawing.strengths > 0]
    degrees = np.bincount(present.ravel(), minlength=len(places))
    radii = unit * np.minimum(0.2 + 0.09 * np.sqrt(degrees), 0.6)
    _draw_edges(axes, drawing, places, unit)
    _draw_nodes(axes, drawing, places, radii, degrees)
    centres, on_edge = label_places(places / font, radii / font, widths, present, room / font)
    labelled = np.flatnonzero(~np.isnan(centres[:, 0]))
    backing = {"facecolor": "white", "edgecolor": "none", "alpha": 0.75, "pad": 0.3}
    for node in labelled:
        label = NodeLabel(
            *centres[node] * font,
            drawing.labels[node],
            size=font,
            color=INK if degrees[node] else _IDLE,
            ha="center",
            va="center_baseline",
            bbox=backing if on_edge[node] else None,
            in_layout=False,
            zorder=4,
            **PLAIN,
        )
        axes.add_artist(label)
    _draw_legend(axes, drawing, unit, width, n_columns, len(places) - len(labelled))
    return axes


def _line_widths(strengths: Array, drawing: Drawing, unit: float) -> Array:
    return np.asarray(unit * (0.06 + 0.3 * strengths / drawing.widest))


def _draw_edges(axes: Axes, drawing: Drawing, places: Array, unit: float) -> None:
    for style in dict.fromkeys(drawing.styles):
        own = np.array([each == style for each in drawing.styles]) & (drawing.strengths > 0)
        if not own.any():
            continue
        segments = places[drawing.ends[own]]
        lines = LineCollection(
            list(segments),
            colors=style.colour,
            linewidths=_line_widths(drawing.strengths[own], drawing, unit).tolist(),
            linestyles=[style.line],
            alpha=0.85,
            label=style.label,
            zorder=1,
        )
        axes.add_collection(lines, autolim=False)
        if style.marker:
            x, y = segments.mean(axis=1).T
            axes.plot(x, y, style.marker, color=style.colour, ms=0.85 * unit, mec="white", mew=0.5)


def _draw_nodes(axes: Axes, drawing: Drawing, places: Array, radii: Array, degrees: Array) -> None:
    fills = [_NODE if degree else _IDLE for degree in degrees]
    rims = ["white"] * len(fills)
    if drawing.centre is not None:
        fills[drawing.centre], rims[drawing.centre] = _CHOSEN_NODE, INK
    x, y = places.T
    axes.scatter(x, y, (2 * radii) ** 2, fills, edgecolors=rims, linewidths=0.5, zorder=3)


def _keyed_strengths(drawing: Drawing) -> dict[str, float]:
    """The weakest and the strongest edge, under their labels in the legend."""
    strengths = drawing.strengths[drawing.strengths > 0]
    return {f"{drawing.measure} {each:.2g}": each for each in (strengths.min(), strengths.max())}


def _caption_lines(text: str, width: float) -> list[str]:
    return textwrap.wrap(text, max(int(width / (0.56 * _LEGEND_FONT)), 20))


def _legend_shape(drawing: Drawing, width: float) -> tuple[int, float]:
    """The most columns that fit in this width, and the legend's height then, in points."""
    labels = [*(style.label for style in drawing.key), *_keyed_strengths(drawing)]
    # A label's line and the spaces around it take five font sizes.
    widths = _LEGEND_FONT * (text_widths(labels) + 5)
    # The two widths of line share a column, if there are two rows or more.
    for n_columns in range(math.ceil(len(labels) / 2), 0, -1):
        if sum(column.max() for column in np.array_split(widths, n_columns)) <= width:
            break
    n_lines = len(_caption_lines(f"{drawing.caption}; 000 labels left out", width))
    return n_columns, _LEGEND_FONT * (1.5 * math.ceil(len(labels) / n_columns) + 1.3 * n_lines + 1)


def _draw_legend(
    axes: Axes, drawing: Drawing, unit: float, width: float, n_columns: int, n_unlabelled: int
) -> None:
    entries: list[tuple[Artist, str]] = []
    for style in drawing.key:
        line = Line2D([], [], color=style.colour, ls=style.line, lw=1.8, marker=style.marker)
        line.set(markeredgecolor="white", markeredgewidth=0.5, markersize=7)
        entries.append((line, style.label))
    for label, strength in _keyed_strengths(drawing).items():
        thickness = float(_line_widths(np.array(strength), drawing, unit))
        entries.append((Line2D([], [], color=INK, lw=thickness, solid_capstyle="butt"), label))
    left_out = f"; {counted(n_unlabelled, 'label')} left out" if n_unlabelled else ""
    add_legend(
        axes,
        entries,
        title="\n".join(_caption_lines(drawing.caption + left_out, width)),
        loc="lower center",
        ncols=n_columns,
        fontsize=_LEGEND_FONT,
        title_fontsize=_LEGEND_FONT,
        borderaxespad=0,
    )
