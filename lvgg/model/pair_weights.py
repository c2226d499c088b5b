"""A symmetric matrix of weights, held as the few entries that differ from the rest."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from lvgg.utils.arrays import Array


@dataclass(frozen=True, eq=False)
class PairWeights:
    """A p x p matrix of weights: the entries (`rows`, `columns`), and a positive `default`.

    The default is for all other entries. Each pair is listed once, with row <= column, in the order
    of the rows and then the columns.
    """

    p: int
    rows: Array
    columns: Array
    values: Array
    default: float = 1.0

    @classmethod
    def of(cls, p: int, first: Array, second: Array, values: Array, default: float = 1.0) -> Self:
        """The weights from pairs in any order, and either way round.

        Of a repeated pair, the first counts.
        """
        keys, kept = np.unique(_keys(p, first, second), return_index=True)
        rows, columns = np.divmod(keys, p)
        return cls(p, rows, columns, np.asarray(values, dtype=float)[kept], default)

    @cached_property
    def _listed(self) -> Array:
        return _keys(self.p, self.rows, self.columns)

    def at(self, rows: Array, columns: Array) -> Array:
        if not len(self.values):
            return np.full(len(rows), self.default)
        wanted = _keys(self.p, rows, columns)
        place = np.minimum(np.searchsorted(self._listed, wanted), len(self.values) - 1)
        return np.where(self._listed[place] == wanted, self.values[place], self.default)

    def tile(self, rows: slice, columns: slice) -> Array | float:
        """A block of consecutive rows and columns, or just `default` if it holds no listed pair."""
        down, across = range(self.p)[rows], range(self.p)[columns]
        above, below = self._within(down, across), self._within(across, down)
        if not len(above) and not len(below):
            return self.default
        block = np.full((len(down), len(across)), self.default)
        top, left = down.start, across.start
        block[self.rows[above] - top, self.columns[above] - left] = self.values[above]
        block[self.columns[below] - top, self.rows[below] - left] = self.values[below]
        return block

    def _within(self, rows: range, columns: range) -> Array:
        first, last = np.searchsorted(self.rows, [rows.start, rows.stop])
        band = self.columns[first:last]
        return np.asarray(first + np.flatnonzero((band >= columns.start) & (band < columns.stop)))

    def dense(self) -> Array:
        matrix = np.full((self.p, self.p), self.default)
        matrix[self.rows, self.columns] = matrix[self.columns, self.rows] = self.values
        return matrix

    def restricted(self, members: Array) -> "PairWeights":
        """The weights among these variables, numbered in their order."""
        # Only the members' own rows are read, so that thousands of small components stay cheap.
        first, last = np.searchsorted(self.rows, members), np.searchsorted(self.rows, members + 1)
        counts = last - first
        entries = np.arange(counts.sum()) + np.repeat(last - np.cumsum(counts), counts)
        order = np.argsort(members)
        place = np.searchsorted(members, self.columns[entries], sorter=order)
        columns = order[np.minimum(place, len(members) - 1)]
        inside = members[columns] == self.columns[entries]
        rows = np.repeat(np.arange(len(members)), counts)
        values = self.values[entries[inside]]
        return self.of(len(members), rows[inside], columns[inside], values, self.default)


def _keys(p: int, first: Array, second: Array) -> Array:
    # SciPy's indices have 32 bits, which p squared overflows.
    return np.asarray(np.minimum(first, second).astype(np.int64) * p + np.maximum(first, second))
