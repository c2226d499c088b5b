"""Rows of cells, and what a cell holds: a number in any spelling, a missing value, or words."""

import math
import re
import unicodedata
from collections.abc import Iterable, Iterator, Mapping, Sequence
from enum import Enum
from typing import NamedTuple

import numpy as np

from lvgg.data.annotations import annotation_texts
from lvgg.errors import InputError, Setting, message_of
from lvgg.utils.arrays import Array
from lvgg.utils.notices import warn

_MISSING_CODES = {
    *("", "na", "n/a", "n.a.", "<na>", "nan", "-nan", "null", "none", "missing", "-", "--", "."),
    *("?", "#n/a", "#div/0!", "#value!", "#ref!", "#num!", "#name?", "#null!", "#nv", "\\n"),
}
# The decimal mark is settled once this many cells show it. More would only take longer.
_ENOUGH_VOTES = 1000
_SIGNS = str.maketrans("\u2212\u2013\u2014\u2019", "---'")
_REMARK = re.compile(r"\s*(#|!|//|```|sep=)")


def _spelling(mark: str, other: str) -> re.Pattern[str]:
    """The pattern of a number with this decimal mark, whose thousands `other` may group."""
    # Thousands come in threes, or in India in twos before the last three.
    whole = rf"(?:\d+|[1-9]\d{{0,2}}(?:[{other} ']\d{{3}})+|[1-9]\d?(?:{other}\d\d)+{other}\d{{3}})"
    return re.compile(rf"[+-]?(?:{whole}(?:{mark}\d*)?|{mark}\d+)(?:e[+-]?\d+)?", re.ASCII)


_SPELLINGS = {".": _spelling(r"\.", ","), ",": _spelling(",", r"\.")}
# Meant as a number, so its column is data, though it cannot be read as one.
_NEARLY = re.compile(r"[<>≤≥~≈$€£]=? ?-?[\d.,]+|[+-]?[\d.,]+ ?[%€$£*]|[+-]?(inf|infinity|∞)")

# A cell's line, if it is known, its column, and its text.
_Cell = tuple[int | None, int, str]


class Row(NamedTuple):
    """The cells of one row, with its line in the file, from 1."""

    line: int
    cells: list[str]


class ExactNumber(str):
    """A number that a workbook stored as one, so its point says nothing about those in text."""


class FactorLevel(str):
    """A level of a factor in a data frame, which is a word even if it is spelt as a number."""


class CellKind(Enum):
    """What a cell holds. BLANK is an empty cell, and MISSING a code such as NA."""

    BLANK = 0
    MISSING = 1
    NUMBER = 2
    WORD = 3


def filled_rows(rows: Iterable[Row]) -> Iterator[Row]:
    return (row for row in rows if any(cell.strip(" \t\xa0\0\x1a") for cell in row.cells))


def has_remark_sign(row: Row) -> bool:
    """Whether the row starts as a comment does."""
    return bool(_REMARK.match(row.cells[0]))


def tidy(cell: str) -> str:
    """A name without the invisible differences that editors and systems add."""
    if not cell.isascii():
        cell = unicodedata.normalize("NFC", cell).replace("\xa0", " ").strip("\ufeff\u200b")
    return cell.replace("\0", "").strip()


def tidy_value(cell: str) -> str:
    """As `tidy`, but a workbook's number stays marked as one."""
    return cell if isinstance(cell, ExactNumber) else tidy(cell)


def _plain(cell: str) -> str:
    """The cell in lower case with plain digits and signs. (5) and 5- both become -5."""
    if not cell.isascii():
        # Compatibility forms would turn 10² into 102.
        cell = "".join(
            each if unicodedata.category(each) == "No" else unicodedata.normalize("NFKC", each)
            for each in cell
        ).translate(_SIGNS)
    text = tidy(cell).lower()
    if text[:1] == "(" and text[-1:] == ")":
        return f"-{text[1:-1]}"
    return f"-{text[:-1]}" if text[-1:] == "-" else text


def code_value(code: str) -> float | None:
    """The number that a missing-value code stands for, if it is one."""
    try:
        value = float(code.replace(",", "."))
    except ValueError:
        return None
    return value if math.isfinite(value) else None


class NumberParser:
    """Reads cells with one decimal mark, which the first cells that show one settle."""

    def __init__(self, mark: str | None, missing: Sequence[str], separator: str | None) -> None:
        self.mark = mark
        self.separator = separator
        self._missing = _MISSING_CODES | {
            _plain(code) for code in missing if code_value(code) is None
        }
        self._common = dict.fromkeys(("", "NA", "N/A", "null", "NULL", "#N/A"), "nan")

    def add_missing_codes(self, codes: Iterable[str]) -> None:
        self._missing.update(map(_plain, codes))

    def kind(self, cell: str) -> CellKind:
        if isinstance(cell, FactorLevel):
            return CellKind.WORD
        if _SPELLINGS["."].fullmatch(cell):
            return CellKind.NUMBER
        text = _plain(cell)
        if text in self._missing:
            return CellKind.MISSING if text else CellKind.BLANK
        patterns = (*_SPELLINGS.values(), _NEARLY)
        return CellKind.NUMBER if any(each.fullmatch(text) for each in patterns) else CellKind.WORD

    def one(self, cell: str) -> float | None:
        """A cell's number: NaN if it is missing, and None for all else but a finite number."""
        text, mark = _plain(cell), "." if isinstance(cell, ExactNumber) else self.mark or "."
        if text in self._missing:
            return math.nan
        if not _SPELLINGS[mark].fullmatch(text):
            return None
        value = float(re.sub(r"[, ']" if mark == "." else r"[. ']", "", text).replace(",", "."))
        return value if math.isfinite(value) else None

    def row(self, cells: list[str], line: int) -> Array | None:
        """The numbers in all the cells at once, or None if one of them needs a closer look."""
        text = "\0".join(cells)
        if self.mark is None and ("." in text or "," in text):
            self.settle((line, column, cell) for column, cell in enumerate(cells))
        # Python reads 1_2 as 12.
        if "_" in text or (self.mark == "," and "." in text):
            return None
        spelt = text.replace(",", ".").split("\0") if self.mark == "," else cells
        if len(spelt) != len(cells):
            return None
        for attempt in (spelt, map(self._common.get, spelt, spelt)):
            try:
                values = np.fromiter(map(float, attempt), float, len(cells))
            except ValueError:
                continue
            return None if np.isinf(values).any() else values
        return None

    def settle(self, cells: Iterable[_Cell]) -> None:
        """Take the mark from (line, column, cell)s. 1,5 and 0,125 show it, but 1,250 does not."""
        if self.mark is not None:
            return
        votes = dict.fromkeys(_SPELLINGS, 0)
        doubts, wholes = [], []
        for line, column, cell in cells:
            if isinstance(cell, ExactNumber):
                continue
            text = _plain(cell)
            fitting = [mark for mark, spelling in _SPELLINGS.items() if spelling.fullmatch(text)]
            if len(fitting) == 1:
                votes[fitting[0]] += 1
            elif fitting and ("." in text or "," in text):
                doubts.append((line, column, text))
            elif fitting and (digits := text.lstrip("+-0")):
                wholes.append((column, digits))
            if max(votes.values()) >= _ENOUGH_VOTES:
                break
        if any(votes.values()):
            self.mark = max(votes, key=votes.__getitem__)
        elif doubts:
            self.mark = self._by_convention(doubts, wholes)

    def _by_convention(self, doubts: list[_Cell], wholes: list[tuple[int, str]]) -> str:
        """The mark, when each number that has one might have its thousands grouped instead."""
        line, _, text = next((doubt for doubt in doubts if "," in doubt[2]), doubts[0])
        mark = "," if "," in text else "."
        # Grouping would leave no long whole number, and short ones among the others.
        if any(len(digits) > 3 and digits.isdigit() for _, digits in wholes):
            return mark
        mixed = {column for _, column, _ in doubts} & {column for column, _ in wholes}
        if self.separator == "," and (mark == "." or (mixed and _has_last_zero(doubts))):
            return "."
        if not mixed and (mark == "." or self.separator == ";"):
            return mark
        place = "" if line is None else f"line {line}: "
        raise InputError(
            f"{place}the {mark!r} in {text!r} may be a decimal mark or may group thousands: set ",
            Setting("decimal"),
            ' to "." or ","',
        )


def _has_last_zero(doubts: list[_Cell]) -> bool:
    """Whether a number in doubt ends in 0, which suggests that its mark groups thousands.

    What writes 15 for 15,000 would not leave the zeros on 1,200 if they were decimals.
    """
    return any(text.endswith("0") for _, _, text in doubts)


def annotations_of(
    fields: Mapping[str, Sequence[str]],
    missing: Sequence[str],
    decimal: str | None,
    separator: str | None,
    likely_decimal: str | None = None,
) -> dict[str, tuple[str, ...]]:
    """The fields as annotations: "" for a missing value, and numbers as Python spells them.

    `decimal` is the file's mark, or None if each field must show its own. `likely_decimal` settles
    a field that could have either.
    """
    annotations = {}
    for name, cells in fields.items():
        distinct = list(dict.fromkeys(cells))
        numbers = NumberParser(decimal, missing, separator)
        texts = None
        if _are_numbers(distinct, numbers) and _settle(name, distinct, numbers, likely_decimal):
            texts = _as_numbers(distinct, numbers, missing)
        if texts is None:
            texts = _as_labels(distinct, missing)
        text_of = dict(zip(distinct, texts, strict=True))
        annotations[name] = tuple(text_of[cell] for cell in cells)
    return annotations


def _are_numbers(cells: list[str], numbers: NumberParser) -> bool:
    """Whether there is a number, and all the other cells are numbers or missing."""
    if any(numbers.kind(cell) is CellKind.WORD for cell in cells):
        return False
    return any(numbers.kind(cell) is CellKind.NUMBER for cell in cells)


def _settle(name: str, cells: list[str], numbers: NumberParser, likely_decimal: str | None) -> bool:
    """Find the decimal mark. A doubt is no error, since the annotation may never be used."""
    try:
        numbers.settle((None, 0, cell) for cell in cells)
    except InputError as error:
        if likely_decimal is None:
            warn(f"the annotation {name!r} is kept as it is written, since ", message_of(error))
            return False
        numbers.mark = likely_decimal
    return True


def _as_numbers(
    cells: list[str], numbers: NumberParser, missing: Sequence[str]
) -> Sequence[str] | None:
    """The numbers as Python spells them, or None if one of them, such as <5, has no value."""
    codes = set(map(code_value, missing))
    texts = []
    for cell in cells:
        value = numbers.one(cell)
        if value is None:
            return None
        if math.isnan(value) or value in codes:
            texts.append("")
        elif cell.isascii() and cell.isdigit():
            # It may be an id, with zeros in front or more digits than a float holds.
            texts.append(str(cell))
        else:
            texts.append(repr(value).removesuffix(".0"))
    return texts


def _as_labels(cells: list[str], missing: Sequence[str]) -> Sequence[str]:
    codes = {code.casefold() for code in missing}
    return ["" if text.casefold() in codes else text for text in annotation_texts(cells)]
