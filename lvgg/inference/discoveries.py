"""Benjamini and Hochberg's q-values over all pairs, without a list of them all."""

import math
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from scipy import special

from lvgg.inference.pairs import PairList, Pairs, Tile, TopPairs, largest, tiles
from lvgg.utils.arrays import Array

BIN, _BINS = 1 / 256, 256 * 40
# How far a scan may be out in |z|, since its statistics are in single precision.
SCAN_ERROR = 1e-3


class PairTest(Protocol):
    """A test that gives any pair of p variables a normal deviate.

    Its copy in `single_precision` is quick enough to scan all pairs.
    """

    @property
    def p(self) -> int: ...

    @property
    def single_precision(self) -> "PairTest": ...

    def z(self, pairs: PairList) -> Array: ...

    def squared_bound(self, pairs: Pairs) -> Array: ...


def p_values(z: Array) -> Array:
    return np.asarray(special.erfc(np.abs(z) / math.sqrt(2)))


def benjamini_hochberg(sizes: Array, ranks: Array, n_pairs: int) -> Array:
    """The q-values of falling `sizes` of z, each of which `ranks` of the pairs reach."""
    ratios = p_values(sizes) * n_pairs / np.maximum(ranks, 1)
    return np.minimum(np.minimum.accumulate(ratios[::-1])[::-1], 1)


@dataclass(frozen=True, eq=False)
class Discoveries:
    """The q-value of every size of statistic, and the best pairs.

    A pair whose |z| is at least `sizes[k]`, which rise, has a q-value of at most `q[k]`. The best
    pairs include all above `floor`, whose q-values are exact. The others' come from `histogram`,
    which counts all pairs by |z| in bins of `BIN`.
    """

    sizes: Array
    q: Array
    best_i: Array
    best_j: Array
    best_sizes: Array
    floor: float
    histogram: Array

    def q_values(self, z: Array) -> Array:
        steps = np.searchsorted(self.sizes, np.abs(z) * (1 + 1e-12), side="right") - 1
        return np.maximum(self.q[steps], p_values(z))

    def best_above(self, size: float) -> PairList:
        return PairList(self.best_i, self.best_j).take(self.best_sizes >= size)

    def threshold(self, fdr: float) -> float:
        """The least |z| that can pass."""
        return float(self.sizes[self.q <= fdr].min(initial=math.inf))

    def passing(self, statistics: PairTest, fdr: float) -> PairList:
        """The pairs with a q-value of at most `fdr`."""
        floor = self.threshold(fdr) - SCAN_ERROR
        pairs = self.best_above(floor)
        if floor < self.floor:
            bound, floor = statistics.single_precision.squared_bound, math.copysign(floor**2, floor)
            pairs = largest(statistics.p, bound, math.comb(statistics.p, 2), floor).pairs()
        return pairs.take(self.q_values(statistics.z(pairs)) <= fdr)


def discoveries_of(statistics: PairTest, count: int) -> Discoveries:
    """The q-values from one pass over all pairs. The best `count` are then worked out exactly."""
    found, histogram = TopPairs(count), np.zeros(_BINS, np.int64)
    for tile, squares in tiles(statistics.p, statistics.single_precision.squared_bound):
        found.add(tile, squares)
        histogram += tile_counts(tile, squares)
    best = found.pairs()
    sizes = np.abs(statistics.z(best))
    histogram += _counts(sizes) - _counts(np.sqrt(found.values()))

    floor = math.sqrt(found.floor) if found.floor >= 0 else -math.inf
    exact, bins = -np.sort(-sizes[sizes >= floor]), np.arange(_BINS)[::-1] * BIN
    below = (bins < floor) | (bins == 0)
    steps = np.r_[exact, bins[below]]
    ranks = np.r_[np.arange(1, len(exact) + 1), np.cumsum(histogram[::-1])[below]]
    steps, q = steps[::-1], benjamini_hochberg(steps, ranks, math.comb(statistics.p, 2))[::-1]
    first = np.r_[True, q[1:] < q[:-1]]
    return Discoveries(steps[first], q[first], best.i, best.j, sizes, floor, histogram)


def tile_counts(tile: Tile, squares: Array) -> Array:
    """The histogram of a tile's pairs by |z|, in bins of `BIN`."""
    return _counts(np.sqrt(squares[squares >= 0] if tile.i == tile.j else squares.ravel()))


def _counts(sizes: Array) -> Array:
    return np.bincount(np.minimum(sizes / BIN, _BINS - 1).astype(np.intp), minlength=_BINS)
