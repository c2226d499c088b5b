"""The public functions that read and prepare a table, as DataFrames."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from lvgg.data.parsed import ParsedTable
from lvgg.data.prepare import prepare
from lvgg.data.readers.formats import read_file
from lvgg.data.settings import ReadSettings
from lvgg.data.table import Table
from lvgg.errors import InputError
from lvgg.utils import checks
from lvgg.utils.files import PathLike


def read_table(
    path: PathLike,
    variables: str | None = None,
    *,
    format: str | None = None,
    ignore: str | Iterable[str] = (),
    missing: str | float | Iterable[str | float] = (),
    separator: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | int | None = None,
    layer: str | None = None,
    header: int | None = None,
    labels: str | None = None,
    covariance_samples: int | None = None,
) -> pd.DataFrame:
    """Read a file as samples by variables. `attrs["account"]` says in one line what was read.

    Missing values are NaN. A setting that is left out is worked out from the file.

    Parameters
    ----------
    path
        CSV, TSV, xlsx, PCL, GCT, a GEO series matrix, featureCounts, an OTU table, h5ad or npy,
        compressed or not.
    variables
        "rows" or "columns". In a plain table they are taken to be rows, unless the rows have
        dates, row numbers or nothing for names.
    format
        One of csv, tsv, xlsx, pcl, gct, geo, featurecounts, otu, h5ad and npy.
    ignore
        Names of columns or rows to leave out. Columns of text are left out in any case.
    missing
        More codes for a missing value, such as -200 or "n.d.".
    separator, decimal, encoding
        How the text is written, such as ";", "," and "cp1251".
    sheet
        A workbook's sheet, by name or by number from 1.
    layer
        An h5ad file's layer, or "raw".
    header
        The line that names the columns, from 1, or 0 if none does.
    labels
        The column that names the rows, or "none".
    covariance_samples
        Says that the file is a covariance matrix, from this many samples. The result is p x p,
        for `lvgg.solve`, and has the number in `attrs["covariance_samples"]`.
    """
    settings = ReadSettings(
        variables=variables,
        format=format,
        ignore=ignore,
        missing=missing,
        separator=separator,
        decimal=decimal,
        encoding=encoding,
        sheet=sheet,
        layer=layer,
        header=header,
        labels=labels,
        covariance_samples=covariance_samples,
    )
    reading = read_file(path, settings)
    return _frame(reading.table, reading.account, covariance_samples)


def prepare_table(
    table: pd.DataFrame,
    *,
    transform: str | Iterable[str] = (),
    max_missing: float = 0.5,
    top: int | None = None,
) -> pd.DataFrame:
    """Make samples by variables ready for `lvgg.fit`, as the command line does.

    Constant variables are dropped, and gaps are filled with means. `attrs["account"]` says what
    was done.

    Parameters
    ----------
    table
        A DataFrame, such as `read_table` returns.
    transform
        One of "log", "log-cpm" and "clr", or "normal-scores" or "standardise", or a list in that
        order. "none" says that counts are meant to stay as they are.
    max_missing
        Variables with a larger share of missing values are dropped.
    top
        Keep this many variables, those of highest variance.
    """
    values = checks.floats(table, "the table", checks.names_of(table))
    if values.ndim != 2 or not values.size or np.isinf(values).any():
        raise InputError("the table must be 2-D, not empty, and free of infinity")
    frame = table if isinstance(table, pd.DataFrame) else pd.DataFrame(values)
    samples = getattr(table, "attrs", {}).get("covariance_samples")
    given = Table(values, tuple(map(str, frame.index)), tuple(map(str, frame.columns)))
    reading = ParsedTable(given, "", "columns", covariance_samples=samples)
    prepared = prepare(reading, transform=transform, max_missing=max_missing, top=top)
    result = _frame(prepared.table, prepared.account, samples)
    if not samples:
        result.index = frame.index[list(prepared.kept_samples)]
    return result


def _frame(table: Table, account: str, covariance_samples: int | None) -> pd.DataFrame:
    frame = table.frame()
    frame.attrs["account"] = account
    if covariance_samples:
        frame.attrs["covariance_samples"] = covariance_samples
    return frame
