"""The empirical null: how widely the statistics spread where there is no edge (Efron 2004)."""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from lvgg.inference.pairs import Largest, Listed, tiles
from lvgg.inference.statistics import Residuals
from lvgg.utils.arrays import Array

# A statistic counts as at most this large, so that the few true edges hardly count.
_CAP = 2.0


@dataclass(frozen=True, eq=False)
class Survey:
    """`residuals` with their widths set, and the pairs with the largest `bounds` on |z|.

    `misfit` sums z^2 over all pairs, each up to the price of an edge.
    """

    residuals: Residuals
    candidates: Listed
    bounds: Array
    misfit: float


def edge_price(p: int) -> float:
    """About the largest z^2 that chance gives among all pairs."""
    return 2 * math.log(p * p / 2 + 5)


def survey(residuals: Residuals, count: int) -> Survey:
    """One pass over all pairs."""
    p, rough = residuals.p, residuals.rough
    sums, found, misfit = np.zeros(p), Largest(count), 0.0
    for tile, squares in tiles(p, rough.squared_bound):
        found.add(tile, squares)
        misfit += float(np.clip(squares, 0, edge_price(p), out=squares).sum(dtype=float))
        np.minimum(squares, _CAP**2, out=squares)
        sums[tile.i] += squares.sum(axis=1, dtype=float)
        sums[tile.j] += squares.sum(axis=0, dtype=float)
    linked = Listed(*residuals.linked.nonzero())
    sums -= np.bincount(linked.i, np.minimum(rough.squared_bound(linked), _CAP**2), p)
    counts = p - 1 - np.diff(residuals.linked.indptr)

    width = float(_spread(sums.sum() / max(counts.sum(), 1)))
    widths = _spread(sums / np.maximum(counts, 1))
    # A variable keeps only what it has beyond two standard errors of the common width.
    margin = 2 * width / np.sqrt(np.maximum(counts, 1e-9))
    widths -= np.clip(widths - width, -margin, margin)
    # With few pairs the width is itself uncertain, so it is raised by about its standard error.
    caution = 1 + 1 / math.sqrt(counts.sum() / 2 + 10)
    calibrated = replace(residuals, widths=widths, width=width, caution=caution)
    # A surplus factor makes the tests timid, which is no better fit.
    misfit += counts.sum() / 2 * max(1 - width**2, 0)
    return Survey(calibrated, found.pairs(), np.sqrt(found.values()), misfit)


def _spread(mean: Array | float) -> Array:
    """The sd of a centred normal whose capped square has this mean."""
    spreads = np.geomspace(0.3, 30, 2000)
    t = _CAP / spreads
    inside = special.erf(t / math.sqrt(2)) - t * np.exp(-(t**2) / 2) * math.sqrt(2 / math.pi)
    means = spreads**2 * inside + _CAP**2 * special.erfc(t / math.sqrt(2))
    return np.asarray(np.interp(mean, means, spreads))
