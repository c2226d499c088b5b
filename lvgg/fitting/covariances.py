"""A checked covariance, from a user's samples or matrix, in the form that solves fastest."""

import math
import warnings
from typing import Any

import numpy as np
from scipy import linalg

from lvgg.errors import DataWarning, InputError
from lvgg.model.problem import Covariance
from lvgg.utils.arrays import Array
from lvgg.utils.checks import matrix_of, names_of

# Asymmetry and negative eigenvalues below this, on the correlation scale, count as rounding.
ROUNDING = 1e-8
SINGLE_ROUNDING = 1e-6
# A variance this many times the median suggests other units.
ODD_VARIANCE = 1e4


def covariance_of_samples(samples: Any) -> tuple[Covariance, Array, int]:
    """The covariance, the mean and the number of samples."""
    values = matrix_of(samples, "the samples")
    n, p = values.shape
    if max(values.max(), -values.min()) > 1e150:
        raise InputError("the samples are so large that their covariance is infinity: rescale them")
    if n == p > 2 and np.allclose(values, values.T, rtol=1e-6, atol=0):
        warnings.warn(
            "the samples form a symmetric square: if this is a covariance matrix, set "
            "covariance_samples, or in Python pass it to lvgg.solve",
            DataWarning,
            stacklevel=3,
        )
    # A constant's mean is taken as it stands, so that its variance is exactly zero.
    mean = np.where(np.ptp(values, axis=0) > 0, values.mean(axis=0), values[0])
    factor = np.subtract(values, mean, order="C")
    factor /= math.sqrt(n)
    covariance = Covariance(factor=factor) if n < p else Covariance(dense=factor.T @ factor)
    _notice_units(covariance.diagonal, names_of(samples))
    return covariance, mean, n


def covariance_of_matrix(matrix: Any, repair: bool = False) -> Covariance:
    """Check that this is a covariance, and factor it if its rank is low."""
    C = matrix_of(matrix, "the covariance")
    p = len(C)
    if C.shape != (p, p):
        raise InputError(
            f"the covariance must be square, but it is {p} x {C.shape[1]}: for samples use lvgg.fit"
        )
    scale = np.sqrt(np.abs(C.diagonal()))
    scale[scale == 0] = math.sqrt(np.abs(C).max()) or 1.0
    R = C / scale / scale[:, None]
    slack = SINGLE_ROUNDING if np.asarray(matrix).dtype == np.float32 else ROUNDING
    i, j = np.unravel_index(np.argmax(np.abs(R - R.T)), R.shape)
    if abs(R[i, j] - R[j, i]) > slack:
        raise InputError(
            f"the covariance is not symmetric: entry ({i}, {j}) is {C[i, j]:.9g} "
            f"and entry ({j}, {i}) is {C[j, i]:.9g}"
        )
    C = np.ascontiguousarray((C + C.T) / 2)
    _notice_units(C.diagonal(), names_of(matrix))
    factor = _thin_factor(R)
    if factor is not None:
        return Covariance(factor=factor * scale, dense=C)
    if not linalg.lapack.dpotrf(R + slack * p * np.eye(p), clean=False)[1]:
        return Covariance(dense=C)
    if not repair or C.diagonal().min() < 0:
        advice = (
            "a variance is negative" if C.diagonal().min() < 0 else "the repair option can mend it"
        )
        raise InputError(
            "the covariance is not positive semidefinite: its smallest eigenvalue is "
            f"{linalg.eigvalsh(C, subset_by_index=[0, 0])[0]:.3g}, and {advice}"
        )
    values, vectors = linalg.eigh(R)
    factor = (vectors[:, values > 0] * np.sqrt(values[values > 0])).T
    lengths = np.maximum(np.linalg.norm(factor, axis=0), 1e-150)
    return Covariance(factor=np.ascontiguousarray(factor * (np.sqrt(C.diagonal()) / lengths)))


def _notice_units(variances: Array, names: tuple[str, ...] | None) -> None:
    varying = variances[variances > 0]
    if len(varying) > 1 and varying.max() > ODD_VARIANCE * np.percentile(
        varying, 50, method="lower"
    ):
        largest = int(variances.argmax())
        warnings.warn(
            f"variable {largest if names is None else names[largest]!r} has over "
            f"{ODD_VARIANCE:,.0f} times the median variance. The penalties treat all variables "
            "alike, so it will dominate the fit: if the units differ, standardise the variables",
            DataWarning,
            stacklevel=4,
        )


def _thin_factor(R: Array) -> Array | None:
    """X with fewer rows than columns and X'X = R to rounding error, if there is one."""
    upper, pivots, rank, _ = linalg.lapack.dpstrf(R, tol=1e-14)
    if not 0 < rank < len(R):
        return None
    factor = np.empty((rank, len(R)))
    factor[:, pivots - 1] = np.triu(upper[:rank])
    return factor if np.abs(factor.T @ factor - R).max() < 1e-13 else None
