"""What all our HDF5 files share: a header, checksums, and writes that are whole or not at all."""

import errno
import io
import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import MISSING, fields
from pathlib import Path
from typing import Any

import h5py
import numpy as np
from scipy import sparse

from lvgg._version import __version__
from lvgg.data.table import Table
from lvgg.errors import InputError
from lvgg.utils.arrays import Array
from lvgg.utils.files import PathLike, write_whole

# Raise this only when an older reader would misread a file. A new optional entry needs no raise.
FORMAT_VERSION = 1


class DamagedFiles(InputError):
    """Files that cannot be read. `messages` says, under each one's path, what is wrong with it."""

    def __init__(self, messages: dict[str, str]) -> None:
        super().__init__("\n".join(sorted(messages.values())))
        self.messages = messages

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.messages,)


class _Stream(io.BufferedReader):
    """A file that remembers an error of the file system, which may pass and shows no damage.

    h5py can hand one on as another kind of error, or as an entry that is absent.
    """

    failure: OSError | None = None

    def readinto(self, buffer: Any) -> int:
        try:
            return super().readinto(buffer)
        except OSError as error:
            self.failure = error
            raise

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        try:
            return super().seek(offset, whence)
        except OSError as error:
            # An impossible offset comes from the file itself.
            if error.errno != errno.EINVAL:
                self.failure = error
            raise


@contextmanager
def writing(path: PathLike, kind: str) -> Iterator[h5py.File]:
    # Built in memory: HDF5 then takes no lock, and a full disk is one plain OSError.
    # The 1.8 layout is the oldest that has checksums on its metadata.
    image = io.BytesIO()
    with h5py.File(image, "w", libver=("v108", "v108")) as file:
        put_scalar(file, "format", kind)
        put_scalar(file, "format_version", FORMAT_VERSION)
        put_scalar(file, "lvgg_version", __version__)
        yield file
    write_whole(path, image.getbuffer())


@contextmanager
def reading(path: PathLike, *kinds: str) -> Iterator[h5py.File]:
    # Opened by Python, so that a missing file raises the usual error and HDF5 takes no lock.
    with _Stream(Path(path).open("rb", buffering=0)) as stream:
        try:
            with h5py.File(stream, "r") as file:
                _check_header(file, path, kinds)
                yield file
        except InputError:
            raise
        except (OSError, KeyError, RuntimeError, TypeError, ValueError) as error:
            message = f"{path} is damaged, or is not an {kinds[0]} file: {error}"
            raise DamagedFiles({str(path): message}) from None
        finally:
            if failure := stream.failure:
                raise OSError(failure.errno, failure.strerror, os.fspath(path)) from None


def _check_header(file: h5py.File, path: PathLike, kinds: tuple[str, ...]) -> None:
    kind = scalar(file, "format") if "format" in file.attrs else None
    if kind == "lvgg-timeout" and kind not in kinds:
        raise InputError(
            f"{path} holds no fit: its solver was stopped at the time_limit of "
            f"{scalar(file, 'time_limit'):g} CPU seconds"
        )
    if kind not in kinds:
        raise InputError(f"{path} is an HDF5 file, but not an {kinds[0]} file")
    version = scalar(file, "format_version")
    if version > FORMAT_VERSION:
        raise InputError(
            f"{path} has format version {version}, from lvgg {scalar(file, 'lvgg_version')}, but "
            f"lvgg {__version__} reads versions up to {FORMAT_VERSION}: upgrade lvgg"
        )


def put_scalar(file: h5py.File, name: str, value: Any) -> None:
    if value is not None:
        file.attrs[name] = encoded([value]).reshape(()) if isinstance(value, str) else value


def scalar(file: h5py.File, name: str) -> Any:
    value = np.asarray(file.attrs[name]).item()
    return value.decode() if isinstance(value, bytes) else value


def scalars(file: h5py.File, kind: Any) -> dict[str, Any]:
    """The fields of a dataclass. Only one that has a default may be absent."""
    wanted = (f.name for f in fields(kind) if f.default is MISSING or f.name in file.attrs)
    return {name: scalar(file, name) for name in wanted}


def put_array(file: h5py.File, name: str, values: Array) -> None:
    compression = "gzip" if values.dtype.kind == "S" else None
    file.create_dataset(name, data=values, fletcher32=values.size > 0, compression=compression)


def encoded(texts: Sequence[str]) -> Array:
    # Fixed-length strings, since HDF5 keeps no checksum on those of variable length.
    values = np.array([text.encode(errors="surrogatepass") for text in texts], dtype=bytes)
    return values.astype(h5py.string_dtype("utf-8", values.itemsize))


def decoded(values: Array) -> tuple[str, ...]:
    return tuple(value.decode(errors="surrogatepass") for value in values)


def put(group: h5py.Group, name: str, value: Any) -> None:
    """Store a sparse matrix as a group, an array as a dataset, and all else as an attribute."""
    if sparse.issparse(value):
        entries, inner = value.tocoo(), group.create_group(name)
        put_scalar(inner, "size", value.shape[0])
        for key, array in {
            "row": entries.row,
            "column": entries.col,
            "value": entries.data,
        }.items():
            put_array(inner, key, array)
    elif isinstance(value, np.ndarray):
        put_array(group, name, value)
    else:
        put_scalar(group, name, value)


def get(group: h5py.Group, name: str) -> Any:
    if name in group.attrs:
        return scalar(group, name)
    entry = group[name]
    if isinstance(entry, h5py.Dataset):
        return entry[()]
    size, places = scalar(entry, "size"), (entry["row"][()], entry["column"][()])
    return sparse.csr_array((entry["value"][()], places), shape=(size, size))


def put_table(group: h5py.Group, table: Table) -> None:
    put_array(group, "values", table.values)
    put_array(group, "variables", encoded(table.columns))
    put_array(group, "samples", encoded(table.index))
    if table.display_names is not None:
        put_array(group, "display_names", encoded(table.display_names))
    if table.annotations:
        # Not a dataset for each, since an annotation's name may be no name in HDF5.
        texts = [text for column in table.annotations.values() for text in column]
        put_array(group, "annotations/name", encoded(list(table.annotations)))
        put_array(group, "annotations/text", encoded(texts).reshape(-1, len(table.index)))


def table_in(group: h5py.Group) -> Table:
    annotations = {}
    if "annotations" in group:
        names, texts = decoded(group["annotations/name"][()]), group["annotations/text"][()]
        annotations = dict(zip(names, map(decoded, texts), strict=True))
    return Table(
        group["values"][()],
        decoded(group["samples"][()]),
        decoded(group["variables"][()]),
        decoded(group["display_names"][()]) if "display_names" in group else None,
        annotations,
    )
