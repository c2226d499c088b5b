"""Anderson acceleration of a fixed-point iteration."""

import numpy as np
from scipy import linalg

from lvgg.utils.arrays import Array

MEMORY = 6


class Weights:
    """Remembers the last few residuals, and finds the mixture of them that is smallest."""

    def __init__(self) -> None:
        self.residuals: list[Array] = []
        self.gram = np.zeros((0, 0))

    def after(self, residual: Array) -> Array:
        """Oldest first, with a sum of 1. The residual is kept, so it must not change."""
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
        self.weights = Weights()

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
