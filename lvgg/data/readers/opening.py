"""Opening a user's file, whatever it is packed in."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from lvgg.data import limits
from lvgg.data.text import unpacked

_MAGIC = {
    b"PK\x03\x04": "xlsx",
    b"\xd0\xcf\x11\xe0": "xlsx",
    b"\x89HDF": "h5ad",
    b"\x93NUMPY": "npy",
}


@contextmanager
def rereadable(path: Path) -> Iterator[tuple[Path, str | None]]:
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
        with rereadable(copy) as found:
            yield found
