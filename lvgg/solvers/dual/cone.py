"""Moves a nearly optimal U onto the boundary of the cone, without leaving the box.

Shrinking U into the cone loses bound in proportion to the violation. Setting the offending
eigenvalues to zero through the entries that are free to move loses only its square.
"""

from collections.abc import Iterator

import numpy as np
from scipy.sparse.linalg import LinearOperator, cg

from lvgg.solvers import krylov
from lvgg.solvers.dual.box import Box
from lvgg.solvers.strips import mirror, strips, upper_strips
from lvgg.utils.arrays import Array


def project_to_cone(
    U: Array, box: Box, shift: Array, basis: Array, rank: int, harmless: float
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


def _lift(U: Array, box: Box, Q: Array, values: Array) -> None:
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
