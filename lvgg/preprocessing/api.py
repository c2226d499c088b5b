"""The public functions that prepare and join tables, as DataFrames."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

import pandas as pd
from numpy.typing import ArrayLike

from lvgg.data.convert import as_frame, as_table, row_labels
from lvgg.data.provenance import History, joined_provenance
from lvgg.data.table import impute
from lvgg.errors import InputError
from lvgg.io.parsed import ParsedTable
from lvgg.preprocessing.join import joined
from lvgg.preprocessing.prepare import Source, parsed_frame, prepare
from lvgg.preprocessing.recipe import Recipe
from lvgg.utils.notices import noted_warnings


def prepare_table(
    table: ArrayLike,
    *,
    transform: str | Iterable[str] = (),
    max_missing: float = 0.5,
    top: int | None = None,
    fill: bool = True,
    min_prevalence: float | str = 0,
) -> pd.DataFrame:
    """Filter and transform a table, so that it is ready to be tested or fitted.

    Samples with no value and constant variables are dropped, with a warning. `docs/preparing.md`
    gives the steps and the transforms. To prepare a table as `lvgg infer` does, pass
    `transform="auto"`, `min_prevalence="auto"` and `fill=False`.

    Parameters
    ----------
    table : array-like of shape (n, p)
        A data frame, such as `lvgg.read_table` returns, an array or an AnnData object.
    transform : str or iterable of str
        One of "auto", "log", "log-cpm", "clr" and "asinh", which comes before `top`, or
        "normal-scores" or "standardise", which come after it, or a list in that order. "auto" tells
        counts, intensities, shares and logarithms apart, and takes the usual transform for each. By
        default there is none, and values that want one get a warning, which "none" turns off.
    max_missing : float
        Variables with a larger share of missing values are dropped.
    top : int, optional
        How many variables to keep, which are those of highest variance.
    fill : bool
        Whether to fill each missing value with its variable's mean, as `lvgg.fit` needs. For
        `lvgg.infer` and `lvgg.compare` pass False, since filled values can make false edges.
    min_prevalence : float or "auto"
        Before `top`, drop the variables that were seen in under this share of the samples. "auto"
        suits the share to the kind of values.

    Returns
    -------
    DataFrame
        The kept samples by the kept variables. `attrs["account"]` says what was done, and the
        annotations and the names to show stay in `attrs`.

    Examples
    --------
    >>> import pandas as pd, lvgg
    >>> intensities = pd.DataFrame({"a": [1, None, 16], "b": [2, 4, 4]})
    >>> lvgg.prepare_table(intensities, transform="log", top=1)["a"].tolist()
    [0.0, 2.0, 4.0]
    """
    n_samples = getattr(table, "attrs", {}).get("covariance_samples")
    with noted_warnings() as warnings:
        given = as_table(table, "the table", allow_missing=True)
        recipe = Recipe(
            transform=transform, max_missing=max_missing, top=top, min_prevalence=min_prevalence
        )
        data = prepare([Source(parsed_frame(table, given, n_samples), recipe)], missing_filled=fill)
    history = History(data.provenance, data.source, (*data.warnings, *warnings))
    result = as_frame(
        impute(data.table) if fill else data.table, data.provenance.summary(), history
    )
    if not n_samples:
        labels = row_labels(table, len(given.index))
        index = labels if isinstance(labels, pd.Index) else pd.Index(labels)
        result.index = index[data.kept_samples]
    return result


def join_tables(tables: Mapping[str, ArrayLike]) -> pd.DataFrame:
    """Set tables of the same samples side by side, such as genes and metabolites.

    Prepare each on its own first. Samples are matched by name, as those of a sample sheet are, and
    any that a table lacks are left out with a warning.

    Parameters
    ----------
    tables : mapping from str to DataFrame
        Two or more tables of samples by variables, each under a name. If an earlier table has a
        variable of the same name, the later one gets its table's name in brackets.

    Returns
    -------
    DataFrame
        The shared samples, in the first table's order, by all variables. The annotations and the
        names to show of all tables stay in `attrs`.

    Examples
    --------
    >>> import pandas as pd, lvgg
    >>> rna = pd.DataFrame({"TP53": [1.0, 2.0]}, ["a", "b"])
    >>> protein = pd.DataFrame({"TP53": [4.0, 3.0]}, ["b", "a"])
    >>> lvgg.join_tables({"rna": rna, "protein": protein})
       TP53  TP53 (protein)
    a   1.0             3.0
    b   2.0             4.0
    """
    if not isinstance(tables, Mapping) or len(tables) < 2:
        raise InputError('tables must be a dict of two or more, as in {"genes": a, "lipids": b}')
    given = {}
    for name, table in tables.items():
        if getattr(table, "attrs", {}).get("covariance_samples"):
            raise InputError(f"{name!r} is a covariance, which has no samples to join by")
        given[str(name)] = as_table(table, f"the table {name!r}", allow_missing=True)
    with noted_warnings() as warnings:
        whole = joined(given)
    each = {str(name): parsed_frame(table, given[str(name)]) for name, table in tables.items()}
    history = _joined_history(each, len(whole.index), warnings)
    frame = as_frame(whole, f"joined {len(given)} tables by {len(whole.index)} samples", history)
    first = next(iter(tables.values()))
    names = next(iter(given.values())).index
    labels = dict(zip(names, row_labels(first, len(names)), strict=True))
    frame.index = pd.Index([labels[name] for name in whole.index])
    return frame


def _joined_history(tables: Mapping[str, ParsedTable], n: int, warnings: list[str]) -> History:
    """The history of `n` shared samples, with what is known of each table's own."""
    histories = [each.history or History(each.provenance) for each in tables.values()]
    parts = [
        replace(own.provenance, title=name) for name, own in zip(tables, histories, strict=True)
    ]
    provenance = replace(joined_provenance(parts), n_samples=n, n_empty_samples=0)
    earlier = (text for own in histories for text in own.warnings)
    return History(provenance, warnings=(*earlier, *warnings))
