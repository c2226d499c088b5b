"""The formats that are tables with fixed annotations: PCL, GCT, GEO, featureCounts and OTU."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, field

from lvgg.data.readers.geo import sample_fields
from lvgg.data.readers.grid import Fields
from lvgg.data.readers.header import Head, find_header
from lvgg.data.settings import ReadSettings
from lvgg.errors import InputError, Setting

_PCL_COLUMNS = {"name", "description", "gweight", "gorder"}
_PCL_ROWS = {"eweight", "eorder"}
_FEATURECOUNTS = ["geneid", "chr", "start", "end", "strand", "length"]
_SEARCHED = 300


@dataclass(frozen=True)
class Layout:
    """Where the table lies. Rows count in the head, and columns in the header.

    `variables` is None for a plain table. `first_column` is the first that may hold data, and
    `annotation_rows` are below the header. `above` has a cell for each column from the second on.
    `shape` and `end` reveal a file that was cut short.
    """

    format: str
    header: int | None
    first_row: int
    variables: str | None = "rows"
    labels: int = 0
    first_column: int = 1
    only_numbers: bool = False
    annotation_rows: Collection[int] = ()
    above: Fields = field(default_factory=dict)
    shape: tuple[int, int] | None = None
    end: str | None = None


def find_layout(head: Head, plain: str, settings: ReadSettings) -> Layout:
    """The layout of the stated or the recognised format, or else that of a `plain` table."""
    starts = [
        [name.lower() for name in head.names(at)[:50]] for at in range(len(head.rows[:_SEARCHED]))
    ]
    if settings.header is None:
        for format, recognise in _FORMATS.items():
            if settings.format in (None, format) and (layout := recognise(head, starts)):
                return layout
        header, first = find_header(head)
    elif settings.header == 0:
        header, first = None, 0
    else:
        header = head.at_line(settings.header)
        first = header + 1
        for format, recognise in _FORMATS.items():
            layout = recognise(head, starts) if settings.format in (None, format) else None
            if layout and layout.header == header:
                return layout
    if settings.format in _MARKS:
        raise InputError(
            Setting("format"), f" is {settings.format}, but it lacks {_MARKS[settings.format]}"
        )
    if settings.format == "pcl" and header is not None:
        return _pcl_at(head, header)
    if settings.format == "otu":
        return Layout("otu", header, first)
    return Layout(plain, header, first, variables=None, first_column=0)


def _pcl(head: Head, starts: list[list[str]]) -> Layout | None:
    for at, names in enumerate(starts):
        if {"gweight", "gorder"} & set(names[1:]):
            return _pcl_at(head, at)
        if at and names[0] in _PCL_ROWS:
            return _pcl_at(head, at - 1)
    return None


def _pcl_at(head: Head, at: int) -> Layout:
    names = [name.lower() for name in head.names(at)]
    first = names.index("gweight") + 1 if "gweight" in names else 1
    while first < len(names) and names[first] in _PCL_COLUMNS:
        first += 1
    below = range(at + 1, min(at + 4, len(head.rows)))
    weights = [each for each in below if head.names(each)[0].lower() in _PCL_ROWS]
    return Layout("pcl", at, at + 1, first_column=first, only_numbers=True, annotation_rows=weights)


def _gct(head: Head, starts: list[list[str]]) -> Layout | None:
    if starts[0][0] not in ("#1.2", "#1.3", "#1,2", "#1,3"):
        return None
    sizes = [size for size in starts[1] if size] if len(starts) > 2 else []
    wanted = 2 if starts[0][0].endswith("2") else 4
    if len(sizes) != wanted or not all(size.isdecimal() and len(size) < 12 for size in sizes):
        raise InputError(f"a GCT file needs {wanted} sizes on its second line, and then a header")
    rows, columns = int(sizes[0]), int(sizes[1])
    # Version 1.2 has one column of descriptions, and no rows of metadata.
    beside, above = (1, 0) if wanted == 2 else (int(sizes[2]), int(sizes[3]))
    head.reach_below(3 + above)
    return Layout(
        "gct",
        2,
        3,
        first_column=1 + beside,
        only_numbers=True,
        annotation_rows=range(3, 3 + above),
        shape=(rows, columns),
    )


def _geo(head: Head, starts: list[list[str]]) -> Layout | None:
    keys = [row.cells[0].strip().lower() for row in head.rows]
    if "!series_matrix_table_begin" not in keys:
        return None
    at, end = keys.index("!series_matrix_table_begin") + 1, "!series_matrix_table_end"
    if at + 1 >= len(keys) or end in keys[at : at + 2]:
        raise InputError(
            "this GEO series matrix has no values. For sequencing studies, GEO keeps them in the "
            "series' supplementary files"
        )
    above = sample_fields(map(head.names, range(at)))
    return Layout("geo", at, at + 1, only_numbers=True, above=above, end=end)


def _featurecounts(head: Head, starts: list[list[str]]) -> Layout | None:
    for at, names in enumerate(starts):
        if names[:6] == _FEATURECOUNTS:
            return Layout("featurecounts", at, at + 1, first_column=6)
    return None


def _otu(head: Head, starts: list[list[str]]) -> Layout | None:
    for at, names in enumerate(starts):
        if names[0] in ("#otu id", "#otuid", "#otu_id", "#feature id", "#asv id"):
            return Layout("otu", at, at + 1)
        # mothur's shared file
        if names[:2] == ["label", "group"] and names[2:3] in (["numotus"], ["numasvs"]):
            return Layout("otu", at, at + 1, variables="columns", labels=1, first_column=3)
    return None


_FORMATS: dict[str, Callable[[Head, list[list[str]]], Layout | None]] = {
    "gct": _gct,
    "geo": _geo,
    "featurecounts": _featurecounts,
    "otu": _otu,
    "pcl": _pcl,
}
_MARKS = {
    "gct": "the first line #1.2 or #1.3",
    "geo": "the line !series_matrix_table_begin",
    "featurecounts": "the columns Geneid, Chr, Start, End, Strand and Length",
}
