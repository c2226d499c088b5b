"""The figures that sum up a result's hidden factors, and how its conditions differ."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator, PercentFormatter

from lvgg.biology.tracking import Annotation, annotation_of
from lvgg.data.annotations import annotation_texts
from lvgg.data.design import in_order_of
from lvgg.errors import InputError
from lvgg.inference.changes.result import Changes
from lvgg.joint.result import JointFit, counts_of
from lvgg.model.base import (
    Model,
    Result,
    checked_model,
    checked_result,
    condition_names,
    edges_of,
    estimates_of,
    models_of,
    record_of,
    sample_names,
    scores_of,
    variance_shares,
)
from lvgg.plot.labels import condition_labels, figure_labels, variable_labels
from lvgg.plot.style import (
    ABOVE,
    BESIDE,
    BLUE,
    GREY,
    GROUP_STYLES,
    ORANGE,
    PLAIN,
    SIZE,
    Size,
    add_colour_bar,
    add_key,
    add_legend,
    axes_for,
    missing_data,
    tidy,
    with_message,
    wrong_kind,
)
from lvgg.utils import checks
from lvgg.utils.arrays import Array
from lvgg.utils.wording import counted, number, percent

MAX_CHANGES = 15
# With more conditions, the cells of the map of changes are too narrow for their numbers.
_MAX_NUMBERED = 5


def factors(result: Any, ax: Axes | None = None) -> Axes:
    """Draw the share of the variance that each hidden factor explains.

    With several conditions, each has a bar, with a block for each of its factors.

    Parameters
    ----------
    result : Network, Changes, Fit or JointFit
        A `lvgg.Selection` or a fitted estimator stands for its fit.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default, in a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
    >>> import numpy as np, lvgg
    >>> random = np.random.default_rng(0)
    >>> samples = random.normal(size=(500, 10)) + random.normal(size=(500, 1))
    >>> len(lvgg.plot.factors(lvgg.fit(samples, 0.15, 0.3)).patches)  # a bar for each factor
    1
    """
    whole = checked_result(result, "plot.factors")
    names, shares = condition_names(whole), list(map(variance_shares, models_of(whole)))
    axes = axes_for(ax, size_by_conditions(whole))
    if not any(map(len, shares)):
        return with_message(axes, "No hidden factor")
    if not names:
        return _draw_shares(axes, shares[0])
    _set_rows(axes, names)
    for row, own in enumerate(shares):
        axes.barh(row, own, 0.7, np.cumsum(own) - own, color=BLUE, ec="white", lw=0.6)
    axes.set_xlabel("Share of variance, with a block for each hidden factor")
    axes.xaxis.set_major_formatter(lambda share, _: percent(share))
    return axes


def _draw_shares(axes: Axes, shares: Array) -> Axes:
    numbers = np.arange(1, len(shares) + 1)
    axes.bar(numbers, shares, color=BLUE, label="This factor", zorder=2)
    axes.plot(numbers, np.cumsum(shares), ".-", color=ORANGE, label="Cumulative")
    axes.set(xlabel="Hidden factor", ylabel="Share of variance", xlim=(0.3, len(shares) + 0.7))
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    add_key(axes)
    tidy(axes)
    return axes


def size_by_conditions(result: Result) -> Size:
    """The size of a figure with a row for each condition, or the usual one if there are none."""
    n_rows = len(condition_names(result))
    return (SIZE[0], min(1.4 + 0.3 * n_rows, 20)) if n_rows else SIZE


def _set_rows(axes: Axes, names: Sequence[str]) -> None:
    """Prepare for horizontal bars at 0, 1, ..., with the first condition at the top."""
    axes.set_yticks(range(len(names)), condition_labels(names), **PLAIN)
    axes.set(ylim=(len(names) - 0.4, -0.6), axisbelow=True)
    tidy(axes)
    axes.yaxis.grid(False)


def scores(
    result: Any,
    ax: Axes | None = None,
    *,
    factors: tuple[int, int] = (1, 2),
    colour: Any = None,
) -> Axes:
    """Draw the samples on two hidden factors.

    Parameters
    ----------
    result : Network or Fit
        It must have been made from samples. A `lvgg.Selection` stands for its fit.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default, in a new figure.
    factors : pair of int
        The factors on the x and y axes, counting from 1.
    colour : str or array-like of shape (n,), optional
        The name of one of the samples' annotations, or a label for each sample. A Series that has
        all the samples' names is matched by those. Quantities get a scale, and categories a legend.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
    >>> import numpy as np, lvgg
    >>> random = np.random.default_rng(0)
    >>> hidden = random.normal(size=(300, 2))
    >>> samples = random.normal(size=(300, 20)) + hidden @ random.normal(size=(2, 20))
    >>> batch = np.where(hidden[:, 0] > 0, "late", "early")
    >>> ax = lvgg.plot.scores(lvgg.fit(samples, 0.2, 0.5), colour=batch)
    >>> [text.get_text() for text in ax.get_legend().get_texts()]
    ['early', 'late']
    """
    model = checked_model(result, "plot.scores")
    values, shares = scores_of(model), variance_shares(model)
    if values is None:
        raise missing_data("scores", model)
    chosen = [checks.count(k, "factors") for k in factors] if checks.is_listing(factors) else []
    if len(chosen) != 2:
        raise InputError(f"factors must be two numbers, such as (1, 2), not {factors!r}")
    if max(chosen) > len(shares):
        has = counted(len(shares), "hidden factor")
        raise InputError(f"there is no factor {max(chosen)}: the result has {has}")
    annotation = None if colour is None else _annotation(model, colour)
    axes = axes_for(ax, (4.6 if annotation is None else 6.2, SIZE[1]))
    _draw_samples(axes, values[:, np.subtract(chosen, 1)], annotation)
    across, up = (f"Factor {k} ({number(shares[k - 1], '.1%')} of variance)" for k in chosen)
    axes.set(xlabel=across, ylabel=up)
    tidy(axes)
    return axes


def _annotation(model: Model, colour: Any) -> Annotation:
    """The annotation that `colour` names or gives, read as the page reads one."""
    data, names = record_of(model).data, sample_names(model)
    if isinstance(colour, str):
        if not data.has_samples:
            raise missing_data("scores", model)
        return annotation_of(colour, data.table.annotation(colour))
    if isinstance(colour, Mapping):
        colour = pd.Series(colour)
    if isinstance(colour, pd.Series):
        colour = in_order_of(names, colour, "colour", strict=False)
    if not checks.is_listing(colour) or len(texts := annotation_texts(colour)) != len(names):
        raise InputError(
            f"colour must name an annotation, or have a label for each of {len(names):,} samples"
        )
    name = getattr(colour, "name", None)
    return annotation_of("" if name is None else str(name), texts)


def _draw_samples(axes: Axes, points: Array, annotation: Annotation | None) -> None:
    """Draw each sample as a dot. The rarest of too many categories are drawn as one."""

    def dots(rows: Array | slice, **look: Any) -> Any:
        size, (x, y) = 12 if len(points) > 300 else 22, points[rows].T
        return axes.scatter(x, y, size, **{"linewidths": 0, "zorder": 3, **look})

    if annotation is None:
        dots(slice(None), color=BLUE, alpha=0.7)
        return
    values, known, (title,) = annotation.values, annotation.known, figure_labels([annotation.name])
    entries: list[tuple[Artist, str]] = []
    if annotation.levels is None:
        add_colour_bar(axes, dots(known, c=values[known], cmap="viridis"), title)
    else:
        sizes = np.bincount(values[known].astype(int))
        kept = np.sort(np.argsort(-sizes, kind="stable")[: len(GROUP_STYLES)])
        names = figure_labels([annotation.levels[level] for level in kept])
        for level, name, (colour, marker) in zip(kept, names, GROUP_STYLES, strict=False):
            entries.append((dots(values == level, color=colour, marker=marker, alpha=0.8), name))
        if (others := known & ~np.isin(values, kept)).any():
            label = counted(len(sizes) - len(kept), "other")
            entries.append((dots(others, color="#b9c1c9", zorder=2), label))
    if not known.all():
        hollow = dots(~known, color="white", edgecolors=GREY, linewidths=0.6, zorder=2)
        entries.append((hollow, "No value"))
    if entries and annotation.levels is None:
        add_legend(axes, entries, **ABOVE)
    elif entries:
        font = "x-small" if len(entries) > 14 else "small"
        add_legend(axes, entries, title=title, fontsize=font, labelspacing=0.3, **BESIDE)


def changes(result: Any, ax: Axes | None = None, *, max_edges: int = MAX_CHANGES) -> Axes:
    """Draw a heat map of the best changes' partial correlations in each condition.

    Parameters
    ----------
    result : Changes
        The comparison to show.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default, in a new figure.
    max_edges : int
        The most changes to draw, from the top of `edges()`.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
    >>> import numpy as np, lvgg
    >>> samples = np.random.default_rng(0).normal(size=(600, 20))
    >>> samples[300:, 1] += samples[300:, 0]
    >>> ax = lvgg.plot.changes(lvgg.compare(samples, ["before"] * 300 + ["after"] * 300))
    >>> [label.get_text() for label in ax.get_xticklabels()]
    ['before', 'after']
    """
    whole = checked_result(result, "plot.changes")
    if not isinstance(whole, Changes):
        raise wrong_kind("changes", "the result of compare", whole)
    edges = edges_of(whole).head(checks.count(max_edges, "max_edges"))
    axes = axes_for(ax, changes_size(whole, max_edges))
    if edges.empty:
        rate = percent(whole.fdr)
        return with_message(axes, f"No changed edge at a false discovery rate of {rate}")
    estimates = estimates_of(whole, edges)
    image = axes.imshow(
        estimates, cmap="RdBu_r", vmin=-1, vmax=1, aspect="auto", interpolation="none"
    )
    ends = edges[["source", "target"]].to_numpy(int)
    shown = np.unique(ends)
    names = dict(zip(shown, variable_labels(whole, shown, 18), strict=True))
    pairs = [f"{names[source]} \N{EN DASH} {names[target]}" for source, target in ends]
    axes.set_yticks(range(len(pairs)), pairs, fontsize=8, **PLAIN)
    labels = condition_labels(whole.conditions)
    crowded = len(labels) * max(map(len, labels)) > 24
    axes.set_xticks(range(len(labels)), labels, rotation=90 if crowded else 0, **PLAIN)
    if len(labels) <= _MAX_NUMBERED:
        for (row, column), value in np.ndenumerate(estimates):
            ink = "white" if abs(value) > 0.6 else "black"
            text = number(value, "z.2f")
            axes.text(
                column, row, text, color=ink, size=8, ha="center", va="center", in_layout=False
            )
    add_colour_bar(axes, image, "Partial correlation", ticks=[-1, 0, 1])
    return axes


def changes_size(result: Changes, max_edges: int = MAX_CHANGES) -> Size:
    return SIZE[0], 1.7 + 0.2 * max(min(result.n_edges, max_edges), 4)


def conditions(result: Any, ax: Axes | None = None) -> Axes:
    """Draw how many of each condition's edges all, some or none of the others have.

    Parameters
    ----------
    result : JointFit
        The fit to show.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default, in a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
    >>> import math, lvgg
    >>> pair = {"a": [[1.0, 0.6], [0.6, 1.0]], "b": [[1.0, 0.0], [0.0, 1.0]]}
    >>> ax = lvgg.plot.conditions(lvgg.solve_joint(pair, 0.1, math.inf, coupling=0.06))
    >>> [text.get_text() for text in ax.get_legend().get_texts()]
    ['Here alone']
    """
    whole = checked_result(result, "plot.conditions")
    if not isinstance(whole, JointFit):
        raise wrong_kind("conditions", "a joint fit", whole)
    axes, names = axes_for(ax, size_by_conditions(whole)), whole.conditions
    if not whole.n_edges:
        return with_message(axes, "No edge")
    _set_rows(axes, names)
    table, left = pd.DataFrame(counts_of(whole)), np.zeros(len(names))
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
    add_key(axes)
    return axes
