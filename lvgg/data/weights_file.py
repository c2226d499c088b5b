"""Prior knowledge in a file: a weight on the penalty of each pair, as a list or as a matrix."""

import csv
import math
from collections.abc import Iterator, Sequence

import numpy as np

from lvgg.data.readers.cells import tidy
from lvgg.data.text import read_text
from lvgg.errors import InputError, Message, Setting
from lvgg.utils import memory
from lvgg.utils.arrays import Array
from lvgg.utils.files import PathLike
from lvgg.utils.notices import warn
from lvgg.utils.wording import listed

_Rows = list[tuple[int, list[str]]]
# A line's number, two names, and a weight as it is written.
_Entry = tuple[int, str, str, str]


def read_weights(path: PathLike, names: Sequence[str]) -> Array:
    """A matrix for `lvgg.fit`. A pair that the file does not give has the weight 1."""
    memory.require(24 * len(names) ** 2, len(names), Message("Do without ", Setting("weights")))
    lines = read_text(path).splitlines()
    first = next((line for line in lines if line.strip()), "")
    separator = max("\t;,", key=first.count)
    split = enumerate(csv.reader(lines, delimiter=separator), start=1)
    rows = [(number, list(map(tidy, row))) for number, row in split if "".join(row).strip()]
    position = {name: index for index, name in enumerate(names)}
    weights, outside = np.full((len(names), len(names)), math.nan), set()
    for line, source, target, text in _matrix(rows) if _is_matrix(rows) else _pairs(rows, path):
        weight = _weight(text if separator == "," else text.replace(",", "."))
        if not weight >= 0:
            raise InputError(
                f"{path}, line {line}: a weight is a number from 0 up, or inf, not {text!r}"
            )
        if source not in position or target not in position:
            outside |= {source, target}.difference(position)
            continue
        i, j = position[source], position[target]
        if not (math.isnan(weights[i, j]) or math.isclose(weights[i, j], weight, rel_tol=1e-8)):
            raise InputError(
                f"{path}, line {line}: weights must be symmetric and given once, but {source} and "
                f"{target} have both {weights[i, j]:g} and {weight:g}"
            )
        weights[i, j] = weights[j, i] = weight
    if np.isnan(weights).all():
        raise InputError(f"{path} has no pair of the fitted variables, such as {names[0]!r}")
    if outside:
        warn(f"{path}: skipped the pairs of names outside the fit: {listed(sorted(outside))}")
    weights[np.isnan(weights)] = 1
    return weights


def _is_matrix(rows: _Rows) -> bool:
    """Whether the same names run down and across. The header may lack its first cell, as in R."""
    down = [cells[0] for _, cells in rows[1:]]
    return (
        len(down) > 1
        and all(len(cells) == len(down) + 1 for _, cells in rows[1:])
        and sorted(down) == sorted(rows[0][1][-len(down) :])
    )


def _matrix(rows: _Rows) -> Iterator[_Entry]:
    across = rows[0][1][1 - len(rows) :]
    for line, (source, *cells) in rows[1:]:
        for target, text in zip(across, cells, strict=True):
            if text:
                yield line, source, target, text


def _pairs(rows: _Rows, path: PathLike) -> Iterator[_Entry]:
    for at, (line, cells) in enumerate(rows):
        if len(cells) != 3:
            raise InputError(
                f"{path}, line {line} has {len(cells)} fields: the file is neither lines of two "
                "names and a weight, nor a square matrix with the same names down and across"
            )
        if at or cells[2].lower() != "weight":
            yield line, cells[0], cells[1], cells[2]


def _weight(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        return math.nan
