"""Least squares of each variable on its neighbours, for all variables of one degree at once."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from lvgg.utils.arrays import Array

_ENTRIES_AT_A_TIME = 2**22


@dataclass(frozen=True, eq=False)
class Neighbourhoods:
    """The covariance Z'Z + `extra` + diag(`ridge`), on the neighbours that `support` lists."""

    Z: Array
    extra: sparse.csr_array | None
    ridge: Array
    support: sparse.csr_array

    def regressions(self) -> tuple[sparse.csc_array, Array]:
        """A, for which Z A holds the residuals, and the residuals' variances."""
        support, p = self.support, self.Z.shape[1]
        coefficients, unexplained = np.empty(support.nnz), np.empty(p)
        for members, slots, C in self._blocks():
            beta = np.linalg.solve(C[:, 1:, 1:], C[:, 1:, :1])[:, :, 0]
            coefficients[slots] = beta
            unexplained[members[:, 0]] = C[:, 0, 0] - np.einsum("ij,ij->i", beta, C[:, 0, 1:])
        A = sparse.csc_array((-coefficients, support.indices, support.indptr), shape=(p, p))
        return A + sparse.eye_array(p, format="csc"), unexplained

    def neighbours_apart(self) -> tuple[sparse.csc_array, Array]:
        """For each entry (i, j) of the support, the residual of j on the other neighbours of i.

        Returns a column of weights on the variables for each, and each residual's variance.
        """
        variances = np.empty(self.support.nnz)
        parts = [np.zeros((3, 0))]
        for members, slots, C in self._blocks():
            inverse = np.linalg.inv(C[:, 1:, 1:])
            variances[slots] = 1 / inverse.diagonal(axis1=1, axis2=2)
            weights = inverse * variances[slots][:, None, :]
            entries = np.broadcast_arrays(weights, members[:, 1:, None], slots[:, None, :])
            parts.append(np.reshape(entries, (3, -1)))
        values, rows, columns = np.hstack(parts)
        places, shape = (rows.astype(int), columns.astype(int)), (len(self.ridge), len(variances))
        return sparse.csc_array((values, places), shape=shape), variances

    def _blocks(self) -> Iterator[tuple[Array, Array, Array]]:
        """Variables followed by their neighbours, those neighbours' slots, and the covariances."""
        Zt, degrees = np.ascontiguousarray(self.Z.T), np.diff(self.support.indptr)
        for degree in np.unique(degrees):
            alike = np.flatnonzero(degrees == degree)
            step = 1 + _ENTRIES_AT_A_TIME // ((degree + 1) * len(self.Z))
            for nodes in np.split(alike, range(step, len(alike), step)):
                slots = self.support.indptr[nodes, None] + np.arange(degree)
                members = np.column_stack([nodes, self.support.indices[slots]])
                gathered = Zt[members]
                C = gathered @ gathered.mT + self.ridge[members][:, :, None] * np.eye(degree + 1)
                if self.extra is not None:
                    rows, columns = np.broadcast_arrays(members[:, :, None], members[:, None, :])
                    C += self.extra[rows.ravel(), columns.ravel()].reshape(C.shape)
                yield members, slots, C
