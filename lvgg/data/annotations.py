"""What is known of samples and variables besides their values, in one form whatever its source."""

import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

# "none" and "-" are not among them, since either may name a control.
_MISSING = {"", "NA", "N/A", "#N/A", "<NA>", "NaN", "nan", "NaT", "null", "NULL"}
# Headings of the variables' names to show, the most telling first.
_SYMBOLS = (r"(gene|hgnc|mgi|feature|prgene)?symbols?", r"(gene|feature)names?", r"name")


def annotation_texts(items: Iterable[Any]) -> tuple[str, ...]:
    """Each item as text, with "" for a missing one. The numbers 2 and 2.0 give the same text."""
    return tuple("" if text in _MISSING else text for text in map(_text, items))


def _text(item: Any) -> str:
    if item is None:
        return ""
    if isinstance(item, bytes):
        return item.decode(errors="replace").strip()
    return repr(float(item)).removesuffix(".0") if isinstance(item, float) else str(item).strip()


def display_names(
    ids: Sequence[str], fields: Mapping[str, Iterable[Any]]
) -> tuple[str, ...] | None:
    """The variables' symbols, if one of their `fields` has them. A variable with none keeps its id."""
    for pattern in _SYMBOLS:
        for heading, items in fields.items():
            if re.fullmatch(pattern, re.sub(r"[\W_]", "", heading.lower())):
                symbols = annotation_texts(items)
                names = tuple(symbol or id for symbol, id in zip(symbols, ids, strict=True))
                if names != tuple(ids):
                    return names
    return None
