"""The best L for a given S, found from the thin factor X and products with S alone.

The pairs (C - lambda2 I) S b = theta b with theta above 1 give L. Each b is also
(theta I + lambda2 S)^-1 X'y with y = XSb, so y and theta from a nearby S give a very good basis.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import linalg, sparse

from lvgg.model.cholesky import Cholesky
from lvgg.solvers.krylov import eigen
from lvgg.solvers.reduced.shifted import solve_shifted
from lvgg.utils.arrays import Array


@dataclass(frozen=True)
class Hidden:
    """S and its best L. Guards are the eigenvectors next below 1, which may rise above it."""

    S: sparse.csr_array
    theta: Array  # largest first, the guards' included
    basis: Array  # the eigenvectors, orthonormal under S
    Y: Array  # X S basis

    @cached_property
    def rank(self) -> int:
        return int((self.theta > 1).sum())

    @property
    def spikes(self) -> Array:
        return self.theta[: self.rank]

    @property
    def value(self) -> float:
        """What L adds to the objective."""
        return float((np.log(self.spikes) - self.spikes + 1).sum())

    @property
    def B(self) -> Array:
        return self.basis[:, : self.rank]

    @cached_property
    def V(self) -> Array:
        return np.asarray(self.S @ self.B)

    @cached_property
    def H(self) -> Array:
        return self.V * np.sqrt(1 - 1 / self.spikes)

    @cached_property
    def G(self) -> Array:
        """W = S^-1 + GG'."""
        return self.B * np.sqrt(self.spikes - 1)


def best_hidden(
    Xt: Array, lambda2: float, S: sparse.csr_array, near: Hidden | None
) -> Hidden | None:
    """One step of subspace iteration from `near`, for a positive definite S. None if it fails."""
    try:
        if math.isinf(lambda2):
            theta, Y, start = np.zeros(0), np.zeros((Xt.shape[1], 0)), None
        elif near is None or len(near.theta) < min(near.rank + 5, _useful(near)):
            (theta, Y), start = _first_guess(Xt, lambda2, S), None
        else:
            theta, Y, start = near.theta, near.Y, near.basis
        if not len(theta):
            return Hidden(S, theta, Xt[:, :0], Y)
        basis = solve_shifted(lambda2 * S, np.maximum(theta, 1), Xt @ Y, start)
        return _rayleigh_ritz(Xt, lambda2, S, basis)
    except linalg.LinAlgError:
        return None


def _useful(near: Hidden) -> int:
    """No more vectors are needed once the lowest guard is far from 1, or there are none left."""
    return 0 if not len(near.theta) or near.theta[-1] < 0.5 else len(near.Y) - 1


def _width(rank: int) -> int:
    return rank + rank // 4 + 15


def _first_guess(Xt: Array, lambda2: float, S: sparse.csr_array) -> tuple[Array, Array]:
    """The n x n problem at theta = 1, which has an eigenvalue above 1 for each hidden variable."""
    ridge = lambda2 * S.diagonal()
    if S.nnz == len(Xt):
        damped = Xt * np.sqrt(S.diagonal() / (1 + ridge))[:, None]
        values, Y = eigen(damped.T @ damped)
    else:
        factor = Cholesky.of(sparse.eye_array(len(Xt)) + lambda2 * S)
        values, Y = eigen(Xt.T @ (S @ factor.solve(Xt)))
    kept = min(_width(int((values > 1).sum())), int((values > 1e-3).sum()))
    typical = float(np.median(ridge))
    return values[:kept] * (1 + typical) - typical, Y[:, :kept]


def _rayleigh_ritz(Xt: Array, lambda2: float, S: sparse.csr_array, basis: Array) -> Hidden:
    V = S @ basis
    image = Xt.T @ V
    theta, mix = linalg.eigh(image.T @ image - lambda2 * (V.T @ V), basis.T @ V, check_finite=False)
    width = _width(int((theta > 1).sum()))
    theta, mix = theta[::-1][:width], np.ascontiguousarray(mix[:, ::-1][:, :width])
    return Hidden(S, theta, basis @ mix, image @ mix)
