"""The public function that compares the networks of several conditions."""

from collections.abc import Iterable
from typing import Any

from numpy.typing import ArrayLike

from lvgg.inference.changes.procedure import FEWEST_SAMPLES, compare_conditions
from lvgg.inference.changes.result import Changes
from lvgg.inference.procedure import InferenceOptions
from lvgg.model.base import with_warnings
from lvgg.preprocessing.prepare import Design, Source, prepare
from lvgg.utils.notices import noted_warnings


def compare(
    samples: ArrayLike,
    conditions: Iterable[Any],
    fdr: float = 0.05,
    covariates: Any = None,
    groups: Iterable[Any] | None = None,
    rank: int | None = None,
    *,
    order: Iterable[Any] | None = None,
) -> Changes:
    """Find the pairs whose direct dependency differs between conditions.

    Each condition has its own means, variances and hidden factors, so a change in those is not a
    changed edge. `docs/comparing.md` says what the error rate promises.

    Parameters
    ----------
    samples : array-like of shape (n, p)
        As for `lvgg.infer`, with missing values left as NaN. A variable that is constant in any
        condition is left out, with a warning.
    conditions : array-like of shape (n,) or str
        A label for each sample, or the name of an annotation, matched to the samples as `groups`
        is. There must be two conditions or more, each with at least 10 samples.
    fdr : float
        The expected share of unchanged pairs among those that `Changes.edges` lists.
    covariates, groups, rank
        As for `lvgg.infer`, within each condition. Give each sample's donor or pair as `groups`.
    order : iterable, optional
        Every label once, with the reference first. By default they stand as in an ordered
        categorical, or by their numbers if they differ in nothing else, as day2 and day10 do, or
        else as they first appear.

    Returns
    -------
    Changes
        Its `edges()` have a partial correlation in each condition, a p-value and a q-value.

    References
    ----------
    - Xia, Cai and Cai (2015), Biometrika 102:247, for tests of a difference from residuals.
    - Cochran (1954), Biometrics 10:101, for the test that several estimates are equal.
    - Genovese, Roeder and Wasserman (2006), Biometrika 93:509, for weighted p-values.

    Examples
    --------
    >>> import numpy as np, lvgg
    >>> random = np.random.default_rng(0)
    >>> samples = random.normal(size=(600, 20)) + random.normal(size=(600, 1))  # a hidden factor
    >>> samples[:, 3] += samples[:, 2]  # an edge in both conditions
    >>> samples[300:, 1] += samples[300:, 0]  # and one in the second only
    >>> changes = lvgg.compare(samples, ["normal"] * 300 + ["tumour"] * 300)
    >>> changes.edges()[["source", "target", "change"]].to_numpy().tolist()
    [[0, 1, 'gained']]
    """
    options = InferenceOptions(fdr, rank)
    design = Design(
        covariates=covariates,
        groups=groups,
        conditions=conditions,
        order=order,
        fewest=FEWEST_SAMPLES,
    )
    with noted_warnings() as warnings:
        data = prepare([Source.of_samples(samples, allow_missing=True)], design)
        return with_warnings(compare_conditions(data, options), warnings)
