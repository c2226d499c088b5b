"""Stored arrays: what the readers of binary formats share, and NumPy's npy.

A matrix is checked before it is loaded and made dense. h5py and SciPy are imported only when a file
needs them.
"""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from lvgg.errors import InputError
from lvgg.io import limits
from lvgg.io.grid import Grid
from lvgg.io.settings import ReadSettings
from lvgg.utils.arrays import Array
from lvgg.utils.files import PathLike


@contextmanager
def reading(what: str) -> Iterator[None]:
    """Turn any failure within into an InputError that says the file is no readable `what`.

    A library may fail in any way on a damaged file, and its errors share no other base.
    """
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
    """Refuse a stored matrix that is not 2-D, is empty, or would not fit in memory."""
    if len(shape) != 2 or min(shape) <= 0:
        raise InputError(f"it must hold a 2-D table with some values, but its shape is {shape}")
    limits.check_memory(*shape)


def check_names(count: int, wanted: int, what: str) -> None:
    """Refuse `count` names for a matrix that has `wanted` rows or columns."""
    if count != wanted:
        raise InputError(f"its matrix has {wanted:,} {what}, but there are names for {count:,}")


def floats(stored: Any) -> Array:
    """A dense or sparse matrix as a dense one of floats. Text and infinities are refused."""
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
    """A CSR matrix with its indices checked. SciPy would write wherever an unchecked one points."""
    from scipy.sparse import csr_array

    matrix = csr_array((values, columns, starts), shape)
    matrix.check_format(full_check=True)
    return matrix


@contextmanager
def open_hdf5(path: PathLike, what: str) -> Iterator[Any]:
    import h5py

    with reading(what), h5py.File(path, "r", locking=False) as file:
        yield file


def hdf5_members(path: PathLike) -> set[str]:
    """The names at the top level of an HDF5 file."""
    with open_hdf5(path, "an HDF5 file") as file:
        return set(hdf5_texts(file))


def hdf5_texts(items: Iterable[Any]) -> list[str]:
    return [
        item.decode(errors="replace") if isinstance(item, bytes) else str(item) for item in items
    ]


def hdf5_names(dataset: Any, count: int, what: str) -> list[str]:
    """The texts in a dataset, which must name `count` rows or columns."""
    check_names(dataset.size, count, what)
    return hdf5_texts(dataset[()].ravel())


def hdf5_sparse_rows(group: Any, shape: tuple[int, int]) -> Any:
    """The matrix in the datasets `data`, `indices` and `indptr`, whose shape is already checked."""
    parts = [group[name] for name in ("data", "indices", "indptr")]
    if max(part.size for part in parts) > shape[0] * shape[1] + 1:
        raise InputError("it is damaged: its matrix has more entries than cells")
    values, columns, starts = (part[()] for part in parts)
    return by_rows(values, columns, starts, shape)


def read_npy(path: PathLike, settings: ReadSettings) -> Grid:
    try:
        stored = np.load(path, mmap_mode="r", allow_pickle=False)
    except (ValueError, EOFError) as error:
        raise InputError(f"it cannot be read as an npy array of numbers: {error}") from None
    check_shape(getattr(stored, "shape", ()))
    return Grid(floats(stored), "npy")
