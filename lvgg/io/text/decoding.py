"""Text files as people and archives keep them: compressed or not, in any encoding."""

import bz2
import codecs
import gzip
import io
import lzma
import re
import zlib
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from lvgg.errors import InputError, Setting, message_of
from lvgg.io import limits
from lvgg.utils.files import PathLike
from lvgg.utils.notices import warn
from lvgg.utils.wording import listed

_PACKINGS: dict[str, tuple[bytes, Any]] = {
    "gzip": (rb"\x1f\x8b", gzip.open),
    "bzip2": (rb"BZh[1-9]1AY", bz2.open),
    "xz": (rb"\xfd7zXZ", lzma.open),
}
# UTF-32 comes first, because one of its marks starts with one of UTF-16's.
_MARKS = {
    "utf-32": (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE),
    "utf-16": (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE),
    "utf-8": (codecs.BOM_UTF8,),
}
_NOT_UTF8 = re.compile("[\udc80-\udcff]")
_CHUNK = 2**22


@contextmanager
def unpacked(path: PathLike) -> Iterator[Any]:
    """The file's bytes as a stream, with any compression undone."""
    with Path(path).open("rb") as stream:
        start = stream.peek(8)
        for packing, (magic, opener) in _PACKINGS.items():
            if re.match(magic, start):
                try:
                    with opener(stream) as inner:
                        yield inner
                except (EOFError, OSError, zlib.error, lzma.LZMAError) as error:
                    raise InputError(f"it is a damaged {packing} file: {error}") from None
                return
        yield stream


class TextFile:
    """A file that can be read many times, one line at a time.

    With no encoding given or marked, a byte that is not UTF-8 is read as cp1252, and the character
    that it gave is added to `guessed`.
    """

    def __init__(self, path: PathLike, encoding: str | None = None) -> None:
        limits.check_bytes(Path(path).stat().st_size)
        with unpacked(path) as stream:
            start = stream.read(4096)
        self.path = path
        self.encoding = encoding or _evident_encoding(start)
        self.guessed: set[str] = set()
        self._errors = "strict" if encoding or self.encoding != "utf-8" else "surrogateescape"

    def lines(self) -> Iterator[str]:
        """The lines. Each ends in a line feed, whatever the file has, except perhaps the last."""
        with self._opened() as text:
            while line := text.readline(limits.MAX_LINE + 1):
                _check_line(len(line))
                if not line.isascii():
                    line = _NOT_UTF8.sub(self._guess, line.lstrip("\ufeff"))
                yield line

    def count_lines(self, columns: int = 1) -> int:
        """Count the lines, in a quick pass that stops as soon as the text is past a limit."""
        lines, size, unbroken = 1, 0, 0
        with self._opened() as text:
            while chunk := text.read(_CHUNK):
                breaks = chunk.count("\n")
                lines, size = lines + breaks, size + len(chunk)
                unbroken = 0 if breaks else unbroken + len(chunk)
                _check_line(unbroken)
                limits.check_bytes(size)
                limits.check_shape(lines - 1, columns)
        return lines

    @contextmanager
    def _opened(self) -> Iterator[io.TextIOWrapper]:
        try:
            with (
                unpacked(self.path) as stream,
                io.TextIOWrapper(stream, self.encoding, self._errors) as text,
            ):
                yield text
        except UnicodeError as error:
            raise InputError(
                f"it is not {self.encoding} text ({error}): set ",
                Setting("encoding"),
                " to the one it was saved in",
            ) from None

    def _guess(self, match: re.Match[str]) -> str:
        byte = bytes([ord(match[0]) - 0xDC00])
        character = byte.decode("cp1252", "ignore") or byte.decode("latin-1")
        self.guessed.add(character)
        return character


def read_text(path: PathLike) -> str:
    """The whole of a text file, in whatever packing and encoding it has."""
    try:
        text = TextFile(path)
        text.count_lines()
        return "".join(text.lines())
    except InputError as error:
        raise InputError(f"{path}: ", message_of(error)) from None


def _evident_encoding(start: bytes) -> str:
    for encoding, marks in _MARKS.items():
        if start.startswith(marks):
            return encoding
    # With no mark, UTF-16 shows by the zero in every other byte of digits and separators.
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4 > 4 * min(even, odd):
        return "utf-16-le" if odd > even else "utf-16-be"
    return "utf-8"


def _check_line(length: int) -> None:
    if length > limits.MAX_LINE:
        raise InputError(
            f"it is too large: a line is over the limit of {limits.MAX_LINE:,} characters"
        )


def check_guessed_letters(
    names: Sequence[str], guessed: Collection[str], file: str = "the file"
) -> None:
    """Warn of names whose encoding was guessed, and refuse those that the guess garbled.

    `guessed` are the characters that came from bytes that are not UTF-8, read as cp1252.
    """
    if not guessed:
        return
    letter = f"[{re.escape(''.join(guessed))}]"
    touched = [name for name in names if re.search(letter, name)]
    # Other scripts show as long runs of accented letters, or as signs that no name has.
    garbled = [name for name in touched if re.search(f"{letter}{{3}}|[\x80-\x9fƒ†‡¤¦¬¯]", name)]
    if garbled:
        raise InputError(
            f"it is not UTF-8, and as Western European text a name reads {listed(garbled[:1])}: "
            "set ",
            Setting("encoding"),
            " to the one it was saved in, such as cp1251, gbk, cp932 or cp949",
        )
    if touched:
        warn(
            f"{file} is not UTF-8, so it was read as cp1252. If {listed(touched[:1])} is spelt "
            "wrongly, set ",
            Setting("encoding"),
        )
