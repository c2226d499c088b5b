"""The largest tables that are read. Each limit is checked before the memory is taken."""

from lvgg.errors import InputError
from lvgg.utils import memory

MAX_BYTES = 4 * 2**30
MAX_LINE = 2**26
MAX_SIDE = 5_000_000
MAX_CELLS = 500_000_000
MAX_SHEET_CELLS = 50_000_000


def check_bytes(size: int) -> None:
    if size > MAX_BYTES:
        raise InputError(
            f"it is too large: unpacked, it is over the limit of {MAX_BYTES / 2**30:g} GiB"
        )


def check_shape(rows: int, columns: int) -> None:
    if max(rows, columns) > MAX_SIDE or rows * columns > MAX_CELLS:
        raise InputError(
            f"it is too large: it has at least {rows:,} rows of {columns:,} columns, and the limit "
            f"is {MAX_CELLS:,} cells, with at most {MAX_SIDE:,} rows or columns"
        )


def check_memory(rows: int, columns: int) -> None:
    check_shape(rows, columns)
    # The numbers, and one copy of them.
    needed = 16 * rows * columns
    if not memory.fits(needed):
        raise InputError(
            f"its {rows:,} rows of {columns:,} columns need about {needed / 2**30:.1f} GiB of "
            f"memory, and {memory.available() / 2**30:.1f} GiB is free"
        )


def check_loading(size: int, growth: int) -> None:
    """Refuse what a library would load whole, if it is too large or would not fit in memory.

    The library takes `growth` bytes for each of `size` bytes or entries.
    """
    check_bytes(size)
    if not memory.fits(growth * size):
        raise InputError(
            f"loading it needs about {growth * size / 2**30:.1f} GiB of memory, and "
            f"{memory.available() / 2**30:.1f} GiB is free"
        )
