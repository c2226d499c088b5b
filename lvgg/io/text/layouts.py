"""Where a table lies among a file's cells, as the formats in `format_table` tell it."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field

from lvgg.errors import InputError, Setting
from lvgg.io.formats.registry import BINARY, LAYOUTS
from lvgg.io.grid import Fields, Grid
from lvgg.io.settings import ReadSettings
from lvgg.io.text.header import Head, find_header
from lvgg.io.text.pivot import Pivot


@dataclass(frozen=True)
class Layout:
    """Where the table lies. Rows count in the head, and columns in the header.

    `variables` is None for a plain table. `first_column` is the first that may hold data. A format
    that knows its columns lists them instead: `data`, and the `texts` that are worth keeping.
    `pivot` is set if the table has a row for each value.

    `annotation_rows` are below the header, and so are the rows whose name passes `is_aside`.
    `above` has a cell for each column. `gaps` are the format's own codes for a missing value.
    `shape` and `end` reveal a file that was cut short. If it is `ragged`, a row may lack its last
    cells. `finish` does what is left to do once the numbers are read.
    """

    format: str
    header: int | None
    first_row: int
    variables: str | None = "rows"
    labels: int = 0
    first_column: int = 1
    only_numbers: bool = False
    data: Sequence[int] | None = None
    texts: Collection[int] = ()
    pivot: Pivot | None = None
    annotation_rows: Collection[int] = ()
    is_aside: Callable[[str], object] | None = None
    above: Fields = field(default_factory=dict)
    gaps: Collection[str] = ()
    shape: tuple[int, int] | None = None
    end: str | None = None
    ragged: bool = False
    finish: Callable[[Grid], None] | None = None


def find_layout(head: Head, plain: str, settings: ReadSettings) -> Layout:
    """The layout of the stated or the recognised format, or else that of a `plain` table."""
    stated = "long" if settings.long else settings.format
    if stated in (None, *BINARY) and settings.header != 0:
        candidates = list(LAYOUTS.values())
    else:
        candidates = [each for each in LAYOUTS.values() if each.name == stated]
    for each in candidates:
        layout: Layout | None = each.load().find(head, settings)
        if layout and (settings.header is None or layout.header == plain_header(head, settings)[0]):
            return layout
    if stated in LAYOUTS:
        raise InputError(Setting("format"), f" is {stated}, but it lacks {LAYOUTS[stated].mark}")
    header, first = plain_header(head, settings)
    return Layout(plain, header, first, variables=None, first_column=0)


def plain_header(head: Head, settings: ReadSettings) -> tuple[int | None, int]:
    """The positions of the header and of the first row below it, with no format to go by."""
    if settings.header is None:
        return find_header(head)
    if settings.header == 0:
        return None, 0
    header = head.at_line(settings.header)
    return header, header + 1
