"""The hidden factors of a result, in a form that can be read."""

from dataclasses import replace
from typing import TYPE_CHECKING

from lvgg.model.base import checked_model, factors_of
from lvgg.model.factors import Factors

if TYPE_CHECKING:
    from lvgg.inference.network import Network
    from lvgg.model.result import Fit

__all__ = ["Factors", "canonical_factors"]


def canonical_factors(fit: "Fit | Network") -> Factors:
    """Give the hidden factors of a fit or a network, and each variable's correlation with each.

    Any rotation of the factors gives the same model, so this fixes one. The first factor explains
    the largest share of a variable's variance, averaged over the variables, the second the largest
    share of the rest, and so on. Each has the sign that makes its heavier tail positive.

    Parameters
    ----------
    fit : Fit or Network
        The model. A network gives the factors that its tests took out, as in `Network.loadings`,
        and not those of the fit that they started from.

    Returns
    -------
    Factors
        Each variable's correlation with each factor, and each factor's share of the variance.

    Notes
    -----
    The factors are the principal axes of the correlations, which do not depend on the variables'
    units. The cubes of a factor's correlations have a positive sum. If that sum is zero, the first
    of the largest correlations is positive.

    A network's `weights` are those of Thomson's regression, changed as little as will give
    `Network.scores` from its own samples, if it holds them. They know nothing of a new sample's
    covariates.

    A factor is an axis, and need not be one biological process. Factors of nearly equal share mix
    from one fit to the next.

    Examples
    --------
    >>> import numpy as np, lvgg
    >>> from lvgg.biology.factors import canonical_factors
    >>> random = np.random.default_rng(0)
    >>> samples = random.normal(size=(500, 10)) + random.normal(size=(500, 1))  # a hidden factor
    >>> samples[:, 1] += samples[:, 0]  # and one direct dependency
    >>> canonical_factors(lvgg.fit(samples, 0.15, 0.3)).variance_share.round(1).tolist()
    [0.5]
    """
    # From a copy, so that the user may change them, as by turning a sign.
    return factors_of(replace(checked_model(fit, "canonical_factors")))
