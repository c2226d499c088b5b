"""A stored data frame, read as the same table would be in a CSV file."""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from lvgg.io.formats.arrays import check_shape
from lvgg.io.grid import Grid, Row
from lvgg.io.settings import ReadSettings
from lvgg.io.text.body import read_rows
from lvgg.io.text.cells import Exact, Label
from lvgg.utils.arrays import Array

_CELLS_AT_ONCE = 500_000


class Column(NamedTuple):
    """`cells` are numbers with NaN for a gap, or texts with "" for one."""

    name: str
    cells: Array | list[str]


def categories(texts: list[str]) -> list[str]:
    """The levels of a factor stay labels if they are whole numbers, such as batches.

    Other numbers in a factor are measurements that R took for text, and are read as numbers.
    """
    levels = set(texts) - {""}
    if not all(re.fullmatch(r"-?\d{1,15}", level) for level in levels):
        return texts
    labels = {"": "", **{level: Label(level) for level in levels}}
    return [labels[text] for text in texts]


def read_frame(
    index: Column | None, columns: list[Column], format: str, settings: ReadSettings
) -> Grid:
    """`index` names the rows, if the frame does."""
    if index is not None and not _is_left_from_a_subset(index, columns):
        columns = [index, *columns]
    height = len(columns[0].cells) if columns else 0
    check_shape((height, len(columns)))
    settings = replace(settings, header=1, decimal=settings.decimal or ".")
    grid = read_rows(_rows(columns, settings.decimal == "."), height + 1, format, settings)
    grid.blanks = None
    return grid


def _is_left_from_a_subset(index: Column, columns: list[Column]) -> bool:
    """R and pandas keep the old numbers of the rows, though a first column of text names them."""
    numbered = not index.name and isinstance(index.cells, np.ndarray)
    return numbered and bool(columns) and isinstance(columns[0].cells, list)


def _rows(columns: list[Column], has_points: bool) -> Iterator[Row]:
    yield Row(1, [column.name for column in columns])
    step = max(_CELLS_AT_ONCE // len(columns), 20)
    for start in range(0, len(columns[0].cells), step):
        block = [_texts(column.cells[start : start + step], has_points) for column in columns]
        for line, cells in enumerate(zip(*block, strict=True), start + 2):
            yield Row(line, list(cells))


def _texts(cells: Array | list[str], has_points: bool) -> list[str]:
    """`has_points` is False if the numbers in the frame's texts have a decimal comma."""
    if isinstance(cells, list):
        return cells
    gaps = np.isnan(cells)
    # An id such as 7157 must not become 7157.0.
    if np.all(gaps | ((cells == np.trunc(cells)) & (np.abs(cells) < 2**53))):
        cells = np.where(gaps, 0, cells).astype(np.int64)
    texts = list(map(repr, cells.tolist()))
    for at in np.flatnonzero(gaps):
        texts[at] = "NA"
    return texts if has_points else list(map(Exact, texts))
