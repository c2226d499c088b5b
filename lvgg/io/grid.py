"""What every reader returns: the numbers as they lie in the file, and the text around them."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from difflib import get_close_matches
from itertools import compress

from lvgg.data.annotations import annotation_texts
from lvgg.errors import InputError, Setting
from lvgg.io.text.cells import ExactNumber
from lvgg.utils.arrays import Array
from lvgg.utils.wording import listed

# From a heading to a cell for each row, or for each column.
Fields = dict[str, list[str]]


@dataclass
class Grid:
    """The numbers as they lie in a file, with the names and the text around them.

    `rows` and `columns` are None if the file does not name them. `corner` heads the rows' names.
    `variables` is set if the format fixes it. `beside` holds texts that have an entry for each row,
    and `above` those with one for each column. `late` names those of `beside` that began with
    missing values and were first taken for data. `decimal` and `separator` say how the texts spell
    numbers.

    The rest is what a format may know. `convention` is where its variables lie if no names tell.
    `scale` is "counts", "intensities", "shares" or "logs". `zeros_are_missing` holds unless the
    setting `zeros` is given. `shown` maps a variable's name to the name to show for it. `blanks`
    marks the missing values that are empty cells, as opposed to NA and the like, and is None if the
    format has only one kind of missing value.
    """

    values: Array
    format: str
    rows: list[str] | None = None
    columns: list[str] | None = None
    corner: str = ""
    variables: str | None = None
    beside: Fields = field(default_factory=dict)
    above: Fields = field(default_factory=dict)
    late: set[str] = field(default_factory=set)
    decimal: str | None = None
    separator: str | None = None
    ignored: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    convention: str | None = None
    scale: str | None = None
    zeros_are_missing: bool = False
    shown: dict[str, str] = field(default_factory=dict)
    blanks: Array | None = None

    def keep_rows(self, kept: Sequence[bool]) -> None:
        if not all(kept):
            self.values = self.values[list(kept)]
            self.blanks = None if self.blanks is None else self.blanks[list(kept)]
            self.rows = self.rows and list(compress(self.rows, kept))
            self.beside = {name: list(compress(text, kept)) for name, text in self.beside.items()}

    def keep_columns(self, kept: Sequence[bool]) -> None:
        if not all(kept):
            self.values = self.values[:, list(kept)]
            self.blanks = None if self.blanks is None else self.blanks[:, list(kept)]
            self.columns = self.columns and list(compress(self.columns, kept))
            self.above = {name: list(compress(text, kept)) for name, text in self.above.items()}

    def set_row_aside(self, at: int, name: str) -> None:
        """Copy a row of numbers into `above`, before it is dropped."""
        add_field(self.above, name, _cells(self.values[at]))

    def set_column_aside(self, at: int, name: str) -> None:
        """Copy a column of numbers into `beside`, before it is dropped."""
        add_field(self.beside, name, _cells(self.values[:, at]))


def _cells(values: Array) -> list[str]:
    return [ExactNumber(text) for text in annotation_texts(values)]


def add_field(fields: Fields, name: str, cells: list[str]) -> str:
    """Add the cells under `name`, or under `name (2)` and so on if it is taken, and return that."""
    free, number = name, 1
    while free in fields:
        number += 1
        free = f"{name} ({number})"
    fields[free] = cells
    return free


def unknown_name(setting: str, name: str, what: str, known: Collection[str]) -> InputError:
    """The error for a setting that names something the file lacks, with the closest names."""
    names = list(known)
    close = get_close_matches(name, names[:5000])
    hint = f"the closest: {listed(close)}" if close else f"it has {listed(names) or 'none'}"
    return InputError(Setting(setting), f" names {name!r}, but it has no such {what} ({hint})")


def missing_extra(package: str, extra: str) -> InputError:
    """The error for an optional library that is not installed."""
    return InputError(f'reading {extra} files needs {package}: pip install "lvgg[{extra}]"')
