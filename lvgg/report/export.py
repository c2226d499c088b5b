"""The folder of a result: its stored file, tables, GraphML, figures and page."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import pandas as pd

from lvgg.analysis.registry import kind_giving
from lvgg.biology.tracking import tracking_table
from lvgg.data.table import Table
from lvgg.errors import InputError
from lvgg.model.base import (
    Model,
    Result,
    checked_result,
    condition_names,
    edges_of,
    loadings_of,
    models_of,
    sample_names,
    scores_of,
    variables_of,
    with_symbols,
)
from lvgg.model.factors import factor_labels
from lvgg.model.result import Fit
from lvgg.report.output_folder import staged
from lvgg.report.page import page_of, write_page
from lvgg.report.sections.factors import enrichment_of
from lvgg.storage.api import save
from lvgg.utils.arrays import Array
from lvgg.utils.files import PathLike, write_tsv, write_whole

_NOT_XML = re.compile("[^\t\n\r -\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")


def write_report(result: Any, folder: PathLike, *, overwrite: bool = False) -> Path:
    """Write what a command writes: the report, its figures, the tables and the stored result.

    `docs/cli.md` lists the files. The result may have been made in Python or loaded from a file. If
    it does not hold its samples, as one from an earlier release does not, the parts that need them
    are left out.

    Parameters
    ----------
    result : Network, Changes, Fit or JointFit
        A `lvgg.Selection` or a fitted estimator stands for its fit.
    folder : str or path-like
        Where to write. It is made if need be, and an error leaves it as it was.
    overwrite : bool
        Whether to replace the results that `folder` already has. Other files there are left alone.

    Returns
    -------
    pathlib.Path
        The page, which is `report.html` in `folder`.

    Raises
    ------
    ValueError
        If `folder` is a file, or has results and `overwrite` is not set, or if `result` is only
        one condition's part of a joint fit.

    Examples
    --------
    >>> import numpy as np, lvgg
    >>> samples = np.random.default_rng(0).normal(size=(200, 6))
    >>> samples[:, 1] += samples[:, 0]
    >>> page = lvgg.write_report(lvgg.infer(samples), "network")
    >>> page.name, (page.parent / "edges.tsv").is_file()
    ('report.html', True)
    """
    whole = checked_result(result, "write_report")
    if isinstance(whole, Fit) and whole.solver == "joint":
        # Its objective and its duality gap are not those of a fit to its own samples.
        raise InputError(
            "write_report takes a whole joint fit, and this is the fit of one of its conditions"
        )
    place = Path(folder).expanduser()
    with staged(place, overwrite, [], kind_giving(whole).name) as scratch:
        write_results(whole, scratch)
    return place / "report.html"


def write_results(result: Result, folder: Path) -> None:
    """Write the result's stored file, tables, GraphML, figures and page to an empty folder."""
    save(result, folder / kind_giving(result).stored)
    tables = {
        "edges": with_symbols(result, edges_of(result)),
        **_factor_tables(result),
        "factor_annotations": tracking_table(result),
        **page_of(result).tables_of(result),
    }
    for name, table in tables.items():
        if table is not None:
            write_tsv(folder / f"{name}.tsv", table.columns, list(table.itertuples(index=False)))
    edges = tables["edges"].drop(columns=["source_symbol", "target_symbol"], errors="ignore")
    write_whole(folder / "network.graphml", graphml(variables_of(result), edges))
    write_page(result, folder / "report.html", figures=folder / "figures")


def _factor_tables(result: Result) -> dict[str, pd.DataFrame]:
    """The loadings, scores and enriched terms, with a column `condition` if there are several."""
    each, names = list(map(_tables_of_model, models_of(result))), condition_names(result)
    if not names:
        return each[0]
    return {name: _stacked([tables[name] for tables in each], names) for name in each[0]}


def _tables_of_model(model: Model) -> dict[str, pd.DataFrame]:
    tables = {"loadings": _by_factor(loadings_of(model), "variable", variables_of(model).columns)}
    if (scores := scores_of(model)) is not None:
        tables["scores"] = _by_factor(scores, "sample", sample_names(model))
    if (enrichment := enrichment_of(model)) is not None:
        tables["enrichment"] = enrichment
    return tables


def _by_factor(values: Array, title: str, rows: Sequence[str]) -> pd.DataFrame:
    table = pd.DataFrame(values, pd.Index(rows, name=title), factor_labels(values.shape[1]))
    return table.reset_index()


def _stacked(tables: list[pd.DataFrame], names: Sequence[str]) -> pd.DataFrame:
    """One table below another. A condition with fewer factors than another has empty cells."""
    texts = [table.astype(object) for table in tables]
    whole = pd.concat(texts, keys=names, names=["condition", "row"]).reset_index("condition")
    return whole.astype(object).where(whole.notna(), None)


def graphml(table: Table, edges: pd.DataFrame) -> bytes:
    """The network as GraphML, for Cytoscape, igraph and networkx.

    A variable's id is its node's id, which networkx reads, and its `name`, which igraph reads. Its
    name to show, if the table has those, is its `label`.
    """
    fields = {"name": table.columns}
    if table.display_names is not None:
        fields["label"] = table.display_names
    # A key's id must be one plain word, which a column with a condition's name need not be.
    measures = {
        name if re.fullmatch(r"\w+", name, re.ASCII) else f"column{number}": name
        for number, name in enumerate(edges.columns[2:], 3)
    }
    keys = [("node", key, key, "string") for key in fields]
    for key, name in measures.items():
        keys.append(("edge", key, name, "string" if name == "change" else "double"))
    root = ElementTree.Element("graphml", xmlns="http://graphml.graphdrawing.org/xmlns")
    for owner, key, name, kind in keys:
        attributes = {"id": key, "for": owner, "attr.name": _writable(name), "attr.type": kind}
        ElementTree.SubElement(root, "key", attributes)
    graph = ElementTree.SubElement(root, "graph", edgedefault="undirected")
    ids = {name: _writable(name) for name in table.columns}
    for position, name in enumerate(table.columns):
        node = ElementTree.SubElement(graph, "node", id=ids[name])
        for key, texts in fields.items():
            ElementTree.SubElement(node, "data", key=key).text = _writable(texts[position])
    for source, target, *values in edges.itertuples(index=False):
        edge = ElementTree.SubElement(
            graph, "edge", source=ids[str(source)], target=ids[str(target)]
        )
        for key, value in zip(measures, values, strict=True):
            written = value if isinstance(value, str) else repr(float(value))
            ElementTree.SubElement(edge, "data", key=key).text = written
    text: bytes = ElementTree.tostring(root, encoding="utf-8", xml_declaration=True)
    return text.replace(b"\r", b"&#13;") + b"\n"


def _writable(text: str) -> str:
    """The text with its control characters escaped, since XML cannot hold most of them."""
    return _NOT_XML.sub(lambda match: ascii(match[0])[1:-1], text)
