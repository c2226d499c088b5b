"""Between a `Table` and what users hold: arrays, data frames and AnnData objects."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, Self

import pandas as pd

from lvgg.data.annotations import annotation_texts, display_names
from lvgg.data.table import Table
from lvgg.utils import checks
from lvgg.utils.names import unique

if TYPE_CHECKING:
    import pandas as pd


def as_table(given: Any, what: str, *, allow_missing: bool = False) -> Table:
    """Check the values, and keep what `given` knows of its variables and samples."""
    values = checks.matrix_of(given, what, allow_missing=allow_missing)
    if isinstance(given, Table):
        return given
    names, (n, p) = checks.names_of(given), values.shape
    index = tuple(map(str, row_labels(given, n)))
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


def as_frame(table: Table) -> "pd.DataFrame":
    """With the annotations and the names to show in `attrs`, where `as_table` finds them again.

    They are keyed by name, so that they stay right when the user sorts or subsets the frame.
    """
    frame = table.frame()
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


def attribute(frame: Any, name: str) -> Mapping[Any, Any]:
    """Other programs use `attrs` too, so an entry of another form is not ours."""
    attributes = getattr(frame, "attrs", None)
    entry = attributes.get(name) if isinstance(attributes, Mapping) else None
    return entry if isinstance(entry, Mapping) else {}


class _SharedDict(dict[str, Any]):
    """pandas copies `attrs` in depth at every step, which would slow a wide frame to a crawl."""

    def __deepcopy__(self, memo: object) -> Self:
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        return dict, (dict(self),)


def frame_with_account(table: Table, account: str, covariance_samples: int | None) -> pd.DataFrame:
    frame = as_frame(table)
    frame.attrs["account"] = account
    if covariance_samples:
        frame.attrs["covariance_samples"] = covariance_samples
    return frame
