"""Fits, data tables and simulations as HDF5 files. `docs/file-format.md` specifies the format."""

from dataclasses import asdict, dataclass, fields
from typing import TYPE_CHECKING, Any

import h5py
import numpy as np
from scipy import sparse

from lvgg.data.table import Table
from lvgg.datasets.simulation import Simulation
from lvgg.model.base import Result, own_record
from lvgg.model.result import Fit, Scalars
from lvgg.storage import hdf5
from lvgg.utils.files import PathLike

if TYPE_CHECKING:
    from lvgg.model.record import Record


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


def save(fit: Fit, path: PathLike) -> None:
    with hdf5.writing(path, "lvgg-fit") as file:
        put_fit(file, fit)


def put_fit(group: h5py.Group, fit: Fit) -> None:
    for field in fields(Summary):
        hdf5.put_scalar(group, field.name, getattr(fit, field.name))
    _put_model(group, fit)
    if fit.names is not None:
        hdf5.put_array(group, "names", hdf5.encoded(fit.names))
    if fit.mean is not None:
        hdf5.put_array(group, "mean", fit.mean)
    put_own_record(group, fit)


def put_own_record(group: h5py.Group, result: Result) -> None:
    if (record := own_record(result)) is not None:
        # Imported late, because the fits of a study's jobs have none.
        from lvgg.storage.records import put_record

        put_record(group.create_group("record"), record)


def own_record_in(group: h5py.Group) -> "Record | None":
    if "record" not in group:
        return None
    from lvgg.storage.records import record_in

    return record_in(group["record"])


def load(path: PathLike) -> Fit:
    with hdf5.reading(path, "lvgg-fit") as file:
        return fit_in(file)


def fit_in(group: h5py.Group) -> Fit:
    return Fit(
        **_model(group),
        names=hdf5.decoded(group["names"][()]) if "names" in group else None,
        mean=group["mean"][()] if "mean" in group else None,
        _record=own_record_in(group),
        **hdf5.scalars(group, Scalars),
    )


def load_summary(path: PathLike) -> Summary:
    """Read a stored fit's scores and settings, and none of its matrices.

    Parameters
    ----------
    path : str or path-like
        The HDF5 file of a `lvgg.Fit`.

    Returns
    -------
    object
        It has every attribute of a `lvgg.Fit` that is a single value, such as `objective`, `gap`,
        `rank` and `n_edges`.

    Examples
    --------
    >>> import math, lvgg
    >>> from lvgg.store import load_summary
    >>> lvgg.save(lvgg.solve([[1.0, 0.6], [0.6, 1.0]], 0.2, math.inf), "fit.h5")
    >>> load_summary("fit.h5").lambda1
    0.2
    """
    with hdf5.reading(path, "lvgg-fit") as file:
        return Summary(**hdf5.scalars(file, Summary))


def save_outcome(outcome: Fit | TimedOut, path: PathLike) -> None:
    if isinstance(outcome, Fit):
        save(outcome, path)
        return
    with hdf5.writing(path, "lvgg-timeout") as file:
        for name, value in asdict(outcome).items():
            hdf5.put_scalar(file, name, value)


def load_outcome(path: PathLike) -> Summary | TimedOut:
    with hdf5.reading(path, "lvgg-fit", "lvgg-timeout") as file:
        if hdf5.scalar(file, "format") == "lvgg-timeout":
            return TimedOut(**hdf5.scalars(file, TimedOut))
    return load_summary(path)


def save_simulation(simulation: Simulation, path: PathLike) -> None:
    with hdf5.writing(path, "lvgg-simulation") as file:
        hdf5.put_scalar(file, "n_samples", simulation.n_samples)
        hdf5.put_scalar(file, "seed", simulation.seed)
        hdf5.put_array(file, "covariance", simulation.covariance)
        _put_model(file, simulation)


def load_simulation(path: PathLike) -> Simulation:
    with hdf5.reading(path, "lvgg-simulation") as file:
        return Simulation(
            covariance=file["covariance"][()],
            n_samples=hdf5.scalar(file, "n_samples"),
            seed=hdf5.scalar(file, "seed"),
            **_model(file),
        )


def save_table(table: Table, path: PathLike) -> None:
    with hdf5.writing(path, "lvgg-table") as file:
        hdf5.put_table(file, table)


def load_table(path: PathLike) -> Table:
    with hdf5.reading(path, "lvgg-table") as file:
        return hdf5.table_in(file)


def _put_model(file: h5py.File, model: Fit | Simulation) -> None:
    upper = sparse.triu(model.sparse, format="coo")
    hdf5.put_array(file, "sparse/row", upper.row.astype(np.int32))
    hdf5.put_array(file, "sparse/column", upper.col.astype(np.int32))
    hdf5.put_array(file, "sparse/value", upper.data)
    hdf5.put_array(file, "loadings", model.loadings)


def _model(file: h5py.File) -> dict[str, Any]:
    loadings = file["loadings"][()]
    row, column, value = (file[f"sparse/{name}"][()] for name in ("row", "column", "value"))
    upper = sparse.csr_array((value, (row, column)), shape=(len(loadings), len(loadings)))
    return {"sparse": sparse.csr_array(upper + sparse.triu(upper, k=1).T), "loadings": loadings}
