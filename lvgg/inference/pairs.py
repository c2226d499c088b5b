"""Pairs of variables as a list or as a tile, so that one formula serves both.

Arrays have a row for each variable. No array over all pairs is ever held.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from lvgg.solvers.scan import row_products
from lvgg.utils.arrays import Array

_TILE = 384


@dataclass(frozen=True, eq=False)
class PairList:
    """The pairs (i[k], j[k])."""

    i: Array
    j: Array

    def __len__(self) -> int:
        return len(self.i)

    def take(self, which: Array) -> "PairList":
        return PairList(self.i[which], self.j[which])

    def dot(self, left: Array, right: Array) -> Array:
        """The product of row i of `left` and row j of `right`, for each pair."""
        return row_products(left, right, self.i, self.j)

    def ends(self, values: Array) -> tuple[Array, Array]:
        """The `values` of each pair's first variable, and those of its second."""
        return values[self.i], values[self.j]

    def entries(self, matrix: sparse.csr_array) -> tuple[tuple[Array, ...], Array]:
        """Where among the pairs a sparse matrix has entries, and those entries."""
        values = matrix[self.i, self.j] if len(self) else np.zeros(0, matrix.dtype)
        return np.nonzero(values), values[values != 0]


@dataclass(frozen=True)
class Tile:
    """Every pair of one of the variables `i` and one of `j`. Its methods are as a `PairList`'s."""

    i: slice
    j: slice

    def dot(self, left: Array, right: Array) -> Array:
        return np.asarray(left[self.i] @ right[self.j].T)

    def ends(self, values: Array) -> tuple[Array, Array]:
        return values[self.i, None], values[self.j]

    def entries(self, matrix: sparse.csr_array) -> tuple[tuple[Array, ...], Array]:
        block = matrix[self.i, self.j].tocoo()
        return block.coords, block.data


Pairs = PairList | Tile


def tiles(p: int, measure: Callable[[Tile], Array]) -> Iterator[tuple[Tile, Array]]:
    """The measure of all pairs i < j, a tile at a time. Any other entry is -1."""
    for top in range(0, p, _TILE):
        for side in range(top, p, _TILE):
            tile = Tile(slice(top, top + _TILE), slice(side, side + _TILE))
            values = measure(tile)
            if top == side:
                values[np.tri(len(values), dtype=bool)] = -1
            yield tile, values


class TopPairs:
    """Gathers at least the `count` pairs of largest value. No pair above `floor` is left out."""

    def __init__(self, count: int, floor: float = -0.5) -> None:
        self.count, self.floor = count, floor
        self._parts: list[tuple[Array, Array, Array]] = []
        self._size = 0

    def add(self, tile: Tile, values: Array) -> None:
        found = np.flatnonzero(values > self.floor)
        rows, columns = np.divmod(found, values.shape[1])
        self._parts.append((rows + tile.i.start, columns + tile.j.start, values.ravel()[found]))
        self._size += len(found)
        if self._size > 2 * self.count:
            self._trim()

    def pairs(self) -> PairList:
        self._trim()
        return PairList(*self._parts[0][:2])

    def values(self) -> Array:
        self._trim()
        return self._parts[0][2]

    def _trim(self) -> None:
        i, j, values = map(np.concatenate, zip(*self._parts, strict=True))
        if len(values) > self.count:
            self.floor = float(np.partition(values, -self.count)[-self.count])
            i, j, values = (each[values >= self.floor] for each in (i, j, values))
        self._parts, self._size = [(i, j, values)], len(values)


def largest(p: int, measure: Callable[[Tile], Array], count: int, floor: float = -0.5) -> TopPairs:
    """The `count` pairs of largest measure above `floor`, from one pass over all pairs."""
    found = TopPairs(count, floor)
    for tile, values in tiles(p, measure):
        found.add(tile, values)
    return found
