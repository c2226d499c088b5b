"""Bioconductor's containers of a matrix with its annotations.

They are told by their slots, so that a class built on one, such as DESeqDataSet, is read too.
"""

from dataclasses import dataclass

import numpy as np

from lvgg.errors import InputError
from lvgg.io.formats.arrays import check_names, floats
from lvgg.io.formats.r_objects import RObject
from lvgg.io.formats.r_tables import (
    columns_of,
    fields_of,
    is_frame,
    is_matrix,
    matrix_grid,
    row_names,
)
from lvgg.io.grid import Fields, Grid, unknown_name
from lvgg.utils.wording import listed

_USUAL_ASSAYS = ("counts", "exprs")


@dataclass(frozen=True)
class Container:
    """`samples` and `features` are tables in the order of the assays' columns and rows.

    `names` are the features' names, if the assays need not have them.
    """

    assays: dict[str, RObject]
    samples: RObject
    features: RObject
    names: RObject | None = None
    variables: str = "rows"

    def assay(self, layer: str | None) -> str:
        if layer is not None and layer not in self.assays:
            raise unknown_name("layer", layer, "assay", self.assays)
        usual = (name for name in _USUAL_ASSAYS if name in self.assays)
        return layer or next(usual, next(iter(self.assays)))


def as_container(item: RObject) -> Container | None:
    found = _expression_set(item) or _experiment(item) or _limma_list(item) or _phyloseq(item)
    return found if found and found.assays else None


def _expression_set(item: RObject) -> Container | None:
    if not item @ "assayData":
        return None
    samples, features = item @ "phenoData" @ "data", item @ "featureData" @ "data"
    return Container(dict((item @ "assayData").items()), samples, features)


def _experiment(item: RObject) -> Container | None:
    if not (item @ "assays" and item @ "colData"):
        return None
    # Until 2019 the assays were a field of a reference class.
    data = item @ "assays" @ "data" or (item @ "assays" @ ".xData")[".->data"]
    listed_assays = enumerate((data @ "listData").items(), 1)
    assays = {name or str(number): each for number, (name, each) in listed_assays}
    ranges = item @ "rowRanges"
    names = item @ "NAMES" or ranges @ "partitioning" @ "NAMES" or ranges @ "ranges" @ "NAMES"
    return Container(assays, item @ "colData", (ranges or item) @ "elementMetadata", names)


def _limma_list(item: RObject) -> Container | None:
    if "DGEList" in item.classes:
        return Container({"counts": item["counts"]}, item["samples"], item["genes"])
    if {"EList", "EListRaw"} & set(item.classes):
        return Container({"E": item["E"]}, item["targets"], item["genes"])
    return None


def _phyloseq(item: RObject) -> Container | None:
    table = item @ "otu_table" or item
    if not table @ "taxa_are_rows":
        return None
    variables = "rows" if (table @ "taxa_are_rows").integers()[0] else "columns"
    return Container({"otu_table": table}, item @ "sam_data", item @ "tax_table", None, variables)


def container_grid(container: Container, layer: str | None) -> Grid:
    name = container.assay(layer)
    assay = container.assays[name]
    grid = _assay_grid(name, assay)
    grid.variables = container.variables
    grid.scale = "counts" if name == "counts" else None
    if len(container.assays) > 1:
        grid.notes.append(f"layer {listed([name])} of {listed(list(container.assays))}")
    if "otu_table" in container.assays:
        _annotate_by_name(grid, container)
        return grid
    index = row_names(container.samples) if is_frame(container.samples) else None
    if not grid.columns and index and isinstance(index.cells, list):
        grid.columns = index.cells
    if container.names:
        grid.rows = container.names.texts()
    grid.above, grid.beside = fields_of(container.samples), fields_of(container.features)
    height, width = grid.values.shape
    for texts in filter(None, (grid.rows, *grid.beside.values())):
        check_names(len(texts), height, "rows")
    for texts in filter(None, (grid.columns, *grid.above.values())):
        check_names(len(texts), width, "columns")
    return grid


def _assay_grid(name: str, assay: RObject) -> Grid:
    if is_matrix(assay) and assay.kind != "STR":
        return matrix_grid(assay)
    if is_frame(assay) and all(
        each.is_numeric for _, each in (assay @ "listData" or assay).items()
    ):
        columns, _ = columns_of(assay)
        values = floats(np.column_stack([column.cells for column in columns]))
        return Grid(values, "rds", _row_texts(assay), [each.name for each in columns], decimal=".")
    raise InputError(
        f"its assay {listed([name])} is not a plain matrix of numbers. In R, save it as one: "
        'saveRDS(as.matrix(assay(x)), "table.rds")'
    )


def _row_texts(table: RObject) -> list[str] | None:
    index = row_names(table)
    if index is None:
        return None
    return [each if isinstance(each, str) else f"{each:.0f}" for each in index.cells]


def _annotate_by_name(grid: Grid, container: Container) -> None:
    """phyloseq ties its parts together by their names, and not by their order."""
    in_rows = container.variables == "rows"
    taxa, samples = (grid.rows, grid.columns) if in_rows else (grid.columns, grid.rows)
    ranks = _in_order(container.features, taxa or []).values()
    lineages = ["; ".join(filter(None, names)) for names in zip(*ranks, strict=True)]
    of_taxa = {"taxonomy": lineages} if lineages else {}
    of_samples = _in_order(container.samples, samples or [])
    grid.beside, grid.above = (of_taxa, of_samples) if in_rows else (of_samples, of_taxa)


def _in_order(table: RObject, names: list[str]) -> Fields:
    if not table or not names:
        return {}
    position = {name: at for at, name in enumerate(_row_texts(table) or ())}
    return {
        heading: [texts[position[name]] if name in position else "" for name in names]
        for heading, texts in fields_of(table).items()
    }
