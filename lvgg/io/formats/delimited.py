"""Text with separators, as rows of cells."""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import chain, islice

from lvgg.errors import InputError
from lvgg.io import limits
from lvgg.io.grid import Grid
from lvgg.io.settings import ReadSettings
from lvgg.io.text.body import read_rows
from lvgg.io.text.cells import CellKind, NumberParser, Row
from lvgg.io.text.decoding import TextFile, check_guessed_letters
from lvgg.utils.files import PathLike

# Of two that fit equally well, the earlier is less likely to be part of a cell.
SEPARATORS = "\t;,| "
# Each separator is tried on this much text. More is surer and slower.
_SAMPLE_LINES, _SAMPLE_SIZE = 200, 2**20
# GEO and mwTab put records of free text above the table, and escape nothing in them.
_GEO_RECORD = re.compile(r"!(Series|Sample|Platform)_\w+\t")
_MWTAB_RECORD = re.compile(r'"?(?:PR|ST|SU|CO|TR|SP|CH|AN|MS|NM):[A-Z_]{4,} *"?([\t,;])')


def read_delimited(path: PathLike, settings: ReadSettings) -> Grid:
    """Read a text file, whose separator is found unless the settings give it."""
    text = TextFile(path, settings.encoding)
    sample = first_lines(text)
    separator = settings.separator or _separator(sample)
    width = usual_width(trial(sample, separator))
    lines = text.count_lines(width)
    format = "csv" if separator in ",;" else "tsv"
    grid = read_rows(split_rows(text.lines(), separator), lines, format, settings, separator)
    check_guessed_letters([*(grid.columns or ()), *(grid.rows or ())], text.guessed)
    return grid


def first_lines(text: TextFile) -> list[str]:
    """The lines from which the separator is found. A file that is plainly no table is refused."""
    sample = _sample(_below_records(text))
    if sum(len(re.findall(r"[\x01-\x08\x0e-\x19]", line[:2000])) for line in sample) > 8:
        raise InputError("it is not text, nor any other format that lvgg knows: save it as CSV")
    if sample and re.match(r"\s*<(!doctype|html|\?xml)", sample[0], re.IGNORECASE):
        raise InputError("it is a web page or XML, not a table: save or download it as CSV or xlsx")
    if sample and sample[0].startswith("version https://git-lfs"):
        raise InputError("it is a Git LFS pointer, not the table itself: run git lfs pull")
    return sample


def split_rows(lines: Iterable[str], separator: str) -> Iterator[Row]:
    """The cells of each line. A quoted cell may hold separators and line breaks."""
    numbered = enumerate(lines, 1)
    for number, line in numbered:
        if separator == " ":
            line = line.strip(" ")
        if '"' not in line or line.startswith("# "):
            yield Row(number, line.split() if separator == " " else _split(line, separator))
            continue
        if separator == "\t" and _MWTAB_RECORD.match(line):
            yield Row(number, _split(line.replace('"', ""), separator))
            continue
        whole = chain([line], (more for _, more in numbered))
        if _GEO_RECORD.match(line) or len(line) > csv.field_size_limit():
            cells = _split_quoted(whole, separator)
        else:
            try:
                cells = next(csv.reader(whole, delimiter=separator, skipinitialspace=True))
            except csv.Error:
                cells = []
        # A cell may hold a line break, but one that holds a row's worth of separators is rows.
        most = max(len(cells) - 1, 1)
        spans_rows = any("\n" in cell and cell.count(separator) >= most for cell in cells)
        if not cells or (spans_rows and not line.startswith(("!S", '"!S'))):
            raise InputError(f"line {number}: a quote opens and is not closed")
        yield Row(number, cells)


def _split(line: str, separator: str) -> list[str]:
    return line.removesuffix("\n").split(separator)


def _split_quoted(lines: Iterator[str], separator: str) -> list[str]:
    """The cells of one row with quotes, or none if a quote stays open.

    This stands in for the csv module, which refuses very long cells.
    """
    cells: list[str] = []
    quoted: list[str] = []
    size = 0
    for line in lines:
        size += len(line)
        if size > limits.MAX_LINE or (quoted and line.lower().startswith("!series_matrix")):
            break
        before = "\n"
        for piece in _split(line, separator):
            if quoted:
                quoted += (before, piece)
            elif piece.lstrip(" ").startswith('"'):
                quoted = [piece.lstrip(" ")[1:]]
            else:
                cells.append(piece)
            if quoted and _closes(quoted[-1].rstrip(" "), separator):
                cells.append("".join(quoted).rstrip(" ")[:-1].replace('""', '"'))
                quoted = []
            before = separator
        if not quoted:
            return cells
    return []


def _closes(piece: str, separator: str) -> bool:
    """Whether this piece of a quoted cell ends the cell.

    Two quotes stand for one. A cell hardly ever holds a tab, so before one any quote closes.
    """
    quotes = len(piece) - len(piece.rstrip('"'))
    return quotes > 0 if separator == "\t" else quotes % 2 == 1


def _below_records(text: TextFile) -> Iterator[str]:
    """The lines from GEO's table on, since a record above it may run over many lines."""
    lines = text.lines()
    if next(lines, "").lstrip('"').startswith("!Series_"):
        text.count_lines()
        for line in lines:
            if line.lstrip('"').lower().startswith("!series_matrix_table_begin"):
                return lines
    return text.lines()


def _sample(lines: Iterator[str]) -> list[str]:
    """The first lines that are neither empty nor comments."""
    sample: list[str] = []
    size = 0
    for line in islice(lines, 100_000):
        if line.strip() and not re.match(r'"?[#!](?!\d)', line):
            sample.append(line)
            size += len(line)
            if len(sample) == _SAMPLE_LINES or (size > _SAMPLE_SIZE and len(sample) > 2):
                break
    return sample


def trial(sample: list[str], separator: str) -> list[list[str]]:
    """The cells that a separator gives, as far as it makes sense of the quotes."""
    rows = []
    with suppress(InputError):
        for row in split_rows(sample, separator):
            rows.append(row.cells)
    return rows


def usual_width(rows: list[list[str]]) -> int:
    """The commonest number of cells in a row. It is 1 only if no row has more."""
    widths = Counter(map(len, rows))
    return max(widths, key=lambda width: (width > 1, widths[width], width), default=1)


def _separator(sample: list[str]) -> str:
    """The separator that gives rows of equal length with numbers in them."""
    if sample and (declared := re.fullmatch(r'"?sep=(.)"?\n?', sample[0], re.IGNORECASE)):
        return declared[1]
    if record := next(filter(None, map(_MWTAB_RECORD.match, sample[:10])), None):
        return record[1]
    numbers = NumberParser(None, (), None)

    def merit(separator: str) -> tuple[int, int]:
        rows = trial(sample, separator)
        width = usual_width(rows)
        even = [row for row in rows if len(row) > 1 and width - 1 <= len(row) <= width]
        kinds = [numbers.kind(cell) for row in even[-20:] for cell in row[:50] + row[-50:]]
        found = kinds.count(CellKind.NUMBER)
        # Spaces occur in all kinds of text, so they need stronger evidence.
        if separator == " " and any("\t" in line for line in sample[-3:]):
            return 0, 0
        if not found or 2 * len(even) < len(rows):
            return 0, len(even)
        weak = separator == " " and 2 * found < len(kinds)
        return (1 if weak else 2), len(even)

    return max(SEPARATORS, key=merit) if sample else "\t"
