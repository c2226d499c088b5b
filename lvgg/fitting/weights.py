"""Checks a user's prior knowledge: penalty weights, forced zeros and an unpenalised diagonal."""

from typing import Any

import numpy as np

from lvgg.data.convert import row_labels
from lvgg.errors import InputError, Setting
from lvgg.model.problem import Covariance, Penalty
from lvgg.utils.arrays import Array
from lvgg.utils.checks import floats, names_of
from lvgg.utils.names import positions


def penalty_pattern(
    weights: Any, penalize_diagonal: Any, covariance: Covariance, names: tuple[str, ...] | None
) -> Penalty:
    """The penalty at lambda1 = 1."""
    if not isinstance(penalize_diagonal, bool | np.bool_):
        raise InputError(
            Setting("penalize_diagonal"), f" must be True or False, not {penalize_diagonal!r}"
        )
    p = len(covariance.diagonal)
    matrix = None if weights is None else _checked(weights, p, names)
    pattern = Penalty(1.0, matrix, bool(penalize_diagonal))
    unbounded = np.flatnonzero(covariance.diagonal + pattern.diagonal(p) == 0)
    if len(unbounded):
        name = int(unbounded[0]) if names is None else names[unbounded[0]]
        raise InputError(
            f"variable {name!r} is constant and its diagonal entry has no penalty, so its "
            "precision would be infinite: drop it, or penalise the diagonal"
        )
    return pattern


def _checked(weights: Any, p: int, names: tuple[str, ...] | None) -> Array:
    columns = names_of(weights)
    matrix = floats(weights, "the weights")
    if columns is not None and names is not None and matrix.shape[0] == matrix.shape[1]:
        rows = tuple(map(str, row_labels(weights, len(matrix))))
        rows = rows if set(rows) == set(columns) else columns
        if rows != names or columns != names:
            matrix = matrix[
                np.ix_(*(positions(side, names, "the weights") for side in (rows, columns)))
            ]
    if matrix.shape != (p, p):
        raise InputError(f"the weights must be {p} x {p}, but their shape is {matrix.shape}")
    if not (matrix >= 0).all():
        i, j = np.argwhere(~(matrix >= 0))[0]
        raise InputError(f"a weight must be zero or more, but entry ({i}, {j}) is {matrix[i, j]}")
    if np.isinf(matrix.diagonal()).any():
        raise InputError(
            "a weight on the diagonal is infinite, but a precision cannot be zero there"
        )
    if not (close := np.isclose(matrix, matrix.T, rtol=1e-8, atol=0)).all():
        i, j = np.argwhere(~close)[0]
        raise InputError(
            f"the weights are not symmetric: entry ({i}, {j}) is {matrix[i, j]:g} "
            f"and entry ({j}, {i}) is {matrix[j, i]:g}"
        )
    return np.ascontiguousarray((matrix + matrix.T) / 2)
