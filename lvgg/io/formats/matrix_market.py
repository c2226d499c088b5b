"""A Matrix Market file with the lists of names beside it, or the folder that holds them."""

import re
from collections import Counter
from itertools import islice
from pathlib import Path
from typing import Any

from lvgg.errors import InputError, Setting, message_of
from lvgg.io import limits
from lvgg.io.detect.names import heads_names
from lvgg.io.formats.arrays import reading
from lvgg.io.formats.delimited import split_rows
from lvgg.io.formats.single_cell import feature_grid, kept_features
from lvgg.io.grid import Fields, Grid, add_field
from lvgg.io.settings import ReadSettings
from lvgg.io.text.cells import tidy
from lvgg.io.text.decoding import TextFile, check_guessed_letters, unpacked
from lvgg.utils.files import PathLike
from lvgg.utils.notices import warn
from lvgg.utils.wording import counted, listed

_PACKED = r"(\.(gz|bz2|xz))?"
_MATRIX = re.compile(rf"(.*)\.mtx{_PACKED}", re.IGNORECASE)
_TEXT = rf"\.(tsv|txt|csv){_PACKED}"
# The words that mark each list's file, the likeliest first. The last are Expression Atlas's.
_FEATURES = ("features", "genes", "gene_?names", "rows")
_BARCODES = ("barcodes", "cells", "cell_?names", "cell_metadata", "samples", "cols")
# The words in a matrix's name that its lists' names need not share.
_FILLER = {"matrix", "count", "counts", "sparse", "umi", "dge", "all", "mtx", ""}
_FEATURE_TYPES = {"Gene Expression", "Antibody Capture", "Peaks"}

_Rows = list[list[str]]


def is_matrix_market(path: PathLike) -> bool:
    if Path(path).is_dir():
        return bool(_matrices(Path(path)))
    with unpacked(path) as stream:
        return stream.read(14).lower() == b"%%matrixmarket"


def files_of(path: PathLike) -> list[Path]:
    """The files that are read for a table's path. Only a Matrix Market table has several."""
    given = Path(path).expanduser()
    if not (given.is_dir() or given.is_file()) or not is_matrix_market(given):
        return [given]
    matrices = _matrices(given) if given.is_dir() else [given]
    lists = [_list_beside(each, words) for each in matrices for words in (_FEATURES, _BARCODES)]
    return [*matrices, *filter(None, lists)]


def read_matrix_market(path: PathLike, settings: ReadSettings) -> Grid:
    file = _only_matrix(Path(path)) if Path(path).is_dir() else Path(path)
    shape = _shape(file)
    lists = [_list_beside(file, words) for words in (_FEATURES, _BARCODES)]
    features, barcodes = (each and _lines(each, settings.encoding) for each in lists)
    turned = _is_turned(shape, features or None, barcodes or None, settings.variables)
    shape = shape[::-1] if turned else shape
    ids, about = _names(lists[0], features or [], shape[0])
    cells, above = _names(lists[1], barcodes or [], shape[1])
    symbols, types = _symbols_and_types(about)
    kept, notes = kept_features(types, shape, settings.layer)
    matrix = _matrix(file)
    grid = feature_grid(matrix.T if turned else matrix, "mtx", kept, ids, symbols, cells)
    grid.above = above
    for heading, texts in about.items():
        add_field(grid.beside, heading, [texts[at] for at in kept])
    found = [each.name for each in lists if each]
    grid.notes = [f"names from {listed(found, quote=False)}" if found else "no names", *notes]
    if len(found) == 1:
        lacking = "barcodes" if lists[0] else "features"
        warn(f"no list of {lacking} was found beside {listed([file.name])}, so they are numbered")
    return _transposed(grid) if turned else grid


def _matrices(folder: Path) -> list[Path]:
    """The Matrix Market files in the folder, or else one level down.

    That is where Cell Ranger 2 has one for each genome.
    """
    for pattern in ("[!.]*", "[!.]*/[!.]*"):
        files = sorted(folder.glob(pattern), reverse=True)
        # A file that was unpacked where it lay is the same matrix.
        stems = {found[1]: each for each in files if (found := _MATRIX.fullmatch(str(each)))}
        if stems:
            break
    return sorted(stems.values())


def _only_matrix(folder: Path) -> Path:
    matrices = _matrices(folder)
    if len(matrices) > 1:
        names = listed([str(each.relative_to(folder)) for each in matrices])
        raise InputError(f"it holds several matrices: give the path of one of {names}")
    return matrices[0]


def _list_beside(matrix: Path, marks: tuple[str, ...]) -> Path | None:
    """The file of features or of barcodes that goes with a matrix, if there is one.

    GEO puts many in one folder, so apart from one of `marks`, its name has only words of the
    matrix's.
    """
    stem = _words(re.sub(rf"(?i)(\.mtx)?(\.txt)?{_PACKED}$", "", matrix.name, count=1))
    files = sorted(each for each in matrix.parent.iterdir() if each != matrix and each.is_file())
    shared: dict[Path, int] = {}
    for mark in marks:
        pattern = re.compile(rf"(.*){mark}(.*?)({_TEXT}|{_PACKED})", re.IGNORECASE)
        for file in files:
            found = pattern.fullmatch(file.name)
            if found and (words := _words(f"{found[1]}_{found[2]}")) <= stem:
                shared.setdefault(file, words.total())
    return max(shared, key=shared.__getitem__, default=None)


def _words(name: str) -> Counter[str]:
    return Counter(word for word in re.split(r"[\W_]|matrix", name.lower()) if word not in _FILLER)


def _lines(path: Path, encoding: str | None) -> _Rows:
    try:
        text = TextFile(path, encoding)
        text.count_lines()
        separator = _separator(path.name, "".join(islice(text.lines(), 2)))
        rows = [list(map(tidy, row.cells)) for row in split_rows(text.lines(), separator)]
        check_guessed_letters([cell for row in rows for cell in row], text.guessed, path.name)
    except InputError as error:
        raise InputError(f"{path.name}: ", message_of(error)) from None
    return [row for row in rows if any(row)]


def _separator(name: str, start: str) -> str:
    """The separator in a list of names, which may be one column with commas and spaces in it."""
    if "\t" in start:
        return "\t"
    if ".csv" in name.lower():
        return ","
    return " " if re.search(r'" "|^ENS[\w.]+ \S+$', start, re.MULTILINE) else "\t"


def _is_turned(
    shape: tuple[int, int], features: _Rows | None, barcodes: _Rows | None, variables: str | None
) -> bool:
    """Whether the features are its columns, as kallisto and Python's tools write them."""
    if variables is not None:
        return variables == "columns"

    def misfit(rows: int, columns: int) -> int:
        sides = ((features, rows), (barcodes, columns))
        return sum(_surplus(lines, count) for lines, count in sides if lines)

    return misfit(*shape[::-1]) < misfit(*shape)


def _surplus(lines: _Rows, count: int) -> int:
    """How badly a list's length fits `count` names.

    It is 0 if the list fits, 1 if it would fit with an unlikely header, and 3 if it cannot.
    """
    headed = heads_names(lines[0][0]) or lines[0][0] in ("", "x", "barcode")
    if len(lines) == count + headed:
        return 0
    return 1 if len(lines) in (count, count + 1) else 3


def _names(path: Path | None, lines: _Rows, count: int) -> tuple[list[str] | None, Fields]:
    """The names in a list's first column, and its other columns under their headings or numbers."""
    if path is None:
        return None, {}
    if len(lines) not in (count, count + 1) or _is_name_too_many(lines, count):
        raise InputError(
            f"{listed([path.name])} has {counted(len(lines), 'line')}, but the matrix needs "
            f"{count:,} names from it. Check that the files belong together, and ",
            Setting("variables"),
            " if it is set",
        )
    header, rows = lines[: len(lines) - count], lines[-count:]
    width = min(map(len, rows))
    columns = [[row[at] for row in rows] for at in range(width)]
    headings = [""] * width + (header[0] if header else [])
    named = list(zip(headings[-width:], columns, strict=True))
    # R and pandas write their rows' numbers first.
    if header and width > 1 and columns[0] in (_counting(0, count), _counting(1, count)):
        del named[0]
    fields: Fields = {}
    for number, (heading, cells) in enumerate(named[1:], 2):
        add_field(fields, heading or f"column {number}", cells)
    return named[0][1], fields


def _is_name_too_many(lines: _Rows, count: int) -> bool:
    """Whether a first line that would have to be a header has the form of the names below it."""
    if len(lines) == count:
        return False
    first, second = (re.sub(r"[ACGT]{8,}|\d+", "#", line[0]) for line in lines[:2])
    return first == second


def _counting(first: int, count: int) -> list[str]:
    return list(map(str, range(first, first + count)))


def _symbols_and_types(fields: Fields) -> tuple[list[str] | None, list[str] | None]:
    """The features' symbols and their types, where the list has them.

    Cell Ranger writes no header. Its columns are the id, the symbol and the feature type.
    """
    types = next((cells for cells in fields.values() if _FEATURE_TYPES & set(cells)), None)
    symbols = fields.get("column 2")
    return None if symbols is types else symbols, types


def _shape(file: Path) -> tuple[int, int]:
    """The matrix's shape, once its line of sizes is checked.

    SciPy would take memory for whatever the header promises.
    """
    lines = TextFile(file).lines()
    sizes = next((line.split() for line in lines if line.strip() and line[0] != "%"), [])
    if len(sizes) not in (2, 3) or not all(re.fullmatch(r"\d{1,18}", size) for size in sizes):
        raise InputError("a Matrix Market file needs its sizes on the line below its comments")
    rows, columns, *entries = map(int, sizes)
    if not rows or not columns or sum(entries) > rows * columns:
        raise InputError(f"its line of sizes, {' '.join(sizes)}, fits no matrix with values")
    limits.check_loading(sum(entries), 32)
    return rows, columns


def _matrix(file: Path) -> Any:
    from scipy.io import mmread

    with reading("a Matrix Market file"), unpacked(file) as stream:
        matrix = mmread(_Guarded(stream), spmatrix=False)
    return matrix.tocsr() if hasattr(matrix, "tocsr") else matrix


class _Guarded:
    """A stream that is safe for SciPy, which reads 2,5 as 2, and 2.5 as 2 if integers are declared.

    It may also end the process on a zero byte, on an unended last line, or by seeking.
    """

    def __init__(self, stream: Any) -> None:
        self._stream, self._size = stream, 0
        kinds = re.sub(rb"(unsigned-)?integer", b"real", stream.readline(1024)[14:].lower())
        self._first, self._last = b"%%MatrixMarket" + kinds, b"\n"
        while stream.peek(1)[:1] in (b"%", b"\r", b"\n"):
            stream.readline()

    def read(self, size: int = -1) -> bytes:
        if self._first:
            first, self._first = self._first, b""
            return first
        chunk = self._stream.read(size)
        self._size += len(chunk)
        limits.check_bytes(self._size)
        if stray := chunk.translate(None, b"0123456789+-.eE \t\r\nnaNAIif")[:1]:
            raise InputError(f"it is damaged: {stray.decode('latin-1')!r} is among its numbers")
        if not chunk:
            chunk, self._last = self._last, b""
        return chunk


def _transposed(grid: Grid) -> Grid:
    """The grid as it lies in a file whose features are columns."""
    grid.values, grid.variables = grid.values.T, "columns"
    grid.rows, grid.columns = grid.columns, grid.rows
    grid.beside, grid.above = grid.above, grid.beside
    return grid
