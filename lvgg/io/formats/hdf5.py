"""What the formats that are kept in HDF5 share."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

from lvgg.errors import InputError
from lvgg.io.formats.arrays import by_rows, check_names, reading
from lvgg.utils.files import PathLike


@contextmanager
def opened(path: PathLike, what: str) -> Iterator[Any]:
    import h5py

    with reading(what), h5py.File(path, "r", locking=False) as file:
        yield file


def top_names(path: PathLike) -> set[str]:
    with opened(path, "an HDF5 file") as file:
        return set(texts(file))


def texts(items: Iterable[Any]) -> list[str]:
    return [
        item.decode(errors="replace") if isinstance(item, bytes) else str(item) for item in items
    ]


def names(dataset: Any, count: int, what: str) -> list[str]:
    check_names(dataset.size, count, what)
    return texts(dataset[()].ravel())


def sparse_rows(group: Any, shape: tuple[int, int]) -> Any:
    """The matrix in the datasets `data`, `indices` and `indptr`, whose shape is already checked."""
    parts = [group[name] for name in ("data", "indices", "indptr")]
    if max(part.size for part in parts) > shape[0] * shape[1] + 1:
        raise InputError("it is damaged: its matrix has more entries than cells")
    values, columns, starts = (part[()] for part in parts)
    return by_rows(values, columns, starts, shape)
