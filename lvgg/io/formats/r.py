"""R's rds and rda files: finding the one table among their objects, with its annotations.

A table is a matrix, a data frame, or one of Bioconductor's containers. Those are told by their
slots, so that a class built on one, such as DESeqDataSet, is read too.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from lvgg.errors import InputError, Setting
from lvgg.io import limits
from lvgg.io.formats.arrays import check_names, floats, reading
from lvgg.io.formats.data_frames import read_frame
from lvgg.io.formats.r_objects import (
    RObject,
    columns_of,
    fields_of,
    is_frame,
    is_matrix,
    matrix_grid,
    parse,
    row_names,
    shape_of,
)
from lvgg.io.grid import Fields, Grid, unknown_name
from lvgg.io.settings import ReadSettings
from lvgg.utils.files import PathLike
from lvgg.utils.wording import listed

_START = re.compile(rb"(RD[XAB][23]\r?\n)?(X\n\0\0\0|B\n.\0\0\0|A\r?\n[23]\r?\n(\d{6}\r?\n){2})")
# The file's bytes, the parser's copy of them, and the numbers in two byte orders.
_GROWTH = 4
_DEEPEST_LIST = 4
_WAYS_OUT = {
    "Seurat": 'SeuratObject::GetAssayData(x, layer = "counts")',
    "MultiAssayExperiment": "x[[1]]",
}
_USUAL_ASSAYS = ("counts", "exprs")


def is_rds(path: PathLike) -> bool:
    with Path(path).open("rb") as stream:
        return bool(_START.match(stream.read(40)))


def read_rds(path: PathLike, settings: ReadSettings) -> Grid:
    limits.check_loading(Path(path).stat().st_size, _GROWTH)
    with reading("an R file"):
        name, table = _chosen(parse(Path(path).read_bytes()), settings.object)
        grid = _grid(table, settings)
    if name:
        grid.notes.insert(0, f"object {listed([name])}")
    return grid


def _grid(table: RObject, settings: ReadSettings) -> Grid:
    if container := _as_container(table):
        return _container_grid(container, settings.layer)
    if settings.layer is not None:
        raise unknown_name("layer", settings.layer, "assay", ())
    if is_matrix(table) and table.kind != "STR":
        grid = matrix_grid(table)
        # Bioconductor keeps genes in rows, but names on the columns alone are those of variables.
        grid.convention = None if grid.columns else "rows"
        return grid
    columns, nested = columns_of(table)
    grid = read_frame(row_names(table), columns, "rds", settings)
    grid.ignored += nested
    return grid


def _chosen(root: RObject, wanted: str | None) -> tuple[str, RObject]:
    """The table that the setting `object` names, or else the only one, with its name."""
    everything = dict(_leaves("", root, _DEEPEST_LIST))
    found = everything
    if wanted is not None:
        # A list's own name may be left out, as may that of its only table.
        found = {name: item for name, item in everything.items() if name == wanted} or {
            name: item for name, item in everything.items() if f"${wanted}$" in f"${name}$"
        }
        if not found:
            raise unknown_name("object", wanted, "object", list(filter(None, everything)))
    tables = {name: item for name, item in found.items() if _is_table(item)}
    tables = {name: item for name, item in tables.items() if _has_numbers(item)} or tables
    if not tables:
        raise _no_table(found)
    if len(tables) > 1:
        described = [f"{name} ({_size(item)})" for name, item in tables.items()]
        raise InputError(
            "it holds several tables: set ",
            Setting("object"),
            f" to one of {listed(described, 12, quote=False)}",
        )
    return tables.popitem()


def _leaves(name: str, item: RObject, depth: int) -> Iterator[tuple[str, RObject]]:
    """What lies in plain lists, named as in R: study$counts, or study$2 if it has no name."""
    if item.kind not in ("VEC", "LIST") or _is_table(item) or not depth:
        yield name, item
        return
    taken = set()
    for number, (key, member) in enumerate(item.items(), 1):
        label = key if key and key not in taken else str(number)
        taken.add(label)
        yield from _leaves(f"{name}${label}" if name else label, member, depth - 1)


def _is_table(item: RObject) -> bool:
    return is_matrix(item) or is_frame(item) or bool(_as_container(item))


def _has_numbers(table: RObject) -> bool:
    """Whether a table may be data. One of labels alone is a sample sheet or a list of genes."""
    if is_frame(table):
        return any(each.is_numeric for _, each in (table @ "listData" or table).items())
    return table.kind != "STR"


def _size(table: RObject) -> str:
    if _as_container(table):
        return table.classes[0]
    return " \N{MULTIPLICATION SIGN} ".join(map(str, shape_of(table)))


def _no_table(found: dict[str, RObject]) -> InputError:
    """The error for a file with no table, with the R code that would save one."""
    classes = list(dict.fromkeys(item.classes[0] for item in found.values() if item.classes))
    way = next((_WAYS_OUT[each] for each in classes if each in _WAYS_OUT), "as.matrix(x)")
    held = f", only objects of the class {listed(classes, 4)}" if classes else ""
    return InputError(
        f"it holds no matrix or data frame{held}. In R, save the table alone: "
        f'saveRDS({way}, "table.rds")'
    )


# Bioconductor's containers


@dataclass(frozen=True)
class _Container:
    """The parts of a Bioconductor object: its matrices by name, and their annotations.

    `samples` and `features` are tables in the order of the assays' columns and rows.

    `names` are the features' names, if the assays need not have them.
    """

    assays: dict[str, RObject]
    samples: RObject
    features: RObject
    names: RObject | None = None
    variables: str = "rows"

    def assay(self, layer: str | None) -> str:
        """The name of the assay to read: `layer`, or else a usual one, or else the first."""
        if layer is not None and layer not in self.assays:
            raise unknown_name("layer", layer, "assay", self.assays)
        usual = (name for name in _USUAL_ASSAYS if name in self.assays)
        return layer or next(usual, next(iter(self.assays)))


def _as_container(item: RObject) -> _Container | None:
    found = _expression_set(item) or _experiment(item) or _limma_list(item) or _phyloseq(item)
    return found if found and found.assays else None


def _expression_set(item: RObject) -> _Container | None:
    if not item @ "assayData":
        return None
    samples, features = item @ "phenoData" @ "data", item @ "featureData" @ "data"
    return _Container(dict((item @ "assayData").items()), samples, features)


def _experiment(item: RObject) -> _Container | None:
    """The parts of a SummarizedExperiment."""
    if not (item @ "assays" and item @ "colData"):
        return None
    # Until 2019 the assays were a field of a reference class.
    data = item @ "assays" @ "data" or (item @ "assays" @ ".xData")[".->data"]
    listed_assays = enumerate((data @ "listData").items(), 1)
    assays = {name or str(number): each for number, (name, each) in listed_assays}
    ranges = item @ "rowRanges"
    names = item @ "NAMES" or ranges @ "partitioning" @ "NAMES" or ranges @ "ranges" @ "NAMES"
    return _Container(assays, item @ "colData", (ranges or item) @ "elementMetadata", names)


def _limma_list(item: RObject) -> _Container | None:
    """The parts of edgeR's DGEList or limma's EList."""
    if "DGEList" in item.classes:
        return _Container({"counts": item["counts"]}, item["samples"], item["genes"])
    if {"EList", "EListRaw"} & set(item.classes):
        return _Container({"E": item["E"]}, item["targets"], item["genes"])
    return None


def _phyloseq(item: RObject) -> _Container | None:
    table = item @ "otu_table" or item
    if not table @ "taxa_are_rows":
        return None
    variables = "rows" if (table @ "taxa_are_rows").integers()[0] else "columns"
    return _Container({"otu_table": table}, item @ "sam_data", item @ "tax_table", None, variables)


def _container_grid(container: _Container, layer: str | None) -> Grid:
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


def _annotate_by_name(grid: Grid, container: _Container) -> None:
    """Add a phyloseq object's taxonomy and sample data to the grid.

    phyloseq ties its parts together by their names, and not by their order.
    """
    in_rows = container.variables == "rows"
    taxa, samples = (grid.rows, grid.columns) if in_rows else (grid.columns, grid.rows)
    ranks = _in_order(container.features, taxa or []).values()
    lineages = ["; ".join(filter(None, names)) for names in zip(*ranks, strict=True)]
    of_taxa = {"taxonomy": lineages} if lineages else {}
    of_samples = _in_order(container.samples, samples or [])
    grid.beside, grid.above = (of_taxa, of_samples) if in_rows else (of_samples, of_taxa)


def _in_order(table: RObject, names: list[str]) -> Fields:
    """The table's fields in the order of `names`, with "" for a name that it lacks."""
    if not table or not names:
        return {}
    position = {name: at for at, name in enumerate(_row_texts(table) or ())}
    return {
        heading: [texts[position[name]] if name in position else "" for name in names]
        for heading, texts in fields_of(table).items()
    }
