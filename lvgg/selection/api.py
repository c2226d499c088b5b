"""The public functions that choose the penalties, or measure how stable their edges are."""

from collections.abc import Callable, Iterable
from typing import Any

from numpy.typing import ArrayLike
from scipy import sparse

from lvgg.data.groups import group_numbers
from lvgg.fitting import cautions
from lvgg.fitting.dataset import Dataset
from lvgg.fitting.runner import Options
from lvgg.fitting.weights import Weights
from lvgg.selection.choose import Request, Values, choose_penalties
from lvgg.selection.criterion import Criterion, default_criterion
from lvgg.selection.outcome import Selection, Step
from lvgg.selection.resampling import draw_subsamples
from lvgg.selection.stability import selection_shares
from lvgg.selection.subsets import Fitter
from lvgg.utils import checks


def select(
    samples: ArrayLike,
    *,
    criterion: str | None = None,
    lambda1: Values = None,
    lambda2: Values = None,
    rank: int | None = None,
    n_edges: int | None = None,
    folds: int | Iterable[tuple[ArrayLike, ArrayLike]] = 5,
    groups: Iterable[Any] | None = None,
    gamma: float = 0.5,
    instability: float = 0.05,
    subsamples: int = 20,
    seed: int = 0,
    progress: Callable[[Step], object] | None = None,
    weights: Weights | None = None,
    penalize_diagonal: bool = True,
    solver: str = "auto",
    tol: float = 1e-6,
    max_iter: int | None = None,
) -> Selection:
    """Choose the penalties, and fit all the samples with them.

    Parameters
    ----------
    samples
        An n x p array, data frame or AnnData object. A NaN is filled with its variable's mean,
        which within a fold comes from the training samples alone.
    criterion
        "cv" is the best held-out likelihood, and "cv-1se" the sparsest graph within one standard
        error of it. "ebic" is the extended BIC, and "stars" the densest graph that is stable.
        The default is "ebic", or "cv-1se" with `groups`, which eBIC cannot allow for.
    lambda1, lambda2
        A number fixes the penalty, and a list is a grid to choose from. By default the search
        starts from the data's scale and goes as far as it gains.
    rank, n_edges
        The wanted number of hidden factors, which sets `lambda2`, or of edges, which sets
        `lambda1`. The criterion chooses what is left.
    folds
        The number of folds, or pairs of positions of the samples to fit and those to score.
    groups
        A label for each sample, or the name of one of their annotations. Samples that share a
        label stay together in folds and subsamples. A series is matched to the samples by name.
    gamma
        eBIC's extra price of an edge. 0 gives the BIC.
    instability, subsamples
        The most instability that StARS accepts, and the number of subsamples that measure it.
    seed
        Decides the folds and subsamples.
    progress
        Called after each fit with an object that has `stage`, `n_fits`, `lambda1` and `lambda2`.
    weights, penalize_diagonal, solver, tol, max_iter
        As for `lvgg.fit`.

    Returns
    -------
    Selection
        Its `fit` is that of all the samples, and its `table()` lists the pairs that were tried.

    References
    ----------
    Foygel and Drton (2010) for eBIC, and Liu, Roeder and Wasserman (2010) for StARS, both in
    Advances in Neural Information Processing Systems 23.

    Examples
    --------
    >>> import numpy as np, lvgg
    >>> random = np.random.default_rng(0)
    >>> samples = random.normal(size=(500, 10)) + random.normal(size=(500, 1))  # a hidden factor
    >>> samples[:, 1] += samples[:, 0]  # and one direct dependency
    >>> fit = lvgg.select(samples).fit
    >>> fit.rank, fit.n_edges
    (1, 1)
    """
    name = default_criterion(groups) if criterion is None else criterion
    rule = Criterion(name, gamma, folds, groups, instability, subsamples, seed).checked()
    fitter = Fitter(Options(solver, tol, max_iter), progress)
    data = Dataset.of_samples(samples, gaps=True).with_weights(weights, penalize_diagonal)
    return choose_penalties(data, Request(lambda1, lambda2, rank, n_edges), rule, fitter)


def select_from_covariance(
    covariance: ArrayLike,
    n_samples: int,
    *,
    criterion: str | None = None,
    lambda1: Values = None,
    lambda2: Values = None,
    rank: int | None = None,
    n_edges: int | None = None,
    gamma: float = 0.5,
    progress: Callable[[Step], object] | None = None,
    repair: bool = False,
    weights: Weights | None = None,
    penalize_diagonal: bool = True,
    solver: str = "auto",
    tol: float = 1e-6,
    max_iter: int | None = None,
) -> Selection:
    """Choose the penalties for a covariance, and fit it with them.

    Parameters
    ----------
    covariance, repair
        As for `lvgg.solve`.
    n_samples
        The number of samples that the covariance came from.
    criterion
        Only "ebic" can do without the samples.
    lambda1, lambda2, rank, n_edges, gamma, progress
        As for `lvgg.select`.
    weights, penalize_diagonal, solver, tol, max_iter
        As for `lvgg.fit`.

    Returns
    -------
    Selection
        As from `lvgg.select`.

    Examples
    --------
    >>> import numpy as np, lvgg
    >>> random = np.random.default_rng(0)
    >>> samples = random.normal(size=(500, 10)) + random.normal(size=(500, 1))  # a hidden factor
    >>> samples[:, 1] += samples[:, 0]  # and one direct dependency
    >>> fit = lvgg.select_from_covariance(np.cov(samples.T), n_samples=500).fit
    >>> fit.rank, fit.n_edges
    (1, 1)
    """
    rule = Criterion("ebic" if criterion is None else criterion, gamma).checked()
    fitter = Fitter(Options(solver, tol, max_iter), progress)
    n = checks.count(n_samples, "n_samples", 2)
    data = Dataset.of_covariance(covariance, n, repair=repair)
    data = data.with_weights(weights, penalize_diagonal)
    return choose_penalties(data, Request(lambda1, lambda2, rank, n_edges), rule, fitter)


def edge_stability(
    samples: ArrayLike,
    lambda1: float,
    lambda2: float,
    *,
    subsamples: int = 20,
    groups: Iterable[Any] | None = None,
    seed: int = 0,
    progress: Callable[[Step], object] | None = None,
    weights: Weights | None = None,
    penalize_diagonal: bool = True,
    solver: str = "auto",
    max_iter: int | None = None,
) -> sparse.csr_array:
    """Measure how often subsamples agree on each edge, at given penalties.

    Parameters
    ----------
    lambda1, lambda2
        As for `lvgg.fit`.
    samples, subsamples, groups, seed, progress, weights, penalize_diagonal, solver, max_iter
        As for `lvgg.select`.

    Returns
    -------
    scipy.sparse.csr_array
        Symmetric and p x p: the share of subsamples whose fit has each edge.

    References
    ----------
    Meinshausen and Bühlmann (2010), Journal of the Royal Statistical Society B 72:417.

    Examples
    --------
    >>> import numpy as np, lvgg
    >>> random = np.random.default_rng(0)
    >>> samples = random.normal(size=(500, 10)) + random.normal(size=(500, 1))  # a hidden factor
    >>> samples[:, 1] += samples[:, 0]  # and one direct dependency
    >>> shares = lvgg.edge_stability(samples, 0.15, 0.3, subsamples=10)
    >>> float(shares[0, 1]), float(shares[2, 3])
    (1.0, 0.0)
    """
    fitter = Fitter(Options(solver, max_iter=max_iter), progress)
    data = Dataset.of_samples(samples, gaps=True).with_weights(weights, penalize_diagonal)
    cautions.oversized_penalty(data.problem(lambda1, lambda2))
    draws = draw_subsamples(group_numbers(groups, data.table), subsamples, seed)
    return selection_shares(data, float(lambda1), float(lambda2), draws, fitter)
