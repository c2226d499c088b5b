"""What the readers of binary formats share: checking a stored matrix, and making it dense."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from lvgg.errors import InputError
from lvgg.io import limits
from lvgg.utils.arrays import Array


@contextmanager
def reading(what: str) -> Iterator[None]:
    """A library may fail in any way on a damaged file, and its errors share no other base."""
    try:
        yield
    except InputError:
        raise
    except Exception as error:
        cause = str(error).partition("\n")[0][:200] or type(error).__name__
        raise InputError(
            f"it cannot be read as {what}, and may be damaged or cut short: {cause}"
        ) from None


def check_shape(shape: tuple[int, ...]) -> None:
    if len(shape) != 2 or min(shape) <= 0:
        raise InputError(f"it must hold a 2-D table with some values, but its shape is {shape}")
    limits.check_memory(*shape)


def check_names(count: int, wanted: int, what: str) -> None:
    if count != wanted:
        raise InputError(f"its matrix has {wanted:,} {what}, but there are names for {count:,}")


def floats(stored: Any) -> Array:
    if stored.dtype.kind not in "biuf":
        raise InputError(f"it must hold real numbers, not {stored.dtype}")
    values = (
        stored.astype(float).toarray() if hasattr(stored, "toarray") else np.array(stored, float)
    )
    if np.isinf(values).any():
        row, column = np.argwhere(np.isinf(values))[0] + 1
        raise InputError(f"row {row}, column {column}: infinity is not a finite number")
    return values


def by_rows(values: Array, columns: Array, starts: Array, shape: tuple[int, int]) -> Any:
    """A compressed sparse matrix. SciPy would write wherever an unchecked index points."""
    from scipy.sparse import csr_array

    matrix = csr_array((values, columns, starts), shape)
    matrix.check_format(full_check=True)
    return matrix
