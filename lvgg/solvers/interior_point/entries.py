"""The entries of S that can be other than zero, as a vector."""

import numpy as np

from lvgg.model.problem import Problem
from lvgg.utils.arrays import Array


class Entries:
    """Those of the upper triangle, row by row.

    U is `centre` where it is fixed: on the diagonal, and at a weight of 0. At the `boxed` entries
    it lies within `radius` of zero.
    """

    def __init__(self, problem: Problem) -> None:
        self.p = problem.p
        C, box = problem.covariance.dense, problem.penalty.dense(problem.p)
        # The cone and C + U > 0 also bound U. Where the box is wider than that, S is zero.
        room, spread = (np.sqrt(box.diagonal() + each) for each in (problem.lambda2, C.diagonal()))
        reach = np.minimum(np.outer(room, room), np.abs(C) + np.outer(spread, spread))
        self.rows, self.columns = np.nonzero(np.triu(box < reach) | np.eye(self.p, dtype=bool))
        widths, diagonal = self.of(box), self.rows == self.columns
        self.boxed = (widths > 0) & ~diagonal
        self.radius, self.centre = widths[self.boxed], widths * diagonal

    def of(self, matrix: Array) -> Array:
        return np.asarray(matrix[self.rows, self.columns])

    def matrix(self, values: Array) -> Array:
        """The upper triangle plus its transpose, so a diagonal value counts twice."""
        upper = np.zeros((self.p, self.p))
        upper[self.rows, self.columns] = values
        return upper + upper.T

    def padded(self, values: Array) -> Array:
        """From values at the boxed entries alone."""
        full = np.zeros(len(self.rows))
        full[self.boxed] = values
        return full
