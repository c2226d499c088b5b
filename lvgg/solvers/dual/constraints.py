"""The two constraints on U in scaled units, the box and the cone, and how U is put in them.

Shrinking a nearly optimal U into the cone loses bound in proportion to the violation. Setting the
offending eigenvalues to zero through the entries that are free to move loses only its square, and
does not leave the box.
"""

import math
from collections.abc import Iterator

import numpy as np
from scipy.sparse.linalg import LinearOperator, cg

from lvgg.model.problem import Penalty
from lvgg.solvers import krylov
from lvgg.solvers.dual.kernels.state import padded_matrix
from lvgg.solvers.strips import mirror, scaled_copy, strips, upper_strips
from lvgg.utils.arrays import Array


class ScaledBox:
    """The bounds on the entries of U. Equal penalties need no p x p array.

    Off the diagonal, the bounds of row j are `factors[j]` times its row of `rows`, or the only row.
    """

    def __init__(self, penalty: Penalty, scale: Array, dtype: type) -> None:
        p = len(scale)
        self.diagonal: Array = (penalty.diagonal(p) * scale**2).astype(dtype)
        self.rows = padded_matrix(1 if penalty.weights is None else p, p, dtype)
        self.factors: Array = np.ones(p, dtype)
        if penalty.weights is None:
            self.factors[:] = self.rows[0, :p] = scale * math.sqrt(penalty.lambda1)
        else:
            scaled_copy(penalty.dense(p), scale, self.rows[:, :p])
        self._all_rows = np.broadcast_to(self.rows[:, :p], (p, p))

    def strip(self, rows: slice) -> Array:
        """The bounds of these rows, from the diagonal on."""
        bounds: Array = self.factors[rows, None] * self._all_rows[rows, rows.start :]
        np.fill_diagonal(bounds, self.diagonal[rows])
        return bounds

    def clip(self, rows: slice, strip: Array, out: Array | None = None) -> Array:
        bounds = self.strip(rows)
        clipped: Array = np.minimum(strip, bounds, out=out)
        return np.asarray(np.maximum(clipped, np.negative(bounds, out=bounds), out=clipped))

    def snap(self, U: Array, rows: Array, columns: Array) -> None:
        """Put exactly on the box those of these entries that are nearly there.

        W - C has lost digits, and complementary slackness needs the edges of S on the box.
        """
        values, bounds = U[rows, columns], self.factors[rows] * self._all_rows[rows, columns]
        close = (np.abs(values) > 0.999 * bounds) & (rows != columns)
        rows, columns = rows[close], columns[close]
        U[rows, columns] = U[columns, rows] = np.copysign(bounds[close], values[close])
        np.fill_diagonal(U, self.diagonal)


def project_to_cone(
    U: Array, box: ScaledBox, shift: Array, basis: Array, rank: int, harmless: float
) -> float:
    """Zero the `rank` lowest eigenvalues of U + diag(shift), and any negative ones, in place.

    Errors below `harmless` are left alone. Returns a guess at how far the lowest eigenvalue is
    still below zero.
    """

    def times(Z: Array) -> Array:
        return np.asarray(-(U @ Z + shift[:, None] * Z))

    for attempt in range(4):
        # The first lift turns the eigenvectors most, so they then take a second step to find.
        space, projected = krylov.project(times, basis, 2 if attempt == 1 else 1)
        values, vectors = krylov.eigen(projected)
        count = max(rank, int((values > 0).sum()))
        basis = space @ vectors[:, : krylov.with_guards(count)]
        if count == 0:
            return 0.0
        if np.abs(values[:count]).max() < harmless or attempt == 3:
            break
        _lift(U, box, np.ascontiguousarray(basis[:, :count]), values[:count])
    return max(1.2 * float(values[0]), 0.0) + harmless / 2


def _lift(U: Array, box: ScaledBox, Q: Array, values: Array) -> None:
    """Add QNQ' to the entries inside the box, with N such that Q'UQ gains about diag(values)."""
    r = len(values)
    free = [np.abs(strip) < box.strip(rows) for rows, strip in upper_strips(U)]

    def changes(N: Array) -> Iterator[tuple[slice, Array]]:
        square = N.reshape(r, r)
        left = Q @ ((square + square.T) / 2).astype(Q.dtype)
        for rows, inside in zip(strips(len(U)), free, strict=True):
            change = left[rows] @ Q[rows.start :].T
            change *= inside
            yield rows, change

    def effect(N: Array) -> Array:
        image = np.empty_like(Q)
        for rows, change in changes(N):
            # The sum with the transpose counts the diagonal block twice.
            change[:, : len(change)] /= 2
            image[rows] = change @ Q[rows.start :]
        half = Q.T @ image
        return np.asarray((half + half.T).ravel() + 1e-3 * N)

    operator = LinearOperator((r * r, r * r), effect, dtype=float)
    N = cg(operator, np.diag(values).ravel().astype(float), rtol=0.01, maxiter=8)[0]
    for rows, change in changes(N):
        strip = U[rows, rows.start :]
        box.clip(rows, strip + change, strip)
    mirror(U)
