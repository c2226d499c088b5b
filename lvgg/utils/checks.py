"""The checks of users' arguments. They are made once, and solvers trust what they are given."""

import math
from collections.abc import Iterable
from numbers import Integral, Real
from typing import Any

import numpy as np

from lvgg.errors import InputError, Setting
from lvgg.utils.arrays import Array
from lvgg.utils.names import positions


def is_anndata(table: Any) -> bool:
    # By its class, since a DataFrame has an attribute for each of its columns.
    return hasattr(type(table), "var_names") and hasattr(type(table), "to_df")


def names_of(table: Any) -> tuple[str, ...] | None:
    """The variables' names in a data frame of pandas, polars or Arrow, or in an AnnData object."""
    for attribute in ("var_names", "column_names"):
        if hasattr(type(table), attribute):
            return tuple(map(str, getattr(table, attribute)))
    columns = getattr(table, "columns", None)
    return None if columns is None else tuple(map(str, columns))


def matrix_of(
    table: Any, what: str, columns: tuple[str, ...] | None = None, *, allow_missing: bool = False
) -> Array:
    """A non-empty matrix of floats, which are finite or, with `allow_missing`, NaN.

    A table with names is put in the order of `columns`.
    """
    names, values = names_of(table), floats(table, what)
    if values.size == 0:
        raise InputError(f"{what} must not be empty, but the shape is {values.shape}")
    if values.ndim != 2:
        raise InputError(f"{what} must be a 2-D table, but the shape is {values.shape}")
    if names is not None and columns is not None and names != columns:
        order = positions(names, columns, what)
        # A needless copy would change the order of sums, and so their last digits.
        values = values if order == list(range(len(names))) else values[:, order]
        names = columns
    refused = np.isinf(values) if allow_missing else ~np.isfinite(values)
    if refused.any():
        row, column = np.argwhere(refused)[0]
        kind = "NaN" if np.isnan(values[row, column]) else "infinity"
        label = column if names is None else repr(names[column])
        raise InputError(f"found {kind} in {what}, first at row {row}, column {label}")
    return values


def floats(table: Any, what: str) -> Array:
    """Any kind of table as an array of floats, with NaN for a missing value."""
    try:
        if is_anndata(table):
            table = table.to_df()
        if np.ma.isMaskedArray(table):
            table = np.ma.filled(table.astype(float), np.nan)
        values = np.asarray(table.toarray() if hasattr(type(table), "toarray") else table)
        if values.dtype.kind in "cmM":
            raise TypeError(f"the type is {values.dtype}")
        if values.dtype == object and hasattr(table, "isna"):
            values = np.where(table.isna(), np.nan, values)
        return values.astype(float, copy=False)
    except (TypeError, ValueError) as error:
        raise InputError(f"{what} must be a table of real numbers: {error}") from None


def is_listing(value: Any) -> bool:
    """Whether this holds several values. A text is one value."""
    return isinstance(value, Iterable) and not isinstance(value, str)


def positive(value: Any, name: str, *, infinite: bool = False) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not float(value) > 0:
        raise InputError(Setting(name), f" must be a positive number, not {value!r}")
    if math.isinf(value) and not infinite:
        raise InputError(Setting(name), " must be finite, not infinity")
    return float(value)


def not_negative(value: Any, name: str) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not 0 <= float(value) < math.inf:
        raise InputError(Setting(name), f" must be a finite number of zero or more, not {value!r}")
    return float(value)


def count(value: Any, name: str, least: int = 1) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or value < least:
        raise InputError(
            Setting(name), f" must be a whole number of at least {least}, not {value!r}"
        )
    return int(value)


def grid(values: Any, name: str, *, infinite: bool = False) -> list[float]:
    """A list of positive values to try, which is not empty."""
    listed = list(values) if is_listing(values) else []
    if not listed:
        raise InputError(
            "the values of ", Setting(name), f" must be a list that is not empty, not {values!r}"
        )
    return [positive(value, name, infinite=infinite) for value in listed]
