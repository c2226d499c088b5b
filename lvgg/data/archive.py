"""Taking one table out of a zip. No name in the archive is ever used as a path."""

import lzma
import zipfile
import zlib
from pathlib import Path

from lvgg.data import limits
from lvgg.errors import InputError, Setting

_LISTED = 20


def table_bytes(path: Path, member: str | None) -> bytes:
    """The file's content or, if it is a zip, that of `member` or of its only file."""
    with path.open("rb") as stream:
        zipped = stream.read(4) in (b"PK\x03\x04", b"PK\x05\x06")
    if not zipped:
        if member is not None:
            raise InputError(f"{path} is not a zip file, so it has no member {member!r}")
        return path.read_bytes()
    try:
        with zipfile.ZipFile(path) as archive:
            # A workbook is a zip too, but it is itself the table.
            if member is None and "[Content_Types].xml" in archive.namelist():
                return path.read_bytes()
            entry = _entry(archive, member)
            if entry.file_size > limits.MAX_BYTES:
                raise InputError(
                    f"{entry.filename!r} in {path} unpacks to {entry.file_size:,} bytes, and the "
                    f"limit is {limits.MAX_BYTES:,}"
                )
            return archive.read(entry.filename)
    # zipfile raises RuntimeError for a password, and for a compression method that it lacks.
    except (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, RuntimeError) as error:
        raise InputError(f"{path} cannot be read as a zip file: {error}") from None


def _entry(archive: zipfile.ZipFile, member: str | None) -> zipfile.ZipInfo:
    files = {
        entry.filename: entry
        for entry in archive.infolist()
        if not entry.is_dir() and not entry.filename.startswith("__MACOSX/")
    }
    if member in files:
        return files[member]
    matches = [name for name in files if member is None or name.endswith(f"/{member}")]
    if len(matches) == 1:
        return files[matches[0]]
    if not files:
        raise InputError(f"{archive.filename} is an empty zip file")
    problem = f"{len(matches) or 'no'} files" + ("" if member is None else f" named {member!r}")
    names = matches or list(files)
    more = f" and {len(names) - _LISTED} more" if len(names) > _LISTED else ""
    raise InputError(
        f"{archive.filename} holds {problem}: set ",
        Setting("member"),
        f" to one of {', '.join(map(repr, names[:_LISTED]))}{more}",
    )
