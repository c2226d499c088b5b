"""Users' arguments are checked here, once. Solvers trust what they are given."""

import math
from collections.abc import Iterable
from numbers import Integral, Real
from typing import Any

import numpy as np

from lvgg.errors import InputError
from lvgg.utils.arrays import Array


def names_of(table: Any) -> tuple[str, ...] | None:
    """The column names of a DataFrame."""
    columns = getattr(table, "columns", None)
    return None if columns is None else tuple(str(name) for name in columns)


def matrix_of(table: Any, what: str, columns: tuple[str, ...] | None = None) -> Array:
    """A finite, non-empty matrix of floats. A DataFrame is put in the order of `columns`."""
    names = names_of(table)
    values = floats(table, what, names)
    if values.size == 0:
        raise InputError(f"{what} must not be empty, but the shape is {values.shape}")
    if values.ndim != 2:
        raise InputError(f"{what} must be a 2-D table, but the shape is {values.shape}")
    if names is not None and columns is not None and names != columns:
        values, names = values[:, positions(names, columns, what)], columns
    if not np.isfinite(values).all():
        row, column = np.argwhere(~np.isfinite(values))[0]
        kind = "NaN" if np.isnan(values[row, column]) else "infinity"
        label = column if names is None else repr(names[column])
        raise InputError(f"found {kind} in {what}, first at row {row}, column {label}")
    return values


def floats(table: Any, what: str, names: tuple[str, ...] | None) -> Array:
    try:
        if np.ma.isMaskedArray(table):
            table = np.ma.filled(table.astype(float), np.nan)
        values = np.asarray(table.toarray() if hasattr(table, "toarray") else table)
        if values.dtype.kind in "cmM":
            raise TypeError(f"the type is {values.dtype}")
        if names is not None and values.dtype == object and hasattr(table, "isna"):
            values = np.where(table.isna(), np.nan, values)
        return values.astype(float, copy=False)
    except (TypeError, ValueError) as error:
        raise InputError(f"{what} must be a table of real numbers: {error}") from None


def positions(names: tuple[str, ...], wanted: tuple[str, ...], what: str) -> list[int]:
    position = {name: index for index, name in enumerate(names)}
    if len(position) < len(names) or len(set(wanted)) < len(wanted):
        raise InputError(f"variable names repeat, so {what} must list them in the fit's order")
    for name in wanted:
        if name not in position:
            raise InputError(f"the variable {name!r} is missing from {what}")
    return [position[name] for name in wanted]


def positive(value: Any, name: str, *, infinite: bool = False) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not float(value) > 0:
        raise InputError(f"{name} must be a positive number, not {value!r}")
    if math.isinf(value) and not infinite:
        raise InputError(f"{name} must be finite, not infinity")
    return float(value)


def count(value: Any, name: str, least: int = 1) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or value < least:
        raise InputError(f"{name} must be a whole number of at least {least}, not {value!r}")
    return int(value)


def grid(values: Any, name: str, *, infinite: bool = False) -> list[float]:
    listed = list(values) if isinstance(values, Iterable) and not isinstance(values, str) else []
    if not listed:
        raise InputError(f"the values of {name} must be a list that is not empty, not {values!r}")
    return [positive(value, name, infinite=infinite) for value in listed]
