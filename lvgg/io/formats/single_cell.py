"""Single cells in HDF5: AnnData's h5ad, and the matrices of 10x Genomics.

Up to Cell Ranger 2 each genome has a group. Since then all features are in the group `matrix`.
10x's Matrix Market files have the same features and barcodes, and share the code for them.
"""

from collections import Counter
from typing import Any

import numpy as np

from lvgg.data.annotations import annotation_texts
from lvgg.errors import InputError, Setting, message_of
from lvgg.io import limits
from lvgg.io.formats.arrays import (
    check_shape,
    floats,
    hdf5_members,
    hdf5_names,
    hdf5_sparse_rows,
    hdf5_texts,
    open_hdf5,
)
from lvgg.io.grid import Fields, Grid, missing_extra, unknown_name
from lvgg.io.settings import ReadSettings
from lvgg.utils.files import PathLike
from lvgg.utils.wording import listed

_GENES = "Gene Expression"
# The shortest of the lists of all possible barcodes, which an unfiltered matrix may follow.
_ALL_BARCODES = 737_280

# AnnData


def is_h5ad(path: PathLike) -> bool:
    # MuData has obs and var too, and keeps its matrices under mod.
    names = hdf5_members(path)
    return {"obs", "var"} <= names and "mod" not in names


def read_h5ad(path: PathLike, settings: ReadSettings) -> Grid:
    """Read one matrix of an h5ad file, and load only that and its two tables of names.

    anndata warns of every array that one of its early versions wrote, so h5py reads the arrays.
    """
    try:
        from anndata.io import sparse_dataset
    except ImportError:
        raise missing_extra("anndata", "h5ad") from None
    with open_hdf5(path, "an h5ad file") as file:
        matrix, variables = _layer_paths(file, settings.layer)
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


def _layer_paths(file: Any, layer: str | None) -> tuple[str, str]:
    """The paths in the file of a layer's matrix and of its table of variables."""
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
    """Whether the element is an HDF5 dataset, as opposed to a group."""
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
        columns = {name: _column(table[name]) for name in hdf5_texts(table.attrs["column-order"])}
        labels = _column(table[table.attrs["_index"]])
    return hdf5_texts(labels), {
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
    """The category of each code, or the values themselves if they are no codes."""
    if categories is None or codes.dtype.kind not in "iu":
        return codes
    labels = np.atleast_1d(categories[()])
    if codes.max() >= len(labels):
        return codes
    return [None if code < 0 else labels[code] for code in codes]


# 10x Genomics


def is_10x(path: PathLike) -> bool:
    with open_hdf5(path, "an HDF5 file") as file:
        return bool(_matrix_groups(file))


def read_10x(path: PathLike, settings: ReadSettings) -> Grid:
    with open_hdf5(path, "a 10x HDF5 file") as file:
        groups = _matrix_groups(file)
        genome = _genome(groups, settings.layer) if len(groups) > 1 else None
        group = file[genome or groups[0]]
        rows, columns = map(int, group["shape"][:2])
        limits.check_shape(max(rows, columns), 1)

        def features(*places: str) -> list[str] | None:
            found = [place for place in places if place in group]
            return hdf5_names(group[found[0]], rows, "features") if found else None

        layer = None if settings.layer in groups else settings.layer
        kept, notes = kept_features(features("features/feature_type"), (rows, columns), layer)
        grid = feature_grid(
            hdf5_sparse_rows(group, (columns, rows)).T,
            "10x",
            kept,
            features("features/id", "genes"),
            features("features/name", "gene_names"),
            hdf5_names(group["barcodes"], columns, "barcodes"),
        )
    grid.scale = "counts"
    grid.notes = [f"genome {listed([genome])}", *notes] if genome else notes
    return grid


def _matrix_groups(file: Any) -> list[str]:
    return [name for name in file if all(f"{name}/{part}" in file for part in ("barcodes", "data"))]


def _genome(genomes: list[str], layer: str | None) -> str:
    if layer is None:
        raise InputError(
            "it has several genomes: set ", Setting("layer"), f" to one of {listed(genomes)}"
        )
    if layer not in genomes:
        raise unknown_name("layer", layer, "genome", genomes)
    return layer


# What 10x's HDF5 and Matrix Market files share


def kept_features(
    types: list[str] | None, shape: tuple[int, int], layer: str | None
) -> tuple[list[int], list[str]]:
    """The rows of one feature type, and a note of the rest. Their size is checked.

    Antibodies, guides and peaks have their own scales, and would distort the genes' totals.
    """
    limits.check_shape(max(shape), 1)
    counts = Counter(types or ())
    if layer is not None and layer not in counts:
        raise unknown_name("layer", layer, "feature type", counts)
    kept, notes = list(range(shape[0])), []
    if types and len(counts) > 1:
        chosen = layer or _GENES
        if chosen not in counts:
            raise InputError(
                "it has several types of feature: set ",
                Setting("layer"),
                f" to one of {listed(list(counts))}",
            )
        kept = [at for at, kind in enumerate(types) if kind == chosen]
        others = [f"{count} {kind}" for kind, count in counts.items() if kind != chosen]
        notes = [f"layer {listed([chosen])}, without {listed(others, quote=False)}"]
    _check_size(len(kept), shape[1])
    return kept, notes


def _check_size(features: int, barcodes: int) -> None:
    try:
        check_shape((features, barcodes))
    except InputError as error:
        if barcodes < _ALL_BARCODES:
            raise
        raise InputError(
            message_of(error), ". If it is Cell Ranger's raw matrix, give the filtered one"
        ) from None


def feature_grid(
    matrix: Any,
    format: str,
    kept: list[int],
    ids: list[str] | None,
    symbols: list[str] | None,
    barcodes: list[str] | None,
) -> Grid:
    """The grid of the `kept` rows of a matrix of features by barcodes, which may be sparse."""
    values = floats(matrix if len(kept) == matrix.shape[0] else matrix[kept])
    rows = ids and [ids[at] for at in kept]
    beside = {"symbol": [symbols[at] for at in kept]} if symbols else {}
    return Grid(values, format, rows, barcodes, variables="rows", beside=beside, decimal=".")
