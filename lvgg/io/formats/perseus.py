"""A matrix that Perseus saved, with the type of each column below its name or before it."""

import re

from lvgg.io.formats import maxquant
from lvgg.io.grid import Fields, Grid, add_field
from lvgg.io.settings import ReadSettings
from lvgg.io.text.header import Head, key_of
from lvgg.io.text.layouts import Layout

# Such a row's first cell has the tag and then the first column's own text.
_TAG = re.compile(r"#!\{(?:[CN]:)?(.*?)\}(.*)", re.DOTALL)
# Categories, numbers, text and lists of numbers. The main columns, of type E, have no prefix.
_PREFIX = re.compile(r"([CNTM]): ")


def find(head: Head, settings: ReadSettings) -> Layout | None:
    header = next((at for at in range(len(head.starts)) if not head.is_remark(at)), None)
    if header is None:
        return None
    names = head.names(header)
    above = _tagged_rows(head, header + 1)
    first_row = header + 1 + len(above)
    above.pop("Description", None)
    types = above.pop("Type", None) or _prefixed_types(names)
    if "E" not in types or "T" not in types or len(types) > len(names):
        return None
    keys = [key_of(_unprefixed(name)) for name in names]
    labels = maxquant.id_column(keys)
    texts = [at for at, type in enumerate(types) if type == "T"]
    return Layout(
        "perseus",
        header,
        first_row,
        labels=texts[0] if labels is None else labels,
        first_column=0,
        data=None if settings.columns else [at for at, type in enumerate(types) if type == "E"],
        texts=texts + maxquant.text_columns(keys),
        above=above,
        finish=_finish,
    )


def _tagged_rows(head: Head, first: int) -> Fields:
    rows: Fields = {}
    for at in range(first, len(head.rows)):
        cells = head.names(at)
        if not (tagged := _TAG.fullmatch(cells[0])):
            break
        add_field(rows, tagged[1], [tagged[2], *cells[1:]])
    return rows


def _prefixed_types(names: list[str]) -> list[str]:
    """The main columns come first, so a sample called `T: 0 h` is not taken for a type."""
    types = [found[1] if (found := _PREFIX.match(name)) else "E" for name in names]
    main = types.count("E")
    return types if main > 1 and "E" not in types[main:] else []


def _unprefixed(name: str) -> str:
    return name[3:] if _PREFIX.match(name) else name


def _finish(grid: Grid) -> None:
    grid.beside = {_unprefixed(name): cells for name, cells in grid.beside.items()}
    maxquant.finish(grid)
