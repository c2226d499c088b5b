"""The files that an analysis leaves in its folder."""

import math
from pathlib import Path
from typing import Any

import pandas as pd

from lvgg.analysis.record import Analysis, Outcome, Record
from lvgg.analysis.tracking import tracking_table
from lvgg.data.table import Table
from lvgg.model.edges import with_names
from lvgg.report.graphml import graphml
from lvgg.report.history import criterion_phrase
from lvgg.report.page import write_report
from lvgg.storage import fits
from lvgg.utils.arrays import Array
from lvgg.utils.files import write_tsv, write_whole


def write_results(analysis: Analysis, folder: Path) -> None:
    fits.save(analysis.fit, folder / "fit.h5")
    write_tables(analysis, folder, penalties=analysis.grid)
    write_report(analysis, folder / "report.html", figures=folder / "figures")


def write_tables(analysis: Record, folder: Path, **more: pd.DataFrame | None) -> None:
    """The GraphML and the tables of every command, and those of `more` that are not None."""
    tables = {**factor_tables(analysis), "factor_annotations": tracking_table(analysis)}
    write_network(analysis, folder, **tables, **more)


def factor_tables(analysis: Record) -> dict[str, pd.DataFrame]:
    tables = {"loadings": _by_factor(analysis.loadings, "variable", analysis.names)}
    if analysis.scores is not None:
        tables["scores"] = _by_factor(analysis.scores, "sample", analysis.table.index)
    if analysis.enrichment is not None:
        tables["enrichment"] = analysis.enrichment
    return tables


def write_network(analysis: Outcome, folder: Path, **more: pd.DataFrame | None) -> None:
    plain = with_names(analysis.edges, analysis.names)
    # Programs rely on the columns that `lvgg fit` was released with.
    edges = plain if isinstance(analysis, Analysis) else named_pairs(analysis.edges, analysis.table)
    for name, table in {"edges": edges, **more}.items():
        if table is not None:
            write_tsv(folder / f"{name}.tsv", table.columns, list(table.itertuples(index=False)))
    write_whole(folder / "network.graphml", graphml(analysis.table, plain))


def named_pairs(pairs: pd.DataFrame, variables: Table) -> pd.DataFrame:
    """With ids in place of positions and, if the variables have any, their symbols at the end."""
    named = with_names(pairs, variables.columns)
    if variables.display_names is None:
        return named
    shown = with_names(pairs, variables.display_names)
    return named.assign(source_symbol=shown["source"], target_symbol=shown["target"])


def summary(analysis: Analysis) -> dict[str, Any]:
    """What `--json` prints."""
    fields = "n_samples n_variables lambda1 lambda2 objective gap rank n_edges converged"
    values = json_fields(analysis.fit, fields)
    criterion = None if analysis.criterion is None else criterion_phrase(analysis.criterion)
    return {**values, "criterion": criterion, "warnings": list(analysis.warnings)}


def json_fields(result: object, names: str) -> dict[str, Any]:
    """JSON has no infinity, so that is the text "inf"."""
    values = {name: getattr(result, name) for name in names.split()}
    return {name: "inf" if value == math.inf else value for name, value in values.items()}


def _by_factor(values: Array, title: str, rows: tuple[str, ...]) -> pd.DataFrame:
    columns = [f"factor{k + 1}" for k in range(values.shape[1])]
    return pd.DataFrame(values, pd.Index(rows, name=title), columns).reset_index()
