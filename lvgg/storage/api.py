"""The public functions that store any kind of result."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from lvgg.errors import InputError
from lvgg.model.result import Fit
from lvgg.storage import fits, hdf5
from lvgg.utils.files import PathLike

if TYPE_CHECKING:
    from lvgg.inference.changes.result import Changes
    from lvgg.inference.network import Network
    from lvgg.joint.result import JointFit

# Each format's reader is imported only when a file needs it.
_READERS = {
    "lvgg-fit": ("lvgg.storage.fits", "fit_in"),
    "lvgg-network": ("lvgg.storage.results", "network_in"),
    "lvgg-changes": ("lvgg.storage.results", "changes_in"),
    "lvgg-joint": ("lvgg.storage.results", "joint_in"),
}


def save(fit: "Fit | Network | Changes | JointFit", path: PathLike) -> None:
    """Write a fit, a tested network, a comparison or a joint fit to an HDF5 file.

    The file has all of the result but a fit's certificate, and later releases can read it.
    `docs/file-format.md` gives its layout.

    Parameters
    ----------
    fit : Fit, Network, Changes or JointFit
        The result to store.
    path : str or path-like
        The file to write. An earlier one is replaced only once the new one is whole.

    Examples
    --------
    >>> import math, lvgg
    >>> lvgg.save(lvgg.solve([[1.0, 0.6], [0.6, 1.0]], 0.2, math.inf), "fit.h5")
    """
    if isinstance(fit, Fit):
        fits.save(fit, path)
        return
    # Imported late, because the others need pandas and a fit does not.
    from lvgg.inference.changes.result import Changes
    from lvgg.inference.network import Network
    from lvgg.joint.result import JointFit
    from lvgg.storage.results import save_changes, save_joint, save_network

    if isinstance(fit, Network):
        save_network(fit, path)
    elif isinstance(fit, Changes):
        save_changes(fit, path)
    elif isinstance(fit, JointFit):
        save_joint(fit, path)
    else:
        raise InputError(
            "save takes a fit or a network, or the result of compare or fit_joint, and then a "
            f"path, but got a {type(fit).__name__} first"
        )


def load(path: PathLike) -> Any:
    """Read a result that `lvgg.save`, a command or the workflow wrote.

    Parameters
    ----------
    path : str or path-like
        The HDF5 file.

    Returns
    -------
    Fit, Network, Changes or JointFit
        The result as it was saved, with None for a fit's certificate.

    Raises
    ------
    ValueError
        If the file is damaged, or holds something else. The message names it.

    Examples
    --------
    >>> import math, lvgg
    >>> lvgg.save(lvgg.solve([[1.0, 0.6], [0.6, 1.0]], 0.2, math.inf), "fit.h5")
    >>> lvgg.load("fit.h5").n_edges
    1
    """
    with hdf5.reading(path, *_READERS) as file:
        module, name = _READERS[hdf5.scalar(file, "format")]
        return getattr(import_module(module), name)(file)
