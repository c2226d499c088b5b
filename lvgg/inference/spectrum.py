"""Which eigenvalues are factors, and what the others say about the samples.

Once their noise is whitened, p variables in n independent samples have eigenvalues up to
(1 + sqrt(p / n))^2. Series and replicates widen that bulk, and then no clean edge ends it.
"""

from dataclasses import dataclass, replace

import numpy as np

from lvgg.utils.arrays import Array

# In the scale of the largest eigenvalue's Tracy-Widom law, whose 99% point this is.
_MARGIN = 2.0
# Whitening fits the noise too, by about its strength times n / p, which is kept below this.
_MOST_OVERFIT = 0.2


@dataclass(frozen=True)
class Bulk:
    """The eigenvalues after the first `rank`, which end at `edge`.

    `width` is the spread of the correlations that they hold, over that of independent samples.
    """

    rank: int
    edge: float
    width: float


def bulk_after(values: Array, rank: int, p: int, dof: int) -> Bulk:
    """`values` fall, and may leave out zeros. `dof` counts the samples, less the known effects."""
    rest, columns, rows = np.maximum(values[rank:], 0), p - rank, max(dof - rank, 1)
    mean, ratio = max(rest.sum() / columns, 1e-150), columns / rows
    variance = np.sum((rest / mean) ** 2) / columns - 1
    scale = (rows**-0.5 + columns**-0.5) ** (1 / 3) / (rows**0.5 + columns**0.5)
    edge = mean * (1 + np.sqrt(ratio)) ** 2 * (1 + _MARGIN * scale)
    return Bulk(rank, float(edge), float(np.sqrt(max(variance / ratio, 1))))


def find_bulk(values: Array, p: int, dof: int, most: int) -> Bulk:
    """Every eigenvalue above the edge is a factor, up to `most`, unless the faint ones are many.

    Those come from the samples' dependence. Then only the factors that Bai and Ng's criterion
    keeps are counted, and `whitening` deals with the rest.
    """
    rank, most = 0, min(most, len(values) - 1)
    while rank < most and values[rank] > bulk_after(values, rank, p, dof).edge:
        rank += 1
    strong = count_strong(values, rank, p, dof)
    if rank - strong > max(3, dof / 10):
        return at_rank(values, strong, p, dof)
    return bulk_after(values, rank, p, dof)


def count_strong(values: Array, most: int, p: int, dof: int) -> int:
    """By the criterion IC1 of Bai and Ng (2002), which allows for dependent samples."""
    left = np.maximum(np.cumsum(values[::-1])[::-1][: most + 1], 1e-150)
    price = (dof + p) / (dof * p) * np.log(dof * p / (dof + p))
    return int(np.argmin(np.log(left) + price * np.arange(len(left))))


def at_rank(values: Array, rank: int, p: int, dof: int) -> Bulk:
    """With an edge that leaves no more than `rank` eigenvalues above it."""
    bulk = bulk_after(values, rank, p, dof)
    return replace(bulk, edge=max(bulk.edge, float(values[rank])))


def whitening(rest: Array, p: int) -> tuple[Array, float]:
    """Weights on the bulk's directions among the samples, which make those independent.

    The samples' covariance is estimated across the variables, and shrunk linearly towards the
    identity by as much as its own error accounts for, as by Ledoit and Wolf. Also returns a
    variable's leverage on it: whitening takes that share from a correlation that S does not hold.
    """
    relative, ratio = np.maximum(rest, 0) / max(np.maximum(rest, 0).mean(), 1e-150), len(rest) / p
    if relative.var() <= ratio:
        return np.ones(len(rest)), 0.0
    strength = min(1 - ratio / relative.var(), _MOST_OVERFIT / ratio, 0.9)
    variances = 1 + strength * (relative - 1)
    leverage = ratio * strength * np.mean(relative / variances)
    return 1 / np.sqrt(variances * np.mean(relative / variances)), float(leverage)


def pliancy(factors: Array, rest: Array, weights: Array, p: int, dof: int) -> Array:
    """How far each factor turns towards a correlated pair, over how far a strong one does.

    This is first-order perturbation of its eigenvector, and is largest at the edge of the bulk.
    """
    theta = factors[:, None]
    pulls = (weights**2 * theta - 1) * rest / np.maximum(theta - rest, 1e-3 * theta)
    return np.clip(pulls.sum(axis=1) / max(rest.sum(), 1e-150), 1, 2 + np.sqrt(p / dof))
