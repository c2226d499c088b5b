"""The study's figures. Colour is never the only cue: each series has a marker of its own."""

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import LogLocator, MaxNLocator, NullFormatter

from lvgg.plot.style import BLUE, GREEN, GREY, ORANGE, tidy

_SOLVERS = {"auto": (BLUE, "o"), "split-bregman": (GREEN, "s"), "logdet-ppa": (ORANGE, "D")}
_MODELS = {"lvgg": (BLUE, "o"), "sgg": (ORANGE, "s")}
_PANELS = {"synthetic": "Synthetic data", "genes": "Genes"}
_MEASURES = {
    "f1": "F1 of the edges",
    "rank": "Rank found",
    "angle": "Angle to the hidden subspace (°)",
}


def timing_figure(table: pd.DataFrame) -> Figure:
    """Figure 1, from `timing_table`."""
    panels = list(table.groupby("data", sort=False))
    figure = Figure(figsize=(2.4 + 3.4 * len(panels), 4.2), layout="constrained")
    legend = {}
    grid = figure.subplots(1, len(panels), squeeze=False, sharey=True)
    for letter, axes, (data, rows) in zip("ab", grid[0], panels, strict=False):
        for (solver, method), points in rows.groupby(["solver", "method"], sort=False):
            legend[method] = _draw_times(axes, points, *_SOLVERS.get(solver, (GREY, "v")))
        axes.set(title=f"({letter}) {_PANELS[data]}", xlabel="Variables, p", yscale="log")
        axes.xaxis.set_major_locator(MaxNLocator(6, integer=True))
        axes.yaxis.set_major_locator(LogLocator(subs=(1, 3)))
        axes.yaxis.set_major_formatter("{x:g}")
        axes.yaxis.set_minor_formatter(NullFormatter())
        tidy(axes)
    grid[0, 0].set_ylabel(
        "CPU seconds on one thread" if table.threads.max() <= 1 else "CPU seconds, all threads"
    )
    if table.timed_out.any():
        legend["Time limit reached: at least this long"] = _key("^")
    if table.unconverged.any():
        legend["Did not converge"] = _key("x")
    figure.legend(legend.values(), legend, loc="outside lower center", ncols=3, frameon=False)
    return figure


def _draw_times(axes: Axes, points: pd.DataFrame, colour: str, marker: str) -> Line2D:
    whole = points.timed_out == 0
    axes.plot(points.p, points.cpu_seconds, color=colour, linestyle=":")
    (line,) = axes.plot(points.p, points.cpu_seconds.where(whole), color=colour, marker=marker)
    for marked, symbol in ((points[~whole], "^"), (points[points.unconverged > 0], "x")):
        axes.plot(marked.p, marked.cpu_seconds, symbol, color=colour, fillstyle="none", ms=11)
    return line


def _key(symbol: str) -> Line2D:
    return Line2D([], [], marker=symbol, color=GREY, fillstyle="none", linestyle="", ms=9)


def recovery_figure(table: pd.DataFrame) -> Figure:
    """The figure of `recovery_table`, with a row of panels for each p."""
    sizes = list(table.groupby("p"))
    figure = Figure(figsize=(9.2, 3.2 * len(sizes)), layout="constrained")
    grid = figure.subplots(len(sizes), len(_MEASURES), squeeze=False)
    for panels, (p, rows) in zip(grid, sizes, strict=True):
        for axes, (measure, label) in zip(panels, _MEASURES.items(), strict=True):
            for model in _MODELS if measure == "f1" else ["lvgg"]:
                points, (colour, marker) = rows[rows.model == model], _MODELS[model]
                axes.plot(
                    points.n, points[measure], marker + "-", color=colour, label=model.upper()
                )
            axes.set(xlabel=f"Samples, n (p = {p})", ylabel=label, xscale="log")
            tidy(axes)
        f1, rank, angle = panels
        rank.axhline(rows.true_rank.max(), color=GREY, linestyle="--", label="Truth")
        f1.set_ylim(0, 1.03)
        rank.set_ylim(0, 1.15 * max(rows["rank"].max(), rows.true_rank.max()))
        angle.set_ylim(0, 93)
        f1.legend(frameon=False)
        rank.legend(frameon=False)
    return figure
