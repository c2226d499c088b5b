"""The last few iterates of a symmetric matrix, for Anderson mixing in little memory."""

import numpy as np

from lvgg.solvers.anderson import MEMORY
from lvgg.solvers.strips import upper_strips
from lvgg.utils.arrays import Array


class History:
    """The upper triangle of the last iterate, and the steps that led to it.

    A step needs few digits, so it is in single precision even if the iterates are not.
    """

    def __init__(self, matrix: Array) -> None:
        sizes = [strip.size for _, strip in upper_strips(matrix)]
        ends = np.cumsum(sizes)[:-1]
        self._last = np.split(np.empty(sum(sizes), matrix.dtype), ends)
        self._steps = np.split(np.empty((MEMORY - 1, sum(sizes)), np.float32), ends, axis=1)
        self._n_steps = 0

    def mix(self, matrix: Array, weights: Array) -> None:
        """Remember the matrix, and then replace its upper strips by the mixture.

        `weights` has one entry for each iterate, oldest first. A single one starts afresh.
        """
        kept = len(weights) - 1
        self._n_steps = self._n_steps + 1 if kept else 0
        slots = np.arange(self._n_steps - kept, self._n_steps) % (MEMORY - 1)
        undone = np.zeros(kept, np.float32)
        undone[slots] = np.cumsum(weights)[:-1]
        stored = zip(self._last, self._steps, strict=True)
        for (_, strip), (flat, steps) in zip(upper_strips(matrix), stored, strict=True):
            last = flat.reshape(strip.shape)
            if kept:
                np.subtract(strip, last, out=steps[slots[-1]].reshape(strip.shape))
            last[:] = strip
            if kept:
                strip -= (undone @ steps[:kept]).reshape(strip.shape)


def sample_rows(p: int) -> slice:
    """Enough of a residual to find the weights: large matrices give every few rows."""
    return slice(0, p, 1 if p < 300 else p // 64)
