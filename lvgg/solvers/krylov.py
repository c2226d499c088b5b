"""The top of a symmetric matrix's spectrum, followed from one iteration to the next."""

from collections.abc import Callable

import numpy as np
from scipy import linalg

from lvgg.utils.arrays import Array


def eigen(matrix: Array) -> tuple[Array, Array]:
    """Eigenvalues and eigenvectors, largest first."""
    values, vectors = linalg.eigh(matrix, driver="evd", check_finite=False)
    return values[::-1], np.ascontiguousarray(vectors[:, ::-1])


def with_guards(rank: int) -> int:
    """How many eigenvectors to follow, so that the next to turn positive is among them.

    Those beyond the rank are its *guards*.
    """
    return rank + 10 + rank // 5


def orthonormal(vectors: Array) -> Array:
    """A basis of the columns' span, less the directions that rounding has blurred."""
    return np.asarray(vectors @ orthonormaliser(vectors))


def orthonormaliser(vectors: Array) -> Array:
    """The combinations of the columns that form the basis of `orthonormal`."""
    gram = vectors.T @ vectors
    lengths = np.sqrt(gram.diagonal())
    scale = np.divide(1, lengths, out=np.zeros_like(lengths), where=lengths > 0)
    factor, pivots, rank, _ = linalg.get_lapack_funcs("pstrf", (gram,))(
        gram * scale * scale[:, None], tol=1e3 * np.finfo(gram.dtype).eps
    )
    kept = pivots[:rank] - 1
    mix = np.zeros((len(gram), rank), gram.dtype)
    if rank:
        inverse = linalg.get_lapack_funcs("trtri", (gram,))(factor[:rank, :rank])[0]
        mix[kept] = np.triu(inverse) * scale[kept, None]
    return mix


def project(times: Callable[[Array], Array], start: Array, steps: int) -> tuple[Array, Array]:
    """An orthonormal basis K of a block Krylov space that holds `start`, and K'MK."""
    p, width = start.shape
    # Double precision is for hard problems, whose spectra can hide an eigenvalue from a few steps.
    if (steps + 1) * width > 0.7 * p or (steps and p <= 400 and start.dtype == np.float64):
        whole = np.eye(p, dtype=start.dtype)
        return whole, times(whole)
    most = (steps + 1) * width
    basis = np.empty((p, most), start.dtype, order="F")
    projected = np.zeros((most, most), start.dtype)
    block, size = orthonormal(start), 0
    for step in range(steps + 1):
        new = slice(size, size + block.shape[1])
        basis[:, new], size = block, new.stop
        known, image = basis[:, :size], times(block)
        overlap = known.T @ image
        projected[new, :size], projected[:size, new] = overlap.T, overlap
        if step < steps:
            block = orthonormal(image - known @ overlap)
            if not block.size:
                break
            block = orthonormal(block - known @ (known.T @ block))
    return basis[:, :size], projected[:size, :size]


def first_basis(H: Array) -> Array:
    """The basis to start from: the columns of H, and seeded random guards."""
    p, rank = H.shape
    guards = np.random.default_rng(0).standard_normal((p, with_guards(rank) - rank + 20))
    return np.hstack([H, guards.astype(H.dtype)])
