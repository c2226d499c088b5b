"""Anderson acceleration of a fixed-point iteration."""

import numpy as np
from scipy import linalg

from lvgg.solvers.strips import upper_strips
from lvgg.utils.arrays import Array

# The iterates that are mixed. Each more costs the memory of one, and a pass over it.
MEMORY = 6


class AndersonWeights:
    """Remembers the last few residuals, and finds the mixture of them that is smallest."""

    def __init__(self) -> None:
        self.residuals: list[Array] = []
        self.gram = np.zeros((0, 0))

    def after(self, residual: Array) -> Array:
        """Take in a residual, and return the weights of the mixture: oldest first, with a sum of 1.

        The residual is kept, so it must not change.
        """
        self.residuals = [*self.residuals[1 - MEMORY :], residual]
        kept, n = self.gram[1 - MEMORY :, 1 - MEMORY :], len(self.residuals)
        self.gram = np.empty((n, n))
        self.gram[:-1, :-1] = kept
        self.gram[-1] = self.gram[:, -1] = [np.vdot(residual, other) for other in self.residuals]
        ridge = np.diag(1e-6 * self.gram.diagonal() + 1e-200)
        weights = np.linalg.solve(self.gram + ridge, np.ones(n))
        return np.asarray(weights / weights.sum())


class Anderson:
    """Remembers the last few images of an iteration, and mixes them to cancel their residuals."""

    def __init__(self) -> None:
        self.images: list[Array] = []
        self.weights = AndersonWeights()

    def mix(self, image: Array, residual: Array) -> Array:
        """The next point, in a new array. The arguments are kept, so they must not change."""
        self.images = [*self.images[1 - MEMORY :], image]
        return _combine(self.images, self.weights.after(residual))


def _combine(arrays: list[Array], weights: Array) -> Array:
    total = arrays[0] * float(weights[0])
    add = linalg.get_blas_funcs("axpy", arrays[:1])
    for array, weight in zip(arrays[1:], weights[1:], strict=True):
        add(array.ravel(), total.ravel(), a=weight)
    return total


class IterateHistory:
    """The last few iterates of a symmetric matrix, for Anderson mixing in little memory.

    It holds the upper triangle of the last iterate, and the steps that led to it. A step needs few
    digits, so it is in single precision even if the iterates are not.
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
    """The rows of a residual that are enough to find the weights: of a large one, every few."""
    return slice(0, p, 1 if p < 300 else p // 64)
