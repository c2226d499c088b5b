"""Turning a table with a row for each value into samples by variables, in one pass."""

import math
from array import array
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from lvgg.errors import InputError, Setting
from lvgg.io import limits
from lvgg.io.grid import Fields, Grid, add_field
from lvgg.io.text.cells import NumberParser, Row, has_remark_sign, tidy, tidy_value
from lvgg.utils.wording import counted, listed


@dataclass(frozen=True)
class Pivot:
    """The columns of a long table. Any of `others` may describe the samples or the variables.

    A sample is named by `sample`, and by any `qualifiers` after it, such as a visit.
    `reason_to_skip` ends the phrase "dropped 5 rows" for a row that is not data. If
    `samples_repeat`, a second value for a cell is that of another sample of the same name.
    """

    sample: int
    variable: int
    value: int
    others: Sequence[int]
    reason_to_skip: Callable[[list[str], NumberParser], str | None] | None = None
    samples_repeat: bool = False
    qualifiers: Sequence[int] = ()


class _PivotSide:
    """The samples or the variables, with the columns that have had one text for each so far."""

    def __init__(self, columns: Iterable[int]) -> None:
        self.names: list[str] = []
        self.texts: dict[int, list[str]] = {column: [] for column in columns}
        self._positions: dict[tuple[str, int], int] = {}

    def position(self, name: str, repeat: int, cells: list[str]) -> int:
        """The position of this repeat of a name, which is added if it is new."""
        at = self._positions.setdefault((name, repeat), len(self.names))
        if at == len(self.names):
            self.names.append(name)
            for column, texts in self.texts.items():
                texts.append(cells[column])
        return at

    def differing(self, at: int, cells: list[str]) -> list[int]:
        """The columns in which the row differs from the earlier rows of that name."""
        return [
            column
            for column, texts in self.texts.items()
            if texts[at] != cells[column] and tidy(texts[at]) != tidy(cells[column])
        ]

    def compare(self, at: int, cells: list[str]) -> None:
        """Drop the columns in which the row differs, since they do not describe this side."""
        for column in self.differing(at, cells):
            del self.texts[column]

    def fields(self, names: list[str]) -> Fields:
        fields: Fields = {}
        for column, texts in self.texts.items():
            add_field(fields, names[column], list(map(tidy_value, texts)))
        return fields


class PivotBuilder:
    """Builds the grid of a long table, one row at a time.

    Each sample's arrays reach as far as the last variable that it has.
    """

    def __init__(self, pivot: Pivot, header: list[str], numbers: NumberParser) -> None:
        self.pivot, self.numbers = pivot, numbers
        self.names = [name or f"column {at}" for at, name in enumerate(header, 1)]
        self.header = header
        roles = (pivot.sample, pivot.variable, pivot.value)
        others = [at for at in pivot.others if at not in roles and header[at]]
        self.sample_heading = "+".join(self.names[at] for at in (pivot.sample, *pivot.qualifiers))
        if pivot.qualifiers:
            others.insert(0, pivot.sample)
        self.samples, self.variables = _PivotSide(others), _PivotSide(others)
        self.values: list[array[float]] = []
        self.counts: list[array[int]] = []
        self.skipped: Counter[str] = Counter()
        self.n_merged = 0
        self._checked_size = 0

    def add(self, row: Row) -> None:
        pivot, cells = self.pivot, row.cells
        if cells == self.header or (len(cells) < len(self.names) and has_remark_sign(row)):
            return
        if len(cells) != len(self.names):
            cells = self._full(row)
        if pivot.reason_to_skip and (reason := pivot.reason_to_skip(cells, self.numbers)):
            self.skipped[reason] += 1
            return
        name, variable = tidy(cells[pivot.sample]), tidy(cells[pivot.variable])
        if not (name and variable):
            self.skipped["with no sample or no variable"] += 1
            return
        for column in pivot.qualifiers:
            name += f"_{tidy(cells[column])}"
        value = self._number(row.line, cells[pivot.value])
        column = self.variables.position(variable, 0, cells)
        at = first = self._sample(name, 0, column, cells)
        if repeat := self.counts[first][column]:
            if not pivot.samples_repeat:
                self._merge(at, column, value, row.line, cells)
                return
            at = self._sample(name, repeat, column, cells)
        self.counts[first][column] += 1
        self.values[at][column] = value
        self.samples.compare(at, cells)
        self.variables.compare(column, cells)

    def _full(self, row: Row) -> list[str]:
        """The row's cells, padded to the header's width. A row of another length is an error."""
        width = len(self.names)
        if "".join(row.cells[width:]).strip() or (len(row.cells) < width and self.header[-1]):
            raise InputError(
                f"line {row.line}: {counted(len(row.cells), 'field')}, but the header has {width}. "
                "Is the line cut short, or is a separator inside a cell that has no quotes?"
            )
        return row.cells + [""] * (width - len(row.cells))

    def _number(self, line: int, cell: str) -> float:
        if self.numbers.mark is None and not cell.isdigit():
            self.numbers.settle([(line, 0, cell)])
        value = self.numbers.one(cell)
        if value is None:
            raise InputError(
                f"line {line}, column {self.names[self.pivot.value]!r}: {listed([tidy(cell)])} is "
                "not a finite number. Correct it, or if it stands for a missing value, add it to ",
                Setting("missing"),
            )
        return value

    def _sample(self, name: str, repeat: int, column: int, cells: list[str]) -> int:
        """The sample's position, with room for the variable in its arrays."""
        at = self.samples.position(name, repeat, cells)
        if at == len(self.values):
            self.values.append(array("d"))
            self.counts.append(array("I"))
        if (lacking := column + 1 - len(self.values[at])) > 0:
            shape = len(self.samples.names), len(self.variables.names)
            if shape[0] * shape[1] > 1.25 * self._checked_size:
                limits.check_memory(*shape)
                self._checked_size = shape[0] * shape[1]
            self.values[at].extend(array("d", [math.nan]) * lacking)
            self.counts[at].extend(array("I", [0]) * lacking)
        return at

    def _merge(self, at: int, column: int, value: float, line: int, cells: list[str]) -> None:
        """Take a second row for a cell.

        A value may be repeated, or be missing in one of its rows, but it may not differ.
        """
        earlier = self.values[at][column]
        if math.isnan(earlier):
            self.values[at][column] = value
        elif not math.isnan(value) and value != earlier:
            raise InputError(
                f"line {line}: the sample {listed([self.samples.names[at]])} has a second value "
                f"for {listed([self.variables.names[column]])}, {value:g} after {earlier:g}. "
                "Average the repeats, or set ",
                Setting("long"),
                f" to columns that tell them apart{self._example(at, cells)}",
            )
        self.n_merged += 1
        self.samples.compare(at, cells)
        self.variables.compare(column, cells)

    def _example(self, at: int, cells: list[str]) -> str:
        """A setting that would part this row from the earlier ones of its sample."""
        apart = [self.names[column] for column in self.samples.differing(at, cells)]
        if not apart:
            return ". A sample may be named by several, as in subject+visit"
        variable, value = self.names[self.pivot.variable], self.names[self.pivot.value]
        return f", as in {f'{self.sample_heading}+{apart[0]},{variable},{value}'!r}"

    def finish(self, format: str) -> Grid:
        shape = len(self.samples.names), len(self.variables.names)
        limits.check_memory(*shape)
        values, absent = np.full(shape, np.nan), np.ones(shape, bool)
        for at, (numbers, counts) in enumerate(zip(self.values, self.counts, strict=True)):
            values[at, : len(numbers)] = numbers
            absent[at, : len(counts)] = np.asarray(counts) == 0
        if np.isnan(values).all():
            raise InputError("it has a header, but no rows of numbers below it")
        roles = (self.pivot.sample, self.pivot.variable, self.pivot.value)
        sample = listed([self.sample_heading])
        variable, value = (listed([self.names[each]]) for each in roles[1:])
        notes = [f"a row for each {value}, by sample {sample} and variable {variable}"]
        notes += [f"dropped {counted(count, 'row')} {why}" for why, count in self.skipped.items()]
        if self.n_merged:
            notes.append(f"merged {counted(self.n_merged, 'repeated row')}")
        # A column with one text throughout is kept as the samples', and names no variable.
        for column in self.samples.texts.keys() & self.variables.texts.keys():
            if shape[0] > 1 and len(set(self.variables.texts[column])) == 1:
                del self.variables.texts[column]
        return Grid(
            values,
            format,
            self.samples.names,
            self.variables.names,
            corner=self.sample_heading,
            variables="columns",
            beside=self.samples.fields(self.names),
            above={self.names[self.pivot.variable]: self.variables.names}
            | self.variables.fields(self.names),
            decimal=self.numbers.mark,
            separator=self.numbers.separator,
            ignored=[name for at, name in enumerate(self.header) if name and at not in roles],
            notes=notes,
            blanks=absent & np.isnan(values),
        )
