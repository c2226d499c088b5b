"""Turning rows of cells, from text or from a sheet, into a `Grid` of numbers in one pass."""

import math
import re
from collections.abc import Iterable, Iterator
from itertools import chain, pairwise

import numpy as np

from lvgg.errors import InputError, Setting
from lvgg.io import limits
from lvgg.io.detect import names as naming
from lvgg.io.grid import Fields, Grid, add_field
from lvgg.io.settings import ReadSettings
from lvgg.io.text.cells import (
    CellKind,
    NumberParser,
    Row,
    filled_rows,
    has_remark_sign,
    tidy,
    tidy_value,
)
from lvgg.io.text.columns import ColumnRoles, find_columns, known_columns
from lvgg.io.text.layout import Head, Layout, find_layout
from lvgg.io.text.pivot import Pivot, PivotBuilder
from lvgg.utils.arrays import Array
from lvgg.utils.notices import warn
from lvgg.utils.wording import counted, listed

_SENTENCE = re.compile(r"\W*[^\W\d]+[:.]? +[^\W\d]")


def read_rows(
    rows: Iterable[Row], most: int, plain: str, settings: ReadSettings, separator: str | None = None
) -> Grid:
    """Find the table among at most `most` rows, and read its numbers.

    `plain` is the format to report if no other is recognised.
    """
    filled = filled_rows(rows)
    numbers = NumberParser(settings.decimal, settings.missing, separator)
    head = Head(filled, numbers, settings.header)
    if not head.rows:
        raise InputError("it is empty")
    layout = find_layout(head, plain, settings)
    numbers.add_missing_codes(layout.missing_codes)
    if layout.pivot is None:
        grid = _read_wide(head, filled, most, layout, numbers, settings)
    else:
        grid = _read_long(head, filled, layout, layout.pivot, numbers)
    if layout.finish:
        layout.finish(grid)
    return grid


def _read_long(
    head: Head, rest: Iterator[Row], layout: Layout, pivot: Pivot, numbers: NumberParser
) -> Grid:
    top = head.rows[layout.first_row :]
    numbers.settle(
        (row.line, 0, row.cells[pivot.value]) for row in top if pivot.value < len(row.cells)
    )
    pivoted = PivotBuilder(pivot, head.headers(layout.first_row - 1), numbers)
    for row in chain(top, rest):
        pivoted.add(row)
    return pivoted.finish(layout.format)


def _read_wide(
    head: Head,
    rest: Iterator[Row],
    most: int,
    layout: Layout,
    numbers: NumberParser,
    settings: ReadSettings,
) -> Grid:
    if layout.data is None:
        columns = find_columns(head, layout, settings)
    else:
        columns = known_columns(head, layout, layout.data, settings)
    numbers.settle(
        (row.line, column, row.cells[column])
        for row in head.rows[layout.first_row :]
        for column in columns.data
        if column < len(row.cells)
    )
    body = _GridBuilder(most, layout, columns, numbers, settings)
    if layout.header is not None:
        body.header = head.rows[layout.header].cells
        if not layout.only_numbers:
            for name, cells in _rows_above(head, layout.header, columns):
                add_field(body.above, name, cells)
    rows = chain(head.rows[layout.first_row :], rest)
    for at, row in enumerate(rows, layout.first_row):
        if row.cells[0].strip() == layout.end:
            if any(later.cells[0].strip() == layout.end for later in rows):
                warn(f"only the first of the file's tables is read, which ends on line {row.line}")
            break
        body.add(row, annotation=at in layout.annotation_rows)
    else:
        if layout.end:
            raise InputError(f"it is cut short: the line {layout.end} is missing")
    grid = body.finish()
    above = range(layout.first_row if layout.header is None else layout.header)
    if layout.variables is None and (titles := sum(not head.is_remark(at) for at in above)):
        grid.notes.append(f"skipped {counted(titles, 'line')} above the table")
    return grid


def _rows_above(head: Head, header: int, columns: ColumnRoles) -> Iterator[tuple[str, list[str]]]:
    """The name and the cells of each row of groups above the header. Titles are left out."""
    length = len(head.rows[header].cells)
    for row in head.rows[:header]:
        if len(row.cells) == length == len(columns.names) - 1:
            row = Row(row.line, ["", *row.cells])
        if found := _group_row(row, columns):
            yield found


def _group_row(row: Row, columns: ColumnRoles) -> tuple[str, list[str]] | None:
    """The row's name and its cell for each column of data, unless it is a title or a comment."""
    if has_remark_sign(row) and not re.match(r"\s*#\w", row.cells[0]):
        return None
    cells = [tidy_value(cell) for cell in row.cells]
    cells += [""] * (len(columns.names) - len(cells))
    groups = _unmerged([cells[each] for each in columns.data])
    filled = sum(map(bool, groups))
    if filled < 2 or 2 * filled < len(groups):
        return None
    before = [cell for cell in cells[: columns.data[0]] if cell]
    name = before[0].lstrip("#") if before else ""
    return name or f"line {row.line}", groups


def _unmerged(cells: list[str]) -> list[str]:
    """The cells with each merged one repeated across its width.

    A merged cell is saved as its text and then blanks. Any other blank is a missing value.
    """
    starts = [at for at, cell in enumerate(cells) if cell]
    widths = [end - start for start, end in pairwise([*starts, len(cells)])]
    if len(starts) < 2 or starts[0] > 0 or min(widths) < 2:
        return cells
    return [cells[start] for start, width in zip(starts, widths, strict=True) for _ in range(width)]


class _GridBuilder:
    """Builds the grid of a wide table, one row at a time."""

    def __init__(
        self,
        most: int,
        layout: Layout,
        columns: ColumnRoles,
        numbers: NumberParser,
        settings: ReadSettings,
    ) -> None:
        limits.check_memory(most - 1, len(columns.data))
        self.layout, self.columns, self.numbers, self.settings = layout, columns, numbers, settings
        self.values = np.empty((most, len(columns.data)))
        self.blanks = np.zeros(self.values.shape, bool)
        self.header: list[str] = []
        self.labels: list[str] = []
        self.beside: dict[int, list[str]] = {column: [] for column in columns.texts}
        self.above: Fields = {
            name: [cells[each] if each < len(cells) else "" for each in columns.data]
            for name, cells in layout.above.items()
        }
        self.skipped: list[str] = []
        # The positions of data columns that showed text after all.
        self.late_texts: set[int] = set()
        # Those that a command takes as labels, which become text if they show any.
        self.labelling = {
            position
            for position, column in enumerate(columns.data)
            if columns.names[column] in settings.labelling
        }
        # The cells of each of those, and of each data column that has shown no number yet.
        self.undecided: dict[int, list[str]] = {
            position: []
            for position, column in enumerate(columns.data)
            if position in self.labelling or (column in columns.empty and not layout.only_numbers)
        }
        first, last = columns.data[0], columns.data[-1]
        self.span = slice(first, last + 1) if last - first + 1 == len(columns.data) else None
        named = [each for each in columns.data if columns.names[each] or layout.header is None]
        short_rows = settings.covariance_samples or layout.ragged
        self.needed = 0 if short_rows else max(named, default=0) + 1

    def add(self, row: Row, annotation: bool) -> None:
        """Take a row as data, as an annotation of the columns, or as a note to skip."""
        columns, width = self.columns, len(self.columns.names)
        if row.cells == self.header:
            return
        if self._is_note(row):
            # NetworkAnalyst, for one, gives the groups in a row that starts with #CLASS.
            if has_remark_sign(row) and (found := _group_row(row, columns)):
                add_field(self.above, *found)
            return
        if not annotation and (len(row.cells) < self.needed or "".join(row.cells[width:]).strip()):
            above = "the header has" if self.header else "other rows have"
            raise InputError(
                f"line {row.line}: {counted(len(row.cells), 'field')}, but {above} {width}. "
                "Is the line cut short, or is a separator inside a cell that has no quotes?"
            )
        cells = row.cells + [""] * (width - len(row.cells))
        label = "" if columns.labels is None else tidy(cells[columns.labels])
        data = cells[self.span] if self.span else [cells[column] for column in columns.data]
        known = self.layout.is_aside and self.layout.is_aside(label)
        if annotation or known or self._is_named_aside(label, data):
            # In a CDT file the genes' names are in the second column, but these are in the first.
            title = label or (annotation and tidy(cells[0])) or f"line {row.line}"
            self._set_aside(title, [tidy_value(cell) for cell in data])
        elif self._describes_columns(label, data):
            groups = _unmerged([tidy_value(cell) for cell in data])
            self._set_aside(label or f"line {row.line}", groups)
        else:
            self._add_numbers(data, row)
            self.labels.append(label)
            for column, texts in self.beside.items():
                texts.append(tidy_value(cells[column]))

    def _is_named_aside(self, label: str, data: list[str]) -> bool:
        if label in self.settings.ignore:
            return True
        return label in self.settings.labelling and CellKind.WORD in map(self.numbers.kind, data)

    def _set_aside(self, title: str, cells: list[str]) -> None:
        add_field(self.above, title, cells)
        self.skipped.append(title)

    def _add_numbers(self, data: list[str], row: Row) -> None:
        for position, texts in self.undecided.items():
            texts.append(tidy_value(data[position]))
        for position in self.late_texts:
            data[position] = ""
        values = self.numbers.row(data, row.line)
        stored = self.values[len(self.labels)]
        stored[:] = self._one_by_one(data, row) if values is None else values
        if np.isnan(stored).any():
            self.blanks[len(self.labels)] = [not cell.strip() for cell in data]
        for position in self.undecided.keys() - self.labelling:
            if not math.isnan(stored[position]):
                del self.undecided[position]

    def _is_note(self, row: Row) -> bool:
        """Whether the row is a comment, or a sentence that has a line to itself."""
        if has_remark_sign(row):
            kinds = [self.numbers.kind(cell) for cell in row.cells]
            return kinds[0] is CellKind.WORD and (
                CellKind.NUMBER not in kinds or len(kinds) < max(self.needed, 2)
            )
        if len(row.cells) == 1 < self.needed and _SENTENCE.match(row.cells[0]):
            self.skipped.append(f"line {row.line}")
            return True
        return False

    def _describes_columns(self, label: str, data: list[str]) -> bool:
        """Whether a row is about the columns, and is not data.

        Units or groups lie between the header and the first numbers, and a trait may be anywhere.
        """
        plain = self.header and self.layout.variables is None
        if plain and naming.heads_trait(label) and CellKind.WORD in map(self.numbers.kind, data):
            return True
        if self.labels or self.layout.only_numbers or not self.header:
            return False
        kinds = set(map(self.numbers.kind, data))
        units = label.lower() in ("unit", "units") or (label in ("", "-") and "-" in data)
        return CellKind.NUMBER not in kinds and (CellKind.WORD in kinds or units)

    def _one_by_one(self, data: list[str], row: Row) -> list[float]:
        """A row's values, read cell by cell, which is slow but can name a cell at fault."""
        values = []
        for position, cell in enumerate(data):
            value = self.numbers.one(cell)
            if value is None:
                if self.numbers.kind(cell) is not CellKind.WORD or position not in self.undecided:
                    raise self._not_a_number(cell, position, row.line)
                self.late_texts.add(position)
            values.append(math.nan if value is None else value)
        return values

    def _not_a_number(self, cell: str, position: int, line: int) -> InputError:
        title = self.columns.title(self.columns.data[position])
        place = f"line {line}, column {title!r}: {listed([tidy(cell)])} is not a finite number"
        other = "." if self.numbers.mark == "," else ","
        if NumberParser(other, (), None).one(cell) is not None:
            return InputError(
                f"{place} with the decimal mark {self.numbers.mark or '.'!r}. Correct it, or if "
                "all numbers are written so, set ",
                Setting("decimal"),
                f' to "{other}"',
            )
        advice = [
            ". Correct it, add it to ",
            Setting("missing"),
            " if it stands for a missing value, or add the column to ",
            Setting("ignore"),
        ]
        if self.columns.labels is None and position == 0:
            advice += [". If it names the rows, set ", Setting("labels"), " to it"]
        return InputError(place, *advice)

    def finish(self) -> Grid:
        columns, layout = self.columns, self.layout
        if not self.labels:
            raise InputError("it has a header, but no rows of numbers below it")
        grid = Grid(
            self.values[: len(self.labels)],
            layout.format,
            rows=None if columns.labels is None else self.labels,
            columns=[columns.names[each] for each in columns.data] if self.header else None,
            corner="" if columns.labels is None else columns.names[columns.labels],
            variables=layout.variables,
            above=self.above,
            decimal=self.numbers.mark,
            separator=self.numbers.separator,
            ignored=[columns.title(each) for each in self._left_out()],
            blanks=self.blanks[: len(self.labels)],
        )
        for column, texts in self.beside.items():
            add_field(grid.beside, columns.title(column), texts)
        for position in sorted(self.late_texts):
            grid.values[:, position] = math.nan
            title = columns.title(columns.data[position])
            grid.late.add(add_field(grid.beside, title, self.undecided[position]))
        if not self.header:
            grid.notes.append("no header")
        if self.numbers.mark == ",":
            grid.notes.append("decimal comma")
        self._drop_empty_columns(grid)
        grid.ignored += self.skipped
        chosen = self.settings.ignore or self.settings.columns
        if layout.shape and not chosen and grid.values.shape != layout.shape:
            promised, found = layout.shape, grid.values.shape
            raise InputError(
                f"its second line promises {promised[0]} rows of {promised[1]} values, but it has "
                f"{found[0]} of {found[1]}"
            )
        return grid

    def _left_out(self) -> list[int]:
        """The columns that are neither data nor the rows' names."""
        columns = self.columns
        named = {each for each, name in enumerate(columns.names) if name}
        return sorted(named.difference(columns.data, [columns.labels]).union(columns.texts))

    def _drop_empty_columns(self, grid: Grid) -> None:
        """Drop the empty columns that are not data, and refuse a filled one with no name.

        An empty column is data only if it is named and lies among or after the numbers.
        """
        filled: Array = ~np.isnan(np.fmax.reduce(grid.values, axis=0))
        if not filled.any():
            raise InputError("all of its values are missing")
        first = 0 if self.layout.variables else int(filled.argmax())
        last = len(filled) - int(filled[::-1].argmax())
        kept = []
        for position, column in enumerate(self.columns.data):
            name, title = self.columns.names[column], self.columns.title(column)
            if filled[position] and self.header and not name:
                raise InputError(
                    f"{title} has numbers but no name. If the header is shifted, correct it; if "
                    "it is on another line, set ",
                    Setting("header"),
                    f"; or add {title!r} to ",
                    Setting("ignore"),
                )
            placed = first <= position and (bool(name) or (not self.header and position < last))
            kept.append(bool(filled[position]) or (placed and position not in self.late_texts))
            if not kept[-1] and (name or position in self.late_texts):
                grid.ignored.append(title)
        grid.keep_columns(kept)
