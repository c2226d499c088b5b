"""What the tables of mass spectrometry have in common."""

import numpy as np

from lvgg.io.grid import Grid
from lvgg.utils.arrays import Array


def are_intensities(values: Array) -> bool:
    """People often take logs and keep the headings. No log of an intensity reaches 100."""
    lowest, highest = (each.reduce(values, axis=None, initial=0) for each in (np.fmin, np.fmax))
    return bool(lowest >= 0 and highest > 100)


def mark_intensities(grid: Grid) -> None:
    """A search engine writes 0 for what it did not measure. Among centred values, 0 is a value."""
    grid.zeros_are_gaps = not (grid.values < 0).any()
    grid.blanks = None
    if are_intensities(grid.values):
        grid.scale = "intensities"
