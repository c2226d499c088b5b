"""The one way in for a user's file. Its content tells the format, not its name."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from lvgg.data import limits
from lvgg.data.parsed import ParsedTable
from lvgg.data.readers.arrange import arrange
from lvgg.data.readers.arrays import read_h5ad, read_npy
from lvgg.data.readers.delimited import read_delimited
from lvgg.data.readers.workbook import read_workbook
from lvgg.data.settings import ReadSettings
from lvgg.data.table import Table
from lvgg.data.text import unpacked
from lvgg.errors import InputError, Setting, message_of
from lvgg.utils.files import PathLike

_MAGIC = {
    b"PK\x03\x04": "xlsx",
    b"\xd0\xcf\x11\xe0": "xlsx",
    b"\x89HDF": "h5ad",
    b"\x93NUMPY": "npy",
}
_READERS = {"xlsx": read_workbook, "h5ad": read_h5ad, "npy": read_npy}


def read_file(path: PathLike, settings: ReadSettings | None = None) -> ParsedTable:
    """Samples by variables, with gaps and constant variables left in."""
    settings = settings or ReadSettings()
    try:
        with _rereadable(Path(path).expanduser()) as (file, binary):
            if settings.format in _READERS and settings.format != binary:
                raise InputError(
                    Setting("format"), f" is {settings.format}, but it is not such a file"
                )
            for name, format in (("sheet", "xlsx"), ("layer", "h5ad")):
                if getattr(settings, name) is not None and binary != format:
                    raise InputError(Setting(name), f" is set, but it is not an {format} file")
            grid = (_READERS[binary] if binary else read_delimited)(file, settings)
        return arrange(grid, settings)
    except InputError as error:
        raise InputError(f"{path}: ", message_of(error)) from None
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror or error}") from None


def read_matrix(path: PathLike, format: str | None = None) -> Table:
    """Read a table that has a row for each variable."""
    return read_file(path, ReadSettings(variables="rows", format=format)).table


@contextmanager
def _rereadable(path: Path) -> Iterator[tuple[Path, str | None]]:
    """The file and its binary format, if any. A pipe or a packed binary file is copied first."""
    if path.is_file():
        with unpacked(path) as stream, path.open("rb") as raw:
            start = stream.read(8)
            packed = start != raw.read(8)
        binary = next((name for magic, name in _MAGIC.items() if start.startswith(magic)), None)
        if not (binary and packed):
            yield path, binary
            return
    with tempfile.TemporaryDirectory(prefix="lvgg-") as folder:
        copy = Path(folder) / "table"
        with unpacked(path) as stream, copy.open("wb") as target:
            while chunk := stream.read(2**22):
                limits.check_bytes(target.tell() + len(chunk))
                target.write(chunk)
        with _rereadable(copy) as found:
            yield found
