"""Checks weights that are given in Python as pairs: triples, a mapping, or a table of them."""

from collections.abc import Iterable, Iterator, Mapping, Sized
from numbers import Integral, Real
from typing import Any

import numpy as np
from scipy import sparse

from lvgg.data.listed_weights import ListedWeights
from lvgg.data.weights_file import COLUMNS
from lvgg.errors import InputError
from lvgg.model.pair_weights import PairWeights
from lvgg.utils.checks import is_listing, names_of

_WHERE = "the weights, item"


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
