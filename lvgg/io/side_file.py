"""The rows of a file that goes with a table, such as its weights or its gene sets."""

import re
from collections.abc import Iterator
from pathlib import Path

from lvgg.errors import InputError, message_of
from lvgg.io.formats import delimited
from lvgg.io.formats.workbook import visible_sheets
from lvgg.io.opening import rereadable
from lvgg.io.text.cells import Row, filled_rows, tidy
from lvgg.io.text.decoding import TextFile
from lvgg.utils.files import PathLike
from lvgg.utils.notices import warn
from lvgg.utils.wording import listed


def side_rows(path: PathLike, least: int, *, stray_quotes: bool = False) -> Iterator[Row]:
    """The rows that are not empty, from text in any form that a table may have, or a workbook.

    A row of data has at least `least` cells. With `stray_quotes`, every tab ends a cell.
    """
    try:
        with rereadable(Path(path).expanduser()) as (file, binary):
            if binary == "xlsx":
                yield from _tidied(_only_sheet(file))
            elif binary:
                raise InputError(f"its format is {binary}, but must be text or xlsx")
            else:
                yield from _text_rows(TextFile(file), path, least, stray_quotes)
    except InputError as error:
        raise InputError(f"{path}: ", message_of(error)) from None


def _tidied(rows: Iterator[Row]) -> Iterator[Row]:
    return (Row(row.line, list(map(tidy, row.cells))) for row in filled_rows(rows))


def _only_sheet(path: Path) -> Iterator[Row]:
    sheets = {name: list(filled_rows(rows)) for name, rows in visible_sheets(path)}
    filled = [name for name, rows in sheets.items() if rows]
    if len(filled) > 1:
        raise InputError(
            f"it has several sheets ({listed(filled)}): save the one that you mean as a file of "
            "its own"
        )
    return iter(sheets[filled[0]] if filled else ())


def _text_rows(text: TextFile, path: PathLike, least: int, stray_quotes: bool) -> Iterator[Row]:
    text.count_lines()
    separator = _separator(delimited.first_lines(text), least)
    if stray_quotes and separator == "\t":
        numbered = enumerate(text.lines(), 1)
        rows = (
            Row(at, [each.strip().strip('"') for each in line.split("\t")]) for at, line in numbered
        )
    else:
        rows = (row for row in delimited.split_rows(text.lines(), separator))
    doubtful = None
    for row in _tidied(rows):
        if doubtful is None and text.guessed and not row.cells[0].startswith("# "):
            letters = re.compile(f"[{re.escape(''.join(text.guessed))}]")
            doubtful = next(filter(letters.search, row.cells), None)
        yield row
    if doubtful is not None:
        warn(
            f"{path} is not UTF-8, so it was read as cp1252. If {listed([doubtful])} is spelt "
            "wrongly, save the file in the encoding UTF-8"
        )


def _separator(sample: list[str], least: int) -> str:
    """The separator that splits the most lines. These files may hold no number to tell it by."""

    def merit(separator: str) -> float:
        if separator == "\t":
            # Descriptions and titles hold all the others, but hardly ever a tab.
            return 2 * sum(line.count("\t") >= least - 1 for line in sample)
        split = sum(len(cells) >= least for cells in delimited.trial(sample, separator))
        return min(split, 0.5) if separator == " " else split

    best = max(delimited.SEPARATORS, key=merit)
    # If none splits any line, the commonest gives the best account of what is wrong.
    return best if merit(best) else max("\t;,", key="".join(sample[:1]).count)
