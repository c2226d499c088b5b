"""The files that an analysis leaves in its folder."""

import math
from pathlib import Path
from typing import Any

import pandas as pd

from lvgg import store
from lvgg.analysis.record import Analysis, Record
from lvgg.model.edges import with_names
from lvgg.report.graphml import graphml
from lvgg.report.history import criterion_phrase
from lvgg.report.page import write_report
from lvgg.utils.arrays import Array
from lvgg.utils.files import write_tsv, write_whole


def write_results(analysis: Analysis, folder: Path) -> None:
    store.save(analysis.fit, folder / "fit.h5")
    write_tables(analysis, folder, penalties=analysis.grid)
    write_report(analysis, folder / "report.html", figures=folder / "figures")


def write_tables(analysis: Record, folder: Path, **more: pd.DataFrame | None) -> None:
    """The GraphML and the tables of every command, and those of `more` that are not None."""
    edges = with_names(analysis.edges, analysis.names)
    tables = {
        "edges": edges,
        "loadings": _by_factor(analysis.loadings, "variable", analysis.names),
        "enrichment": analysis.enrichment,
        **more,
    }
    if analysis.scores is not None:
        tables["scores"] = _by_factor(analysis.scores, "sample", analysis.table.index)
    for name, table in tables.items():
        if table is not None:
            write_tsv(folder / f"{name}.tsv", table.columns, list(table.itertuples(index=False)))
    write_whole(folder / "network.graphml", graphml(analysis.table, edges))


def summary(analysis: Analysis) -> dict[str, Any]:
    """What `--json` prints. JSON has no infinity, so that is the text "inf"."""
    fields = "n_samples n_variables lambda1 lambda2 objective gap rank n_edges converged"
    values = {name: getattr(analysis.fit, name) for name in fields.split()}
    values = {name: "inf" if value == math.inf else value for name, value in values.items()}
    criterion = None if analysis.criterion is None else criterion_phrase(analysis.criterion)
    return {**values, "criterion": criterion, "warnings": list(analysis.warnings)}


def _by_factor(values: Array, title: str, rows: tuple[str, ...]) -> pd.DataFrame:
    columns = [f"factor{k + 1}" for k in range(values.shape[1])]
    return pd.DataFrame(values, pd.Index(rows, name=title), columns).reset_index()
