"""R's matrices and data frames."""

from typing import Any

import numpy as np

from lvgg.io.formats.arrays import by_rows, check_names, check_shape, floats
from lvgg.io.formats.data_frame import Column, categories
from lvgg.io.formats.r_objects import RObject
from lvgg.io.grid import Fields, Grid, add_field

# The Matrix package's general matrices of doubles, by columns, by rows, as triplets and dense.
_MATRIX_CLASSES = {"dgCMatrix", "dgRMatrix", "dgTMatrix", "dgeMatrix"}


def is_matrix(item: RObject) -> bool:
    if item.is_numeric or item.kind == "STR":
        return len(item @ "dim") == 2
    return bool(_MATRIX_CLASSES & set(item.classes))


def is_frame(item: RObject) -> bool:
    """A data frame, a tibble or a data.table, or Bioconductor's DataFrame."""
    return bool(item @ "nrows" and item @ "listData") or (
        item.kind == "VEC" and bool(item @ "row.names")
    )


def shape_of(item: RObject) -> tuple[int, int]:
    if is_frame(item):
        return _height(item), len(item @ "listData" or item)
    rows, columns = (item @ "dim" or item @ "Dim").integers().tolist()
    return rows, columns


def _height(frame: RObject) -> int:
    if frame @ "nrows":
        return int((frame @ "nrows").integers()[0])
    names = frame @ "row.names"
    return abs(int(names.numbers()[1])) if _are_automatic(names) else len(names)


def _are_automatic(names: RObject) -> bool:
    """R stores the row names 1 to n as NA and n."""
    return names.is_numeric and len(names) == 2 and bool(np.isnan(names.numbers()[0]))


def dimnames(matrix: RObject) -> tuple[list[str] | None, list[str] | None]:
    sides = [side.texts() for _, side in (matrix @ "dimnames" or matrix @ "Dimnames").items()]
    for names, count, what in zip(sides, shape_of(matrix), ("rows", "columns"), strict=False):
        check_names(len(names) or count, count, what)
    rows, columns = sides or ([], [])
    return rows or None, columns or None


def matrix_grid(matrix: RObject) -> Grid:
    shape = shape_of(matrix)
    check_shape(shape)
    return Grid(floats(_stored(matrix, shape)), "rds", *dimnames(matrix), decimal=".")


def _stored(matrix: RObject, shape: tuple[int, int]) -> Any:
    from scipy.sparse import coo_array

    values = (matrix @ "x" if matrix.kind == "S4" else matrix).numbers()
    i, j, starts = ((matrix @ name).integers() for name in "ijp")
    if "dgCMatrix" in matrix.classes:
        return by_rows(values, i, starts, shape[::-1]).T
    if "dgRMatrix" in matrix.classes:
        return by_rows(values, j, starts, shape)
    if "dgTMatrix" in matrix.classes:
        return coo_array((values, (i, j)), shape)
    return values.reshape(shape, order="F")


def row_names(table: RObject) -> Column | None:
    if not is_frame(table):
        rows = dimnames(table)[0]
        return Column("", rows) if rows else None
    names = table @ "row.names" or table @ "rownames"
    if not names or _are_automatic(names):
        return None
    return Column("", names.numbers() if names.is_numeric else names.texts())


def columns_of(table: RObject) -> tuple[list[Column], list[str]]:
    """The columns of a data frame or a matrix, and the names of those that hold lists."""
    if not is_frame(table):
        return _matrix_columns("", table), []
    columns, nested = [], []
    for name, item in (table @ "listData" or table).items():
        if is_matrix(item) and item.kind != "S4":
            columns += _matrix_columns(name, item)
        elif item.kind in ("REAL", "INT", "LGL", "STR"):
            columns.append(Column(name, _cells(item)))
        else:
            nested.append(name)
    height = _height(table)
    for column in columns:
        check_names(height, len(column.cells), "rows")
    return columns, nested


def _cells(vector: RObject) -> Any:
    if vector.is_numeric:
        return vector.numbers()
    return categories(vector.texts()) if "factor" in vector.classes else vector.texts()


def _matrix_columns(name: str, matrix: RObject) -> list[Column]:
    """A data frame's column may be a matrix, whose columns R names as name.1 and so on."""
    (height, width), cells = shape_of(matrix), _cells(matrix)
    check_shape((height, width))
    names = dimnames(matrix)[1] or [str(number + 1) for number in range(width)]
    if name:
        names = [f"{name}.{each}" for each in names] if width > 1 else [name]
    return [Column(each, cells[at * height : (at + 1) * height]) for at, each in enumerate(names)]


def fields_of(table: RObject) -> Fields:
    """What a data frame or a matrix of text says of each of its rows."""
    fields: Fields = {}
    if is_frame(table):
        for name, item in (table @ "listData" or table).items():
            if len(texts := item.texts()) == _height(table):
                add_field(fields, name, texts)
    elif table.kind == "STR" and is_matrix(table):
        for name, cells in _matrix_columns("", table):
            add_field(fields, name, list(cells))
    return fields
