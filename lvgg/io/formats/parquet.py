"""Parquet, through polars. Once pyarrow is installed, every import of pandas would load it too."""

import json
from pathlib import Path
from typing import Any

from lvgg.errors import InputError
from lvgg.io.formats.arrays import check_shape, reading
from lvgg.io.formats.data_frame import Column, categories, read_frame
from lvgg.io.grid import Grid, missing_extra
from lvgg.io.settings import ReadSettings
from lvgg.utils.files import PathLike


def recognises(path: PathLike) -> bool:
    """PAR1 is also a gene, with which a text may start. No text goes on with this byte."""
    with Path(path).open("rb") as stream:
        return stream.read(5) == b"PAR1\x15" or _is_whole(stream)


def read(path: PathLike, settings: ReadSettings) -> Grid:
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
        columns = {each.name: _column(each) for each in frame.drop(nested)}
        index = _take_index(columns, pandas.get("index_columns", ()), frame.height)
    grid = read_frame(
        index[0] if index else None, [*index[1:], *columns.values()], "parquet", settings
    )
    grid.ignored += nested
    return grid


def _is_whole(stream: Any) -> bool:
    stream.seek(-4, 2)
    end = stream.read()
    stream.seek(0)
    return bool(end == b"PAR1")


def _column(series: Any) -> Column:
    import polars as pl

    if hasattr(series.dtype, "ext_storage"):
        return _extension(series)
    if series.dtype.is_integer() and not series.has_nulls():
        return Column(series.name, series.to_numpy())
    if series.dtype.is_numeric() or series.dtype == pl.Duration:
        return Column(series.name, series.cast(pl.Float64).to_numpy())
    texts = series.cast(pl.String).fill_null("")
    if series.dtype == pl.Datetime:
        texts = texts.str.replace(r"\.0+\b", "").str.strip_suffix(" 00:00:00")
    is_factor = series.dtype in (pl.Categorical, pl.Enum)
    return Column(series.name, categories(texts.to_list()) if is_factor else texts.to_list())


def _extension(series: Any) -> Column:
    """pandas stores a month or a quarter as a count from 1970."""
    import pandas as pd

    stored = series.ext.storage()
    if series.dtype.ext_name() != "pandas.period":
        return _column(stored)
    step = json.loads(series.dtype.ext_metadata())["freq"]
    texts = ["" if at is None else str(pd.Period(ordinal=at, freq=step)) for at in stored]
    return Column(series.name, texts)


def _take_index(columns: dict[str, Column], levels: list[Any], height: int) -> list[Column]:
    """pandas stores its index after the other columns, or only describes it if it is a range."""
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
