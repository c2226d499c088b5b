"""The public functions that store any kind of result."""

from typing import TYPE_CHECKING, Any

from lvgg import store
from lvgg.errors import InputError
from lvgg.model.result import Fit
from lvgg.utils import hdf5
from lvgg.utils.files import PathLike

if TYPE_CHECKING:
    from lvgg.inference.network import Network


def save(fit: "Fit | Network", path: PathLike) -> None:
    """Write a fit or a tested network to an HDF5 file.

    An earlier file is replaced only once the new one is whole.

    Returns
    -------
    None
        The file has all of the result but a fit's certificate.

    Examples
    --------
    >>> import math, lvgg
    >>> lvgg.save(lvgg.solve([[1.0, 0.6], [0.6, 1.0]], 0.2, math.inf), "fit.h5")
    """
    if isinstance(fit, Fit):
        store.save(fit, path)
        return
    # Imported late, because a network needs pandas and a fit does not.
    from lvgg.inference.network import Network
    from lvgg.inference.storage import save_network

    if not isinstance(fit, Network):
        raise InputError(
            f"save takes a fit or a network and then a path, but got a {type(fit).__name__} first"
        )
    save_network(fit, path)


def load(path: PathLike) -> Any:
    """Read what `save` wrote. A damaged or foreign file raises a ValueError that names it.

    Returns
    -------
    Fit or Network
        As it was saved, with None for a fit's certificate.

    Examples
    --------
    >>> import math, lvgg
    >>> lvgg.save(lvgg.solve([[1.0, 0.6], [0.6, 1.0]], 0.2, math.inf), "fit.h5")
    >>> lvgg.load("fit.h5").n_edges
    1
    """
    with hdf5.reading(path, "lvgg-fit", "lvgg-network") as file:
        if hdf5.scalar(file, "format") == "lvgg-fit":
            return store.fit_in(file)
        from lvgg.inference.storage import network_in

        return network_in(file)
