"""Between a `Table` and what users hold: arrays, data frames and AnnData objects."""

import json
import zlib
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import asdict, replace
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from lvgg.data.annotations import annotation_texts, display_names
from lvgg.data.provenance import History, Provenance
from lvgg.data.table import Table
from lvgg.utils import checks
from lvgg.utils.arrays import Array
from lvgg.utils.names import unique

if TYPE_CHECKING:
    import pandas as pd


def as_table(given: Any, what: str, *, allow_missing: bool = False) -> Table:
    """Check the values, and keep what `given` knows of its variables and samples."""
    values = checks.matrix_of(given, what, allow_missing=allow_missing)
    if isinstance(given, Table):
        return given
    labels = row_labels(given, len(values))
    numbered = isinstance(labels, range) or getattr(labels, "dtype", np.dtype(object)).kind in "iu"
    table = _with_names(given, values, tuple(map(str, labels)))
    return replace(table, numbered=numbered)


def _with_names(given: Any, values: Array, index: tuple[str, ...]) -> Table:
    names, p = checks.names_of(given), values.shape[1]
    if names is None:
        return Table(values, index, tuple(map(str, range(p))), named=False)
    ids = unique(names)
    if checks.is_anndata(given):
        annotations = {str(name): annotation_texts(texts) for name, texts in given.obs.items()}
        fields = {str(name): texts for name, texts in given.var.items()}
        return Table(values, index, ids, display_names(ids, fields), annotations)
    symbols = attribute(given, "display_names")
    shown = annotation_texts(symbols.get(name, name) for name in ids) if symbols else None
    annotations = {
        str(name): annotation_texts(map(by_sample.get, index))
        for name, by_sample in attribute(given, "annotations").items()
        if isinstance(by_sample, Mapping)
    }
    return Table(values, index, ids, shown, annotations)


def row_labels(given: Any, n: int) -> Any:
    """The labels of the n rows as the user has them, or else their positions."""
    if checks.is_anndata(given):
        return given.obs_names
    index = getattr(given, "index", None)
    return range(n) if index is None or callable(index) else index


def as_frame(table: Table, account: str, history: History | None = None) -> "pd.DataFrame":
    """The data frame that a user gets, with all else in `attrs`, where lvgg finds it again.

    Annotations and names to show are keyed by name, so that they stay right when the user sorts or
    subsets the frame.
    """
    frame = table.frame()
    frame.attrs["account"] = account
    if history is not None:
        entries = {**asdict(history), "checksum": _checksum(table)}
        frame.attrs["history"] = _HistoryText(json.dumps(entries))
        if history.provenance.is_covariance:
            frame.attrs["covariance_samples"] = history.provenance.n_samples
    annotations = _SharedDict()
    for name, texts in table.annotations.items():
        by_sample = dict(zip(table.index, texts, strict=True))
        # Samples that share a name but not this annotation cannot be told apart by the name.
        if tuple(map(by_sample.get, table.index)) == tuple(texts):
            annotations[name] = by_sample
    if annotations:
        frame.attrs["annotations"] = annotations
    if table.display_names is not None:
        frame.attrs["display_names"] = _SharedDict(
            zip(table.columns, table.display_names, strict=True)
        )
    return frame


def history_of(frame: Any, table: Table) -> History | None:
    """How lvgg made the `frame` that gave `table`, unless the user has changed it since."""
    with suppress(KeyError, TypeError, ValueError):
        entries = json.loads(_attributes(frame)["history"])
        if entries["checksum"] == _checksum(table):
            provenance = Provenance.of_json(entries["provenance"])
            return History(provenance, entries["source"], tuple(entries["warnings"]))
    return None


def _checksum(table: Table) -> int:
    names = json.dumps([table.index, table.columns]).encode()
    return zlib.crc32(np.ascontiguousarray(table.values, float).data, zlib.crc32(names))


def attribute(frame: Any, name: str) -> Mapping[Any, Any]:
    """A mapping in `attrs`. Other programs use those too, so one of another form is not ours."""
    entry = _attributes(frame).get(name)
    return entry if isinstance(entry, Mapping) else {}


def _attributes(frame: Any) -> Mapping[Any, Any]:
    attributes = getattr(frame, "attrs", None)
    return attributes if isinstance(attributes, Mapping) else {}


class _SharedDict(dict[str, Any]):
    """A dict that is not copied in depth, as pandas would at every step, slowing a wide frame."""

    def __deepcopy__(self, memo: object) -> Self:
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        return dict, (dict(self),)


class _HistoryText(str):
    """A history as JSON. All count as equal, since `pandas.concat` drops `attrs` that differ."""

    __hash__ = None  # type: ignore[assignment]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _HistoryText)

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __deepcopy__(self, memo: object) -> Self:
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        return str, (str(self),)
