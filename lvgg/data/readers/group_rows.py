"""Rows beside the header that give each column a group, a dose or the like."""

import re
from collections.abc import Iterator
from itertools import pairwise

from lvgg.data.readers.cells import tidy_value
from lvgg.data.readers.columns import Columns
from lvgg.data.readers.grid import Row
from lvgg.data.readers.header import Head, has_remark_sign


def rows_above(head: Head, header: int, columns: Columns) -> Iterator[tuple[str, list[str]]]:
    """The name and the cells of each such row above the header. Titles are left out."""
    length = len(head.rows[header].cells)
    for row in head.rows[:header]:
        if len(row.cells) == length == len(columns.names) - 1:
            row = Row(row.line, ["", *row.cells])
        if found := group_row(row, columns):
            yield found


def group_row(row: Row, columns: Columns) -> tuple[str, list[str]] | None:
    """The row's name and its cell for each column of data, unless it is a title or a comment."""
    if has_remark_sign(row) and not re.match(r"\s*#\w", row.cells[0]):
        return None
    cells = [tidy_value(cell) for cell in row.cells]
    cells += [""] * (len(columns.names) - len(cells))
    groups = unmerged([cells[each] for each in columns.data])
    filled = sum(map(bool, groups))
    if filled < 2 or 2 * filled < len(groups):
        return None
    before = [cell for cell in cells[: columns.data[0]] if cell]
    name = before[0].lstrip("#") if before else ""
    return name or f"line {row.line}", groups


def unmerged(cells: list[str]) -> list[str]:
    """A merged cell is saved as its text and then blanks. Any other blank is a missing value."""
    starts = [at for at, cell in enumerate(cells) if cell]
    widths = [end - start for start, end in pairwise([*starts, len(cells)])]
    if len(starts) < 2 or starts[0] > 0 or min(widths) < 2:
        return cells
    return [cells[start] for start, width in zip(starts, widths, strict=True) for _ in range(width)]
