"""Noticing a covariance matrix that was given as a table of samples."""

import numpy as np

from lvgg.errors import Setting
from lvgg.utils.arrays import Array
from lvgg.utils.notices import warn


def notice_symmetry(values: Array) -> None:
    (n, p), corner = values.shape, values[:200, :200]
    if n == p > 2 and np.allclose(corner, corner.T, rtol=1e-6, atol=0):
        warn(
            "the samples form a symmetric square: if this is a covariance matrix or one of "
            "correlations, set ",
            Setting("covariance_samples"),
            " to the number of samples that it came from, or in Python pass it to lvgg.solve or "
            "lvgg.infer_from_covariance",
        )
