"""BIOM tables of taxa or functions by samples: version 1 is JSON, and version 2 is HDF5."""

import json
import mmap
from pathlib import Path
from typing import Any

import numpy as np

from lvgg.data.annotations import annotation_texts
from lvgg.errors import InputError
from lvgg.io import limits
from lvgg.io.formats import hdf5
from lvgg.io.formats.arrays import check_names, check_shape, floats, reading
from lvgg.io.grid import Fields, Grid
from lvgg.io.settings import ReadSettings
from lvgg.utils.arrays import Array
from lvgg.utils.files import PathLike

# Python's objects take about this many bytes for each byte of a sparse matrix in JSON.
_JSON_GROWTH = 16

# The ids of the observations or of the samples, and their metadata.
_Side = tuple[list[str], Fields]


def recognises(path: PathLike) -> bool:
    if not _is_json(path):
        return {"observation", "sample"} <= hdf5.top_names(path)
    with (
        Path(path).open("rb") as stream,
        mmap.mmap(stream.fileno(), 0, access=mmap.ACCESS_READ) as text,
    ):
        return any(text.find(mark) >= 0 for mark in (b"Biological Observation", b'"matrix_type"'))


def read(path: PathLike, settings: ReadSettings) -> Grid:
    values, (rows, beside), (columns, above) = (_json if _is_json(path) else _hdf5)(path)
    return Grid(
        values, "biom", rows, columns, variables="rows", beside=beside, above=above, decimal="."
    )


def _is_json(path: PathLike) -> bool:
    with Path(path).open("rb") as stream:
        return stream.read(4) != b"\x89HDF"


def _hdf5(path: PathLike) -> tuple[Array, _Side, _Side]:
    with hdf5.opened(path, "a BIOM file") as file:
        shape = file["observation/ids"].size, file["sample/ids"].size
        check_shape(shape)
        values = floats(hdf5.sparse_rows(file["observation/matrix"], shape))
        return values, _hdf5_side(file["observation"]), _hdf5_side(file["sample"])


def _hdf5_side(group: Any) -> _Side:
    ids = hdf5.texts(group["ids"][()])
    metadata = group.get("metadata", {})
    if hasattr(metadata, "dtype"):
        # Version 2.0 keeps it all as one JSON text.
        return ids, _fields(json.loads(metadata[0]) or [None] * len(ids), len(ids))
    fields = {}
    for name, dataset in metadata.items():
        check_names(len(dataset), len(ids), f"{group.name[1:]}s")
        limits.check_memory(len(ids), dataset.size // len(ids))
        # A slash would start a group, so the format's own library writes this in its place.
        fields[name.replace("@@SLASH@@", "/")] = list(map(_text, dataset[()]))
    return ids, fields


def _json(path: PathLike) -> tuple[Array, _Side, _Side]:
    limits.check_loading(Path(path).stat().st_size, _JSON_GROWTH)
    with reading("a BIOM file"):
        table = json.loads(Path(path).read_bytes())
        if table.get("matrix_element_type") in ("unicode", "str"):
            raise InputError("its matrix holds text, not numbers")
        rows, columns = (_json_side(table[side]) for side in ("rows", "columns"))
        shape = len(rows[0]), len(columns[0])
        check_shape(shape)
        return floats(_json_matrix(table, shape)), rows, columns


def _json_matrix(table: dict[str, Any], shape: tuple[int, int]) -> Any:
    from scipy.sparse import coo_array

    entries = np.array(table["data"], float)
    if table["matrix_type"] == "sparse":
        row, column, value = entries.reshape(len(entries), 3).T
        return coo_array((value, (row.astype(int), column.astype(int))), shape)
    check_names(shape[0], entries.shape[0], "observations")
    check_names(shape[1], entries.shape[1], "samples")
    return entries


def _json_side(records: list[dict[str, Any]]) -> _Side:
    ids = [_text(record["id"]) or str(record["id"]) for record in records]
    return ids, _fields([record.get("metadata") for record in records], len(ids))


def _fields(metadata: list[Any], count: int) -> Fields:
    check_names(len(metadata), count, "ids")
    # R's biomformat writes a taxon's ranks as a bare list.
    records = [each if isinstance(each, dict) else {"taxonomy": each} for each in metadata]
    names = dict.fromkeys(name for record in records for name in record)
    limits.check_memory(count, len(names))
    fields = {name: [_text(record.get(name)) for record in records] for name in names}
    return {name: cells for name, cells in fields.items() if any(cells)}


def _text(item: Any) -> str:
    """A list, such as the ranks of a taxon, is joined as BIOM's text form joins it."""
    if isinstance(item, list | np.ndarray):
        return "; ".join(filter(None, map(_text, item)))
    return annotation_texts([item])[0]
