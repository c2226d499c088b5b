"""What all figures share: their colours, their axes and their files."""

import io
from collections.abc import Iterable
from pathlib import Path

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from lvgg.utils.files import PathLike, write_whole

# The colours of Okabe and Ito, which colour-blind readers can tell apart.
BLUE, ORANGE, GREEN, GREY = "#0072B2", "#D55E00", "#009E73", "#555555"


def tidy(axes: Axes) -> None:
    axes.grid(color="#e3e7eb")
    axes.spines[["top", "right"]].set_visible(False)


def rendered(figure: Figure, kind: str) -> bytes:
    """As "png" or "svg". The same figure always gives the same bytes. It keeps its first layout."""
    image = io.BytesIO()
    with matplotlib.rc_context({"svg.hashsalt": "lvgg"}):
        figure.savefig(image, format=kind, dpi=200, metadata={"Date": None})
    # Laying a figure out takes longer than drawing it, and every format can share the result.
    figure.set_layout_engine(None)
    return image.getvalue()


def write_figure(figure: Figure, paths: Iterable[PathLike]) -> None:
    """In the format of each path's suffix."""
    for path in paths:
        write_whole(path, rendered(figure, Path(path).suffix[1:]))
