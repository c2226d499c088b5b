"""Prior knowledge in a file: a weight on the penalty of each pair, as a list or as a matrix."""

import csv
import math
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice

from lvgg.data.listed_weights import ListedWeights
from lvgg.data.readers.cells import tidy
from lvgg.data.text import Text
from lvgg.errors import InputError, message_of
from lvgg.model.pair_weights import PairWeights
from lvgg.utils.files import PathLike
from lvgg.utils.notices import warn
from lvgg.utils.wording import listed

COLUMNS = ("source", "target", "weight")

_Row = tuple[int, list[str]]
# A line's number, two names, and a weight as it is written.
_Entry = tuple[int, str, str, str]


def read_weights(path: PathLike, names: Sequence[str]) -> PairWeights:
    """A pair that the file does not give has the weight 1."""
    first = next((line for line in _lines(path) if line.strip()), "")
    separator = max("\t;,", key=first.count)
    position = {name: index for index, name in enumerate(names)}
    pairs = ListedWeights(names, f"{path}, line")
    outside: set[str] = set()
    for line, source, target, text in _entries(_rows(path, separator), path):
        weight = _weight(text if separator == "," else text.replace(",", "."))
        if not weight >= 0:
            advice = "" if pairs or outside else f". A header must be {', '.join(COLUMNS)}"
            raise InputError(
                f"{path}, line {line}: a weight is a number from 0 up, or inf, not {text!r}",
                advice if text.isidentifier() else "",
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


def _lines(path: PathLike) -> Iterator[str]:
    try:
        text = Text(path)
        text.count_lines()
        yield from text.lines()
    except InputError as error:
        raise InputError(f"{path}: ", message_of(error)) from None


def _rows(path: PathLike, separator: str) -> Iterator[_Row]:
    reader = csv.reader(_lines(path), delimiter=separator)
    try:
        for cells in reader:
            if "".join(cells).strip():
                yield reader.line_num, list(map(tidy, cells))
    except csv.Error as error:
        raise InputError(
            f"{path}, line {reader.line_num} cannot be read, as when a quote is left open: {error}"
        ) from None


def _entries(rows: Iterator[_Row], path: PathLike) -> Iterator[_Entry]:
    """A matrix has as many lines as its second has fields, so a long list is never held whole."""
    start = list(islice(rows, 2))
    if not start:
        return iter(())
    start += islice(rows, len(start[-1][1]))
    return _matrix(start) if _is_matrix(start) else _pairs(start[0], chain(start[1:], rows), path)


def _is_matrix(rows: list[_Row]) -> bool:
    """Whether the same names run down and across. The header may lack its first cell, as in R."""
    down = [cells[0] for _, cells in rows[1:]]
    return (
        len(down) > 1
        and all(len(cells) == len(down) + 1 for _, cells in rows[1:])
        and sorted(down) == sorted(rows[0][1][-len(down) :])
    )


def _matrix(rows: list[_Row]) -> Iterator[_Entry]:
    across = rows[0][1][1 - len(rows) :]
    for line, (source, *cells) in rows[1:]:
        for target, text in zip(across, cells, strict=True):
            if text:
                yield line, source, target, text


def _pairs(first: _Row, rest: Iterable[_Row], path: PathLike) -> Iterator[_Entry]:
    header = [cell.lower() for cell in first[1]]
    named = set(COLUMNS) <= set(header)
    source, target, weight = map(header.index, COLUMNS) if named else range(3)
    for line, cells in rest if named or header[2:] == ["weight"] else chain([first], rest):
        if named and len(cells) != len(header):
            raise InputError(
                f"{path}, line {line} has {len(cells)} fields, but the header has {len(header)}"
            )
        if not named and len(cells) != 3:
            raise InputError(
                f"{path}, line {line} has {len(cells)} fields: the file is neither lines of two "
                "names and a weight, nor a square matrix with the same names down and across"
            )
        yield line, cells[source], cells[target], cells[weight]


def _weight(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        return math.nan
