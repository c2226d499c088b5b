"""NumPy's npy."""

import numpy as np

from lvgg.errors import InputError
from lvgg.io.formats.arrays import check_shape, floats
from lvgg.io.grid import Grid
from lvgg.io.settings import ReadSettings
from lvgg.utils.files import PathLike


def recognises(path: PathLike) -> bool:
    return True


def read(path: PathLike, settings: ReadSettings) -> Grid:
    try:
        stored = np.load(path, mmap_mode="r", allow_pickle=False)
    except (ValueError, EOFError) as error:
        raise InputError(f"it cannot be read as an npy array of numbers: {error}") from None
    check_shape(getattr(stored, "shape", ()))
    return Grid(floats(stored), "npy")
