"""Checking a user's list of weights on pairs, whether it comes from Python or from a file.

Every fit imports this module, so it is kept apart from `weights.py`, which imports the readers.
"""

import math
from array import array
from collections.abc import Sequence

import numpy as np

from lvgg.errors import InputError
from lvgg.model.pair_weights import PairWeights
from lvgg.utils.arrays import Array

COLUMNS = ("source", "target", "weight")


class ListedWeights:
    """Gathers and checks the pairs. `where` begins a message with a pair's place in the list."""

    def __init__(self, names: Sequence[str | int], where: str) -> None:
        self._names, self._where = names, where
        # Python's own numbers would take four times the memory, and a database lists millions.
        self._ends, self._places, self._values = array("q"), array("q"), array("d")

    def __len__(self) -> int:
        return len(self._values)

    def add(self, place: int, i: int, j: int, weight: float) -> None:
        if i == j and math.isinf(weight):
            raise InputError(
                f"{self._where} {place}: the weight of {self._names[i]!r} with itself is infinite, "
                "but a precision cannot be zero on the diagonal"
            )
        self._ends.extend((i, j))
        self._places.append(place)
        self._values.append(weight)

    def weights(self) -> PairWeights:
        """The weights of the pairs so far.

        A pair may repeat, either way round, if its weight is the same.
        """
        first, second = np.array(self._ends).reshape(-1, 2).T
        values = np.array(self._values)
        weights = PairWeights.of(len(self._names), first, second, values)
        self._check_repeats(first, second, weights.at(first, second), values)
        return weights

    def _check_repeats(self, first: Array, second: Array, earliest: Array, values: Array) -> None:
        conflicts = np.flatnonzero(~np.isclose(earliest, values, rtol=1e-8, atol=0))
        if len(conflicts):
            at = conflicts[0]
            raise InputError(
                f"{self._where} {self._places[at]}: weights must be symmetric and given once, but "
                f"{self._names[first[at]]!r} and {self._names[second[at]]!r} have both "
                f"{earliest[at]:.9g} and {values[at]:.9g}"
            )
