"""Moves a nearly optimal U onto the boundary of the cone, without leaving the box.

Shrinking U into the cone loses bound in proportion to the violation. Setting the offending
eigenvalues to zero through the entries that are free to move loses only its square.
"""

import numpy as np
from scipy.sparse.linalg import LinearOperator, cg

from lvgg.solvers import krylov
from lvgg.utils.arrays import Array


def project_to_cone(
    U: Array, box: Array, shift: Array, basis: Array, rank: int, harmless: float
) -> float:
    """Zero the `rank` lowest eigenvalues of U + diag(shift), and any negative ones, in place.

    Errors below `harmless` are left alone. Returns a guess at how far the lowest eigenvalue is
    still below zero.
    """

    def times(Z: Array) -> Array:
        return np.asarray(-(U @ Z + shift[:, None] * Z))

    for attempt in range(4):
        space, projected = krylov.project(times, basis, 1)
        values, vectors = krylov.eigen(projected)
        count = max(rank, int((values > 0).sum()))
        basis = space @ vectors[:, : krylov.with_guards(count)]
        if count == 0:
            return 0.0
        if np.abs(values[:count]).max() < harmless or attempt == 3:
            break
        U += _lift(basis[:, :count], values[:count], np.abs(U) < box)
        np.clip(U, -box, box, out=U)
    return max(1.2 * float(values[0]), 0.0) + harmless / 4


def _lift(Q: Array, values: Array, free: Array) -> Array:
    """A change of the free entries, of the form QNQ' there, with Q'(change)Q near diag(values)."""
    r = len(values)

    def change(N: Array) -> Array:
        full = (Q @ N.reshape(r, r).astype(Q.dtype)) @ Q.T
        full *= free
        return full

    def effect(N: Array) -> Array:
        return (Q.T @ (change(N) @ Q)).ravel() + 1e-3 * N

    operator = LinearOperator((r * r, r * r), effect, dtype=float)
    N = cg(operator, np.diag(values).ravel().astype(float), rtol=0.01, maxiter=8)[0]
    lifted = change(N / 2)
    return lifted + lifted.T
