"""R's rds and rda files: finding the one table among the objects in them."""

import re
from collections.abc import Iterator
from pathlib import Path

from lvgg.errors import InputError, Setting
from lvgg.io import limits
from lvgg.io.formats import r_tables
from lvgg.io.formats.arrays import reading
from lvgg.io.formats.bioconductor import as_container, container_grid
from lvgg.io.formats.data_frame import read_frame
from lvgg.io.formats.r_objects import RObject, parse
from lvgg.io.grid import Grid, unknown_name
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


def recognises(path: PathLike) -> bool:
    with Path(path).open("rb") as stream:
        return bool(_START.match(stream.read(40)))


def read(path: PathLike, settings: ReadSettings) -> Grid:
    limits.check_loading(Path(path).stat().st_size, _GROWTH)
    with reading("an R file"):
        name, table = _chosen(parse(Path(path).read_bytes()), settings.object)
        grid = _grid(table, settings)
    if name:
        grid.notes.insert(0, f"object {listed([name])}")
    return grid


def _grid(table: RObject, settings: ReadSettings) -> Grid:
    if container := as_container(table):
        return container_grid(container, settings.layer)
    if settings.layer is not None:
        raise unknown_name("layer", settings.layer, "assay", ())
    if r_tables.is_matrix(table) and table.kind != "STR":
        grid = r_tables.matrix_grid(table)
        # Bioconductor keeps genes in rows, but names on the columns alone are those of variables.
        grid.custom = None if grid.columns else "rows"
        return grid
    columns, nested = r_tables.columns_of(table)
    grid = read_frame(r_tables.row_names(table), columns, "rds", settings)
    grid.ignored += nested
    return grid


def _chosen(root: RObject, wanted: str | None) -> tuple[str, RObject]:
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
    return r_tables.is_matrix(item) or r_tables.is_frame(item) or bool(as_container(item))


def _has_numbers(table: RObject) -> bool:
    """A table of labels alone is a sample sheet or a list of genes."""
    if r_tables.is_frame(table):
        return any(each.is_numeric for _, each in (table @ "listData" or table).items())
    return table.kind != "STR"


def _size(table: RObject) -> str:
    if as_container(table):
        return table.classes[0]
    return " \N{MULTIPLICATION SIGN} ".join(map(str, r_tables.shape_of(table)))


def _no_table(found: dict[str, RObject]) -> InputError:
    classes = list(dict.fromkeys(item.classes[0] for item in found.values() if item.classes))
    way = next((_WAYS_OUT[each] for each in classes if each in _WAYS_OUT), "as.matrix(x)")
    held = f", only objects of the class {listed(classes, 4)}" if classes else ""
    return InputError(
        f"it holds no matrix or data frame{held}. In R, save the table alone: "
        f'saveRDS({way}, "table.rds")'
    )
