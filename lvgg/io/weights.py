"""Reading prior weights on pairs from a file, which lists the pairs or is a square matrix."""

import math
import re
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import chain, islice

from lvgg.errors import InputError
from lvgg.io.listed_weights import COLUMNS, ListedWeights
from lvgg.io.side_file import side_rows
from lvgg.io.text.cells import Row, has_remark_sign
from lvgg.model.pair_weights import PairWeights
from lvgg.utils.files import PathLike
from lvgg.utils.notices import warn
from lvgg.utils.wording import listed

# How many rows are looked at to find the header and the columns.
_TOP_ROWS = 50
# Databases give more to a likelier pair, and a weight does the opposite.
_CONFIDENCE = re.compile(r"combined.?score|confidence|evidence|probability")

# A line's number, two names, and a weight as it is written.
_WrittenPair = tuple[int, str, str, str]


def read_weights(
    path: PathLike, names: Sequence[str], shown: Sequence[str] | None = None
) -> PairWeights:
    """Read the weights on pairs of the variables `names`.

    A pair that the file does not give has the weight 1. A variable may also go by its name in
    `shown`, unless another has that name too.
    """
    uses = Counter(shown or ())
    position = {name: index for index, name in enumerate(shown or ()) if uses[name] == 1}
    position |= {name: index for index, name in enumerate(names)}
    pairs = ListedWeights(names, f"{path}, line")
    outside: set[str] = set()
    for line, source, target, text in _written_pairs(side_rows(path, 3), path, position):
        weight = _number(text)
        if not weight >= 0:
            raise InputError(
                f"{path}, line {line}: a weight is a number from 0 up, or inf, not {text!r}"
            )
        if source in position and target in position:
            pairs.add(line, position[source], position[target], weight)
        else:
            outside.update(name for name in (source, target) if name not in position)
    if not pairs:
        raise InputError(f"{path} has no pair of the fitted variables, such as {names[0]!r}")
    weights = pairs.weights()
    if outside:
        warn(f"{path}: skipped the pairs of names outside the fit: {listed(sorted(outside))}")
    return weights


def _written_pairs(
    rows: Iterator[Row], path: PathLike, known: Collection[str]
) -> Iterator[_WrittenPair]:
    """The pairs in the file, whether it is a matrix or a list.

    A matrix has no more lines than columns, so a long list is never held whole.
    """
    top = list(islice(rows, _TOP_ROWS))
    top += islice(rows, max((len(row.cells) for row in top), default=0))
    table = [row for row in top if not _is_note(row, known)]
    for at, row in enumerate(table[:_TOP_ROWS], 1):
        if across := _names_across(row, table[at:]):
            return _matrix_pairs(across, table[at:])
        # Only titles may lie above a matrix.
        if any(cell in known or _number(cell) >= 0 for cell in row.cells):
            break
    header = _header(top, known)
    below = (row for row in chain(top, rows) if not header or row.line > header.line)
    return _listed_pairs(header, (row for row in below if not _is_note(row, known)), path, known)


def _is_note(row: Row, known: Collection[str]) -> bool:
    """Whether the row is a comment, or a title or footnote that has a line to itself."""
    filled = [cell for cell in row.cells if cell]
    if row.cells[0] in known:
        return False
    return has_remark_sign(row) or (len(filled) == 1 and (" " in filled[0] or row.line == 1))


def _names_across(header: Row, rows: list[Row]) -> list[str] | None:
    """The header's names, if the same run down. It may lack its first cell, as in R."""
    down = [row.cells[0] for row in rows]
    across = [cell for cell in header.cells if cell][-len(down) :]
    fitting = (len(cells) > len(down) and not any(cells[len(down) + 1 :]) for _, cells in rows)
    return across if len(down) > 1 and sorted(down) == sorted(across) and all(fitting) else None


def _matrix_pairs(across: list[str], rows: list[Row]) -> Iterator[_WrittenPair]:
    for line, (source, *cells) in rows:
        for target, text in zip(across, cells, strict=False):
            if text:
                yield line, source, target, text


def _header(top: list[Row], known: Collection[str]) -> Row | None:
    """The header of a list of pairs: the last row of three or more words before the first pair."""
    header = None
    for row in top:
        filled = [cell for cell in row.cells if cell]
        headings = _headings(row)
        if set(COLUMNS) <= set(headings) or headings[2:] == ["weight"]:
            return row
        if sum(cell in known for cell in filled) > 1:
            break
        if len(filled) > 2 and all(math.isnan(_number(cell)) for cell in filled):
            # STRING's header starts with #node1, but a comment has a space after its sign.
            header = header if row.cells[0].startswith("# ") else row
        elif len(filled) > 2 and not has_remark_sign(row):
            break
    return header


def _headings(row: Row) -> list[str]:
    return [cell.lower().lstrip("# ") for cell in row.cells]


def _listed_pairs(
    header: Row | None, rows: Iterator[Row], path: PathLike, known: Collection[str]
) -> Iterator[_WrittenPair]:
    top = list(islice(rows, _TOP_ROWS))
    if not top:
        return
    headings = _headings(header) if header else []
    width = min(max(_width(row.cells) for row in top), max(len(top[0].cells), len(headings)))
    # R leaves out the heading of its rows' names.
    if headings and width == len(headings) + 1 and top[0].cells[0].isdigit():
        headings.insert(0, "")
    columns = _columns(headings, [row.cells + [""] * width for row in top], width, known)
    if columns is None:
        raise InputError(
            f"{path}, line {top[0].line} has {len(top[0].cells)} fields: the file is neither lines "
            "of two names and a weight, nor a square matrix with the same names down and across. "
            f"If it lists pairs, head their columns {', '.join(COLUMNS)}"
        )
    source, target, weight = columns
    if headings and _CONFIDENCE.search(headings[weight]):
        warn(
            f"{path}: {listed([headings[weight]])} is read as the weight, of which more makes an "
            "edge less likely. If it is a confidence, turn it into a weight first"
        )
    most = len(headings) or len(top[0].cells)
    for line, cells in chain(top, rows):
        if len(cells) <= max(columns) or any(cells[most:]):
            above = "the header has" if headings else "the first has"
            raise InputError(f"{path}, line {line} has {len(cells)} fields, but {above} {most}")
        yield line, cells[source], cells[target], cells[weight]


def _width(cells: list[str]) -> int:
    """The number of cells, without the separators at the end of the line."""
    return max(at for at, cell in enumerate(cells, 1) if cell or at == 1)


def _columns(
    headings: list[str], rows: list[list[str]], width: int, known: Collection[str]
) -> tuple[int, int, int] | None:
    """The columns of the two names and of the weight, or None if that is in doubt."""
    if set(COLUMNS) <= set(headings):
        source, target, weight = map(headings.index, COLUMNS)
        return source, target, weight
    if headings and width > len(headings):
        return None
    # A column with no heading numbers the rows.
    used = [at for at in range(width) if not headings or headings[at]]
    numeric = [at for at in used if _mostly_numbers(row[at] for row in rows)]
    weights = [at for at in used if headings and re.search("weight|penalty", headings[at])]
    if len(used) == 3 and not weights:
        weights = used[2:] if used[2] in numeric or not numeric else numeric
    weights = weights or numeric
    if len(weights) != 1 or len(used) < 3:
        return None
    others = [at for at in used if at != weights[0]]
    others.sort(key=lambda at: -sum(row[at] in known for row in rows))
    return min(others[:2]), max(others[:2]), weights[0]


def _mostly_numbers(cells: Iterable[str]) -> bool:
    numbers = [not math.isnan(_number(cell)) for cell in cells if cell]
    return 2 * sum(numbers) > len(numbers)


def _number(text: str) -> float:
    try:
        return float(text.replace(",", "."))
    except ValueError:
        return math.nan
