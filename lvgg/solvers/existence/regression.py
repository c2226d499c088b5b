"""Least squares on a correlation matrix that may be singular."""

import numpy as np
from scipy import linalg

from lvgg.utils.arrays import Array

# A combination of unit length with a variance below this is constant, to within rounding.
SINGULAR = 1e-13


def independent(R: Array) -> tuple[Array, Array]:
    """A largest set of linearly independent variables, and its upper Cholesky factor."""
    upper, pivots, rank, _ = linalg.lapack.dpstrf(R, tol=SINGULAR)
    return pivots[:rank] - 1, upper[:rank, :rank]


def regress(R: Array, target: int, regressors: Array) -> tuple[Array, bool]:
    """The coefficients, and whether they fit the target exactly."""
    coefficients = np.zeros(len(regressors))
    if len(regressors):
        kept, upper = independent(R[np.ix_(regressors, regressors)])
        coefficients[kept] = linalg.lapack.dpotrs(upper, R[target, regressors[kept]])[0]
    residual = R[target, target] - R[target, regressors] @ coefficients
    return coefficients, bool(residual <= SINGULAR * (1 + coefficients @ coefficients))
