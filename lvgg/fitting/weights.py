"""Checks a user's prior knowledge: penalty weights, forced zeros and an unpenalised diagonal."""

import os
from collections.abc import Iterable, Mapping
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from lvgg.data.convert import row_labels
from lvgg.errors import InputError, Setting
from lvgg.fitting.pairs import pair_weights, triples_in
from lvgg.model.pair_weights import PairWeights
from lvgg.model.problem import Covariance, Penalty
from lvgg.utils.arrays import Array
from lvgg.utils.checks import floats, names_of
from lvgg.utils.names import positions

Weights = ArrayLike | Iterable[tuple[str | int, str | int, float]] | Mapping[tuple[Any, Any], float]

_FORMS = "Pairs are a list of (a, b, weight), or a data frame of source, target and weight"


def penalty_pattern(
    weights: Any, penalize_diagonal: Any, covariance: Covariance, names: tuple[str, ...] | None
) -> Penalty:
    """The penalty at lambda1 = 1."""
    if not isinstance(penalize_diagonal, bool | np.bool_):
        raise InputError(
            Setting("penalize_diagonal"), f" must be True or False, not {penalize_diagonal!r}"
        )
    p = len(covariance.diagonal)
    checked = None if weights is None else _checked(weights, p, names)
    pattern = Penalty(1.0, checked, bool(penalize_diagonal))
    unbounded = np.flatnonzero(covariance.diagonal + pattern.diagonal(p) == 0)
    if len(unbounded):
        name = int(unbounded[0]) if names is None else names[unbounded[0]]
        raise InputError(
            f"variable {name!r} is constant and its diagonal entry has no penalty, so its "
            "precision would be infinite: drop it, or penalise the diagonal"
        )
    return pattern


def _checked(weights: Any, p: int, names: tuple[str, ...] | None) -> Array | PairWeights:
    """What could be either a matrix or a list of pairs is a matrix."""
    if isinstance(weights, PairWeights):
        return weights
    if isinstance(weights, str | os.PathLike):
        raise InputError(
            "the weights must be pairs or a matrix, not a file's name: read it with pandas.read_csv"
        )
    triples = triples_in(weights)
    if triples is None:
        return _matrix(weights, p, names)
    if (columns := names_of(weights)) is not None and len(columns) == len(weights):
        with suppress(InputError):
            return _matrix(weights, p, names)
    elif isinstance(weights, list | tuple) and p == len(weights) == 3 and _are_numbers(weights):
        try:
            return _matrix(weights, p, names)
        except InputError as error:
            raise InputError(
                f"{error}. Three rows of numbers for three variables are a matrix: if they are "
                "pairs, give them as {(a, b): weight}"
            ) from None
    return pair_weights(triples, p, names)


def _are_numbers(rows: Any) -> bool:
    try:
        return floats(rows, "the weights").ndim == 2
    except InputError:
        return False


def _matrix(weights: Any, p: int, names: tuple[str, ...] | None) -> Array:
    columns = names_of(weights)
    try:
        matrix = floats(weights, "the weights")
    except InputError as error:
        raise InputError(f"{error}. {_FORMS}") from None
    if columns is not None and names is not None and matrix.shape[0] == matrix.shape[1]:
        rows = tuple(map(str, row_labels(weights, len(matrix))))
        rows = rows if set(rows) == set(columns) else columns
        if rows != names or columns != names:
            matrix = matrix[
                np.ix_(*(positions(side, names, "the weights") for side in (rows, columns)))
            ]
    if matrix.shape != (p, p):
        raise InputError(
            f"the weights must be {p} x {p}, but their shape is {matrix.shape}. {_FORMS}"
        )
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
