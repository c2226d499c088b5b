"""What is known of samples and variables besides their values, in one form whatever its source."""

import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

# "none" and "-" are not among them, since either may name a control.
_MISSING = {"", "NA", "na", "N/A", "n/a", "#N/A", "<NA>", "NaN", "nan", "NaT", "null", "NULL"}
_SYMBOL = r"(pr|external|approved|official)?(gene|hgnc|mgi|feature)?symbols?"
_GENE_NAME = r"(external)?(gene|feature)(short)?names?|genes?"
# Under these headings a file may have symbols, but also sentences or a filler.
_VAGUE = ("name", "description")
_NO_NAME = re.compile(r"[\W\d_]*|unknown|none|ens[a-z]*\d{11}(\.\d+)?", re.IGNORECASE)
_MOST_LETTERS, _MOST_WORDS = 30, 3


def annotation_texts(items: Iterable[Any]) -> tuple[str, ...]:
    """Each item as text, with "" for a missing one. The numbers 2 and 2.0 give the same text."""
    return tuple("" if text in _MISSING else text for text in map(_text, items))


def _text(item: Any) -> str:
    if item is None:
        return ""
    if isinstance(item, bytes):
        return item.decode(errors="replace").strip()
    if isinstance(item, float | np.floating):
        return str(item).removesuffix(".0")
    return str(item).strip()


def heads_symbols(heading: str) -> bool:
    return bool(re.fullmatch(_SYMBOL, _letters(heading)))


def display_names(
    ids: Sequence[str], fields: Mapping[str, Iterable[Any]]
) -> tuple[str, ...] | None:
    """The variables' symbols, if one of their `fields` has them. One with none keeps its id."""
    for pattern in (_SYMBOL, _GENE_NAME, *_VAGUE):
        for heading, items in fields.items():
            if not re.fullmatch(pattern, _letters(heading)):
                continue
            texts = annotation_texts(items)
            symbols = [_symbol(text, id) for text, id in zip(texts, ids, strict=True)]
            if not _are_names(symbols, pattern):
                continue
            names = tuple(
                symbol if symbol and _is_short(symbol, _MOST_WORDS) else id
                for symbol, id in zip(symbols, ids, strict=True)
            )
            if names != tuple(ids):
                return names
    return None


def _letters(heading: str) -> str:
    return re.sub(r"[\W_]", "", heading.lower())


def _symbol(text: str, id: str) -> str:
    """The first part of a text that has several, or "" if it names nothing.

    A PCL file's NAME may be `TFC3 || transcription`, or be in fixed columns: the id padded to ten
    characters, the symbol or a blank, and a description.
    """
    if text.startswith(f"{id} ") and "  " in text:
        text = text[len(id) :]
        if len(id) + len(text) - len(text.lstrip()) > max(len(id) + 3, 10):
            return ""
    first = re.split(r"\|\||///| {2}", text.strip(), maxsplit=1)[0].strip()
    return "" if _NO_NAME.fullmatch(first) else first


def _are_names(symbols: list[str], heading: str) -> bool:
    given = [symbol for symbol in symbols if symbol]
    if heading in _VAGUE and 2 * len(set(given)) <= len(given):
        return False
    most_words = 1 if heading == "description" else _MOST_WORDS
    return sum(_is_short(symbol, most_words) for symbol in given) >= 0.8 * len(given)


def _is_short(text: str, most_words: int) -> bool:
    return len(text) <= _MOST_LETTERS and len(text.split()) <= most_words
