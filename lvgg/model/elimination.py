"""The plan of a sparse Cholesky factorisation, which depends only on where the entries are.

Each round eliminates, all at once, variables of low degree that are not linked to each other. What
is left of a component once that no longer pays is its core, which is factored as a dense matrix.

Trees, chains and small modules leave next to no core. Edges that join distant parts of the network
make one, as false edges do. Time grows with the cube of its size, and memory with the square.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from lvgg.utils.arrays import Array

# Rough costs in microseconds, of which only the ratios matter: a round, a variable that stays in a
# core, each entry of that core for the same variable, and each pair of a pivot's neighbours.
ROUND, STAYING, CORE_ENTRY, PAIR = 150.0, 3.0, 1e-4, 0.02
# A round looks at this share of the variables that remain: those of lowest degree.
LOWEST = 0.4
# The most pairs of neighbours that the rounds may list, for each variable. It bounds the plan's own
# memory, which is taken before its size is known.
MOST_PAIRS = 2000


@dataclass(frozen=True)
class Round:
    """The pivots that are eliminated together, and the updates that they make.

    Entry `left[k]` times entry `right[k]` of one pivot's row updates the slot `target[k]`.
    """

    pivots: slice  # their positions, which are also the slots of their diagonal entries
    entries: slice  # the slots of the rest of their rows
    owner: Array  # the pivot of each entry
    square: Array  # the slot that an entry's square updates
    left: Array
    right: Array
    target: Array


@dataclass(frozen=True)
class Core:
    """What is left of a component after the rounds, and where its dense block lies."""

    positions: slice
    slots: slice
    size: int


class Elimination:
    """The order of elimination and the layout of the factor, for one pattern of entries.

    The pattern is the diagonal and the distinct entries (`rows`, `columns`), none a mirror of
    another.

    Variable `order[k]` has position k, and the first `n_alone` have no links. The factor's upper
    triangle lies in one flat array: the pivots' diagonal, their rows, then the cores. `slots` has
    the place in it of each variable's diagonal entry, and then of each given entry.
    """

    def __init__(self, p: int, rows: Array, columns: Array) -> None:
        graph = sparse.coo_array((np.ones(len(rows), bool), (rows, columns)), shape=(p, p))
        labels = connected_components(graph, directed=False)[1]
        alone = np.bincount(labels)[labels] == 1
        self.n_alone = int(alone.sum())
        chosen, links, remaining = _rounds(labels, _keys(rows, columns), ~alone)
        last = np.flatnonzero(remaining)
        last = last[np.argsort(labels[last], kind="stable")]
        self.order = np.concatenate([np.flatnonzero(alone), *chosen, last])
        self.position = np.empty(p, np.int64)
        self.position[self.order] = np.arange(p)
        self.n_pivots = p - len(last)
        pivot, neighbour = self.position[np.concatenate([np.zeros((2, 0), int), *links], axis=1)]
        self._keys = np.sort(_keys(pivot, neighbour))
        self.rows, self.columns = _ends(self._keys)
        self._lay_out_cores(np.bincount(labels[last]))
        self.slots = np.r_[
            self._diagonal[self.position], self._slots(self.position[rows], self.position[columns])
        ]
        stops = np.cumsum([self.n_alone, *map(len, chosen)]).tolist()
        self.rounds = [self._round(*ends) for ends in pairwise(stops)]

    @property
    def cost(self) -> float:
        """The rough time of a factor and its selected inverse, in microseconds."""
        pairs = sum(len(each.target) for each in self.rounds)
        return 2 * PAIR * pairs + CORE_ENTRY / 3 * sum(core.size**3 for core in self.cores)

    def _lay_out_cores(self, sizes: Array) -> None:
        first, self.size = self.n_pivots, self.n_pivots + len(self._keys)
        self._diagonal, self.cores = np.arange(len(self.order)), []
        for size in sizes[sizes > 0].tolist():
            core = Core(slice(first, first + size), slice(self.size, self.size + size**2), size)
            self._diagonal[core.positions] = self.size + np.arange(size) * (size + 1)
            self.cores.append(core)
            first, self.size = first + size, self.size + size**2

    def _slots(self, first: Array, second: Array) -> Array:
        """The slots of entries off the diagonal, given by their positions."""
        low, high = np.minimum(first, second), np.maximum(first, second)
        slots = self._diagonal[low] + high - low
        early = np.flatnonzero(low < self.n_pivots)
        slots[early] = self.n_pivots + np.searchsorted(self._keys, _keys(low[early], high[early]))
        return np.asarray(slots)

    def _round(self, first: int, stop: int) -> Round:
        start, end = np.searchsorted(self.rows, [first, stop]).tolist()
        owner, neighbour = self.rows[start:end] - first, self.columns[start:end]
        left, right = _pairs(owner)
        entries = slice(self.n_pivots + start, self.n_pivots + end)
        target = self._slots(neighbour[left], neighbour[right])
        square = self._diagonal[neighbour]
        return Round(slice(first, stop), entries, owner, square, left, right, target)


def _rounds(labels: Array, keys: Array, remaining: Array) -> tuple[list[Array], list[Array], Array]:
    """Each round's pivots, their (pivot, neighbour) links at that time, and who is never chosen."""
    p = len(labels)
    # Ties go by chance, or a chain would give one pivot a round.
    luck = np.random.default_rng(0).random(p)
    rounds: list[Array] = []
    links, room = [], MOST_PAIRS * p
    while remaining.any():
        rows, columns = _ends(keys)
        degree = np.bincount(rows, minlength=p) + np.bincount(columns, minlength=p)
        size = np.bincount(labels, remaining)[labels]
        gain = STAYING + CORE_ENTRY * size**2 - PAIR * degree**2
        rank = int(LOWEST * remaining.sum())
        low = degree <= max(np.partition(degree[remaining], rank)[rank], 2)
        # The list of a pivot's pairs must not take much more memory than its row of a core would.
        small = degree**2 <= 4 * size
        chosen = _unlinked(remaining & low & small & (gain > 0), degree + luck, rows, columns)
        room -= int((degree[chosen] ** 2).sum()) // 2
        if room < 0 or gain[chosen].sum() < ROUND:
            break
        forward, backward = chosen[rows], chosen[columns]
        pivot = np.concatenate([rows[forward], columns[backward]])
        neighbour = np.concatenate([columns[forward], rows[backward]])
        pivot, neighbour = _ends(np.sort(pivot << 32 | neighbour))
        left, right = _pairs(pivot)
        fill = neighbour[left] << 32 | neighbour[right]
        keys = np.sort(np.concatenate([keys[~(forward | backward)], fill]))
        keys = keys[np.diff(keys, prepend=-1) > 0]
        remaining &= ~chosen
        rounds.append(np.flatnonzero(chosen))
        links.append(np.stack([pivot, neighbour]))
    return rounds, links, remaining


def _unlinked(eligible: Array, score: Array, rows: Array, columns: Array) -> Array:
    """Eligible variables with no link between any two. Of two linked ones, the lower score wins."""
    chosen = np.zeros_like(eligible)
    for _ in range(2):
        contested = np.flatnonzero(eligible[rows] & eligible[columns])
        rows, columns = rows[contested], columns[contested]
        winners = eligible.copy()
        winners[np.where(score[rows] < score[columns], columns, rows)] = False
        chosen |= winners
        eligible = eligible & ~winners
        eligible[rows[winners[columns]]] = eligible[columns[winners[rows]]] = False
    return chosen


def _pairs(owner: Array) -> tuple[Array, Array]:
    """Every two places a < b at which the sorted array has the same value."""
    places = np.arange(len(owner))
    later = np.cumsum(np.bincount(owner))[owner] - places - 1
    left = np.repeat(places, later)
    return left, np.arange(len(left)) + np.repeat(places + 1 + later - np.cumsum(later), later)


def _keys(first: Array, second: Array) -> Array:
    """One integer for each pair, whichever way round it is given. `_ends` undoes it."""
    return np.minimum(first, second).astype(np.int64) << 32 | np.maximum(first, second)


def _ends(keys: Array) -> tuple[Array, Array]:
    return keys >> 32, keys & 0xFFFFFFFF
