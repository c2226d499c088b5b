"""Tables of taxa or their functions: OTU tables, MetaPhlAn's merged tables, and BIOM.

An OTU table is the text form of BIOM, which QIIME exports, or mothur's shared file. MetaPhlAn is
read in versions 2 to 4, and `keep_one_rank` then keeps one of its ranks. BIOM's version 1 is JSON,
and version 2 is HDF5.
"""

import json
import re
from pathlib import Path
from typing import Any

import numpy as np

from lvgg.data.annotations import annotation_texts
from lvgg.errors import InputError
from lvgg.io import limits
from lvgg.io.detect.names import heads_trait
from lvgg.io.formats.arrays import (
    check_names,
    check_shape,
    floats,
    hdf5_members,
    hdf5_sparse_rows,
    hdf5_texts,
    open_hdf5,
    reading,
)
from lvgg.io.grid import Fields, Grid
from lvgg.io.settings import ReadSettings
from lvgg.io.text.cells import CellKind
from lvgg.io.text.layout import Head, Layout, key_of, plain_header
from lvgg.utils.arrays import Array
from lvgg.utils.files import PathLike

# OTU tables

_OTU_CORNERS = ("#otu id", "#otuid", "#otu_id", "#feature id", "#asv id")


def find_otu(head: Head, settings: ReadSettings) -> Layout | None:
    for at, names in enumerate(head.starts):
        if settings.header not in (None, head.rows[at].line):
            continue
        if names[0] in _OTU_CORNERS:
            return Layout("otu", at, at + 1)
        if names[:2] == ["label", "group"] and names[2:3] in (["numotus"], ["numasvs"]):
            return Layout("otu", at, at + 1, variables="columns", labels=1, first_column=3)
    if settings.format == "otu":
        return Layout("otu", *plain_header(head, settings))
    return None


# MetaPhlAn

_CLADE = re.compile(r"[kd]__[^|;]*(\|[a-z]__[^|]*)*")
_UNASSIGNED = ("unknown", "unclassified")
_TAXON_IDS = ("ncbitaxid", "cladetaxid", "taxid")


def find_metaphlan(head: Head, settings: ReadSettings) -> Layout | None:
    clades = [at for at, row in enumerate(head.rows) if _CLADE.fullmatch(row.cells[0].strip())]
    if not clades or not any("|" in head.rows[at].cells[0] for at in clades):
        return None
    header = _header_above_clades(head, clades[0], settings)
    if header is None:
        return None
    keys = [key_of(name) for name in head.headers(header)]
    if "relativeabundance" in keys or any(re.fullmatch(r"metaphlan\d?analysis", k) for k in keys):
        raise InputError(
            "it is MetaPhlAn's profile of one sample. Join the samples' profiles with its "
            "merge_metaphlan_tables.py"
        )
    head.reach_below(clades[0])
    worded = head.worded(clades[0])
    data = [at for at, key in enumerate(keys) if at and key not in _TAXON_IDS and at not in worded]
    # People put what they know of the samples between the header and the clades.
    between = [at for at in range(header + 1, clades[0]) if not head.is_remark(at)]
    return Layout(
        "metaphlan",
        header,
        header + 1,
        data=data,
        annotation_rows=[at for at in between if _describes_samples(head, at)],
        finish=_note_shares,
    )


def _header_above_clades(head: Head, first_clade: int, settings: ReadSettings) -> int | None:
    """The header: of the full rows above the clades, the first with the most different cells."""
    if settings.header:
        return head.at_line(settings.header)
    width = len(head.rows[first_clade].cells)
    rows = [at for at in range(first_clade) if len(head.rows[at].cells) >= max(width - 1, 2)]
    rows = [at for at in rows if head.names(at)[0].lower() not in _UNASSIGNED]
    return max(rows, key=lambda at: len(set(head.headers(at)[1:]) - {""}), default=None)


def _describes_samples(head: Head, at: int) -> bool:
    return CellKind.WORD in head.kinds[at][1:] or heads_trait(head.names(at)[0])


def _note_shares(grid: Grid) -> None:
    """Mark the values as shares if they are. Kraken's tools write counts in the same layout."""
    values = np.nan_to_num(grid.values[["__" in name for name in grid.rows or ()]])
    if ((values >= 0) & (values <= 100.01)).all() and (values != values.round()).any():
        grid.scale = "shares"


# BIOM

# Python's objects take about this many bytes for each byte of a sparse matrix in JSON.
_JSON_GROWTH = 16

# The ids of the observations or of the samples, and their metadata.
_Side = tuple[list[str], Fields]


def is_biom(path: PathLike) -> bool:
    if not _is_json(path):
        return {"observation", "sample"} <= hdf5_members(path)
    # Imported late, since every table of text loads this module.
    import mmap

    with (
        Path(path).open("rb") as stream,
        mmap.mmap(stream.fileno(), 0, access=mmap.ACCESS_READ) as text,
    ):
        return any(text.find(mark) >= 0 for mark in (b"Biological Observation", b'"matrix_type"'))


def read_biom(path: PathLike, settings: ReadSettings) -> Grid:
    values, (rows, beside), (columns, above) = (_read_json if _is_json(path) else _read_hdf5)(path)
    return Grid(
        values, "biom", rows, columns, variables="rows", beside=beside, above=above, decimal="."
    )


def _is_json(path: PathLike) -> bool:
    with Path(path).open("rb") as stream:
        return stream.read(4) != b"\x89HDF"


def _read_hdf5(path: PathLike) -> tuple[Array, _Side, _Side]:
    with open_hdf5(path, "a BIOM file") as file:
        shape = file["observation/ids"].size, file["sample/ids"].size
        check_shape(shape)
        values = floats(hdf5_sparse_rows(file["observation/matrix"], shape))
        return values, _hdf5_side(file["observation"]), _hdf5_side(file["sample"])


def _hdf5_side(group: Any) -> _Side:
    ids = hdf5_texts(group["ids"][()])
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


def _read_json(path: PathLike) -> tuple[Array, _Side, _Side]:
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
    """A field for each key in the metadata of the observations or of the samples."""
    check_names(len(metadata), count, "ids")
    # R's biomformat writes a taxon's ranks as a bare list.
    records = [each if isinstance(each, dict) else {"taxonomy": each} for each in metadata]
    names = dict.fromkeys(name for record in records for name in record)
    limits.check_memory(count, len(names))
    fields = {name: [_text(record.get(name)) for record in records] for name in names}
    return {name: cells for name, cells in fields.items() if any(cells)}


def _text(item: Any) -> str:
    """An item of metadata as text.

    A list, such as the ranks of a taxon, is joined as BIOM's text form joins it.
    """
    if isinstance(item, list | np.ndarray):
        return "; ".join(filter(None, map(_text, item)))
    return annotation_texts([item])[0]
