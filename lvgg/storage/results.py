"""Networks, changes and joint fits as HDF5 files. `docs/file-format.md` specifies the format."""

from dataclasses import MISSING, fields
from typing import Any

import h5py
import numpy as np

from lvgg.data.design import Covariate
from lvgg.inference.changes.factors import Overlaps
from lvgg.inference.changes.result import Changes
from lvgg.inference.changes.result import Details as ChangeDetails
from lvgg.inference.changes.result import details_of as change_details
from lvgg.inference.changes.statistics import Differences, Pooled
from lvgg.inference.discoveries import Discoveries
from lvgg.inference.network import Details, Network, details_of
from lvgg.inference.ranking import Context
from lvgg.inference.statistics import Residuals
from lvgg.joint.result import JointFit, JointScalars
from lvgg.model.base import Result
from lvgg.storage import hdf5
from lvgg.storage.fits import fit_in, own_record_in, put_fit, put_own_record
from lvgg.storage.hdf5 import get, put
from lvgg.utils.files import PathLike

# Each of these is a group, with an entry for each of its fields under the field's own name.
_PARTS = {"residuals": Residuals, "discoveries": Discoveries, "context": Context}

_CALIBRATION = [
    field.name for field in fields(Differences) if field.name not in ("parts", "pooled")
]


def save_result(result: Result, path: PathLike) -> None:
    if isinstance(result, Network):
        save_network(result, path)
    elif isinstance(result, Changes):
        _save_changes(result, path)
    else:
        assert isinstance(result, JointFit)
        _save_joint(result, path)


def result_in(file: h5py.File) -> Result:
    readers = {"lvgg-network": network_in, "lvgg-changes": _changes_in, "lvgg-joint": _joint_in}
    return readers[hdf5.scalar(file, "format")](file)


def save_network(network: Network, path: PathLike) -> None:
    with hdf5.writing(path, "lvgg-network") as file:
        _put_network(file, network)


def _put_network(file: h5py.Group, network: Network) -> None:
    details = details_of(network)
    put_fit(file.create_group("fit"), network.fit)
    for name in ("fdr", "n_samples", "null_width", "scale"):
        put(file, name, getattr(network, name))
    for name in ("positions", "loadings", "scores", "n_groups"):
        put(file, name, getattr(details, name))
    put(file, "cautions", hdf5.encoded(network.cautions))
    put(file, "covariates/name", hdf5.encoded([each.name for each in details.covariates]))
    levels = [each.levels or 0 for each in details.covariates]
    put(file, "covariates/levels", np.array(levels, int))
    for name in _PARTS:
        _put_part(file.create_group(name), getattr(details, name))
    put_own_record(file, network)


def network_in(file: h5py.File) -> Network:
    fit = fit_in(file["fit"])
    names, levels = hdf5.decoded(get(file, "covariates/name")), get(file, "covariates/levels")
    details = Details(
        **{name: _part_in(file[name], kind) for name, kind in _PARTS.items()},
        positions=get(file, "positions"),
        loadings=get(file, "loadings"),
        scores=get(file, "scores") if "scores" in file else None,
        covariates=tuple(map(Covariate, names, (int(count) or None for count in levels))),
        n_groups=get(file, "n_groups") if "n_groups" in file.attrs else None,
    )
    return Network(
        **{name: get(file, name) for name in ("fdr", "n_samples", "null_width", "scale")},
        fit=fit,
        names=fit.names,
        cautions=hdf5.decoded(get(file, "cautions")),
        _details=details,
        _record=own_record_in(file),
    )


def _put_part(group: h5py.Group, part: Any) -> None:
    for field in fields(part):
        put(group, field.name, getattr(part, field.name))


def _part_in(group: h5py.Group, kind: Any) -> Any:
    """Read a dataclass of this `kind`. Only a field that has a default may be absent."""
    present = {*group, *group.attrs}
    names = (f.name for f in fields(kind) if f.default is MISSING or f.name in present)
    return kind(**{name: get(group, name) for name in names})


def _save_changes(changes: Changes, path: PathLike) -> None:
    details = change_details(changes)
    with hdf5.writing(path, "lvgg-changes") as file:
        put(file, "fdr", changes.fdr)
        put(file, "conditions", hdf5.encoded(changes.conditions))
        put(file, "cautions", hdf5.encoded(changes.cautions))
        # By position, since a condition's name need not be a name that HDF5 allows.
        for number, network in enumerate(changes.networks):
            _put_network(file.create_group(f"networks/{number}"), network)
            _put_part(file.create_group(f"parts/{number}"), details.differences.parts[number])
        for name in _CALIBRATION:
            put(file, name, getattr(details.differences, name))
        _put_part(file.create_group("pooled"), details.differences.pooled)
        _put_part(file.create_group("discoveries"), details.discoveries)
        _put_part(file.create_group("overlaps"), details.overlaps)
        put_own_record(file, changes)


def _changes_in(file: h5py.File) -> Changes:
    conditions = hdf5.decoded(get(file, "conditions"))
    numbers = range(len(conditions))
    parts = tuple(_part_in(file[f"parts/{number}"], Residuals) for number in numbers)
    calibration = {name: get(file, name) for name in _CALIBRATION}
    details = ChangeDetails(
        conditions=conditions,
        differences=Differences(parts, _part_in(file["pooled"], Pooled), **calibration),
        discoveries=_part_in(file["discoveries"], Discoveries),
        overlaps=_part_in(file["overlaps"], Overlaps),
        positions=get(file, "networks/0/positions"),
    )
    return Changes(
        networks=tuple(network_in(file[f"networks/{number}"]) for number in numbers),
        fdr=get(file, "fdr"),
        cautions=hdf5.decoded(get(file, "cautions")),
        _details=details,
        _record=own_record_in(file),
    )


def _save_joint(joint: JointFit, path: PathLike) -> None:
    with hdf5.writing(path, "lvgg-joint") as file:
        for field in fields(JointScalars):
            hdf5.put_scalar(file, field.name, getattr(joint, field.name))
        hdf5.put_array(file, "conditions", hdf5.encoded(joint.conditions))
        hdf5.put_array(file, "shares", np.array(joint.shares, float))
        # By number, since a condition's name may be no name in HDF5.
        for number, fit in enumerate(joint.fits):
            put_fit(file.create_group(f"fits/{number}"), fit)
        put_own_record(file, joint)


def _joint_in(file: h5py.File) -> JointFit:
    """Read a joint fit, inside `hdf5.reading`, which makes any error name the file."""
    conditions, shares = hdf5.decoded(file["conditions"][()]), file["shares"][()]
    fits = [fit_in(file[f"fits/{number}"]) for number in range(len(file["fits"]))]
    if not len(conditions) == len(shares) == len(fits):
        raise ValueError("it needs one name and one share for each fit")
    if len({(fit.n_variables, fit.names) for fit in fits}) != 1:
        raise ValueError("its fits are not of the same variables")
    return JointFit(
        conditions=conditions,
        fits=fits,
        shares=tuple(shares.tolist()),
        _record=own_record_in(file),
        **hdf5.scalars(file, JointScalars),
    )
