"""The best L for a given S, found from the thin factor X and products with S alone.

The pairs (C - lambda2 I) S b = theta b with theta above 1 give L. Each b is also (theta I + lambda2
S)^-1 X'y with y = XSb, so y and theta from a nearby S give a very good basis.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import linalg, sparse

from lvgg.model.cholesky import Cholesky
from lvgg.solvers.krylov import eigen
from lvgg.utils.arrays import Array

# A shifted solve cuts the error by this factor, in at most so many steps. The next one starts from
# its answer, so little more would be gained.
REDUCTION = 0.05
MOST_STEPS = 40


@dataclass(frozen=True)
class HiddenPart:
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
        """The eigenvalues theta above 1: one for each hidden factor."""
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
        """The G with W = S^-1 + GG'."""
        return self.B * np.sqrt(self.spikes - 1)


def best_hidden(
    Xt: Array, lambda2: float, S: sparse.csr_array, near: HiddenPart | None
) -> HiddenPart | None:
    """The best L for a positive definite S, by one step of subspace iteration from `near`.

    None if it fails.
    """
    try:
        if math.isinf(lambda2):
            theta, Y, start = np.zeros(0), np.zeros((Xt.shape[1], 0)), None
        elif near is None or len(near.theta) < min(near.rank + 5, _useful(near)):
            (theta, Y), start = _first_guess(Xt, lambda2, S), None
        else:
            theta, Y, start = near.theta, near.Y, near.basis
        if not len(theta):
            return HiddenPart(S, theta, Xt[:, :0], Y)
        basis = _solve_shifted(lambda2 * S, np.maximum(theta, 1), Xt @ Y, start)
        return _rayleigh_ritz(Xt, lambda2, S, basis)
    except linalg.LinAlgError:
        return None


def _useful(near: HiddenPart) -> int:
    """The most eigenvectors that it could help to follow.

    No more are needed once the lowest guard is far from 1, or there are none left.
    """
    return 0 if not len(near.theta) or near.theta[-1] < 0.5 else len(near.Y) - 1


def _width(rank: int) -> int:
    """How many eigenvectors to follow at this rank, guards included."""
    return rank + rank // 4 + 15


def _first_guess(Xt: Array, lambda2: float, S: sparse.csr_array) -> tuple[Array, Array]:
    """A guess at theta and Y, from the n x n problem at theta = 1.

    That has an eigenvalue above 1 for each hidden variable.
    """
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


def _rayleigh_ritz(Xt: Array, lambda2: float, S: sparse.csr_array, basis: Array) -> HiddenPart:
    V = S @ basis
    image = Xt.T @ V
    theta, mix = linalg.eigh(image.T @ image - lambda2 * (V.T @ V), basis.T @ V, check_finite=False)
    width = _width(int((theta > 1).sum()))
    theta, mix = theta[::-1][:width], np.ascontiguousarray(mix[:, ::-1][:, :width])
    return HiddenPart(S, theta, basis @ mix, image @ mix)


def _solve_shifted(M: sparse.csr_array, shifts: Array, sides: Array, start: Array | None) -> Array:
    """Solve (M + shift I) b = side for many shifts, none of which is worth a factorisation.

    There is one column for each shift. It is exact in a row with no edge, and else much nearer than
    `start`. Overwrites `sides`.
    """
    diagonal, linked = M.diagonal(), np.flatnonzero(np.diff(M.indptr) > 1)
    residual = sides[linked]
    sides /= shifts + diagonal[:, None]
    if len(linked):
        among = M[linked][:, linked]
        guess = (sides if start is None else start)[linked]
        residual -= among @ guess
        residual -= guess * shifts
        guess += _conjugate_gradients(among, shifts, residual)
        sides[linked] = guess
    return sides


def _conjugate_gradients(M: sparse.csr_array, shifts: Array, sides: Array) -> Array:
    """A rough solution for each shift, preconditioned by the diagonal.

    Single precision is enough for a correction this rough.
    """
    scale = float(np.linalg.norm(sides)) or 1.0
    residual = np.divide(sides, scale, out=np.empty(sides.shape, np.float32))
    M, shifts = M.astype(np.float32), shifts.astype(np.float32)
    inverse = 1 / (shifts + M.diagonal()[:, None])
    direction, solution = residual * inverse, np.zeros_like(residual)
    size = _dots(residual, direction)
    enough = REDUCTION**2 * (size @ shifts)
    for _ in range(MOST_STEPS):
        image = M @ direction
        image += direction * shifts
        length = size / _dots(direction, image)
        solution += direction * length
        image *= length
        residual -= image
        smoothed = np.multiply(residual, inverse, out=image)
        size, before = _dots(residual, smoothed), size
        if size @ shifts <= enough:
            break
        direction *= size / before
        direction += smoothed
    return np.multiply(solution, scale, dtype=float)


def _dots(left: Array, right: Array) -> Array:
    """The dot product of each pair of columns.

    It is never zero, so that a column which is solved already can be divided by.
    """
    return np.maximum(np.einsum("ij,ij->j", left, right), np.float32(1e-30))
