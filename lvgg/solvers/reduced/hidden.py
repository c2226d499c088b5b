"""The best L for a given S, found from the thin factor X alone.

The pairs (C - lambda2 I) v = theta S^-1 v with theta above 1 give L. Each v is also
(theta S^-1 + lambda2 I)^-1 X'y with y = Xv, so y and theta from a nearby S give a very good basis.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import linalg, sparse

from lvgg.model.blocks import Blocks, times_blocks
from lvgg.solvers.krylov import eigen
from lvgg.utils.arrays import Array


@dataclass(frozen=True)
class Hidden:
    """S and its best L. `value` is the smooth part of the objective, less tr(CS)."""

    S: sparse.csr_array
    inverse: sparse.csr_array
    V: Array  # the eigenvectors with theta above 1, orthonormal under S^-1
    theta: Array  # theirs, then those of the guards
    Y: Array  # X times the eigenvectors, guards included
    value: float

    @property
    def spikes(self) -> Array:
        return self.theta[: self.V.shape[1]]

    @cached_property
    def H(self) -> Array:
        return self.V * np.sqrt(1 - 1 / self.spikes)

    @cached_property
    def B(self) -> Array:
        return np.asarray(self.inverse @ self.V)

    @cached_property
    def G(self) -> Array:
        """W = S^-1 + GG'."""
        return self.B * np.sqrt(self.spikes - 1)


def best_hidden(
    Xt: Array, lambda2: float, S: sparse.csr_array, near: Hidden | None
) -> Hidden | None:
    """One step of subspace iteration from `near`. None unless S is positive definite."""
    # In the eigenvectors of its blocks, S is the diagonal matrix s.
    blocks = Blocks(S)
    spectra = [np.linalg.eigh(stack) for stack in blocks.split(S)]
    s = np.empty(len(Xt))
    linked = []
    for members, (values, vectors) in zip(blocks.members, spectra, strict=True):
        s[members] = values
        if members.shape[1] > 1:
            linked.append((members, vectors))
    if not s.min() > 0:
        return None
    Z = Xt * np.sqrt(s)[:, None]
    for members, vectors in linked:
        Z[members] = (vectors.mT @ Xt[members]) * np.sqrt(s[members])[:, :, None]

    # With v = sqrt(s) b the problem is the ordinary one (ZZ' - lambda2 s) b = theta b.
    ridge = lambda2 * s
    if near is None or near.Y.shape[1] < min(near.V.shape[1] + 5, _useful(near)):
        theta, Y = _first_guess(Z, ridge)
    else:
        theta, Y = near.theta, near.Y
    try:
        theta, Y, B = _refine(Z, ridge, theta, Y)
    except linalg.LinAlgError:
        return None

    V = B * np.sqrt(s)[:, None]
    for members, vectors in linked:
        V[members] = vectors @ V[members]
    inverse = blocks.join([times_blocks(E / e[:, None, :], E.mT) for e, E in spectra])
    spikes = theta[: V.shape[1]]
    value = float((np.log(spikes) - spikes + 1).sum() - np.log(s).sum())
    return Hidden(S, inverse, V, theta, Y, value)


def _useful(near: Hidden) -> int:
    """No more vectors are needed once the lowest guard is far from 1, or there are none left."""
    return 0 if not len(near.theta) or near.theta[-1] < 0.5 else len(near.Y) - 1


def _width(rank: int) -> int:
    return rank + rank // 4 + 15


def _first_guess(Z: Array, ridge: Array) -> tuple[Array, Array]:
    """The n x n problem at theta = 1, which has an eigenvalue above 1 for each hidden variable."""
    damped = Z / np.sqrt(1 + ridge)[:, None]
    values, Y = eigen(damped.T @ damped)
    kept = min(_width(int((values > 1).sum())), int((values > 1e-3).sum()))
    typical = float(np.median(ridge))
    return values[:kept] * (1 + typical) - typical, Y[:, :kept]


def _refine(Z: Array, ridge: Array, theta: Array, Y: Array) -> tuple[Array, Array, Array]:
    """Ritz values, their y, and the Ritz vectors whose value is above 1."""
    if not len(theta):
        return theta, Y, Z[:, :0]
    poles = np.maximum(theta, 1)
    basis = Z @ Y
    basis /= poles + ridge[:, None]
    image, gram = Z.T @ basis, basis.T @ basis
    # ridge * basis = ZY - basis * poles. The upper triangle has the smaller poles: use that.
    projected = image.T @ (image - Y) + gram * poles
    theta, mix = linalg.eigh(projected.T, gram, check_finite=False)
    rank = int((theta > 1).sum())
    theta, mix = theta[::-1][: _width(rank)], np.ascontiguousarray(mix[:, ::-1][:, : _width(rank)])
    return theta, image @ mix, basis @ mix[:, :rank]
