"""The synthetic data of Ye, Wang, Chen and Xie: a sparse graph and a few hidden variables."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import linalg, sparse

from lvgg.datasets.simulation import Simulation
from lvgg.errors import InputError
from lvgg.utils import checks
from lvgg.utils.arrays import Array


@dataclass(frozen=True, eq=False)
class Synthetic:
    """n x p samples with mean zero and precision `sparse - loadings @ loadings.T`."""

    samples: Array
    sparse: sparse.csr_array
    loadings: Array


def synthetic(p: int, n: int, seed: int, *, hidden: int = 10, density: float = 0.05) -> Synthetic:
    """Draw a model of `p` observed variables, and `n` samples of it.

    `density` is the expected share of pairs of observed variables that are linked. The model
    depends on the seed and not on `n`.
    """
    n = checks.count(n, "n")
    S, H, random = _model(p, seed, hidden, density)
    return Synthetic(_correlated(random.standard_normal((n, p)), S, H), sparse.csr_array(S), H)


def simulate(p: int, n: int, seed: int, *, hidden: int = 10, density: float = 0.05) -> Simulation:
    """The model of `synthetic`, and the covariance of `n` centred samples of it.

    The covariance is drawn from its Wishart distribution, so the cost does not grow with `n`.
    """
    n = checks.count(n, "n")
    if n < 2:
        raise InputError("n must be at least 2, since one sample has no covariance")
    S, H, _ = _model(p, seed, hidden, density)
    random = np.random.default_rng([seed, n])
    # Bartlett: R in the QR decomposition of n - 1 rows of white noise. Centring takes the other.
    rows = np.arange(min(n - 1, p))
    R = np.triu(random.standard_normal((len(rows), p)))
    R[rows, rows] = np.sqrt(random.chisquare(n - 1 - rows))
    X = _correlated(R, S, H)
    return Simulation(X.T @ X / n, sparse.csr_array(S), H, n, seed)


def _model(
    p: int, seed: int, hidden: int, density: float
) -> tuple[Array, Array, np.random.Generator]:
    """The sparse part S, the loadings H, and the generator that drew them.

    With K the joint precision, the observed variables have the precision S - H H'. S is K's
    observed block, and H H' = K_oh K_hh^-1 K_ho.
    """
    p, hidden = checks.count(p, "p"), checks.count(hidden, "hidden")
    if checks.positive(density, "density") > 1:
        raise InputError(f"density must be at most 1, not {density!r}")
    random = np.random.default_rng(checks.count(seed, "seed", 0))
    K = _joint_precision(p, hidden, density, random)
    H = linalg.solve_triangular(linalg.cholesky(K[p:, p:], lower=True), K[p:, :p], lower=True).T
    return K[:p, :p], np.ascontiguousarray(H), random


def _correlated(noise: Array, S: Array, H: Array) -> Array:
    """Rows of white noise, turned into draws with the precision S - H H'."""
    return np.ascontiguousarray(linalg.solve_triangular(linalg.cholesky(S - H @ H.T), noise.T).T)


def _joint_precision(p: int, hidden: int, density: float, random: np.random.Generator) -> Array:
    """A random precision of the observed variables and then the hidden ones."""
    size = p + hidden
    # If a share d of W is non-zero, an entry of W'W is zero with probability (1 - d^2)^size.
    share = math.sqrt(1 - (1 - density) ** (1 / size))
    W = sparse.random_array(
        (size, size), density=share, format="csr", rng=random, data_sampler=random.standard_normal
    )
    M = (W.T @ W).toarray()
    M[:p, p:] += 0.5 * random.standard_normal((p, hidden))
    M = np.clip((M + M.T) / 2, -1, 1)
    np.fill_diagonal(M, 0)
    lowest = linalg.eigvalsh(M, subset_by_index=[0, 0])[0]
    np.fill_diagonal(M, max(-1.2 * lowest, 0.001))
    return M
