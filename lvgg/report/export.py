"""The files that an analysis leaves in its folder."""

import math
from pathlib import Path
from typing import Any

import pandas as pd

from lvgg import store
from lvgg.analysis.record import Analysis
from lvgg.model.edges import with_names
from lvgg.report.graphml import graphml
from lvgg.report.history import criterion_phrase
from lvgg.report.page import write_report
from lvgg.utils.files import write_tsv, write_whole


def write_results(analysis: Analysis, folder: Path) -> None:
    names, factors = analysis.names, analysis.factors
    edges = with_names(analysis.edges, names)
    tables = {
        "edges": edges,
        "loadings": _labelled(factors.loadings, "variable", names, factors.labels),
        "penalties": analysis.grid,
        "enrichment": analysis.enrichment,
    }
    if analysis.scores is not None:
        samples = analysis.data.table.index
        tables["scores"] = _labelled(analysis.scores, "sample", samples, factors.labels)
    store.save(analysis.fit, folder / "fit.h5")
    for name, table in tables.items():
        if table is not None:
            write_tsv(folder / f"{name}.tsv", table.columns, list(table.itertuples(index=False)))
    write_whole(folder / "network.graphml", graphml(analysis.data.table, edges))
    write_report(analysis, folder / "report.html", figures=folder / "figures")


def summary(analysis: Analysis) -> dict[str, Any]:
    """What `--json` prints. JSON has no infinity, so that is the text "inf"."""
    fields = "n_samples n_variables lambda1 lambda2 objective gap rank n_edges converged"
    values = {name: getattr(analysis.fit, name) for name in fields.split()}
    values = {name: "inf" if value == math.inf else value for name, value in values.items()}
    criterion = None if analysis.criterion is None else criterion_phrase(analysis.criterion)
    return {**values, "criterion": criterion, "warnings": list(analysis.warnings)}


def _labelled(values: Any, title: str, rows: Any, columns: list[str]) -> pd.DataFrame:
    return pd.DataFrame(values, pd.Index(rows, name=title), columns).reset_index()
