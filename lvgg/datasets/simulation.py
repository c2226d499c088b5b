"""The record of a simulated covariance and its true model.

It is kept apart from `synthetic.py`, so that a change to the simulation does not alter the
fingerprint of every job that stores a fit.
"""

from dataclasses import dataclass

from scipy import sparse

from lvgg.utils.arrays import Array


@dataclass(frozen=True, eq=False)
class Simulation:
    """The covariance of `n_samples` draws with precision `sparse - loadings @ loadings.T`."""

    covariance: Array
    sparse: sparse.csr_array
    loadings: Array
    n_samples: int
    seed: int
