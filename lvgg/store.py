"""Fits, data tables and simulations as HDF5 files. `docs/file-format.md` specifies the format."""

import io
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import MISSING, asdict, dataclass, fields
from pathlib import Path
from typing import Any

import h5py
import numpy as np
from scipy import sparse

from lvgg._version import __version__
from lvgg.data.simulation import Simulation
from lvgg.data.table import Table
from lvgg.errors import InputError
from lvgg.model.result import Fit, Scalars
from lvgg.utils.arrays import Array
from lvgg.utils.files import PathLike, write_whole

# Raise this only when an older reader would misread a file. A new optional entry needs no raise.
FORMAT_VERSION = 1


@dataclass(frozen=True, kw_only=True)
class Summary(Scalars):
    """A stored fit without its matrices."""

    n_variables: int
    rank: int
    n_edges: int


@dataclass(frozen=True, kw_only=True)
class TimedOut:
    """What stands in place of a fit that was stopped after `time_limit` CPU seconds."""

    n_variables: int
    solver: str
    lambda1: float
    lambda2: float
    time_limit: float


class DamagedFiles(InputError):
    """`messages` says, under each file's path, what is wrong with it."""

    def __init__(self, messages: dict[str, str]) -> None:
        super().__init__("\n".join(sorted(messages.values())))
        self.messages = messages

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.messages,)


def save(fit: Fit, path: PathLike) -> None:
    """Write a fit to an HDF5 file. An earlier file is replaced only once the new one is whole.

    Returns
    -------
    None
        The file has all of the fit but its certificate.

    Examples
    --------
    >>> import math, lvgg
    >>> lvgg.save(lvgg.solve([[1.0, 0.6], [0.6, 1.0]], 0.2, math.inf), "fit.h5")
    """
    if not isinstance(fit, Fit):
        raise InputError(f"save takes a fit and then a path, but got a {type(fit).__name__} first")
    with _writing(path, "lvgg-fit") as file:
        for field in fields(Summary):
            _put_scalar(file, field.name, getattr(fit, field.name))
        _put_model(file, fit)
        if fit.names is not None:
            _put_array(file, "names", _encoded(fit.names))
        if fit.mean is not None:
            _put_array(file, "mean", fit.mean)


def load(path: PathLike) -> Fit:
    """Read a fit that `save` wrote. A damaged or foreign file raises a ValueError naming it.

    Returns
    -------
    Fit
        As it was saved, with None for its certificate.

    Examples
    --------
    >>> import math, lvgg
    >>> lvgg.save(lvgg.solve([[1.0, 0.6], [0.6, 1.0]], 0.2, math.inf), "fit.h5")
    >>> lvgg.load("fit.h5").n_edges
    1
    """
    with _reading(path, "lvgg-fit") as file:
        return Fit(
            **_model(file),
            names=_decoded(file["names"][()]) if "names" in file else None,
            mean=file["mean"][()] if "mean" in file else None,
            **_scalars(file, Scalars),
        )


def load_summary(path: PathLike) -> Summary:
    """Read a stored fit's scores and settings, and none of its matrices.

    Returns
    -------
    Summary
        The attributes of a `Fit` that are single values, such as `objective`, `gap` and `rank`.

    Examples
    --------
    >>> import math, lvgg
    >>> lvgg.save(lvgg.solve([[1.0, 0.6], [0.6, 1.0]], 0.2, math.inf), "fit.h5")
    >>> load_summary("fit.h5").lambda1
    0.2
    """
    with _reading(path, "lvgg-fit") as file:
        return Summary(**_scalars(file, Summary))


def save_outcome(outcome: Fit | TimedOut, path: PathLike) -> None:
    if isinstance(outcome, Fit):
        save(outcome, path)
        return
    with _writing(path, "lvgg-timeout") as file:
        for name, value in asdict(outcome).items():
            _put_scalar(file, name, value)


def load_outcome(path: PathLike) -> Summary | TimedOut:
    with _reading(path, "lvgg-fit", "lvgg-timeout") as file:
        if _scalar(file, "format") == "lvgg-timeout":
            return TimedOut(**_scalars(file, TimedOut))
    return load_summary(path)


def save_simulation(simulation: Simulation, path: PathLike) -> None:
    with _writing(path, "lvgg-simulation") as file:
        _put_scalar(file, "n_samples", simulation.n_samples)
        _put_scalar(file, "seed", simulation.seed)
        _put_array(file, "covariance", simulation.covariance)
        _put_model(file, simulation)


def load_simulation(path: PathLike) -> Simulation:
    with _reading(path, "lvgg-simulation") as file:
        return Simulation(
            covariance=file["covariance"][()],
            n_samples=_scalar(file, "n_samples"),
            seed=_scalar(file, "seed"),
            **_model(file),
        )


def save_table(table: Table, path: PathLike) -> None:
    with _writing(path, "lvgg-table") as file:
        _put_array(file, "values", table.values)
        _put_array(file, "variables", _encoded(table.columns))
        _put_array(file, "samples", _encoded(table.index))
        if table.display_names is not None:
            _put_array(file, "display_names", _encoded(table.display_names))
        if table.annotations:
            # Not a dataset for each, since an annotation's name may be no name in HDF5.
            texts = [text for column in table.annotations.values() for text in column]
            _put_array(file, "annotations/name", _encoded(list(table.annotations)))
            _put_array(file, "annotations/text", _encoded(texts).reshape(-1, len(table.index)))


def load_table(path: PathLike) -> Table:
    with _reading(path, "lvgg-table") as file:
        annotations = {}
        if "annotations" in file:
            names, texts = _decoded(file["annotations/name"][()]), file["annotations/text"][()]
            annotations = dict(zip(names, map(_decoded, texts), strict=True))
        return Table(
            file["values"][()],
            _decoded(file["samples"][()]),
            _decoded(file["variables"][()]),
            _decoded(file["display_names"][()]) if "display_names" in file else None,
            annotations,
        )


@contextmanager
def _writing(path: PathLike, kind: str) -> Iterator[h5py.File]:
    # Built in memory: HDF5 then takes no lock, and a full disk is one plain OSError.
    # The 1.8 layout is the oldest that has checksums on its metadata.
    image = io.BytesIO()
    with h5py.File(image, "w", libver=("v108", "v108")) as file:
        _put_scalar(file, "format", kind)
        _put_scalar(file, "format_version", FORMAT_VERSION)
        _put_scalar(file, "lvgg_version", __version__)
        yield file
    write_whole(path, image.getbuffer())


@contextmanager
def _reading(path: PathLike, *kinds: str) -> Iterator[h5py.File]:
    # Opened by Python, so that a missing file raises the usual error and HDF5 takes no lock.
    with Path(path).open("rb") as stream:
        try:
            with h5py.File(stream, "r") as file:
                _check_header(file, path, kinds)
                yield file
        except InputError:
            raise
        except (OSError, KeyError, RuntimeError, TypeError, ValueError) as error:
            message = f"{path} is damaged, or is not an {kinds[0]} file: {error}"
            raise DamagedFiles({str(path): message}) from None


def _check_header(file: h5py.File, path: PathLike, kinds: tuple[str, ...]) -> None:
    kind = _scalar(file, "format") if "format" in file.attrs else None
    if kind == "lvgg-timeout" and kind not in kinds:
        raise InputError(
            f"{path} holds no fit: its solver was stopped at the time_limit of "
            f"{_scalar(file, 'time_limit'):g} CPU seconds"
        )
    if kind not in kinds:
        raise InputError(f"{path} is an HDF5 file, but not an {kinds[0]} file")
    version = _scalar(file, "format_version")
    if version > FORMAT_VERSION:
        raise InputError(
            f"{path} has format version {version}, from lvgg {_scalar(file, 'lvgg_version')}, but "
            f"lvgg {__version__} reads versions up to {FORMAT_VERSION}: upgrade lvgg"
        )


def _put_model(file: h5py.File, model: Fit | Simulation) -> None:
    upper = sparse.triu(model.sparse, format="coo")
    _put_array(file, "sparse/row", upper.row.astype(np.int32))
    _put_array(file, "sparse/column", upper.col.astype(np.int32))
    _put_array(file, "sparse/value", upper.data)
    _put_array(file, "loadings", model.loadings)


def _model(file: h5py.File) -> dict[str, Any]:
    loadings = file["loadings"][()]
    row, column, value = (file[f"sparse/{name}"][()] for name in ("row", "column", "value"))
    upper = sparse.csr_array((value, (row, column)), shape=(len(loadings), len(loadings)))
    return {"sparse": sparse.csr_array(upper + sparse.triu(upper, k=1).T), "loadings": loadings}


def _put_scalar(file: h5py.File, name: str, value: Any) -> None:
    if value is not None:
        file.attrs[name] = _encoded([value]).reshape(()) if isinstance(value, str) else value


def _scalar(file: h5py.File, name: str) -> Any:
    value = np.asarray(file.attrs[name]).item()
    return value.decode() if isinstance(value, bytes) else value


def _scalars(file: h5py.File, kind: Any) -> dict[str, Any]:
    """The fields of a dataclass. Only one that has a default may be absent."""
    wanted = (f.name for f in fields(kind) if f.default is MISSING or f.name in file.attrs)
    return {name: _scalar(file, name) for name in wanted}


def _put_array(file: h5py.File, name: str, values: Array) -> None:
    compression = "gzip" if values.dtype.kind == "S" else None
    file.create_dataset(name, data=values, fletcher32=values.size > 0, compression=compression)


def _encoded(texts: Sequence[str]) -> Array:
    # Fixed-length strings, since HDF5 keeps no checksum on those of variable length.
    values = np.array([text.encode() for text in texts], dtype=bytes)
    return values.astype(h5py.string_dtype("utf-8", values.itemsize))


def _decoded(values: Array) -> tuple[str, ...]:
    return tuple(value.decode() for value in values)
