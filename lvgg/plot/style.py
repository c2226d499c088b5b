"""What all figures share: their colours, their axes, their legends and their files."""

import io
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.figure import Figure
from matplotlib.legend import Legend

from lvgg.errors import InputError
from lvgg.model.base import Result, record_of
from lvgg.utils.files import PathLike, write_whole

# A figure's width and height in inches.
Size = tuple[float, float]
SIZE: Size = (5.6, 4.3)

# The colours of Okabe and Ito, which colour-blind readers can tell apart.
BLUE, ORANGE, GREEN, GREY = "#0072B2", "#D55E00", "#009E73", "#555555"
INK = "#1b2733"
_COLOURS = (BLUE, ORANGE, GREEN, "#cc79a7", "#e69f00", "#56b4e9", INK, "#8c7a00")
# A colour and a marker for each group of samples, as on the page.
GROUP_STYLES = [(colour, marker) for marker in "os^" for colour in _COLOURS]

# The properties that keep a user's text from being read as a formula.
PLAIN: dict[str, Any] = {"parse_math": False, "usetex": False}
ABOVE: dict[str, Any] = {"loc": "lower right", "bbox_to_anchor": (1, 1), "borderaxespad": 0.4}
BESIDE: dict[str, Any] = {"loc": "upper left", "bbox_to_anchor": (1, 1), "borderaxespad": 0.2}
# Narrower axes would be squeezed by a legend with three entries in a row.
_ROW_INCHES = 4.3


def axes_for(ax: Axes | None, size: Size = SIZE, layout: str = "constrained") -> Axes:
    """The user's axes, or else those of a new figure of pyplot, which a notebook shows.

    Call it once the input has been checked, so that an error leaves no empty figure open.
    """
    if ax is None:
        from matplotlib import pyplot

        return pyplot.figure(figsize=size, layout=layout).add_subplot()
    if not isinstance(ax, Axes):
        raise InputError(f"ax must be one Axes of Matplotlib, but got a {type(ax).__name__}")
    return ax


def tidy(axes: Axes) -> None:
    axes.grid(color="#e3e7eb")
    axes.spines[["top", "right"]].set_visible(False)


def with_message(axes: Axes, text: str) -> Axes:
    """Say that there is nothing to draw, in place of a figure."""
    axes.set_axis_off()
    axes.text(0.5, 0.5, text, transform=axes.transAxes, ha="center", va="center", **PLAIN)
    return axes


def add_legend(axes: Axes, entries: Sequence[tuple[Artist, str]], **options: Any) -> Legend:
    """Add a legend whose labels and title show as they are written."""
    # Matplotlib would leave out a label that starts with an underscore.
    blanks = [" "] * len(entries)
    legend = axes.legend([handle for handle, _ in entries], blanks, frameon=False, **options)
    for text, (_, label) in zip(legend.get_texts(), entries, strict=True):
        text.set(text=label, **PLAIN)
    legend.get_title().set(**PLAIN)
    return legend


def add_key(axes: Axes) -> None:
    """Add a legend of all that has a label: in a row above the axes, or inside narrow ones."""
    if axes.bbox.width / axes.figure.dpi >= _ROW_INCHES:
        axes.legend(**ABOVE, ncols=3, frameon=False, columnspacing=1.2)
    else:
        axes.legend(loc="best", fontsize="small")


def add_colour_bar(axes: Axes, image: ScalarMappable, label: str, **options: Any) -> None:
    """Add a colour bar that belongs to the axes, and so leaves the figure's grid alone."""
    bar = axes.figure.colorbar(image, cax=axes.inset_axes((1.05, 0, 0.045, 1)), **options)
    bar.set_label(label, **PLAIN)


def wrong_kind(function: str, kinds: str, result: Result) -> InputError:
    return InputError(f"plot.{function} takes {kinds}, but got a {type(result).__name__}")


def missing_data(function: str, result: Result, *, samples: bool = True) -> InputError:
    """The error for a result that lacks its samples, or else any values, with the reason."""
    record = record_of(result)
    if samples and record.data.provenance.is_covariance:
        reason = "it was made from a covariance"
    elif record.complete:
        reason = "it is an estimator's, or was saved with data=False"
    else:
        reason = "it comes from an earlier release or from a study's job, so make it again"
    needed = "samples" if samples else "data"
    return InputError(f"plot.{function} needs the {needed}, which this result lacks: {reason}")


def rendered(figure: Figure, kind: str) -> bytes:
    """The figure as "png" or "svg". It always gives the same bytes, and keeps its first layout."""
    image = io.BytesIO()
    # Fitting letters to the pixels takes much of the time, and hardly shows at this resolution.
    with matplotlib.rc_context({"svg.hashsalt": "lvgg", "text.hinting": "no_hinting"}):
        # Every format can share one layout. Left to savefig, it would cost a whole drawing more.
        if (engine := figure.get_layout_engine()) is not None:
            engine.execute(figure)
            figure.set_layout_engine(None)
        figure.savefig(image, format=kind, dpi=200, metadata={"Date": None})
    return image.getvalue()


def write_figure(figure: Figure, paths: Iterable[PathLike]) -> None:
    """Write the figure in the format of each path's suffix."""
    for path in paths:
        write_whole(path, rendered(figure, Path(path).suffix[1:]))
