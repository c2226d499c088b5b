"""The network as GraphML, for Cytoscape, igraph and networkx."""

import re
from xml.etree import ElementTree

import pandas as pd

from lvgg.data.table import Table

_NOT_XML = re.compile("[^\t\n\r -\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")


def graphml(table: Table, edges: pd.DataFrame) -> bytes:
    """A variable's id is its node's id, which networkx reads, and its `name`, which igraph reads.

    Its name to show, if the table has those, is its `label`.
    """
    fields = {"name": table.columns}
    if table.display_names is not None:
        fields["label"] = table.display_names
    measures = list(edges.columns[2:])
    root = ElementTree.Element("graphml", xmlns="http://graphml.graphdrawing.org/xmlns")
    for owner, keys, kind in [("node", list(fields), "string"), ("edge", measures, "double")]:
        for key in keys:
            attributes = {"id": key, "for": owner, "attr.name": key, "attr.type": kind}
            ElementTree.SubElement(root, "key", attributes)
    graph = ElementTree.SubElement(root, "graph", edgedefault="undirected")
    ids = {name: _writable(name) for name in table.columns}
    for position, name in enumerate(table.columns):
        node = ElementTree.SubElement(graph, "node", id=ids[name])
        for key, texts in fields.items():
            ElementTree.SubElement(node, "data", key=key).text = _writable(texts[position])
    for source, target, *values in edges.itertuples(index=False):
        edge = ElementTree.SubElement(graph, "edge", source=ids[source], target=ids[target])
        for key, value in zip(measures, values, strict=True):
            ElementTree.SubElement(edge, "data", key=key).text = repr(float(value))
    text: bytes = ElementTree.tostring(root, encoding="utf-8", xml_declaration=True)
    return text.replace(b"\r", b"&#13;") + b"\n"


def _writable(text: str) -> str:
    """XML has no way to write most control characters."""
    return _NOT_XML.sub(lambda match: ascii(match[0])[1:-1], text)
