"""The objects in a file that R saved, and its matrices and data frames as tables.

The rdata package parses the file. No R code is run.
"""

from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np

from lvgg.errors import InputError
from lvgg.io import limits
from lvgg.io.formats.arrays import by_rows, check_names, check_shape, floats
from lvgg.io.formats.data_frames import Column, categories
from lvgg.io.grid import Fields, Grid, add_field, missing_extra
from lvgg.utils.arrays import Array

_LATIN1 = 4
# The Matrix package's general matrices of doubles, by columns, by rows, as triplets and dense.
_MATRIX_CLASSES = {"dgCMatrix", "dgRMatrix", "dgTMatrix", "dgeMatrix"}


class RObject:
    """One object of R, with access to its values, attributes and members.

    `kind` is R's own name for the type, such as REAL, STR or VEC. What is absent is a NIL.
    """

    def __init__(self, parsed: Any = None) -> None:
        while parsed is not None and parsed.referenced_object is not None:
            parsed = parsed.referenced_object
        self._parsed = parsed
        self.kind = "NIL" if parsed is None else parsed.info.type.name.removesuffix("VALUE")
        # An S4 object's empty slot holds this symbol.
        if self.kind == "SYM" and parsed.value.value == b"\1NULL\1":
            self.kind = "NIL"

    def __bool__(self) -> bool:
        return self.kind != "NIL"

    def __len__(self) -> int:
        return len(self._parsed.value) if self.kind in ("REAL", "INT", "LGL", "STR", "VEC") else 0

    def __matmul__(self, name: str) -> "RObject":
        """An attribute. The slots of an S4 object are attributes too, so this is R's own @."""
        return self._attributes.get(name, RObject())

    def __getitem__(self, name: str) -> "RObject":
        return next((item for each, item in self.items() if each == name), RObject())

    @cached_property
    def _attributes(self) -> dict[str, "RObject"]:
        return dict(RObject(self._parsed.attributes).items()) if self else {}

    @property
    def classes(self) -> list[str]:
        return (self @ "class").texts()

    def items(self) -> list[tuple[str, "RObject"]]:
        """The members of a list, a pairlist or an environment, with "" for a missing name."""
        if self.kind == "VEC":
            names = (self @ "names").texts() or [""] * len(self)
            return list(zip(names, map(RObject, self._parsed.value), strict=True))
        if self.kind == "ENV":
            frame, buckets = (
                RObject(self._parsed.value.frame),
                RObject(self._parsed.value.hash_table),
            )
            chains = [frame, *(chain for _, chain in buckets.items())]
            return sorted((pair for each in chains for pair in each._pairs()), key=lambda p: p[0])
        return list(self._pairs())

    def _pairs(self) -> Iterator[tuple[str, "RObject"]]:
        pair = self
        while pair.kind == "LIST":
            tag, (first, rest) = RObject(pair._parsed.tag), pair._parsed.value
            yield _decoded(tag._parsed.value) if tag else "", RObject(first)
            pair = RObject(rest)

    def integers(self) -> Array:
        """The vector as integers. This is for sizes and positions, which are never missing."""
        return np.asarray(self._parsed.value if self else (), np.int64)

    def numbers(self) -> Array:
        """The vector as floats, with NaN for NA."""
        values = self._parsed.value
        if "integer64" in self.classes:
            values = np.ma.masked_equal(values.view(np.int64), -(2**63))
        # R's NA is a signalling NaN, of which NumPy would warn in every sum.
        with np.errstate(invalid="ignore"):
            return np.ma.filled(values.astype(float, copy=False), np.nan) * 1.0

    def texts(self) -> list[str]:
        """Each element as R prints it, with "" for NA. What is not a vector gives none."""
        if self.kind == "STR":
            return list(map(_decoded, self._parsed.value))
        if self.kind not in ("REAL", "INT", "LGL"):
            return []
        values = self.numbers()
        missing = ~np.isfinite(values)
        whole = np.where(missing, 0, values).astype(np.int64) if self.is_label else values
        if "factor" in self.classes:
            texts = np.array(["", *(self @ "levels").texts()], object)[whole]
        elif self.kind == "LGL":
            texts = np.where(whole, "TRUE", "FALSE")
        elif self.is_label:
            texts = np.datetime_as_string(
                whole.astype("M8[D]" if "Date" in self.classes else "M8[s]")
            )
        else:
            texts = np.array([repr(value).removesuffix(".0") for value in values.tolist()], object)
        return list(np.where(missing, "", texts).tolist())

    @property
    def is_label(self) -> bool:
        """Whether its numbers stand for something else."""
        return self.kind == "LGL" or bool({"factor", "Date", "POSIXct"} & set(self.classes))

    @property
    def is_numeric(self) -> bool:
        return self.kind in ("REAL", "INT") and not self.is_label


def parse(content: bytes) -> RObject:
    """The object of an rds file, or the pairlist of an rda file's objects."""
    try:
        from rdata import parser
    except ImportError:
        raise missing_extra("rdata", "rds") from None

    def sequence(state: Any) -> tuple[Any, Array]:
        """R stores 1:n as three numbers, so a small file can hold a huge one."""
        count, start, step = state.value
        if count > limits.MAX_CELLS:
            raise InputError(f"it is too large: it has a vector of {int(count):,} numbers")
        limits.check_loading(int(count), 16)
        kind = parser.RObjectType.INT
        return parser.RObjectInfo(kind, False, False, False, 0, 0), start + step * np.arange(count)

    compact = {
        **parser.DEFAULT_ALTREP_MAP,
        b"compact_intseq": sequence,
        b"compact_realseq": sequence,
        b"wrap_list": parser.DEFAULT_ALTREP_MAP[b"wrap_real"],
    }
    extension = ".rda" if content.startswith(b"RD") else ".rds"
    try:
        parsed = parser.parse_data(content, altrep_constructor_dict=compact, extension=extension)
    except IndexError:
        raise InputError("it is an R file that is cut short or damaged") from None
    except (NotImplementedError, RecursionError, KeyError) as error:
        raise InputError(
            f"it holds R objects that cannot be read ({error}). In R, save the table alone: "
            'saveRDS(table, "table.rds")'
        ) from None
    return RObject(parsed.object)


def _decoded(string: Any) -> str:
    content: bytes = string.value or b""
    try:
        return content.decode("cp1252" if string.info.gp & _LATIN1 else "utf-8")
    except UnicodeDecodeError:
        return content.decode("latin-1")


def is_matrix(item: RObject) -> bool:
    if item.is_numeric or item.kind == "STR":
        return len(item @ "dim") == 2
    return bool(_MATRIX_CLASSES & set(item.classes))


def is_frame(item: RObject) -> bool:
    """Whether it is a data frame, a tibble or a data.table, or Bioconductor's DataFrame."""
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
    """Whether the row names are just 1 to n, which R stores as NA and n."""
    return names.is_numeric and len(names) == 2 and bool(np.isnan(names.numbers()[0]))


def _dimnames(matrix: RObject) -> tuple[list[str] | None, list[str] | None]:
    sides = [side.texts() for _, side in (matrix @ "dimnames" or matrix @ "Dimnames").items()]
    for names, count, what in zip(sides, shape_of(matrix), ("rows", "columns"), strict=False):
        check_names(len(names) or count, count, what)
    rows, columns = sides or ([], [])
    return rows or None, columns or None


def matrix_grid(matrix: RObject) -> Grid:
    shape = shape_of(matrix)
    check_shape(shape)
    return Grid(floats(_stored(matrix, shape)), "rds", *_dimnames(matrix), decimal=".")


def _stored(matrix: RObject, shape: tuple[int, int]) -> Any:
    """The matrix's values, which are sparse if R stored them so."""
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
        rows = _dimnames(table)[0]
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
    """The columns of a matrix.

    A data frame's column may be a matrix, whose columns R names as name.1 and so on.
    """
    (height, width), cells = shape_of(matrix), _cells(matrix)
    check_shape((height, width))
    names = _dimnames(matrix)[1] or [str(number + 1) for number in range(width)]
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
