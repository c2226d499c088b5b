"""The proximal map of a logarithmic barrier, on matrices and on entries, with its derivative.

phi(d) minimises (x - d)^2 / 2 - gamma log x, so it is (d + sqrt(d^2 + 4 gamma)) / 2.
"""

from functools import cached_property

import numpy as np

from lvgg.solvers.krylov import eigen
from lvgg.utils.arrays import Array


class Entries:
    """phi of each entry."""

    def __init__(self, D: Array, gamma: float) -> None:
        self.root = np.sqrt(D * D + 4 * gamma)
        larger = (self.root + np.abs(D)) / 2
        self.X = np.where(D > 0, larger, gamma / larger)  # the plain formula cancels below zero
        self.energy = float(np.vdot(self.X, self.X) / 2 + gamma * np.log(self.X).sum())

    @cached_property
    def diagonal(self) -> Array:
        return (self.X / self.root).astype(np.float32)

    def derivative(self, change: Array) -> Array:
        return self.diagonal * change


class Matrix:
    """phi of each eigenvalue. The derivative is in single precision, which Newton-CG tolerates."""

    def __init__(self, D: Array, gamma: float) -> None:
        values, self.vectors = eigen(D)
        self.spectrum = Entries(values, gamma)
        self.energy = self.spectrum.energy
        half = self.vectors * np.sqrt(self.spectrum.X)
        self.X = half @ half.T

    @cached_property
    def _linearisation(self) -> tuple[Array, Array]:
        """P, and the rows of Omega that are not negligible. For L those are few."""
        phi, root = self.spectrum.X, self.spectrum.root
        live = int(np.flatnonzero(phi > 1e-7 * root).max(initial=-1)) + 1
        omega = (phi[:live, None] + phi) / (root[:live, None] + root)
        omega[:, :live] /= 2  # this block is added again as part of the transpose
        return self.vectors.astype(np.float32), omega.astype(np.float32)

    @cached_property
    def diagonal(self) -> Array:
        P, omega = self._linearisation
        half = np.square(P[:, : len(omega)]) @ (omega @ np.square(P).T)
        return np.asarray(half + half.T)

    def derivative(self, change: Array) -> Array:
        """P (Omega * P' change P) P'."""
        P, omega = self._linearisation
        live = P[:, : len(omega)]
        half = live @ ((omega * (live.T @ change @ P)) @ P.T)
        return np.asarray(half + half.T)
