"""Checks a user's prior knowledge: penalty weights, forced zeros and an unpenalised diagonal."""

import os
from collections.abc import Iterable, Iterator, Mapping, Sized
from contextlib import suppress
from numbers import Integral, Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from lvgg.data.convert import row_labels
from lvgg.errors import InputError, Setting
from lvgg.io.listed_weights import COLUMNS, ListedWeights
from lvgg.model.pair_weights import PairWeights
from lvgg.model.problem import Covariance, Penalty
from lvgg.utils.arrays import Array
from lvgg.utils.checks import floats, is_listing, names_of
from lvgg.utils.names import positions

_WHERE = "the weights, item"

Weights = ArrayLike | Iterable[tuple[str | int, str | int, float]] | Mapping[tuple[Any, Any], float]

_FORMS = "Pairs are a list of (a, b, weight), or a data frame of source, target and weight"


def triples_in(weights: Any) -> Iterable[Any] | None:
    """The items (a, b, weight), if the weights have the form of a list of pairs."""
    if (columns := names_of(weights)) is not None:
        if not set(COLUMNS) <= set(columns):
            return None
        return zip(*(np.asarray(weights[name]).tolist() for name in COLUMNS), strict=True)
    if sparse.issparse(weights):  # one of its formats is also a mapping
        return None
    # A pandas Series with two levels in its index is a mapping in all but its type.
    if hasattr(weights, "items"):
        return ((*key, value) if _has(key, 2) else {key: value} for key, value in weights.items())
    if isinstance(weights, Iterator):
        if not (triples := list(weights)):
            raise InputError("the weights are an iterator that is empty or used up: give a list")
        return triples
    if isinstance(weights, list | tuple | set):
        # Rows as long as the list are those of a matrix, unless they are triples.
        square = len(weights) != 3 and all(_has(row, len(weights)) for row in weights)
        return None if weights and square else weights
    return None


def pair_weights(triples: Iterable[Any], p: int, names: tuple[str, ...] | None) -> PairWeights:
    position = {name: index for index, name in enumerate(names or ())}
    pairs = ListedWeights(names or range(p), _WHERE)
    for place, triple in enumerate(triples):
        try:
            if not _has(triple, 3):
                raise InputError(
                    f"{triple!r:.60} is neither (a, b, weight) in a list, nor (a, b): weight in a "
                    f"mapping, nor a row of a {p} x {p} matrix"
                )
            a, b, weight = triple
            i, j = _position(a, p, position), _position(b, p, position)
            if isinstance(weight, bool) or not isinstance(weight, Real) or not float(weight) >= 0:
                raise InputError(
                    f"the weight of {a} and {b} must be a number from 0 up, or inf, not {weight!r}"
                )
        except InputError as error:
            raise InputError(f"{_WHERE} {place}: {error}") from None
        pairs.add(place, i, j, float(weight))
    return pairs.weights()


def _has(items: Any, count: int) -> bool:
    """Whether these are so many items, in an order."""
    ordered = is_listing(items) and not isinstance(items, Mapping | set | frozenset)
    return ordered and isinstance(items, Sized) and len(items) == count


def _position(variable: Any, p: int, position: Mapping[str, int]) -> int:
    if isinstance(variable, str):
        if not position:
            raise InputError(
                f"'{variable}' is a name, but the variables have none: give positions, or fit a "
                "data frame"
            )
        if variable not in position:
            raise InputError(
                f"no variable is named {str(variable)!r}. The first is {next(iter(position))!r}"
            )
        return position[variable]
    if isinstance(variable, bool) or not isinstance(variable, Integral):
        raise InputError(f"a variable is a name or a whole-number position, not {variable!r}")
    index = int(variable)
    if position.get(str(index), index) != index:
        raise InputError(
            f"{index} would be a position, but it is also the name of a variable elsewhere: give "
            f"names as text, such as '{index}'"
        )
    if not 0 <= index < p:
        raise InputError(f"positions run from 0 to {p - 1}, so there is no variable {index}")
    return index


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
