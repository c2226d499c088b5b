"""Excel workbooks, through calamine."""

import datetime
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice
from pathlib import Path
from typing import IO, Any

from lvgg.errors import InputError, Setting
from lvgg.io import limits
from lvgg.io.grid import Grid, missing_extra, unknown_name
from lvgg.io.settings import ReadSettings
from lvgg.io.text.body import read_rows
from lvgg.io.text.cells import CellKind, ExactNumber, NumberParser, Row
from lvgg.utils.files import PathLike
from lvgg.utils.wording import listed

# A cell that closes at once has a style and no value.
_FILLED_CELL = re.compile(rb'<(?:\w+:)?c [^<>]*?\br="([A-Z]{1,3})(\d{1,9})"[^<>/]*>')


def read_workbook(path: PathLike, settings: ReadSettings) -> Grid:
    """Read one sheet. Any zip or OLE file comes here, so the errors name what is wrong with it."""
    with _opened(path) as (book, worksheets, visible):
        if settings.sheet is None:
            sheet = _only_table(book, visible)
        else:
            sheet = _named(book, worksheets, str(settings.sheet))
        grid = read_rows(_rows(sheet), sheet.height, "xlsx", settings)
    if len(worksheets) > 1:
        grid.notes.insert(0, f"sheet {sheet.name!r}")
    return grid


def visible_sheets(path: PathLike) -> list[tuple[str, Iterator[Row]]]:
    """The name and the rows of each worksheet that is not hidden."""
    with _opened(path) as (book, _, visible):
        return [(name, _rows(book.get_sheet_by_name(name))) for name in visible]


@contextmanager
def _opened(path: PathLike) -> Iterator[tuple[Any, list[str], list[str]]]:
    """The workbook, the names of its worksheets, and the names of the visible ones."""
    if zipfile.is_zipfile(path):
        _check_size(path)
    try:
        import python_calamine as calamine
    except ImportError:
        raise missing_extra("python-calamine", "xlsx") from None
    try:
        with Path(path).open("rb") as stream:
            book = calamine.CalamineWorkbook.from_filelike(stream)
        worksheets = [s for s in book.sheets_metadata if s.typ == calamine.SheetTypeEnum.WorkSheet]
        visible = [s.name for s in worksheets if s.visible == calamine.SheetVisibleEnum.Visible]
        yield book, [s.name for s in worksheets], visible
    except calamine.CalamineError as error:
        raise InputError(f"it cannot be read as a workbook: {error}") from None


def _named(book: Any, names: list[str], wanted: str) -> Any:
    if wanted in names:
        return book.get_sheet_by_name(wanted)
    if wanted.isdecimal() and 1 <= int(wanted) <= len(names):
        return book.get_sheet_by_name(names[int(wanted) - 1])
    raise unknown_name("sheet", wanted, "sheet", names)


def _only_table(book: Any, names: list[str]) -> Any:
    """The one sheet of those named that holds a table. None or several is an error."""
    if not names:
        raise InputError("it has no visible sheet: set ", Setting("sheet"), " to read a hidden one")
    numbers = NumberParser(None, (), None)
    tables: dict[str, Any] = {}
    # A long table has one number in a row, and is looked for only if no sheet has more.
    for fewest_numbers, fewest_rows in ((2, 2), (1, 10)):
        for name in names:
            sheet = book.get_sheet_by_name(name)
            kinds = ([*map(numbers.kind, row.cells[:200])] for row in islice(_rows(sheet), 200))
            full = (row.count(CellKind.NUMBER) >= fewest_numbers for row in kinds)
            if len(names) == 1 or sum(full) >= fewest_rows:
                tables[name] = None if tables else sheet
        if tables:
            break
    if len(tables) != 1:
        found = "several of its sheets hold" if tables else "none of its sheets seems to hold"
        raise InputError(
            f"{found} a table: set ",
            Setting("sheet"),
            f" to one of {listed(list(tables) or names)}",
        )
    return tables.popitem()[1]


def _rows(sheet: Any) -> Iterator[Row]:
    if sheet.start is not None:
        for line, cells in enumerate(sheet.iter_rows(), 1):
            yield Row(line, [_text(cell) for cell in cells])


def _text(cell: Any) -> str:
    if isinstance(cell, float):
        return ExactNumber(repr(cell).removesuffix(".0"))
    if isinstance(cell, datetime.datetime):
        return cell.isoformat(" ").removesuffix(" 00:00:00")
    return str(cell)


def _check_size(path: PathLike) -> None:
    """Refuse a workbook that is damaged or too large, before calamine opens it.

    calamine takes memory for a sheet's whole rectangle, and ends the process if it has none.
    """
    try:
        with zipfile.ZipFile(path) as archive:
            if "xl/workbook.xml" not in archive.namelist():
                raise InputError("it is a zip file but not an xlsx workbook: unpack the table")
            limits.check_bytes(sum(entry.file_size for entry in archive.infolist()))
            for name in archive.namelist():
                if name.endswith(".xml") and "sheet" in name:
                    with archive.open(name) as stream:
                        _check_sheet(stream)
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError) as error:
        raise InputError(f"it is a damaged workbook: {error}") from None


def _check_sheet(stream: IO[bytes]) -> None:
    """Refuse a sheet whose filled cells span too large a rectangle."""
    rows, columns, overlap = 0, 0, b""
    while chunk := stream.read(2**22):
        cells = _FILLED_CELL.findall(overlap + chunk)
        overlap = chunk[-200:]
        rows = max([rows, *map(int, {row for _, row in cells})])
        for letters in {letters for letters, _ in cells}:
            columns = max(columns, sum((c - 64) * 26**k for k, c in enumerate(letters[::-1])))
        if rows * columns > limits.MAX_SHEET_CELLS:
            raise InputError(
                f"it is too large: a sheet reaches row {rows:,} and column {columns:,}, and the "
                f"limit is {limits.MAX_SHEET_CELLS:,} cells. Delete stray cells, or save it as CSV"
            )
