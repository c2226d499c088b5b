"""GCT 1.2 and 1.3, as GenePattern, CMap and GTEx write them."""

from lvgg.errors import InputError
from lvgg.io.grid import Grid
from lvgg.io.settings import ReadSettings
from lvgg.io.text.header import Head
from lvgg.io.text.layouts import Layout

_VERSIONS = ("#1.2", "#1.3", "#1,2", "#1,3")
# What CMap writes for a missing value in the metadata.
_GAP = "-666"


def find(head: Head, settings: ReadSettings) -> Layout | None:
    top = next((at for at, names in enumerate(head.starts[:8]) if names[0] in _VERSIONS), None)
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
        finish=_blank_gaps,
    )


def _has_sizes(head: Head, at: int) -> bool:
    sizes = list(filter(None, head.names(at))) if at < len(head.rows) else []
    return len(sizes) in (2, 4) and all(map(str.isdecimal, sizes))


def _has_row_numbers(head: Head, header: int, first_row: int) -> bool:
    """GTEx numbers the rows under `id`, from 0, and names the genes under `Name`."""
    rows = [row.cells for row in head.rows[first_row:] if len(row.cells) > 1]
    numbers = [row[0].strip().removesuffix(".0") for row in rows]
    if head.starts[header][:2] != ["id", "name"] or not all(map(str.isdecimal, numbers)):
        return False
    # An extract of the rows has gaps in its numbers. Other numbers may be Entrez ids.
    counts_up = numbers == [str(number) for number in range(len(rows))]
    return counts_up or all(row[1].startswith("ENS") for row in rows)


def _blank_gaps(grid: Grid) -> None:
    for name, cells in grid.above.items():
        grid.above[name] = ["" if cell == _GAP else cell for cell in cells]
