"""Stanford's PCL, and the CDT file that Cluster makes of it."""

import re

from lvgg.io.settings import ReadSettings
from lvgg.io.text.cells import Kind
from lvgg.io.text.header import Head
from lvgg.io.text.layouts import Layout, plain_header

_COLUMNS = {"name", "description", "gweight", "gorder"}
_ROWS = {"eweight", "eorder"}


def find(head: Head, settings: ReadSettings) -> Layout | None:
    header = _marked_header(head)
    if settings.format == "pcl" and (header is None or settings.header is not None):
        header, _ = plain_header(head, settings)
    if header is None:
        return None
    names = [name.lower() for name in head.names(header)]
    # Clustering puts the names of its tree's leaves before the genes' own.
    labels = 1 if names[0] == "gid" and _has_leaves(head, header) else 0
    first = names.index("gweight") + 1 if "gweight" in names else labels + 1
    while first < len(names) and names[first] in _COLUMNS:
        first += 1
    below = range(header + 1, min(header + 5, len(head.rows)))
    return Layout(
        "pcl",
        header,
        header + 1,
        labels=labels,
        first_column=first,
        only_numbers=True,
        annotation_rows=[at for at in below if _is_no_gene(head, at, first)],
    )


def _marked_header(head: Head) -> int | None:
    for at, names in enumerate(head.starts):
        if {"gweight", "gorder"} & set(names[1:]):
            return at
        if at and _describes_arrays(head, at):
            return at - 2 if at > 1 and _is_units(head, at - 1) else at - 1
    return None


def _is_no_gene(head: Head, at: int, first: int) -> bool:
    """Where the first column was removed, the arrays' weights have lost their title."""
    cells = head.names(at)
    are_weights = len(set(cells[first:]) - {""}) == 1 or _has_arrays(head, at - 1)
    is_untitled = not any(cells[:first])
    return _describes_arrays(head, at) or _is_units(head, at) or (is_untitled and are_weights)


def _is_units(head: Head, at: int) -> bool:
    """A row with no number, which is so titled or has no title and one text throughout."""
    title, *cells = (cell.lower() for cell in head.names(at))
    is_alike = title in ("", "-") and len(set(cells) - {""}) == 1
    return Kind.NUMBER not in head.kinds[at] and (title in ("unit", "units") or is_alike)


def _describes_arrays(head: Head, at: int) -> bool:
    return _has_arrays(head, at) or head.rows[at].cells[0].strip().lower() in _ROWS


def _has_arrays(head: Head, at: int) -> bool:
    """The row AID is told by its cells, since AID is also the name of a gene."""
    return any(re.fullmatch(r"ARRY\d+X", cell.strip()) for cell in head.rows[at].cells[:10])


def _has_leaves(head: Head, header: int) -> bool:
    return any(re.fullmatch(r"GENE\d+X", row.cells[0].strip()) for row in head.rows[header:])
