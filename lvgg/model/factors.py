"""The hidden part of a fit as factors that can be read, under one rotation and one sign.

With precision S - HH', the covariance is inv(S) + BB' for B = inv(S) H (I - H' inv(S) H)^(-1/2).
So x = Bz + e, where the factors z are independent with unit variance and e has precision S. H says
on whom a factor acts directly, in units of 1/x; B says how far each variable moves with it.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from lvgg.model.blocks import rescaled
from lvgg.model.cholesky import Cholesky
from lvgg.utils.arrays import Array

_ROUNDING = 1e-9


@dataclass(frozen=True, eq=False)
class Factors:
    """The hidden factors of a fit or a network, in a form that can be read.

    `lvgg.biology.factors.canonical_factors` returns one.

    Attributes
    ----------
    loadings : ndarray of shape (p, rank)
        The correlation of each variable with each factor, under the fitted model.
    variance_share : ndarray of shape (rank,)
        The share of a variable's variance that each factor explains, averaged over the variables. A
        penalty on the diagonal adds `lambda1` to each fitted variance, so the shares are lower than
        those of principal components.
    weights : ndarray of shape (p, rank)
        The coefficients that give the factors from the centred variables.
    labels : list of str
        The factors' names, which are factor1, factor2 and so on.

    Examples
    --------
    >>> import numpy as np, lvgg
    >>> from lvgg.biology.factors import canonical_factors
    >>> random = np.random.default_rng(0)
    >>> samples = random.normal(size=(500, 10)) + random.normal(size=(500, 1))
    >>> factors = canonical_factors(lvgg.fit(samples, 0.15, 0.3))
    >>> factors.labels, factors.loadings.shape
    (['factor1'], (10, 1))
    """

    loadings: Array
    variance_share: Array
    weights: Array

    @property
    def labels(self) -> list[str]:
        return factor_labels(len(self.variance_share))

    def scores(self, samples: Array, mean: Array | None) -> Array:
        """Estimate the factors of samples.

        Parameters
        ----------
        samples : ndarray of shape (n, p)
            The samples, with the variables in the fit's order. A NaN counts as the mean.
        mean : ndarray of shape (p,), or None
            The training samples' mean, or None if `samples` are centred already. For a fit that is
            `Fit.mean`, and for a network `network.fit.mean * network.scale`.

        Returns
        -------
        ndarray of shape (n, rank)
            Each sample's expected factors.

        Examples
        --------
        >>> import numpy as np, lvgg
        >>> from lvgg.biology.factors import canonical_factors
        >>> random = np.random.default_rng(0)
        >>> samples = random.normal(size=(500, 10)) + random.normal(size=(500, 1))
        >>> fit = lvgg.fit(samples, 0.15, 0.3)
        >>> canonical_factors(fit).scores(samples, fit.mean).shape
        (500, 1)
        """
        centred = samples if mean is None else samples - mean
        return np.asarray(np.where(np.isnan(centred), 0.0, centred) @ self.weights)


def factor_labels(rank: int) -> list[str]:
    return [f"factor{k}" for k in range(1, rank + 1)]


def rotated_factors(S: sparse.csr_array, H: Array) -> Factors:
    """The factors of the precision matrix S - HH', on their principal axes."""
    if not H.shape[1]:
        return Factors(np.zeros_like(H), np.zeros(0), np.zeros_like(H))
    # A unit diagonal keeps the inverse accurate whatever the units.
    scale = 1 / np.sqrt(S.diagonal())
    S, H = rescaled(S, scale), H * scale[:, None]
    B, variances = _effects(S, H)
    deviation = np.sqrt(variances)[:, None]

    loadings, _ = principal_axes(B / deviation)
    B = loadings * deviation
    weights = (S @ B - H @ (H.T @ B)) / scale[:, None]
    return Factors(loadings, np.mean(loadings**2, axis=0), weights)


def fitted_variances(S: sparse.csr_array, H: Array) -> Array:
    """The diagonal of the inverse of S - HH'."""
    return _effects(S, H)[1]


def _effects(S: sparse.csr_array, H: Array) -> tuple[Array, Array]:
    """B, and each variable's variance."""
    factor = Cholesky.of(S)
    own_variance = factor.selected_inverse()[: len(H)]
    if not H.shape[1]:
        return H, own_variance
    solved = factor.solve(H)
    root = np.linalg.cholesky(np.eye(H.shape[1]) - H.T @ solved)
    B = np.linalg.solve(root, solved.T).T
    return B, own_variance + np.sum(B**2, axis=1)


def principal_axes(correlations: Array) -> tuple[Array, Array]:
    """The correlations with factors that are rotated and signed canonically, and that rotation."""
    axes, lengths, turn = np.linalg.svd(correlations, full_matrices=False)
    signs = _signs(axes)
    return axes * lengths * signs, turn.T * signs


def _signs(axes: Array) -> Array:
    """Make the heavier tail positive or, if the two balance, the first of the largest entries."""
    size, skew = np.abs(axes), np.sum(axes**3, axis=0)
    largest = np.argmax(size >= (1 - _ROUNDING) * size.max(axis=0), axis=0)
    balanced = np.abs(skew) <= _ROUNDING * np.sum(size**3, axis=0)
    signs: Array = np.sign(np.where(balanced, axes[largest, np.arange(axes.shape[1])], skew))
    return signs
