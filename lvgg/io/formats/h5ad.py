"""AnnData's h5ad."""

from typing import Any

import numpy as np

from lvgg.data.annotations import annotation_texts
from lvgg.errors import InputError
from lvgg.io.formats import hdf5
from lvgg.io.formats.arrays import check_shape, floats
from lvgg.io.grid import Fields, Grid, missing_extra, unknown_name
from lvgg.io.settings import ReadSettings
from lvgg.utils.files import PathLike


def recognises(path: PathLike) -> bool:
    # MuData has obs and var too, and keeps its matrices under mod.
    names = hdf5.top_names(path)
    return {"obs", "var"} <= names and "mod" not in names


def read(path: PathLike, settings: ReadSettings) -> Grid:
    """Only the one matrix and its two tables of names are loaded.

    anndata warns of every array that one of its early versions wrote, so h5py reads the arrays.
    """
    try:
        from anndata.io import sparse_dataset
    except ImportError:
        raise missing_extra("anndata", "h5ad") from None
    with hdf5.opened(path, "an h5ad file") as file:
        matrix, variables = _places(file, settings.layer)
        stored = file[matrix]
        shape = stored.attrs.get("shape", stored.attrs.get("h5sparse_shape"))
        check_shape(stored.shape if shape is None else tuple(map(int, shape)))
        values = stored[()] if _is_array(stored) else sparse_dataset(stored).to_memory()
        rows, beside = _names_and_fields(file["obs"])
        columns, above = _names_and_fields(file[variables])
    values = floats(values)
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
        columns = {name: _column(table[name]) for name in hdf5.texts(table.attrs["column-order"])}
        labels = _column(table[table.attrs["_index"]])
    return hdf5.texts(labels), {
        name: list(annotation_texts(items)) for name, items in columns.items()
    }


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
