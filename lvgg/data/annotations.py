"""What is known of samples and variables besides values: annotations, symbols and lineages."""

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

# The first form is that of Greengenes, GTDB and UNITE, and the second that of older SILVA.
_RANK = r"(?:[a-z]{1,2}|D_\d+)__"
_TOP = re.compile(
    rf"{_RANK}|(root|bacteria|archaea|eukaryot[ae]s?|fungi|viruses|unassigned|cellular organisms)"
    r"(\(\d+\))?([;|]|$)",
    re.IGNORECASE,
)
# R turns the separators in a heading into points.
_BETWEEN = re.compile(rf"[;|]|\.{{1,2}}(?={_RANK}|__)")
# A classifier's confidence may follow the name, as in Bacteria(100).
_TRIMMINGS = re.compile(rf"^{_RANK}|^__|\([\d.]+\)$")
_UNNAMED = re.compile(
    r"|na|other|sp\.?|(uncultured|unclassified|unidentified|unknown|ambiguous)([ _].*)?"
    r"|(\w+[ _])?metagenome",
    re.IGNORECASE,
)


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
    """Whether this is a usual heading for gene symbols."""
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
    """Whether the texts under a heading are short names, and not sentences or a filler."""
    given = [symbol for symbol in symbols if symbol]
    if heading in _VAGUE and 2 * len(set(given)) <= len(given):
        return False
    most_words = 1 if heading == "description" else _MOST_WORDS
    return sum(_is_short(symbol, most_words) for symbol in given) >= 0.8 * len(given)


def _is_short(text: str, most_words: int) -> bool:
    return len(text) <= _MOST_LETTERS and len(text.split()) <= most_words


def is_lineage(name: str) -> bool:
    """Whether a name is a taxonomic lineage, such as `k__Bacteria;p__Firmicutes`."""
    return bool(_TOP.match(name))


def are_lineages(names: Sequence[str]) -> bool:
    """Whether most of the names are taxonomic lineages."""
    some = names[:: len(names) // 1000 + 1]
    return 2 * sum(map(is_lineage, some)) > len(some)


def last_rank(lineage: str) -> str:
    """The lowest rank that has a name, marked if the lineage goes on without one."""
    parts = [part.strip() for part in _BETWEEN.split(lineage.rstrip("; "))]
    ranks = [_TRIMMINGS.sub("", part) for part in parts]
    named = [at for at, rank in enumerate(ranks) if not _UNNAMED.fullmatch(rank)]
    if not named:
        return ""
    last = named[-1]
    name = ranks[last]
    # Greengenes gives a species without its genus.
    if parts[last].startswith("s__") and name[0].islower() and last - 1 in named:
        name = f"{ranks[last - 1]} {name}"
    if last == len(ranks) - 1 or name.lower() == "unassigned":
        return name
    return f"{name} (unclassified)"
