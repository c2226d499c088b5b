"""Text tables of gene expression: featureCounts, GCT, a GEO series matrix, and PCL.

GCT is read in versions 1.2 and 1.3, as GenePattern, CMap and GTEx write them. The `!Sample_` lines
of a series matrix become the samples' annotations. Stanford's PCL includes the CDT file that
Cluster makes of it.
"""

import re
from collections.abc import Iterable

from lvgg.errors import InputError
from lvgg.io.grid import Fields, Grid, add_field
from lvgg.io.settings import ReadSettings
from lvgg.io.text.cells import CellKind
from lvgg.io.text.layout import Head, Layout, plain_header

# featureCounts

_FEATURECOUNTS_COLUMNS = ["geneid", "chr", "start", "end", "strand", "length"]


def find_featurecounts(head: Head, settings: ReadSettings) -> Layout | None:
    for at, names in enumerate(head.starts):
        if names[:6] == _FEATURECOUNTS_COLUMNS:
            return Layout("featurecounts", at, at + 1, first_column=6, finish=_note_counts)
    return None


def _note_counts(grid: Grid) -> None:
    """Mark the values as counts if they still are.

    People also normalise the counts and leave the other columns as they were.
    """
    some = grid.values[:: len(grid.values) // 1000 + 1]
    if (some >= 0).all() and (some == some.round()).all():
        grid.scale = "counts"


# GCT

_GCT_VERSIONS = ("#1.2", "#1.3", "#1,2", "#1,3")
# What CMap writes for a missing value in the metadata.
_CMAP_MISSING = "-666"


def find_gct(head: Head, settings: ReadSettings) -> Layout | None:
    top = next((at for at, names in enumerate(head.starts[:8]) if names[0] in _GCT_VERSIONS), None)
    if top is None or (top and not _has_sizes(head, top + 1)):
        return None
    starts, header = head.starts[top:], top + 2
    sizes = [size for size in starts[1] if size] if len(starts) > 2 else []
    wanted = 2 if starts[0][0].endswith("2") else 4
    if len(sizes) != wanted or not all(size.isdecimal() and len(size) < 12 for size in sizes):
        raise InputError(f"a GCT file needs {wanted} sizes on its second line, and then a header")
    rows, columns = int(sizes[0]), int(sizes[1])
    # Version 1.2 has one column of descriptions, and no rows of metadata.
    beside, above = (1, 0) if wanted == 2 else (int(sizes[2]), int(sizes[3]))
    if starts[2][:3] == ["id", "name", "description"]:
        beside = max(beside, 2)
    first_row = header + 1 + above
    head.reach_below(first_row)
    return Layout(
        "gct",
        header,
        header + 1,
        labels=1 if beside and _has_row_numbers(head, header, first_row) else 0,
        first_column=1 + beside,
        only_numbers=True,
        annotation_rows=range(header + 1, first_row),
        shape=(rows, columns),
        finish=_blank_cmap_missing,
    )


def _has_sizes(head: Head, at: int) -> bool:
    sizes = list(filter(None, head.names(at))) if at < len(head.rows) else []
    return len(sizes) in (2, 4) and all(map(str.isdecimal, sizes))


def _has_row_numbers(head: Head, header: int, first_row: int) -> bool:
    """Whether a GCT file's first column only numbers the rows.

    GTEx numbers the rows under `id`, from 0, and names the genes under `Name`.
    """
    rows = [row.cells for row in head.rows[first_row:] if len(row.cells) > 1]
    numbers = [row[0].strip().removesuffix(".0") for row in rows]
    if head.starts[header][:2] != ["id", "name"] or not all(map(str.isdecimal, numbers)):
        return False
    # An extract of the rows skips some numbers. Other numbers may be Entrez ids.
    counts_up = numbers == [str(number) for number in range(len(rows))]
    return counts_up or all(row[1].startswith("ENS") for row in rows)


def _blank_cmap_missing(grid: Grid) -> None:
    for name, cells in grid.above.items():
        grid.above[name] = ["" if cell == _CMAP_MISSING else cell for cell in cells]


# GEO series matrix

_SAMPLE_PREFIX = "!sample_"
_TAGGED = re.compile(r"([^\W\d][^:]*?|[^:]+?(?=: )) *:(?!//) *(.*)", re.DOTALL)


def find_geo(head: Head, settings: ReadSettings) -> Layout | None:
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
        if key.lower().startswith(f"{_SAMPLE_PREFIX}characteristics"):
            characteristics.append((key[len(_SAMPLE_PREFIX) :], texts))
        elif key.lower().startswith(_SAMPLE_PREFIX):
            others.append((key[len(_SAMPLE_PREFIX) :], texts))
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
            tag, value = _tag_and_value(name, text)
            repeat = 0
            while (tag, repeat) in found and found[tag, repeat][sample]:
                repeat += 1
            if (tag, repeat) not in found:
                found[tag, repeat] = [""] * width
            found[tag, repeat][sample] = value
    return found


def _tag_and_value(name: str, text: str) -> tuple[str, str]:
    """The two parts of a characteristic such as `tissue: liver`. With no tag, `name` serves."""
    tagged = _TAGGED.fullmatch(text)
    if tagged is None:
        return name, text
    channel = "_ch2" if name.endswith("_ch2") else ""
    return tagged[1] + channel, tagged[2]


# PCL and CDT

_PCL_COLUMNS = {"name", "description", "gweight", "gorder"}
_PCL_ROWS = {"eweight", "eorder"}


def find_pcl(head: Head, settings: ReadSettings) -> Layout | None:
    header = _marked_header(head)
    if settings.format == "pcl" and (header is None or settings.header is not None):
        header, _ = plain_header(head, settings)
    if header is None:
        return None
    names = [name.lower() for name in head.names(header)]
    # Clustering puts the names of its tree's leaves before the genes' own.
    labels = 1 if names[0] == "gid" and _has_leaves(head, header) else 0
    first = names.index("gweight") + 1 if "gweight" in names else labels + 1
    while first < len(names) and names[first] in _PCL_COLUMNS:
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
    """The position of the header, if a column or a row that only PCL has shows it."""
    for at, names in enumerate(head.starts):
        if {"gweight", "gorder"} & set(names[1:]):
            return at
        if at and _describes_arrays(head, at):
            return at - 2 if at > 1 and _is_units(head, at - 1) else at - 1
    return None


def _is_no_gene(head: Head, at: int, first: int) -> bool:
    """Whether a row below the header describes the arrays, and is not a gene.

    Where the first column was removed, the arrays' weights have lost their title.
    """
    cells = head.names(at)
    are_weights = len(set(cells[first:]) - {""}) == 1 or _has_arrays(head, at - 1)
    is_untitled = not any(cells[:first])
    return _describes_arrays(head, at) or _is_units(head, at) or (is_untitled and are_weights)


def _is_units(head: Head, at: int) -> bool:
    """Whether a row gives units.

    It has no number, and is so titled or has no title and one text throughout.
    """
    title, *cells = (cell.lower() for cell in head.names(at))
    is_alike = title in ("", "-") and len(set(cells) - {""}) == 1
    return CellKind.NUMBER not in head.kinds[at] and (title in ("unit", "units") or is_alike)


def _describes_arrays(head: Head, at: int) -> bool:
    return _has_arrays(head, at) or head.rows[at].cells[0].strip().lower() in _PCL_ROWS


def _has_arrays(head: Head, at: int) -> bool:
    """Whether this is a CDT file's row AID, which names the leaves of the arrays' tree.

    It is told by its cells, since AID is also the name of a gene.
    """
    return any(re.fullmatch(r"ARRY\d+X", cell.strip()) for cell in head.rows[at].cells[:10])


def _has_leaves(head: Head, header: int) -> bool:
    """Whether the first column names the leaves of a CDT file's tree of genes."""
    return any(re.fullmatch(r"GENE\d+X", row.cells[0].strip()) for row in head.rows[header:])
