"""What a page needs to draw the scatter plots behind its pairs."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from lvgg.inference.pairs import PairList
from lvgg.plot.views import View
from lvgg.report.sections.edges import packed, rounded
from lvgg.report.sections.factors import evenly_spaced
from lvgg.utils.arrays import Array

# The page must stay small enough to mail. A plotted value takes 4/3 of a byte, and a mixing 7.
MAX_VALUES, MAX_MIXINGS = 1_200_000, 20_000
# A plot gives up samples, down to the fewest, before the page gives up pairs.
MOST_SAMPLES, FEWEST_SAMPLES = 500, 100
_MISSING, _STEPS = -128, 127


def capacity(sizes: Sequence[int], pairs: pd.DataFrame, n_samples: int) -> int:
    """How many of the first `pairs` a page can plot, with up to `n_samples` in each plot."""
    arrivals = np.sort(np.unique(pairs[["source", "target"]].to_numpy(int), return_index=True)[1])
    most = max(MAX_VALUES // int(np.minimum(sizes, n_samples).sum()), 2)
    return len(pairs) if len(arrivals) <= most else int(arrivals[most]) // 2


def best_plots(views: Sequence[View], pairs: pd.DataFrame) -> dict[str, Any] | None:
    """The `plot_columns` of as many of the first `pairs` as there is room for, if there are any."""
    if pairs.empty or not views:
        return None
    pairs = pairs.head(MAX_MIXINGS // sum(view.mixing is not None for view in views))
    sizes = [len(view.samples) for view in views]
    return plot_columns(views, pairs.head(capacity(sizes, pairs, FEWEST_SAMPLES)))


def plot_columns(views: Sequence[View], pairs: pd.DataFrame) -> dict[str, Any]:
    """What the scripts need to plot the page's first `count` pairs, among the `variables`."""
    variables = np.unique(pairs[["source", "target"]].to_numpy(int))
    listed = PairList(pairs["source"].to_numpy(int), pairs["target"].to_numpy(int))
    sizes, most = [len(view.samples) for view in views], MOST_SAMPLES
    while most > FEWEST_SAMPLES and len(variables) * np.minimum(sizes, most).sum() > MAX_VALUES:
        most -= 1
    return {
        "count": len(pairs),
        "variables": variables.tolist(),
        "thinned": most < max(sizes),
        "views": [_view_columns(view, variables, listed, most) for view in views],
    }


def _view_columns(view: View, variables: Array, pairs: PairList, most: int) -> dict[str, Any]:
    """One view, whose `profiles` have a signed byte a sample, in their variable's `units`."""
    shown = evenly_spaced(len(view.samples), most)
    rows = view.profiles(variables)[:, shown]
    reach = np.abs(np.nan_to_num(rows)).max(axis=1)
    units = np.where(reach > 0, reach, 1) / _STEPS
    return {
        "title": view.title,
        "size": len(view.samples),
        "samples": [view.samples[position] for position in shown],
        "units": rounded(units),
        "profiles": packed(np.nan_to_num((rows / units[:, None]).round(), nan=_MISSING), "i1"),
        "mixing": None if view.mixing is None else rounded(view.mixing(pairs)),
    }
