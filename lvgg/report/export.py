"""The files that an analysis leaves in its folder."""

import math
import re
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import pandas as pd

from lvgg import store
from lvgg.analysis.record import Analysis
from lvgg.model.factors import canonical_factors
from lvgg.report.page import write_report
from lvgg.utils.files import write_tsv, write_whole

_NOT_XML = re.compile("[^\t\n\r -\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")


def write_results(analysis: Analysis, folder: Path) -> None:
    fit = analysis.fit
    names = fit.names or tuple(str(index) for index in range(fit.n_variables))
    edges = fit.edges() if analysis.stability is None else analysis.stability
    factors = canonical_factors(fit)
    labels = [f"factor{k}" for k in range(1, fit.rank + 1)]
    tables = {
        "edges": edges,
        "loadings": _labelled(factors.loadings, "variable", names, labels),
        "penalties": analysis.grid,
        "enrichment": analysis.enrichment,
    }
    if analysis.samples is not None:
        scores = (analysis.samples.to_numpy() - fit.mean) @ factors.weights
        tables["scores"] = _labelled(scores, "sample", analysis.samples.index, labels)
    store.save(fit, folder / "fit.h5")
    for name, table in tables.items():
        if table is not None:
            write_tsv(folder / f"{name}.tsv", table.columns, list(table.itertuples(index=False)))
    write_whole(folder / "network.graphml", graphml(names, edges))
    write_report(analysis, folder / "report.html", figures=folder / "figures")


def summary(analysis: Analysis) -> dict[str, Any]:
    """What `--json` prints. JSON has no infinity, so that is the text "inf"."""
    fields = "n_samples n_variables lambda1 lambda2 objective gap rank n_edges converged"
    values = {name: getattr(analysis.fit, name) for name in fields.split()}
    values = {name: "inf" if value == math.inf else value for name, value in values.items()}
    return {**values, "criterion": analysis.criterion, "warnings": list(analysis.warnings)}


def graphml(names: tuple[str, ...], edges: pd.DataFrame) -> bytes:
    """Each name is its node's id, which networkx reads, and its `name`, which igraph reads."""
    # XML has no way to write most control characters.
    shown = {name: _NOT_XML.sub(lambda match: ascii(match[0])[1:-1], name) for name in names}
    columns = list(edges.columns[2:])
    root = ElementTree.Element("graphml", xmlns="http://graphml.graphdrawing.org/xmlns")
    for owner, key, kind in [("node", "name", "string"), *(("edge", c, "double") for c in columns)]:
        attributes = {"id": key, "for": owner, "attr.name": key, "attr.type": kind}
        ElementTree.SubElement(root, "key", attributes)
    graph = ElementTree.SubElement(root, "graph", edgedefault="undirected")
    for name in shown.values():
        node = ElementTree.SubElement(graph, "node", id=name)
        ElementTree.SubElement(node, "data", key="name").text = name
    for source, target, *values in edges.itertuples(index=False):
        edge = ElementTree.SubElement(graph, "edge", source=shown[source], target=shown[target])
        for key, value in zip(columns, values, strict=True):
            ElementTree.SubElement(edge, "data", key=key).text = repr(float(value))
    text: bytes = ElementTree.tostring(root, encoding="utf-8", xml_declaration=True)
    return text.replace(b"\r", b"&#13;") + b"\n"


def _labelled(values: Any, title: str, rows: Any, columns: list[str]) -> pd.DataFrame:
    return pd.DataFrame(values, pd.Index(rows, name=title), columns).reset_index()
