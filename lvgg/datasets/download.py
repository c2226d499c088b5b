"""Fetching a source's table: downloading it to the cache, checking it, and unzipping it."""

import logging
import lzma
import sys
import time
import zipfile
import zlib
from collections.abc import Sequence
from functools import partial
from pathlib import Path

import pooch
import requests

from lvgg.datasets.sources import TableSource
from lvgg.errors import InputError, Setting
from lvgg.io import limits
from lvgg.utils.files import PathLike, write_whole

logger = logging.getLogger(__name__)

_TRANSIENT_STATUSES = {408, 429, 500, 502, 503, 504}
_MOST_LISTED = 20


def fetch(
    source: TableSource, target: PathLike, *, waits: Sequence[float] = (1, 4), timeout: float = 30
) -> None:
    """Write the source's table to `target`: downloaded if need be, checked and unzipped.

    A failure that may pass is tried again after each of `waits`. `timeout` is the longest silence
    to accept from the server. Both are in seconds.
    """
    # A crash can leave an empty file in the cache, which only a checksum would make pooch replace.
    if source.url and source.path.is_file() and not source.path.stat().st_size:
        source.path.unlink(missing_ok=True)
    fault = _fault(source.path, source.sha256)
    if fault is None:
        logger.info("using %s", source.path)
    elif source.url is None:
        raise InputError(f"{source.path} {fault}")
    else:
        if source.path.exists():
            logger.warning("%s %s: downloading it again", source.path, fault)
        _download(source, waits, timeout)
    write_whole(target, table_bytes(source.path, source.member))


def _fault(path: Path, sha256: str | None) -> str | None:
    """What is wrong with the file, as the end of a sentence, or None if nothing is."""
    if not path.is_file():
        return "is missing"
    if sha256 is not None and (found := pooch.file_hash(path)) != sha256:
        return f"has the sha256 checksum {found}, not the expected {sha256}"
    return None


def _download(source: TableSource, waits: Sequence[float], timeout: float) -> None:
    """Download the source to the cache, and try again after a failure that may pass."""
    logger.info("downloading %s to %s", source.url, source.path)
    # pooch would print its own account, past the job's log.
    pooch.get_logger().setLevel(logging.WARNING)
    for wait in (*waits, None):
        try:
            pooch.retrieve(
                source.url,
                known_hash=source.sha256,
                fname=source.path.name,
                path=source.path.parent,
                downloader=partial(_transfer, sha256=source.sha256, timeout=timeout),
            )
            break
        except (OSError, ValueError) as error:
            cause, is_transient = _explained(error)
            if wait is None or not is_transient:
                checksum = f" (sha256 {source.sha256})" if source.sha256 else ""
                raise InputError(
                    f"the download failed: {cause}. To go on without it, fetch {source.url}"
                    f"{checksum} some other way and save it as {source.path}"
                ) from None
            logger.warning("%s: trying again in %g s", cause, wait)
            time.sleep(wait)
    if source.sha256 is None:
        logger.warning(
            "the download was not checked: set data.sha256 to %s to hold later runs to this file",
            pooch.file_hash(source.path),
        )


def _transfer(url: str, draft: str, _: object, *, sha256: str | None, timeout: float) -> None:
    """Download to the draft and check it. pooch moves it into the cache unless this raises."""
    path = Path(draft)
    # pooch made the draft private. Made anew it follows the umask, so a cache can be shared.
    path.unlink()
    downloader = pooch.HTTPDownloader(
        progressbar=sys.stderr.isatty(), chunk_size=2**16, timeout=timeout
    )
    downloader(url, draft, None)
    with path.open("rb") as file:
        start = file.read(1024).lstrip().lower()
    # Without a checksum, either of these would stay in the cache in the table's place.
    if not path.stat().st_size:
        raise InputError("the server sent an empty file")
    if start.startswith((b"<!doctype html", b"<html")):
        raise InputError("the server sent a web page, not a data file")
    if fault := _fault(path, sha256):
        raise InputError(f"the file that came {fault}")


def _explained(error: Exception) -> tuple[str, bool]:
    """The cause in a few words, and whether another try may succeed."""
    match error:
        case requests.HTTPError(response=requests.Response(status_code=status, reason=reason)):
            return f"the server answered {status} {reason}", status in _TRANSIENT_STATUSES
        case requests.exceptions.SSLError():
            return f"no secure connection could be made ({error})", False
        case requests.exceptions.ChunkedEncodingError():
            return "the connection was cut before the end of the file", True
        case requests.ConnectionError() | requests.Timeout():
            return "the server cannot be reached or does not answer", True
    return str(error), False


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
            entry = _member_entry(archive, member)
            if entry.file_size > limits.MAX_BYTES:
                raise InputError(
                    f"{entry.filename!r} in {path} unpacks to {entry.file_size:,} bytes, and the "
                    f"limit is {limits.MAX_BYTES:,}"
                )
            return archive.read(entry.filename)
    # zipfile raises RuntimeError for a password, and for a compression method that it lacks.
    except (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, RuntimeError) as error:
        raise InputError(f"{path} cannot be read as a zip file: {error}") from None


def _member_entry(archive: zipfile.ZipFile, member: str | None) -> zipfile.ZipInfo:
    """The zip's file of that name, in any of its folders, or with no name its only file."""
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
    more = f" and {len(names) - _MOST_LISTED} more" if len(names) > _MOST_LISTED else ""
    raise InputError(
        f"{archive.filename} holds {problem}: set ",
        Setting("member"),
        f" to one of {', '.join(map(repr, names[:_MOST_LISTED]))}{more}",
    )
