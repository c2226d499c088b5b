"""The public functions that store any kind of result."""

from typing import Any

from lvgg.errors import InputError
from lvgg.model.base import Result, without_values
from lvgg.model.result import Fit
from lvgg.storage import fits, hdf5
from lvgg.utils.files import PathLike


def save(fit: Result, path: PathLike, *, data: bool = True) -> None:
    """Write a fit, a tested network, a comparison or a joint fit to an HDF5 file.

    The file has all of the result but a fit's certificate, and later releases can read it.
    `docs/file-format.md` gives its layout.

    Parameters
    ----------
    fit : Fit, Network, Changes or JointFit
        The result to store.
    path : str or path-like
        The file to write. An earlier one is replaced only once the new one is whole.
    data : bool
        Whether to store the table that the result was made from, with its samples' names and
        annotations. Without it the file is smaller, and its report lacks what needs the samples. A
        network's residuals and scores are stored in any case.

    Examples
    --------
    >>> import math, lvgg
    >>> lvgg.save(lvgg.solve([[1.0, 0.6], [0.6, 1.0]], 0.2, math.inf), "fit.h5")
    """
    if not isinstance(fit, Result):
        raise InputError(
            "save takes a fit or a network, or the result of compare or fit_joint, and then a "
            f"path, but got a {type(fit).__name__} first"
        )
    result = fit if data else without_values(fit)
    if isinstance(result, Fit):
        fits.save(result, path)
        return
    # Imported late, because the others need pandas and a fit does not.
    from lvgg.storage.results import save_result

    save_result(result, path)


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
    with hdf5.reading(path, "lvgg-fit", "lvgg-network", "lvgg-changes", "lvgg-joint") as file:
        if hdf5.scalar(file, "format") == "lvgg-fit":
            return fits.fit_in(file)
        from lvgg.storage.results import result_in

        return result_in(file)
