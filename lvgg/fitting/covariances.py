"""The covariance of samples, or a user's matrix once checked, in the form that solves fastest."""

import math

import numpy as np
from scipy import linalg

from lvgg.errors import InputError, Message, Setting
from lvgg.model.problem import Covariance
from lvgg.utils.arrays import Array

# Asymmetry and negative eigenvalues below this, on the correlation scale, count as rounding.
ROUNDING = 1e-8
SINGLE_ROUNDING = 1e-6


def covariance_of_samples(values: Array) -> tuple[Covariance, Array]:
    """The covariance and the mean of n x p finite values."""
    n, p = values.shape
    if max(values.max(), -values.min()) > 1e150:
        raise InputError("the samples are so large that their covariance is infinity: rescale them")
    # A constant's mean is taken as it stands, so that its variance is exactly zero.
    mean = np.where(np.ptp(values, axis=0) > 0, values.mean(axis=0), values[0])
    factor = np.subtract(values, mean, order="C")
    factor /= math.sqrt(n)
    return Covariance(factor=factor) if n < p else Covariance(dense=factor.T @ factor), mean


def covariance_of_matrix(C: Array, *, single: bool, repair: bool) -> tuple[Covariance, bool]:
    """The checked covariance, factored if its rank is low, and whether it had to be repaired.

    `single` says that it was held in single precision.
    """
    p = len(C)
    if C.shape != (p, p):
        raise InputError(
            f"the covariance must be square, but it is {p} x {C.shape[1]}: for samples use lvgg.fit"
        )
    scale = np.sqrt(np.abs(C.diagonal()))
    scale[scale == 0] = math.sqrt(np.abs(C).max()) or 1.0
    R = C / scale / scale[:, None]
    slack = SINGLE_ROUNDING if single else ROUNDING
    i, j = np.unravel_index(np.argmax(np.abs(R - R.T)), R.shape)
    if abs(R[i, j] - R[j, i]) > slack:
        raise InputError(
            f"the covariance is not symmetric: entry ({i}, {j}) is {C[i, j]:.9g} "
            f"and entry ({j}, {i}) is {C[j, i]:.9g}"
        )
    C = np.ascontiguousarray((C + C.T) / 2)
    factor = _thin_factor(R)
    if factor is not None:
        return Covariance(factor=factor * scale, dense=C), False
    if not linalg.lapack.dpotrf(R + slack * p * np.eye(p), clean=False)[1]:
        return Covariance(dense=C), False
    if C.diagonal().min() < 0:
        raise _indefinite(C, "a variance is negative")
    if not repair:
        raise _indefinite(C, Message("the ", Setting("repair"), " option can mend it"))
    values, vectors = linalg.eigh(R)
    factor = (vectors[:, values > 0] * np.sqrt(values[values > 0])).T
    factor *= np.sqrt(C.diagonal()) / np.maximum(np.linalg.norm(factor, axis=0), 1e-150)
    return Covariance(factor=np.ascontiguousarray(factor)), True


def _indefinite(C: Array, advice: str) -> InputError:
    lowest = linalg.eigvalsh(C, subset_by_index=[0, 0])[0]
    return InputError(
        f"the covariance is not positive semidefinite: its smallest eigenvalue is {lowest:.3g}",
        ", and ",
        advice,
    )


def _thin_factor(R: Array) -> Array | None:
    """X with fewer rows than columns and X'X = R to rounding error, if there is one."""
    upper, pivots, rank, _ = linalg.lapack.dpstrf(R, tol=1e-14)
    if not 0 < rank < len(R):
        return None
    factor = np.empty((rank, len(R)))
    factor[:, pivots - 1] = np.triu(upper[:rank])
    return factor if np.abs(factor.T @ factor - R).max() < 1e-13 else None
