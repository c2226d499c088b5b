"""Stored data frames, read as the same table would be in a CSV file: Parquet, and those of R.

Parquet is read through polars. Once pyarrow is installed, every import of pandas would load it too.
"""

import json
import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from lvgg.errors import InputError
from lvgg.io.formats.arrays import check_shape, reading
from lvgg.io.grid import Grid, missing_extra
from lvgg.io.settings import ReadSettings
from lvgg.io.text.body import read_rows
from lvgg.io.text.cells import ExactNumber, FactorLevel, Row
from lvgg.utils.arrays import Array
from lvgg.utils.files import PathLike

# Turning more cells into text at once is quicker, and takes more memory.
_CELLS_AT_ONCE = 500_000


class Column(NamedTuple):
    """A named column of a data frame.

    `cells` are numbers with NaN for a missing value, or texts with "" for one.
    """

    name: str
    cells: Array | list[str]


def categories(texts: list[str]) -> list[str]:
    """A factor's cells, marked to stay labels if they are whole numbers, such as batches.

    Other numbers in a factor are measurements that R took for text, and are read as numbers.
    """
    levels = set(texts) - {""}
    if not all(re.fullmatch(r"-?\d{1,15}", level) for level in levels):
        return texts
    labels = {"": "", **{level: FactorLevel(level) for level in levels}}
    return [labels[text] for text in texts]


def read_frame(
    index: Column | None, columns: list[Column], format: str, settings: ReadSettings
) -> Grid:
    """Read a frame's columns as a table of text is read. `index` names the rows, if any."""
    if index is not None and not _is_left_from_a_subset(index, columns):
        columns = [index, *columns]
    height = len(columns[0].cells) if columns else 0
    check_shape((height, len(columns)))
    settings = replace(settings, header=1, decimal=settings.decimal or ".")
    grid = read_rows(_rows(columns, settings.decimal == "."), height + 1, format, settings)
    grid.blanks = None
    return grid


def _is_left_from_a_subset(index: Column, columns: list[Column]) -> bool:
    """Whether the index is only the rows' numbers from before a subset was taken.

    R and pandas keep the old numbers of the rows, though a first column of text names them.
    """
    numbered = not index.name and isinstance(index.cells, np.ndarray)
    return numbered and bool(columns) and isinstance(columns[0].cells, list)


def _rows(columns: list[Column], has_points: bool) -> Iterator[Row]:
    yield Row(1, [column.name for column in columns])
    step = max(_CELLS_AT_ONCE // len(columns), 20)
    for start in range(0, len(columns[0].cells), step):
        block = [_texts(column.cells[start : start + step], has_points) for column in columns]
        for line, cells in enumerate(zip(*block, strict=True), start + 2):
            yield Row(line, list(cells))


def _texts(cells: Array | list[str], has_points: bool) -> list[str]:
    """A column's cells as text.

    `has_points` is False if the numbers in the frame's texts have a decimal comma.
    """
    if isinstance(cells, list):
        return cells
    missing = np.isnan(cells)
    # An id such as 7157 must not become 7157.0.
    if np.all(missing | ((cells == np.trunc(cells)) & (np.abs(cells) < 2**53))):
        cells = np.where(missing, 0, cells).astype(np.int64)
    texts = list(map(repr, cells.tolist()))
    for at in np.flatnonzero(missing):
        texts[at] = "NA"
    return texts if has_points else list(map(ExactNumber, texts))


# Parquet


def is_parquet(path: PathLike) -> bool:
    """Whether a file that starts with PAR1 is Parquet.

    PAR1 is also a gene, with which a text may start. No text goes on with the byte 0x15.
    """
    with Path(path).open("rb") as stream:
        return stream.read(5) == b"PAR1\x15" or _is_whole(stream)


def read_parquet(path: PathLike, settings: ReadSettings) -> Grid:
    try:
        import polars as pl
    except ImportError:
        raise missing_extra("polars", "parquet") from None
    # Given a name, polars would take it for a pattern or an address.
    with Path(path).open("rb") as stream, reading("a Parquet file"):
        if not _is_whole(stream):
            raise InputError("it is a Parquet file that is cut short")
        try:
            scan = pl.scan_parquet(stream)
            check_shape((scan.select(pl.len()).collect().item(), len(scan.collect_schema())))
            frame = scan.collect()
            pandas = json.loads(pl.read_parquet_metadata(stream).get("pandas", "{}"))
        except pl.exceptions.PanicException as error:  # It is not an Exception.
            raise ValueError(error) from None
        nested = [each.name for each in frame if each.dtype.is_nested() or each.dtype == pl.Binary]
        columns = {each.name: _parquet_column(each) for each in frame.drop(nested)}
        index = _take_index(columns, pandas.get("index_columns", ()), frame.height)
    grid = read_frame(
        index[0] if index else None, [*index[1:], *columns.values()], "parquet", settings
    )
    grid.ignored += nested
    return grid


def _is_whole(stream: Any) -> bool:
    """Whether the stream has the mark with which a Parquet file ends."""
    stream.seek(-4, 2)
    end = stream.read()
    stream.seek(0)
    return bool(end == b"PAR1")


def _parquet_column(series: Any) -> Column:
    import polars as pl

    if hasattr(series.dtype, "ext_storage"):
        return _extension_column(series)
    if series.dtype.is_integer() and not series.has_nulls():
        return Column(series.name, series.to_numpy())
    if series.dtype.is_numeric() or series.dtype == pl.Duration:
        return Column(series.name, series.cast(pl.Float64).to_numpy())
    texts = series.cast(pl.String).fill_null("")
    if series.dtype == pl.Datetime:
        texts = texts.str.replace(r"\.0+\b", "").str.strip_suffix(" 00:00:00")
    is_factor = series.dtype in (pl.Categorical, pl.Enum)
    return Column(series.name, categories(texts.to_list()) if is_factor else texts.to_list())


def _extension_column(series: Any) -> Column:
    """The column for one of Arrow's extension types.

    pandas stores a month or a quarter as a count from 1970.
    """
    import pandas as pd

    stored = series.ext.storage()
    if series.dtype.ext_name() != "pandas.period":
        return _parquet_column(stored)
    step = json.loads(series.dtype.ext_metadata())["freq"]
    texts = ["" if at is None else str(pd.Period(ordinal=at, freq=step)) for at in stored]
    return Column(series.name, texts)


def _take_index(columns: dict[str, Column], levels: list[Any], height: int) -> list[Column]:
    """Take the levels of pandas' index out of `columns`.

    pandas stores its index after the other columns, or only describes it if it is a range.
    """
    index = []
    for level in levels:
        if isinstance(level, str) and level in columns:
            name = "" if level.startswith("__index_level_") else level
            index.append(Column(name, columns.pop(level).cells))
        elif isinstance(level, dict) and level["name"] is not None:
            numbers = range(level["start"], level["stop"], level["step"])
            if len(numbers) == height:
                index.append(Column(str(level["name"]), list(map(str, numbers))))
    return index
