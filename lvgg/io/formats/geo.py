"""A GEO series matrix, and what its `!Sample_` lines say about each sample."""

import re
from collections.abc import Iterable

from lvgg.errors import InputError
from lvgg.io.grid import Fields, add_field
from lvgg.io.settings import ReadSettings
from lvgg.io.text.header import Head
from lvgg.io.text.layouts import Layout

_PREFIX = "!sample_"
_TAGGED = re.compile(r"([^\W\d][^:]*?|[^:]+?(?=: )) *:(?!//) *(.*)", re.DOTALL)


def find(head: Head, settings: ReadSettings) -> Layout | None:
    keys = [row.cells[0].strip().lower() for row in head.rows]
    if "!series_matrix_table_begin" not in keys:
        return None
    at, end = keys.index("!series_matrix_table_begin") + 1, "!series_matrix_table_end"
    if at + 1 >= len(keys) or end in keys[at : at + 2]:
        raise InputError(
            "this GEO series matrix has no values. For sequencing studies, GEO keeps them in the "
            "series' supplementary files"
        )
    fields = _sample_fields(map(head.names, range(at)))
    above = {name: ["", *texts] for name, texts in fields.items()}
    return Layout("geo", at, at + 1, only_numbers=True, above=above, end=end)


def _sample_fields(lines: Iterable[list[str]]) -> Fields:
    """A field for each line, except that the characteristics give one for each tag."""
    characteristics: list[tuple[str, list[str]]] = []
    others: list[tuple[str, list[str]]] = []
    for key, *texts in lines:
        if key.lower().startswith(f"{_PREFIX}characteristics"):
            characteristics.append((key[len(_PREFIX) :], texts))
        elif key.lower().startswith(_PREFIX):
            others.append((key[len(_PREFIX) :], texts))
    # The characteristics describe the experiment, so they come before the records of submission.
    fields: Fields = {}
    for (tag, _), texts in _by_tag(characteristics).items():
        add_field(fields, tag, texts)
    for name, texts in others:
        add_field(fields, name, texts)
    return fields


def _by_tag(lines: list[tuple[str, list[str]]]) -> dict[tuple[str, int], list[str]]:
    """The texts of each tag, and of its repeats in a sample.

    GEO moves a sample's characteristics up when it lacks one, so a line may mix several tags.
    """
    width = max((len(texts) for _, texts in lines), default=0)
    found: dict[tuple[str, int], list[str]] = {}
    for name, texts in lines:
        for sample, text in enumerate(texts):
            if not text:
                continue
            tag, value = _split(name, text)
            repeat = 0
            while (tag, repeat) in found and found[tag, repeat][sample]:
                repeat += 1
            if (tag, repeat) not in found:
                found[tag, repeat] = [""] * width
            found[tag, repeat][sample] = value
    return found


def _split(name: str, text: str) -> tuple[str, str]:
    tagged = _TAGGED.fullmatch(text)
    if tagged is None:
        return name, text
    channel = "_ch2" if name.endswith("_ch2") else ""
    return tagged[1] + channel, tagged[2]
