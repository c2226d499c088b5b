"""Binary arrays: AnnData's h5ad and NumPy's npy."""

from typing import Any

import numpy as np

from lvgg.data import limits
from lvgg.data.annotations import annotation_texts
from lvgg.data.readers.grid import Fields, Grid, missing_extra, unknown_name
from lvgg.data.settings import ReadSettings
from lvgg.errors import InputError
from lvgg.utils.arrays import Array
from lvgg.utils.files import PathLike


def read_npy(path: PathLike, settings: ReadSettings) -> Grid:
    try:
        stored = np.load(path, mmap_mode="r", allow_pickle=False)
    except (ValueError, EOFError) as error:
        raise InputError(f"it cannot be read as an npy array of numbers: {error}") from None
    _check_shape(getattr(stored, "shape", ()))
    return Grid(_floats(stored), "npy")


def read_h5ad(path: PathLike, settings: ReadSettings) -> Grid:
    """Only the one matrix and its two tables of names are loaded.

    anndata warns of every array that one of its early versions wrote, so h5py reads the arrays.
    """
    import h5py

    try:
        from anndata.io import sparse_dataset
    except ImportError:
        raise missing_extra("anndata", "h5ad") from None
    try:
        with h5py.File(path, "r", locking=False) as file:
            matrix, variables = _places(file, settings.layer)
            stored = file[matrix]
            shape = stored.attrs.get("shape", stored.attrs.get("h5sparse_shape"))
            _check_shape(stored.shape if shape is None else tuple(map(int, shape)))
            values = stored[()] if _is_array(stored) else sparse_dataset(stored).to_memory()
            rows, beside = _names_and_fields(file["obs"])
            columns, above = _names_and_fields(file[variables])
    except InputError:
        raise
    except Exception as error:  # anndata's own errors share no other base.
        raise InputError(f"it cannot be read as an h5ad file: {error}") from None
    values = _floats(values)
    if values.shape != (len(rows), len(columns)):
        raise InputError(f"its matrix is {values.shape}, which does not fit its obs and var")
    notes = [f"layer {settings.layer!r}"] if settings.layer else []
    return Grid(
        values,
        "h5ad",
        rows,
        columns,
        variables="columns",
        beside=beside,
        above=above,
        decimal=".",
        notes=notes,
    )


def _places(file: Any, layer: str | None) -> tuple[str, str]:
    if "obs" not in file or "var" not in file:
        raise InputError("it is an HDF5 file, but has no obs and var as an h5ad file does")
    places = {name: (f"layers/{name}", "var") for name in file.get("layers", ())}
    for prefix in ("raw/", "raw."):
        if f"{prefix}X" in file:
            places.setdefault("raw", (f"{prefix}X", f"{prefix}var"))
    if "X" in file:
        places["X"] = ("X", "var")
    if (layer or "X") not in places:
        raise unknown_name("layer", layer or "X", "layer", places)
    return places[layer or "X"]


def _is_array(element: Any) -> bool:
    """As opposed to an HDF5 group."""
    return hasattr(element, "dtype")


def _names_and_fields(table: Any) -> tuple[list[str], Fields]:
    """The index and the other columns of obs or var."""
    if _is_array(table):
        # Before anndata 0.7 a table was an array of records, and its categories were kept in uns.
        records = table[()]
        index, *names = records.dtype.names
        columns = {
            name: _decoded(records[name], table.file.get(f"uns/{name}_categories"))
            for name in names
        }
        labels = records[index]
    else:
        columns = {name: _column(table[name]) for name in _texts(table.attrs["column-order"])}
        labels = _column(table[table.attrs["_index"]])
    return _texts(labels), {name: list(annotation_texts(items)) for name, items in columns.items()}


def _column(element: Any) -> Any:
    from anndata.io import read_elem

    if not _is_array(element):
        return read_elem(element)
    # anndata 0.7 kept a reference to the categories beside their codes.
    reference = element.attrs.get("categories")
    return _decoded(element[()], None if reference is None else element.file[reference])


def _decoded(codes: Any, categories: Any) -> Any:
    if categories is None or codes.dtype.kind not in "iu":
        return codes
    labels = np.atleast_1d(categories[()])
    if codes.max() >= len(labels):
        return codes
    return [None if code < 0 else labels[code] for code in codes]


def _texts(items: Any) -> list[str]:
    return [
        item.decode(errors="replace") if isinstance(item, bytes) else str(item) for item in items
    ]


def _check_shape(shape: tuple[int, ...]) -> None:
    if len(shape) != 2 or 0 in shape:
        raise InputError(f"it must hold a 2-D table with some values, but its shape is {shape}")
    limits.check_memory(*shape)


def _floats(stored: Any) -> Array:
    if stored.dtype.kind not in "biuf":
        raise InputError(f"it must hold real numbers, not {stored.dtype}")
    values = (
        stored.astype(float).toarray() if hasattr(stored, "toarray") else np.array(stored, float)
    )
    if np.isinf(values).any():
        row, column = np.argwhere(np.isinf(values))[0] + 1
        raise InputError(f"row {row}, column {column}: infinity is not a finite number")
    return values
