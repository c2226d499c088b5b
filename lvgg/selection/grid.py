"""Scores over a grid of penalties: their summary over folds, and the advice at the grid's edge."""

import math
from collections.abc import Collection, Iterable, Sequence
from statistics import fmean, stdev


def mean_and_standard_error(scores: Sequence[float]) -> tuple[float, float]:
    """The mean of the folds' scores, and its standard error or NaN.

    `statistics` sums exactly, so the order of the folds cannot change a digit.
    """
    if len(scores) < 2 or not all(map(math.isfinite, scores)):
        return fmean(scores), math.nan
    return fmean(scores), stdev(scores) / math.sqrt(len(scores))


def way_to_extend(name: str, value: float, values: Collection[float], rank: float) -> str | None:
    """The way to extend a grid, such as "smaller lambda1", if the best `value` ends its `values`.

    With no factor left, the model is the graphical lasso, and no other lambda2 nearby changes it.
    """
    if min(values) == max(values) or math.isinf(value) or (name == "lambda2" and not rank):
        return None
    if value == min(values):
        return f"smaller {name}"
    return f"larger {name}" if value == max(values) else None


def edge_cautions(ways: Iterable[str | None]) -> list[str]:
    """One caution that names every way to extend the grid, or none."""
    listed = ", ".join(dict.fromkeys(filter(None, ways)))
    return [f"the best penalties lie on the grid's edge: extend it to {listed}"] if listed else []
