"""The bounds on the entries of U, in scaled units. Equal penalties need no p x p array."""

import math

import numpy as np

from lvgg.model.problem import Penalty
from lvgg.solvers.dual.kernels.state import padded_matrix
from lvgg.solvers.strips import scaled_copy
from lvgg.utils.arrays import Array


class Box:
    """Off the diagonal, the bounds of row j are `factors[j]` times its row, or the only row."""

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
