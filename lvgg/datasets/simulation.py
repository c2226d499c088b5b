"""A covariance whose true model is known."""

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
