"""What a user can say about a file, under the same names in Python, in flags and in the config."""

import codecs
import os
from collections.abc import Iterable
from dataclasses import dataclass, fields
from typing import Any

from lvgg.errors import InputError, Setting
from lvgg.io.formats.registry import FORMATS
from lvgg.utils import checks
from lvgg.utils.files import PathLike
from lvgg.utils.wording import listed

_SEPARATORS = {"tab": "\t", "\\t": "\t", "comma": ",", "semicolon": ";", "space": " "}
_DECIMALS = {".": ".", "point": ".", ",": ",", "comma": ","}


@dataclass(frozen=True, kw_only=True)
class ReadSettings:
    """How to read a file.

    `lvgg.read_table` describes each setting, and None leaves one to the reader.

    `labelling` is no setting: it has the names that a command takes as groups, conditions or
    covariates. A column or a row of such a name may mix numbers and text.
    """

    variables: str | None = None
    format: str | None = None
    ignore: Any = ()
    missing: Any = ()
    separator: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    sheet: str | int | None = None
    layer: str | None = None
    header: int | None = None
    labels: str | None = None
    covariance_samples: int | None = None
    samples: PathLike | None = None
    columns: Any = ()
    blanks: str | None = None
    zeros: str | None = None
    long: Any = ()
    level: str | None = None
    object: str | None = None
    labelling: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        check_format(self.format)
        if self.variables not in (None, "rows", "columns"):
            raise InputError(
                Setting("variables"), f' must be "rows" or "columns", not {self.variables!r}'
            )
        for name in ("blanks", "zeros"):
            if (given := getattr(self, name)) not in (None, "zero", "missing"):
                raise InputError(Setting(name), f' must be "zero" or "missing", not {given!r}')
        if self.decimal not in (None, *_DECIMALS):
            raise InputError(Setting("decimal"), f' must be "." or ",", not {self.decimal!r}')
        for name, least in (("header", 0), ("covariance_samples", 2)):
            if getattr(self, name) is not None:
                checks.count(getattr(self, name), name, least)
        _check_encoding(self.encoding)
        if not isinstance(self.samples, str | os.PathLike | None):
            kind = type(self.samples).__name__
            raise InputError(Setting("samples"), f" must be the path of a sample sheet, not {kind}")
        tidied = {
            "ignore": _texts(self.ignore),
            "missing": _texts(self.missing),
            "separator": _separator(self.separator),
            "decimal": _DECIMALS.get(self.decimal or ""),
            "labels": _text(self.labels),
            "columns": _texts(self.columns),
            "long": _long_headings(self.long),
            "level": _text(self.level),
            "object": _text(self.object),
        }
        for name, value in tidied.items():
            object.__setattr__(self, name, value)


READING = tuple(each.name for each in fields(ReadSettings) if each.name != "labelling")
PREPARATION = ("transform", "max_missing", "top", "min_prevalence")
# The settings that a joined table has for itself.
JOINED = (*(name for name in READING if "samples" not in name), *PREPARATION)


def check_format(format: str | None) -> None:
    if format is not None and format not in FORMATS:
        raise InputError(Setting("format"), f" must be one of {', '.join(FORMATS)}, not {format!r}")


def _text(given: Any) -> str | None:
    return None if given is None else str(given)


def _texts(given: Any) -> tuple[str, ...]:
    if given is None:
        return ()
    several = isinstance(given, Iterable) and not isinstance(given, str)
    return tuple(str(item).strip() for item in (given if several else [given]))


def _long_headings(given: Any) -> tuple[str, ...]:
    """The three headings in the setting `long`, which may come as one text with commas."""
    headings = _texts(given)
    if len(headings) == 1:
        headings = _texts(headings[0].split(","))
    if headings and not len(headings) == len(set(headings) - {""}) == 3:
        raise InputError(
            Setting("long"),
            " must name three columns, which hold the sample, the variable and the value, not "
            f"{listed(headings)}",
        )
    return headings


def _separator(given: str | None) -> str | None:
    if given is None:
        return None
    separator = _SEPARATORS.get(str(given), str(given))
    if len(separator) != 1 or separator in '"\r\n':
        raise InputError(
            Setting("separator"),
            f" must be one character, or tab, comma, semicolon or space, not {given!r}",
        )
    return separator


def _check_encoding(encoding: str | None) -> None:
    try:
        if encoding is not None:
            "a".encode(codecs.lookup(encoding).name)
    except (LookupError, TypeError):
        raise InputError(
            Setting("encoding"),
            f" must be the name of one, such as utf-8 or cp1252, not {encoding!r}",
        ) from None
