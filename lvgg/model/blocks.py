"""Sparse symmetric matrices taken apart into their connected components."""

from collections.abc import Iterator

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from lvgg.utils.arrays import Array


class Blocks:
    """The components of a pattern, stacked by size so that NumPy treats each size in one call."""

    def __init__(self, pattern: sparse.sparray) -> None:
        _, labels = connected_components(pattern, directed=False)
        sizes = np.bincount(labels)[labels]
        order = np.lexsort((labels, sizes))
        self.p = len(labels)
        self.members = [order[sizes[order] == size].reshape(-1, size) for size in np.unique(sizes)]
        self.largest = int(sizes.max())

    def entries(self) -> Iterator[tuple[Array, Array]]:
        """The row and the column of each entry, one count x size x size stack for each size."""
        for members in self.members:
            rows, columns = np.broadcast_arrays(members[:, :, None], members[:, None, :])
            yield rows, columns

    def split(self, matrix: sparse.csr_array) -> list[Array]:
        """The matrix's diagonal blocks, as one stack for each size."""
        return [matrix[i.ravel(), j.ravel()].reshape(i.shape) for i, j in self.entries()]

    def join(self, stacks: list[Array]) -> sparse.csr_array:
        """The sparse matrix with these stacks as its diagonal blocks."""
        rows, columns = (
            np.concatenate([index.ravel() for index in side])
            for side in zip(*self.entries(), strict=True)
        )
        values = np.concatenate([stack.ravel() for stack in stacks])
        return sparse.csr_array((values, (rows, columns)), shape=(self.p, self.p))


def rescaled(S: sparse.csr_array, scale: Array) -> sparse.csr_array:
    """diag(scale) S diag(scale), exactly symmetric if S is."""
    entries = S.tocoo()
    values = entries.data * (scale[entries.row] * scale[entries.col])
    return sparse.csr_array((values, entries.coords), shape=S.shape)


def logdet(matrices: Array) -> float:
    """The log-determinant, summed over a stack of matrices.

    Raises LinAlgError unless every one is positive definite.
    """
    return float(2 * np.log(np.linalg.cholesky(matrices).diagonal(axis1=-2, axis2=-1)).sum())
