"""The public function that reads a table."""

from collections.abc import Iterable

import pandas as pd

from lvgg.data.convert import as_frame
from lvgg.data.provenance import History
from lvgg.io.read import read_file
from lvgg.io.settings import ReadSettings
from lvgg.utils.files import PathLike
from lvgg.utils.notices import noted_warnings, warn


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
    samples: PathLike | None = None,
    columns: str | Iterable[str] = (),
    blanks: str | None = None,
    zeros: str | None = None,
    long: str | Iterable[str] = (),
    level: str | None = None,
    object: str | None = None,
) -> pd.DataFrame:
    """Read a file as a table of samples by variables.

    A setting that is left out is worked out from the file, so check `attrs["account"]`, which says
    what was read. `docs/inputs.md` lists the formats.

    Parameters
    ----------
    path : str or path-like
        The file, which may be packed with gzip, bzip2 or xz. Its content tells the format, and not
        its name.
    variables : {"rows", "columns"}, optional
        Where the file has its variables. In a plain table this is told from the headings, names and
        values, with a warning if they leave a doubt.
    format : str, optional
        The format's name, such as "csv", "gct" or "h5ad".
    ignore : str or iterable of str
        The names of columns or rows that are not data, such as a numeric age. Those that describe
        the samples become annotations. Columns of text are never data.
    missing : str, float or iterable of them
        More codes for a missing value, such as -200 or "n.d.".
    separator : str, optional
        One character, or "tab", "comma", "semicolon" or "space".
    decimal : {".", ","}, optional
        The decimal mark.
    encoding : str, optional
        The text's encoding, such as "cp1251" or "gbk".
    sheet : str or int, optional
        A workbook's sheet, by name or by number from 1. It is needed if several hold a table.
    layer : str, optional
        An h5ad file's layer or "raw", an assay of an R object, or a 10x feature type or genome.
    header : int, optional
        The line that names the columns, from 1, or 0 if none does.
    labels : str, optional
        The column that names the rows, or "none".
    covariance_samples : int, optional
        Says that the file is a covariance or correlation matrix, from this many samples. One
        triangle is enough. The result is then p x p, for `lvgg.infer_from_covariance` or
        `lvgg.solve`.
    samples : str or path-like, optional
        A sample sheet, which is a CSV, TSV or xlsx file with a row for each sample. Its rows are
        matched by name, and its columns join the samples' annotations.
    columns : str or iterable of str
        Patterns such as `"LFQ intensity *"`. Only the columns that match one are data.
    blanks, zeros : {"zero", "missing"}, optional
        What an empty cell means, and what a 0 means.
    long : str or iterable of str
        For a table with a row for each value, the headings of the sample, the variable and the
        value. A heading such as "subject+visit" names the samples by two columns.
    level : str, optional
        The taxonomic rank to keep, such as "genus", of a table that has several, or "all".
    object : str, optional
        The name of the table in an R file that holds several.

    Returns
    -------
    DataFrame of shape (n, p)
        The values, with NaN for a missing one. Its `attrs` has these entries, where they apply.

        - `account` says in one line what was read.
        - `annotations` has each annotation of the samples, as a dict from sample to text.
        - `display_names` is a dict from each variable to its symbol.
        - `covariance_samples` is the number that was given.
        - `history` lets a result's report say where the values came from, while they are unchanged.

    Raises
    ------
    ValueError
        If the file cannot be read, or can be read in two ways. The message names the cause, and the
        setting that settles it.

    Examples
    --------
    >>> import pathlib, lvgg
    >>> _ = pathlib.Path("genes.csv").write_text("gene,a,b,c\\nTP53,1.5,2,NA\\nMYC,3,0.5,4\\n")
    >>> lvgg.read_table("genes.csv")
       TP53  MYC
    a   1.5  3.0
    b   2.0  0.5
    c   NaN  4.0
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
        samples=samples,
        columns=columns,
        blanks=blanks,
        zeros=zeros,
        long=long,
        level=level,
        object=object,
    )
    with noted_warnings() as warnings:
        parsed = read_file(path, settings)
        if parsed.doubt:
            warn(parsed.doubt)
        parsed.notice_suspects()
    history = History(parsed.provenance, parsed.source, tuple(warnings))
    frame = as_frame(parsed.table, parsed.account, history)
    frame.attrs["source"] = {"format": parsed.format, "scale": parsed.scale}
    return frame
