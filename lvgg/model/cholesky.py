"""A sparse positive definite matrix as (I + N)' D (I + N), and what that gives cheaply.

N is strictly upper triangular in the order of elimination. D has one number for each pivot, and one
dense block for each core.

SciPy's SuperLU would not do: it has no selected inverse, and is slower on a core.
"""

from functools import cached_property
from typing import Self

import numpy as np
from scipy import linalg, sparse

from lvgg.model.blocks import logdet
from lvgg.model.elimination import Core, Elimination
from lvgg.utils.arrays import Array


class Cholesky:
    """The factor of a sparse matrix, whose `values` are in the order of `plan.slots`.

    Raises LinAlgError unless the matrix is positive definite.
    """

    def __init__(self, plan: Elimination, values: Array) -> None:
        self.plan = plan
        self._flat = flat = np.zeros(plan.size)
        flat[plan.slots] = values
        _positive(flat[: plan.n_alone])
        for step in plan.rounds:
            pivots, row = _positive(flat[step.pivots]), flat[step.entries]
            ratio = row / pivots[step.owner]
            np.subtract.at(flat, step.square, ratio * row)
            np.subtract.at(flat, step.target, ratio[step.left] * row[step.right])
            row[:] = ratio
        self.logdet = float(np.log(flat[: plan.n_pivots]).sum())
        for core in plan.cores:
            block = _block(flat, core)
            failed = linalg.lapack.dpotrf(block, lower=True, overwrite_a=True, clean=False)[1]
            if failed or not np.isfinite(block.diagonal()).all():
                raise linalg.LinAlgError("a core is not positive definite")
            self.logdet += 2 * float(np.log(block.diagonal()).sum())

    @classmethod
    def of(cls, matrix: sparse.sparray) -> Self:
        upper = sparse.triu(matrix, k=1, format="csr").tocoo()
        plan = Elimination(matrix.shape[0], upper.row, upper.col)
        return cls(plan, np.r_[matrix.diagonal(), upper.data])

    def selected_inverse(self) -> Array:
        """The inverse's entries at `plan.slots`, by Takahashi's recurrence from the cores back."""
        inverse = self._with_cores_inverted()
        inverse[: self.plan.n_alone] **= -1
        for step in reversed(self.plan.rounds):
            ratio, between = self._flat[step.entries], inverse[step.target]
            row = ratio * inverse[step.square]
            row += np.bincount(step.left, between * ratio[step.right], len(row))
            row += np.bincount(step.right, between * ratio[step.left], len(row))
            inverse[step.entries] = -row
            pivots = self._flat[step.pivots]
            inverse[step.pivots] = 1 / pivots + np.bincount(step.owner, ratio * row, len(pivots))
        return np.asarray(inverse[self.plan.slots])

    def solve(self, sides: Array) -> Array:
        """The inverse times a p x k array."""
        plan = self.plan
        Z = sides[plan.order]
        for positions, rows in self._downward:
            Z[positions] -= rows @ Z
        Z[: plan.n_pivots] /= self._flat[: plan.n_pivots, None]
        for core in plan.cores:
            factor = _block(self._flat, core)
            Z[core.positions] = linalg.lapack.dpotrs(factor, Z[core.positions], lower=True)[0]
        for positions, rows in self._upward:
            Z[positions] -= rows @ Z
        return np.asarray(Z[plan.position])

    @cached_property
    def _upward(self) -> list[tuple[slice, sparse.csr_array]]:
        """The rows of N, a round at a time from the last."""
        return [(step.pivots, self._upper[step.pivots]) for step in reversed(self.plan.rounds)]

    @cached_property
    def _downward(self) -> list[tuple[slice, sparse.csr_array]]:
        """The rows of N', of which those of the first round are empty."""
        lower = self._upper.T.tocsr()
        stages = [*(step.pivots for step in self.plan.rounds), slice(self.plan.n_pivots, None)]
        return [(positions, lower[positions]) for positions in stages[1:]]

    @cached_property
    def _upper(self) -> sparse.csr_array:
        plan, p = self.plan, len(self.plan.order)
        values = self._flat[plan.n_pivots : plan.n_pivots + len(plan.rows)]
        starts = np.searchsorted(plan.rows, np.arange(p + 1))
        return sparse.csr_array((values, plan.columns, starts), shape=(p, p))

    def _with_cores_inverted(self) -> Array:
        flat = self._flat.copy()
        for core in self.plan.cores:
            linalg.lapack.dpotri(_block(flat, core), lower=True, overwrite_c=True)
        return flat


class InverseColumns:
    """The whole inverse, a few columns at a time. Rows and columns are in `factor.plan.order`.

    The diagonal entries of the variables that have no links are left out.
    """

    def __init__(self, factor: Cholesky) -> None:
        plan, flat = factor.plan, factor._with_cores_inverted()
        self._pivots = flat[: plan.n_pivots]
        self._cores = []
        for core in plan.cores:
            # The other triangle has never been written, so it holds zeros.
            half = _block(flat, core)
            half[np.diag_indices(core.size)] /= 2
            self._cores.append((core.positions, np.add(half, half.T, order="C")))
        self._rounds = [(pivots, -rows) for pivots, rows in factor._upward]
        # (I + N)^-1 is sparse: a row has entries only for the variable's ancestors.
        identity = sparse.eye_array(len(plan.order), format="csr")
        self._forward = identity[plan.n_pivots :]
        for pivots, rows in self._rounds:
            own = identity[pivots] + rows[:, pivots.stop :] @ self._forward
            self._forward = sparse.vstack([own, self._forward], format="csr")
        self._forward = sparse.vstack([identity[: plan.n_alone], self._forward], format="csr")

    def __call__(self, first: int, stop: int) -> Array:
        """The columns from `first` to `stop`, without the rows before `first`."""
        forward = self._forward[first:stop]
        entries, columns = forward.tocoo(), np.zeros(forward.shape[::-1])
        reached = np.bincount(entries.col, minlength=len(columns))
        for positions, inverse in self._cores:
            if reached[positions].any():
                columns[positions] = (forward[:, positions] @ inverse).T
        for pivots, rows in self._rounds:
            if pivots.stop <= first:
                break
            start = max(pivots.start, first)
            needed = rows if start == pivots.start else rows[start - pivots.start :]
            columns[start : pivots.stop] = needed @ columns
            own = np.flatnonzero((entries.col >= start) & (entries.col < pivots.stop))
            at = entries.col[own]
            columns[at, entries.row[own]] += entries.data[own] / self._pivots[at]
        return columns[first:]


def logdet_difference(S: sparse.csr_array, H: Array) -> float:
    """logdet(S - HH'). Raises LinAlgError unless that is positive definite."""
    factor = Cholesky.of(S)
    if not H.shape[1]:
        return factor.logdet
    return factor.logdet + logdet(np.eye(H.shape[1]) - H.T @ factor.solve(H))


def _positive(pivots: Array) -> Array:
    if not (pivots > 0).all():
        raise linalg.LinAlgError("a pivot is not positive")
    return pivots


def _block(flat: Array, core: Core) -> Array:
    """A core as a view for LAPACK, to which our upper triangle is the lower one."""
    return flat[core.slots].reshape(core.size, core.size).T
