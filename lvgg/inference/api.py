"""The public functions that test every pair of variables."""

from collections.abc import Iterable
from typing import Any

from numpy.typing import ArrayLike

from lvgg.fitting.api import training_covariance
from lvgg.fitting.training import TrainingData
from lvgg.inference.network import Network
from lvgg.inference.procedure import InferenceOptions, infer_network
from lvgg.model.base import with_warnings
from lvgg.preprocessing.prepare import Design, Source, prepare
from lvgg.utils import checks
from lvgg.utils.notices import noted_warnings


def infer(
    samples: ArrayLike,
    fdr: float = 0.05,
    covariates: Any = None,
    groups: Iterable[Any] | None = None,
    rank: int | None = None,
) -> Network:
    """Find the pairs that depend on each other directly, at a false discovery rate.

    Every pair is tested for a partial correlation of zero, given the other variables, the
    covariates and the hidden factors. There is no penalty to choose, and the variables' units do
    not matter. `docs/inference.md` says what the error rate promises.

    Parameters
    ----------
    samples : array-like of shape (n, p)
        As for `lvgg.fit`, but missing values should stay as NaN, so pass `fill=False` to
        `lvgg.prepare_table`. The values are never transformed, so take logarithms of counts first.
        A variable that does not vary is left out, with a warning.
    fdr : float
        The expected share of false edges among those that `Network.edges` lists.
    covariates : data frame, array-like, str or list of str, optional
        Known causes to take out, such as batch or age. Give a row for each sample, with nothing
        missing, or the names of the samples' annotations.
    groups : array-like of shape (n,) or str, optional
        A label for each sample, or the name of an annotation. Samples that share a label, as
        replicates or as a series, do not count as independent.
    rank : int, optional
        The number of hidden factors. By default it is found from the data.

    Returns
    -------
    Network
        Its `edges()` have partial correlations, intervals, p-values and q-values.

    Warns
    -----
    DataWarning
        If the data depart from the model, so that the q-values are approximate.

    Notes
    -----
    The samples' annotations are the `obs` of an AnnData object, or the `attrs["annotations"]` of a
    data frame from `lvgg.read_table`.

    Among `covariates`, text and categorical columns are categories and numeric ones are quantities,
    so convert numbered batches to `str`. An annotation is a quantity if all its values are numbers,
    unless they look like codes: whole numbers with at most 12 distinct values, and at least four
    samples to a value on average.

    `covariates` and `groups` from pandas are matched to the samples by their index, and may have
    spare rows. Arrays and lists are matched by position. So is a frame with a row for each sample,
    if its index or the samples' is just 0, 1, 2 and so on.

    References
    ----------
    - Liu (2013), Annals of Statistics 41:2948, for tests of a graph from residuals.
    - Efron (2004), Journal of the American Statistical Association 99:96, for the empirical null.
    - Benjamini and Hochberg (1995), Journal of the Royal Statistical Society B 57:289.

    Examples
    --------
    >>> import numpy as np, lvgg
    >>> random = np.random.default_rng(0)
    >>> samples = random.normal(size=(500, 20)) + random.normal(size=(500, 1))  # a hidden factor
    >>> samples[:, 1] += samples[:, 0]  # and one direct dependency
    >>> network = lvgg.infer(samples, fdr=0.05)
    >>> network.rank, network.edges()[["source", "target"]].to_numpy().tolist()
    (1, [[0, 1]])
    """
    options = InferenceOptions(fdr, rank)
    with noted_warnings() as warnings:
        source = Source.of_samples(samples, allow_missing=True)
        data = prepare([source], Design(covariates=covariates, groups=groups))
        return with_warnings(infer_network(TrainingData.of(data), options), warnings)


def infer_from_covariance(
    covariance: ArrayLike,
    n_samples: int,
    fdr: float = 0.05,
    *,
    rank: int | None = None,
    repair: bool = False,
) -> Network:
    """Find the pairs that depend on each other directly, from a covariance or correlation matrix.

    Prefer `lvgg.infer` if you have the samples. Without them there are no covariates or groups, and
    the tests have no guard against outliers and heavy tails.

    Parameters
    ----------
    covariance : array-like of shape (p, p)
        As for `lvgg.solve`.
    n_samples : int
        The number of independent samples that it came from.
    fdr, rank
        As for `lvgg.infer`.
    repair : bool
        As for `lvgg.solve`.

    Returns
    -------
    Network
        As from `lvgg.infer`.

    Examples
    --------
    >>> import lvgg
    >>> chain = [[1, 0.5, 0.25], [0.5, 1, 0.5], [0.25, 0.5, 1]]
    >>> edges = lvgg.infer_from_covariance(chain, n_samples=200).edges()
    >>> sorted(edges[["source", "target"]].to_numpy().tolist())
    [[0, 1], [1, 2]]
    """
    options = InferenceOptions(fdr, rank=rank)
    n = checks.count(n_samples, "n_samples", 2)
    with noted_warnings() as warnings:
        data = training_covariance(covariance, n, repair=repair)
        return with_warnings(infer_network(data, options), warnings)
