"""The one way in for a user's file. Its content tells the format, not its name."""

from dataclasses import replace
from pathlib import Path

from lvgg.data.table import Table
from lvgg.errors import InputError, Setting, message_of

# The formats' modules are loaded by name. This import makes a study rerun when one of them changes.
from lvgg.io import formats  # noqa: F401
from lvgg.io.arrange import arrange
from lvgg.io.detect.unmeasured import keep_one_rank
from lvgg.io.formats.delimited import read_delimited
from lvgg.io.formats.registry import BINARY, load
from lvgg.io.opening import rereadable
from lvgg.io.parsed import ParsedTable
from lvgg.io.sample_sheet import with_sample_sheet
from lvgg.io.settings import ReadSettings
from lvgg.utils.files import PathLike

# The settings that pick one of a file's tables, with the formats that have several.
_CHOICES = {
    "sheet": (("xlsx",), "an xlsx file"),
    "layer": (("h5ad", "10x", "mtx", "rds"), "an h5ad file, a 10x matrix or an R file"),
    "object": (("rds",), "an R file"),
}


def read_file(path: PathLike, settings: ReadSettings | None = None) -> ParsedTable:
    """Read a file as samples by variables, with missing values and constant variables left in."""
    settings = settings or ReadSettings()
    if settings.samples is None:
        return _read_table(path, settings)
    if settings.covariance_samples is not None:
        raise InputError(
            f"{settings.samples}: a covariance has no samples for a sample sheet to describe. "
            "Leave out ",
            Setting("samples"),
            " or ",
            Setting("covariance_samples"),
        )
    return with_sample_sheet(_read_table(path, settings), settings.samples, settings)


def _read_table(path: PathLike, settings: ReadSettings) -> ParsedTable:
    try:
        with rereadable(Path(path).expanduser()) as (file, binary):
            if settings.format in BINARY and settings.format != binary:
                raise InputError(
                    Setting("format"), f" is {settings.format}, but it is not such a file"
                )
            for name, (allowed, what) in _CHOICES.items():
                if getattr(settings, name) is not None and binary not in allowed:
                    raise InputError(Setting(name), f" is set, but it is not {what}")
            grid = (load(BINARY[binary].reader) if binary else read_delimited)(file, settings)
        keep_one_rank(grid, settings)
        return replace(arrange(grid, settings), source=Path(path).name)
    except InputError as error:
        raise InputError(f"{path}: ", message_of(error)) from None
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror or error}") from None


def read_matrix(path: PathLike, format: str | None = None) -> Table:
    """Read a table that has a row for each variable."""
    return read_file(path, ReadSettings(variables="rows", format=format)).table
