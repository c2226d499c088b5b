"""Cells that describe the samples, turned into annotations."""

import math
from collections.abc import Mapping, Sequence

from lvgg.data.annotations import annotation_texts
from lvgg.data.readers.cells import Kind, Numbers, code_value
from lvgg.errors import InputError, message_of
from lvgg.utils.notices import warn


def annotations_of(
    fields: Mapping[str, Sequence[str]],
    missing: Sequence[str],
    decimal: str | None,
    separator: str | None,
    likely_decimal: str | None = None,
) -> dict[str, tuple[str, ...]]:
    """A gap becomes "", and a field of numbers is spelt as Python spells them.

    `decimal` is the file's mark, or None if each field must show its own. `likely_decimal`
    settles a field that could have either.
    """
    annotations = {}
    for name, cells in fields.items():
        distinct = list(dict.fromkeys(cells))
        numbers = Numbers(decimal, missing, separator)
        texts = None
        if _are_numbers(distinct, numbers) and _settle(name, distinct, numbers, likely_decimal):
            texts = _as_numbers(distinct, numbers, missing)
        if texts is None:
            texts = _as_labels(distinct, missing)
        text_of = dict(zip(distinct, texts, strict=True))
        annotations[name] = tuple(text_of[cell] for cell in cells)
    return annotations


def _as_labels(cells: list[str], missing: Sequence[str]) -> Sequence[str]:
    codes = {code.casefold() for code in missing}
    return ["" if text.casefold() in codes else text for text in annotation_texts(cells)]


def _are_numbers(cells: list[str], numbers: Numbers) -> bool:
    """Whether there is a number, and all the other cells are numbers or gaps."""
    if any(numbers.kind(cell) is Kind.WORD for cell in cells):
        return False
    return any(numbers.kind(cell) is Kind.NUMBER for cell in cells)


def _settle(name: str, cells: list[str], numbers: Numbers, likely_decimal: str | None) -> bool:
    """Find the decimal mark. A doubt is no error, since the annotation may never be used."""
    try:
        numbers.settle((None, 0, cell) for cell in cells)
    except InputError as error:
        if likely_decimal is None:
            warn(f"the annotation {name!r} is kept as it is written, since ", message_of(error))
            return False
        numbers.mark = likely_decimal
    return True


def _as_numbers(cells: list[str], numbers: Numbers, missing: Sequence[str]) -> Sequence[str] | None:
    """None if one of them, such as <5, has no value."""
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
