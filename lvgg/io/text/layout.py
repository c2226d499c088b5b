"""Where a table lies among a file's cells.

Each layout in `formats/registry.py` is tried on the first rows. If none fits, the table is a plain
one, and its header is found among titles, comments, group names and units.
"""

import re
from collections import Counter
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice, pairwise

from lvgg.errors import InputError, Setting
from lvgg.io.detect.names import heads_names
from lvgg.io.formats.registry import BINARY, LAYOUTS, load
from lvgg.io.grid import Fields, Grid
from lvgg.io.settings import ReadSettings
from lvgg.io.text.cells import CellKind, NumberParser, Row, has_remark_sign, tidy
from lvgg.io.text.pivot import Pivot

# The size of the head. A larger one tells the columns' roles more surely, and takes longer.
_MOST_ROWS, _MOST_CELLS, _FEWEST_ROWS = 5000, 30_000, 12
# How many rows are searched for a format's marks, and how many of them may be a header.
_SEARCHED, _MOST_HEADINGS = 300, 30


class Head:
    """The first rows that are not empty, with the kind of each cell. `is_whole` if that is all."""

    def __init__(self, rows: Iterator[Row], numbers: NumberParser, header_line: int | None) -> None:
        self.rows: list[Row] = []
        self.kinds: list[list[CellKind]] = []
        self._rest, self._numbers = rows, numbers
        cells = taken = 0
        for row in islice(rows, _MOST_ROWS):
            self.rows.append(row)
            preamble = row.cells[0].startswith("!") or row.line < (header_line or 0)
            self.kinds.append([] if preamble else list(map(numbers.kind, row.cells)))
            if not preamble and not self.is_remark(len(self.rows) - 1):
                cells, taken = cells + len(row.cells), taken + 1
            if cells > _MOST_CELLS and taken >= _FEWEST_ROWS:
                break
        self.is_whole = len(self.rows) < _MOST_ROWS and cells <= _MOST_CELLS

    def reach_below(self, at: int) -> None:
        """Take more rows if there are too few from `at` on to tell what each column holds."""
        self.extend(max(min(at, len(self.rows) + _MOST_ROWS) + _FEWEST_ROWS - len(self.rows), 0))

    def extend(self, count: int) -> bool:
        """Take up to `count` more rows, and say whether there was one."""
        before = len(self.rows)
        for row in islice(self._rest, count):
            self.rows.append(row)
            self.kinds.append(list(map(self._numbers.kind, row.cells)))
        return len(self.rows) > before

    @cached_property
    def starts(self) -> list[list[str]]:
        """The first cells of the first rows, in lower case."""
        return [[tidy(cell).lower() for cell in row.cells[:50]] for row in self.rows[:_SEARCHED]]

    @cached_property
    def headings(self) -> dict[int, list[str]]:
        """The keys of each row near the top that has more words than numbers."""
        found = (
            at
            for at, kinds in enumerate(self.kinds[:_SEARCHED])
            if kinds.count(CellKind.WORD) > max(kinds.count(CellKind.NUMBER), 1)
        )
        return {at: list(map(key_of, self.headers(at))) for at in islice(found, _MOST_HEADINGS)}

    def headers(self, at: int) -> list[str]:
        """A header's names, each above its column. R leaves out the one above the rows' names."""
        names = self.names(at)
        if re.match(r"# ?[^\W\d]", names[0]):
            names[0] = names[0].lstrip("# ")
        below = [row.cells for row in self.rows[at + 1 : at + _FEWEST_ROWS]]
        if all(len(row) == len(names) + 1 for row in below) and any(row[-1] for row in below):
            return ["", *names]
        return ["" if re.fullmatch(r"Unnamed: \d+", name) else name for name in names]

    def worded(self, first_row: int) -> set[int]:
        """The columns that have more words than numbers from that row on."""
        balance: Counter[int] = Counter()
        for kinds in self.kinds[first_row:]:
            for column, kind in enumerate(kinds):
                balance[column] += (kind is CellKind.WORD) - (kind is CellKind.NUMBER)
        return set(+balance)

    def is_remark(self, at: int) -> bool:
        """Whether the row is a comment: it starts as one, and is not mostly numbers."""
        kinds = self.kinds[at]
        return has_remark_sign(self.rows[at]) and 2 * kinds.count(CellKind.NUMBER) < max(
            len(kinds) - kinds.count(CellKind.BLANK), 1
        )

    def names(self, at: int) -> list[str]:
        return [tidy(cell) for cell in self.rows[at].cells]

    def at_line(self, line: int) -> int:
        """The position of the row on the line that the setting `header` gives."""
        for at, row in enumerate(self.rows):
            if row.line == line:
                return at
        raise InputError(
            Setting("header"), f" is {line}, but that line is empty or is not near the top"
        )


def key_of(heading: str) -> str:
    """What is left of a heading however it was saved: R and others respell the signs in it."""
    return re.sub(r"[\W_]", "", heading.lower())


@dataclass(frozen=True)
class Layout:
    """Where the table lies. Rows count in the head, and columns in the header.

    `variables` is None for a plain table. `first_column` is the first that may hold data. A format
    that knows its columns lists them instead: `data`, and the `texts` that are worth keeping.
    `pivot` is set if the table has a row for each value.

    `annotation_rows` are below the header, and so are the rows whose name passes `is_aside`.
    `above` has a cell for each column. `missing_codes` are the format's own codes for a missing
    value. `shape` and `end` reveal a file that was cut short. If it is `ragged`, a row may lack its
    last cells. `finish` does what is left to do once the numbers are read.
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
    missing_codes: Collection[str] = ()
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
        layout: Layout | None = load(each.finder)(head, settings)
        if layout and (settings.header is None or layout.header == plain_header(head, settings)[0]):
            return layout
    if stated in LAYOUTS:
        raise InputError(Setting("format"), f" is {stated}, but it lacks {LAYOUTS[stated].mark}")
    header, first = plain_header(head, settings)
    return Layout(plain, header, first, variables=None, first_column=0)


def plain_header(head: Head, settings: ReadSettings) -> tuple[int | None, int]:
    """The positions of the header and of the first row below it, with no format to go by."""
    if settings.header is None:
        return _find_header(head)
    if settings.header == 0:
        return None, 0
    header = head.at_line(settings.header)
    return header, header + 1


def _find_header(head: Head) -> tuple[int | None, int]:
    """The positions in `head` of the header, if there is one, and of the first row below it."""
    rows = [at for at in range(len(head.rows)) if not head.is_remark(at)]
    numeric = [at for at in rows if CellKind.NUMBER in head.kinds[at]]
    if not numeric and len(rows) <= 1:
        raise InputError("it has no rows of numbers, at most a header")
    if not numeric:
        raise InputError(
            "no numbers were found in it. If it has some, set ",
            Setting("separator"),
            ", ",
            Setting("decimal"),
            " or ",
            Setting("encoding"),
        )
    lower = numeric[len(numeric) // 2 :]
    counts = Counter(
        column
        for at in lower
        for column, kind in enumerate(head.kinds[at])
        if kind is CellKind.NUMBER
    )
    columns = sorted(column for column, count in counts.items() if 4 * count >= len(lower))
    columns = columns or sorted(counts)

    def tally(at: int) -> Counter[CellKind]:
        kinds = head.kinds[at]
        # A header may be one cell short, with none above the rows' names.
        one_short = len(kinds) == columns[-1] and columns[0] > 0 and CellKind.NUMBER not in kinds
        shift = 1 if one_short else 0
        return Counter(kinds[each - shift] for each in columns if each - shift < len(kinds))

    def is_wide(at: int) -> bool:
        found = tally(at)
        filled = found.total() - found[CellKind.BLANK]
        return 2 * filled > len(columns) or (2 * filled == len(columns) and not head.names(at)[0])

    def is_worded(at: int) -> bool:
        found = tally(at)
        return found[CellKind.WORD] > 0 and found[CellKind.WORD] >= found[CellKind.NUMBER]

    start = next((at for at in rows if is_wide(at)), numeric[0])
    worded: list[int] = []
    for at in rows[rows.index(start) :]:
        if is_worded(at) and not (worded and tally(at)[CellKind.NUMBER]):
            worded.append(at)
        elif is_wide(at) or at in lower:
            break
    if worded:
        header = max(worded, key=lambda at: _merit_as_header(head, at))
        return header, header + 1
    if start and head.is_remark(start - 1):
        names = [name for name in head.names(start - 1) if name != "#"]
        if len(names) > 1 and len(names) == len(head.rows[start].cells) and all(names[1:]):
            return start - 1, start
    if start - 1 in rows and is_worded(start - 1) and head.names(start)[0]:
        return start - 1, start
    if _numbers_are_names(head, start, columns, lower):
        return start, start + 1
    return None, start


def _merit_as_header(head: Head, at: int) -> tuple[int, bool]:
    """How much a row of words looks like the header, as a key to sort by.

    Names differ from one another, unlike groups and units. A title has an empty line below.
    """
    following = head.rows[min(at + 1, len(head.rows) - 1)]
    names = head.names(at)
    distinct = len(set(names[1:]) - {""})
    if names[0] or len(set(names)) == len(names):
        distinct += 1
    return distinct, following.line == head.rows[at].line + 1


def _numbers_are_names(head: Head, at: int, columns: list[int], lower: list[int]) -> bool:
    """Whether a first row of numbers is a header, such as of years or doses."""
    names, kinds = head.names(at), head.kinds[at]
    below = [head.rows[each].cells for each in lower if each > at]
    if not below:
        return heads_names(names[0])
    labelled = columns[0] > 0
    if not names[0] and (labelled or all(row[0].strip() for row in below)):
        return True
    if labelled and all(len(row) == len(names) + 1 for row in below):
        return True
    if heads_names(names[0]) or (not labelled and kinds[0] is CellKind.WORD):
        return True
    cells = [names[column] for column in columns if column < len(names)]
    if len(set(cells)) < len(cells) or not all(re.fullmatch(r"\d+([.,]\d+)?", c) for c in cells):
        return False
    values = [float(cell.replace(",", ".")) for cell in cells]
    rising = all(a < b for a, b in pairwise(values))
    if not all(cell.isdigit() for cell in cells):
        if not (rising and len(cells) > 5):
            return False
    elif rising and len(cells) > 1:
        fractions = any(re.search(r"\d[.,]\d", cell) for row in below for cell in row)
        if fractions or (len(cells) > 3 and values[-1] - values[0] == len(cells) - 1):
            return True
    elif not labelled:
        return False
    line = head.rows[at].line
    raise InputError(
        f"line {line} holds numbers, which may be the columns' names or may be data: set ",
        Setting("header"),
        f" to {line} if they are names, or to 0 if there is no header",
    )
