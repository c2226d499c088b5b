"""Reading a sample sheet, and adding its columns to a table's annotations.

The table's samples are known by then, so the separator, the worksheet and the column of names are
those that match the most of them. The header is looked for above the first row that matches.
"""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path

from lvgg.data.table import Table
from lvgg.errors import InputError, Setting, message_of
from lvgg.io.detect import names as naming
from lvgg.io.detect.names import SampleNames, are_row_numbers
from lvgg.io.formats import delimited
from lvgg.io.formats.workbook import visible_sheets
from lvgg.io.grid import Fields, add_field
from lvgg.io.opening import rereadable
from lvgg.io.parsed import ParsedTable
from lvgg.io.settings import ReadSettings
from lvgg.io.text.cells import (
    CellKind,
    NumberParser,
    Row,
    annotations_of,
    filled_rows,
    has_remark_sign,
    tidy_value,
)
from lvgg.io.text.decoding import TextFile, check_guessed_letters
from lvgg.utils.files import PathLike
from lvgg.utils.notices import warn
from lvgg.utils.wording import counted, listed

# How many rows are searched for the header.
_TOP_ROWS = 200

_Annotations = Mapping[str, tuple[str, ...]]


@dataclass(frozen=True)
class _SampleRows:
    """A sample sheet's headings and rows, matched to the samples.

    `key` is the column of names, and `matches` gives a sample's name in it.
    """

    headings: list[str]
    rows: list[Row]
    key: int
    matches: dict[str, str]
    separator: str | None


def with_sample_sheet(parsed: ParsedTable, path: PathLike, settings: ReadSettings) -> ParsedTable:
    """The table with a sample sheet's columns among its annotations.

    Rows are matched to samples by name. A sample that has no row gets "" for each column.
    """
    table = parsed.table
    try:
        samples = SampleNames(table.index)
        sheet = _read_sample_rows(Path(path).expanduser(), samples, settings.encoding)
        added = _for_samples(sheet, _sheet_annotations(sheet, settings), table.index)
    except InputError as error:
        _check_orientation(parsed, path, settings)
        raise InputError(f"the sample sheet {path}: ", message_of(error)) from None
    except OSError as error:
        cause = error.strerror or error
        raise InputError(f"the sample sheet {path} cannot be read: {cause}") from None
    _notice_unmatched(path, sheet, table.index)
    _notice_replaced(path, table, added)
    note = _note(sheet, table.index, list(added))
    table = replace(table, annotations={**table.annotations, **added})
    return replace(parsed, table=table, notes=(*parsed.notes, note))


def _read_sample_rows(path: Path, samples: SampleNames, encoding: str | None) -> _SampleRows:
    """Read a sample sheet from text or a workbook, and match its rows to the samples.

    `encoding` is tried if the sheet is text that is not in a Unicode encoding.
    """
    separator = None
    with rereadable(path) as (file, binary):
        if binary == "xlsx":
            rows = _worksheet_rows(file, samples)
        elif binary:
            raise InputError(f"it is an {binary} file, but must be CSV, TSV or xlsx")
        else:
            rows, separator = _text_rows(file, samples, encoding)
    if not rows:
        raise InputError("it is empty")
    return _find_table(rows, samples, separator)


def _tidied(rows: Iterator[Row]) -> list[Row]:
    return [Row(row.line, list(map(tidy_value, row.cells))) for row in filled_rows(rows)]


def _text_rows(path: Path, samples: SampleNames, encoding: str | None) -> tuple[list[Row], str]:
    """The rows of a text file and its separator, which is the one that names the most samples."""
    text = TextFile(path)
    top = delimited.first_lines(text)

    def merit(separator: str) -> tuple[int, bool]:
        rows = delimited.trial(top, separator)
        width = delimited.usual_width(rows)
        even = width > 1 and 2 * sum(len(cells) == width for cells in rows) >= len(rows)
        return _most_matches(_tidied(Row(0, cells) for cells in rows), samples), even

    separator = max(delimited.SEPARATORS, key=merit)
    text.count_lines(delimited.usual_width(delimited.trial(top, separator)))
    rows = _tidied(delimited.split_rows(text.lines(), separator))
    if text.guessed and encoding:
        # It is the table's encoding, which the sheet need not share.
        with suppress(InputError):
            return _tidied(
                delimited.split_rows(TextFile(path, encoding).lines(), separator)
            ), separator
    cells = [cell for row in rows for cell in row.cells]
    check_guessed_letters(cells, text.guessed, "the sample sheet")
    return rows, separator


def _worksheet_rows(path: Path, samples: SampleNames) -> list[Row]:
    """The rows of the worksheet that names the most samples."""
    sheets = {name: _tidied(rows) for name, rows in visible_sheets(path)}
    found = {name: _most_matches(rows, samples) for name, rows in sheets.items()}
    most = max(found.values(), default=0)
    best = [name for name in sheets if sheets[name] and found[name] == most]
    if most and len(best) > 1:
        raise InputError(
            f"several of its sheets name the samples ({listed(best)}): save the one that you mean "
            "as a file of its own"
        )
    return sheets[best[0]] if best else []


def _column(rows: list[Row], at: int) -> list[str]:
    return [row.cells[at] if at < len(row.cells) else "" for row in rows]


def _matches_by_column(rows: list[Row], samples: SampleNames) -> list[dict[str, str]]:
    width = max((len(row.cells) for row in rows), default=0)
    return [samples.match(_column(rows, at)) for at in range(width)]


def _most_matches(rows: list[Row], samples: SampleNames) -> int:
    return max(map(len, _matches_by_column(rows, samples)), default=0)


def _find_table(rows: list[Row], samples: SampleNames, separator: str | None) -> _SampleRows:
    """The table among the rows, keyed by the column that names the most samples."""
    matches = _matches_by_column(rows, samples)
    most = max(map(len, matches))
    if any(len(samples.match(row.cells)) > max(most, 1) for row in rows[:_TOP_ROWS]):
        raise InputError("it has a column for each sample, but needs a row for each: transpose it")
    if not most and len(rows) == 1:
        raise InputError("it has only one row, which names none of the table's samples")
    if not most:
        raise _no_match(rows, samples)
    tables = [
        _keyed(rows, key, found, separator)
        for key, found in enumerate(matches)
        if len(found) == most
    ]
    table = max(tables, key=_merit_as_key)
    if _only_counts_rows(table) and not len(table.rows) == most == len(samples.samples):
        # Samples may be numbered too, and pandas' 0, 1, 2 would give each its neighbour's row.
        raise _no_match(table.rows, samples)
    return table


def _merit_as_key(table: _SampleRows) -> tuple[bool, int, bool]:
    exact = sum(sample == name for sample, name in table.matches.items())
    return not _only_counts_rows(table), exact, naming.heads_samples(table.headings[table.key])


def _only_counts_rows(table: _SampleRows) -> bool:
    """Whether the column of names is only the rows' numbers, with no heading."""
    return not table.headings[table.key] and naming.are_row_numbers(_column(table.rows, table.key))


def _no_match(rows: list[Row], samples: SampleNames) -> InputError:
    rows = [row for row in rows if not has_remark_sign(row)] or rows
    # The last rows are the least likely to be a title or the header.
    last = rows[1:][-3:] or rows
    columns = (_column(last, at) for at in range(len(last[-1].cells)))
    names = next(filter(all, columns), last[-1].cells)
    return InputError(
        f"none of its columns names the table's samples, which are "
        f"{listed(list(samples.samples), 3)}. Its rows have names such as {listed(names, 3)}"
    )


def _keyed(
    rows: list[Row], key: int, matches: dict[str, str], separator: str | None
) -> _SampleRows:
    """The table, if the column `key` names the samples."""
    matched, names = set(matches.values()), _column(rows, key)
    known = [row for row, name in zip(rows, names, strict=True) if name in matched]
    header = _header(rows[: rows.index(known[0])], known, key)
    if header is None:
        headings, below = [""] * max(len(row.cells) for row in known), known[0].line
    else:
        headings, below = _headings(header, known), header.line + 1
    body = [
        _fitted(row, len(headings))
        for row, name in zip(rows, names, strict=True)
        if row.line >= below and (name in matched or (name and _is_data(row, header)))
    ]
    return _SampleRows(headings, body, key, matches, separator)


def _header(above: list[Row], known: list[Row], key: int) -> Row | None:
    """The header, among the titles, comments and rows of other samples above the `known` rows."""
    width = max(sum(map(bool, row.cells)) for row in known)
    values = {(at, cell) for row in known for at, cell in enumerate(row.cells) if cell}
    numbers = NumberParser(None, (), None)

    def merit(row: Row) -> tuple[bool, bool, bool, bool, int]:
        headings = _headings(row, known)
        heads_names = key < len(headings) and naming.heads_names(headings[key])
        like_data = CellKind.NUMBER in map(numbers.kind, headings) or (
            not heads_names and not values.isdisjoint(enumerate(headings))
        )
        is_comment = row.cells[0].startswith("# ") and not heads_names
        others = sum(bool(heading) for at, heading in enumerate(headings) if at != key)
        return not is_comment, len(row.cells) > 1 or heads_names, not like_data, heads_names, others

    wide = [
        row
        for row in islice(above, _TOP_ROWS)
        if 2 * sum(map(bool, row.cells)) >= width and not row.cells[0].startswith(("#q2:", "sep="))
    ]
    return max(wide, key=merit, default=None)


def _headings(header: Row, known: list[Row]) -> list[str]:
    headings = ["" if cell.startswith("Unnamed: ") else cell for cell in header.cells]
    headings[0] = headings[0].lstrip("# ")
    # R leaves out the cell above the rows' names. A separator at the end of each row looks alike.
    longer = all(len(row.cells) == len(headings) + 1 for row in known)
    if longer and any(row.cells[-1] for row in known):
        return ["", *headings]
    return headings


def _is_data(row: Row, header: Row | None) -> bool:
    """Whether a row is a sample's.

    It may instead be a comment, QIIME 2's row of types, a footnote, or the header again.
    """
    repeated = header is not None and row.cells == header.cells
    return not (repeated or has_remark_sign(row)) and sum(map(bool, row.cells)) > 1


def _fitted(row: Row, width: int) -> Row:
    """The row, padded or trimmed to the header's width. Text beyond that is an error."""
    if any(row.cells[width:]):
        raise InputError(
            f"line {row.line}: {counted(len(row.cells), 'field')}, but the header has {width}. "
            "Is a separator inside a cell that has no quotes?"
        )
    return Row(row.line, row.cells[:width] + [""] * (width - len(row.cells)))


def _sheet_annotations(sheet: _SampleRows, settings: ReadSettings) -> _Annotations:
    """Each annotation, with a text for each row of the sheet."""
    fields: Fields = {}
    for at, heading in enumerate(sheet.headings):
        cells = [row.cells[at] for row in sheet.rows]
        if at != sheet.key and (heading or (any(cells) and not are_row_numbers(cells))):
            add_field(fields, heading or f"column {at + 1}", cells)
    if not fields:
        raise InputError("it has the samples' names, but no other column")
    return annotations_of(fields, settings.missing, None, sheet.separator, settings.decimal)


def _for_samples(
    sheet: _SampleRows, columns: _Annotations, samples: tuple[str, ...]
) -> _Annotations:
    """The annotations in the order of the table's samples, with "" for one that has no row."""
    wanted = set(sheet.matches.values())
    row_of: dict[str, int] = {}
    for at, row in enumerate(sheet.rows):
        name = row.cells[sheet.key]
        if name in wanted and row_of.setdefault(name, at) != at:
            _check_same(sheet, columns, row_of[name], at)
    rows = [row_of[sheet.matches[each]] if each in sheet.matches else None for each in samples]
    return {
        heading: tuple("" if at is None else texts[at] for at in rows)
        for heading, texts in columns.items()
    }


def _check_same(sheet: _SampleRows, columns: _Annotations, first: int, second: int) -> None:
    """Refuse two rows for one sample if they differ."""
    for heading, texts in columns.items():
        if texts[first] != texts[second]:
            one, other = sheet.rows[first], sheet.rows[second]
            raise InputError(
                f"lines {one.line} and {other.line} are both for {one.cells[sheet.key]!r}, but "
                f"differ in {heading!r} ({listed([texts[first], texts[second]])}): keep one row "
                "for each sample"
            )


def _check_orientation(parsed: ParsedTable, path: PathLike, settings: ReadSettings) -> None:
    """Refuse a table that was read the wrong way, as shown by a sheet that names its variables."""
    variables = parsed.table.columns
    try:
        sheet = _read_sample_rows(
            Path(path).expanduser(), SampleNames(variables), settings.encoding
        )
    except InputError:
        return
    named = list(sheet.matches)
    if 2 * len(named) > len(variables) and not SampleNames(parsed.table.index).match(named):
        other = "columns" if parsed.variables == "rows" else "rows"
        raise InputError(
            f"the sample sheet {path} names what were read as the table's variables "
            f"({listed(variables, 3)}). If those are its samples, set ",
            Setting("variables"),
            f" to {other}",
        ) from None


def _notice_unmatched(path: PathLike, sheet: _SampleRows, samples: tuple[str, ...]) -> None:
    used = set(sheet.matches.values())
    bare = [sample for sample in samples if sample not in sheet.matches]
    spare = [row.cells[sheet.key] for row in sheet.rows if row.cells[sheet.key] not in used]
    found = []
    if bare:
        found.append(
            f"no row for {counted(len(bare), 'sample')} ({listed(bare, 5)}), whose annotations "
            "are left empty"
        )
    if spare:
        found.append(f"{counted(len(spare), 'row')} with no sample ({listed(spare, 5)})")
    if found:
        warn(f"the sample sheet {path} has {', and '.join(found)}")


def _notice_replaced(path: PathLike, table: Table, added: _Annotations) -> None:
    for name, texts in added.items():
        before = table.annotations.get(name, texts)
        changed = [at for at, text in enumerate(before) if text and text != texts[at]]
        if changed:
            at = changed[0]
            warn(
                f"the sample sheet {path} replaces the table's {name!r}, which differs for "
                f"{counted(len(changed), 'sample')}: {table.index[at]!r} had {before[at]!r} and "
                f"now has {texts[at]!r}"
            )


def _note(sheet: _SampleRows, samples: tuple[str, ...], added: list[str]) -> str:
    """The part of the account that says how the sheet was matched, and what it added."""
    matched = [sample for sample in samples if sample in sheet.matches]
    respelt = [sample for sample in matched if sheet.matches[sample] != sample]
    note = f"sample sheet matched {len(matched)} of {counted(len(samples), 'sample', 'd')}"
    if sheet.key:
        note += f" by {listed([sheet.headings[sheet.key] or f'column {sheet.key + 1}'])}"
    if respelt:
        example = f"{listed([sheet.matches[respelt[0]]])} for {listed(respelt[:1])}"
        note += f" ({len(respelt)} spelt otherwise, such as {example})"
    return f"{note} and added {listed(added, quote=False)}"
