"""The public functions that choose the penalties, or measure how stable their edges are."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any

from numpy.typing import ArrayLike
from scipy import sparse

from lvgg.data.design import group_numbers
from lvgg.fitting.api import training_covariance, training_samples
from lvgg.fitting.runner import Options
from lvgg.fitting.training import notice_oversized_penalty
from lvgg.fitting.weights import Weights
from lvgg.model.base import with_warnings
from lvgg.model.criterion import Criterion, default_criterion
from lvgg.preprocessing.prepare import Design
from lvgg.selection.choose import Request, Values, choose_penalties
from lvgg.selection.outcome import Selection, Step
from lvgg.selection.stability import draw_subsamples, selection_shares
from lvgg.selection.trials import Fitter
from lvgg.utils import checks
from lvgg.utils.notices import noted_warnings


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

    A criterion needs about ten samples. With fewer, give both penalties, or both `rank` and
    `n_edges`. `docs/penalties.md` compares the criteria.

    Parameters
    ----------
    samples : array-like of shape (n, p)
        As for `lvgg.fit`, but values may be missing. A NaN is filled with its variable's mean,
        which within a fold comes from the training samples alone.
    criterion : {"ebic", "stars", "cv", "cv-1se"}, optional
        The default is "ebic", or "cv-1se" with `groups`, which eBIC cannot allow for.

        - "ebic" takes the lowest extended BIC, and gives the fewest false edges.
        - "stars" takes the densest graph that subsamples agree on. It chooses only `lambda1`, so
          eBIC first chooses `lambda2`, unless you give that or `rank`.
        - "cv" takes the best held-out likelihood, which suits prediction.
        - "cv-1se" takes the sparsest graph within one standard error of that.
    lambda1, lambda2 : float or iterable of float, optional
        A number fixes the penalty, and `lambda2=math.inf` leaves out the hidden part. A list is a
        grid to choose from, which is tried in full (by StARS, up to its threshold) and never
        extended. By default the search starts from the data's scale.
    rank, n_edges : int, optional
        The wanted number of hidden factors, in place of `lambda2`, or of edges, in place of
        `lambda1`. Each takes the smallest penalty, to within 5%, that gives that size. The
        criterion chooses what is left.
    folds : int or iterable of pairs
        The number of folds for cross-validation. Or give the folds themselves, each as the
        positions of the samples to fit and the positions of those to score.
    groups : array-like of shape (n,) or str, optional
        A label for every sample, or the name of an annotation, as for `lvgg.infer`. Samples that
        share a label stay together in folds and subsamples.
    gamma : float
        eBIC's extra price of an edge. A lower one keeps more edges, and 0 gives the BIC.
    instability : float
        The most instability that StARS accepts, below 0.5. That is the mean over all pairs of 2t(1
        - t), where a share t of the subsamples select the pair.
    subsamples : int
        The number of subsamples that StARS fits. Each draws 10 sqrt(n) of the n samples or groups,
        but at most four fifths of them.
    seed : int
        Decides the folds and subsamples.
    progress : callable, optional
        Called after each fit with an object that has `stage` ("search", "stability" or "refit"),
        `n_fits`, `lambda1` and `lambda2`.
    weights, penalize_diagonal, solver, max_iter
        As for `lvgg.fit`.
    tol : float
        As for `lvgg.fit`, for the final fit and for eBIC's check of its choice. The search itself
        uses 1e-4, or 0.02 / n if that is smaller, unless `tol` is larger still.

    Returns
    -------
    Selection
        Its `fit` is that of all the samples, and its `table()` lists the pairs that were tried.

    Warns
    -----
    DataWarning
        If the best penalty is at an end of its range, in which case the message says which way to
        go on. Also if `rank` or `n_edges` cannot be reached and the nearest is taken, or if
        penalties were passed over for lack of memory.

    Notes
    -----
    The search goes on until the score stops improving, so it finds a local optimum. Its choice does
    not depend on the data's overall scale. A variable that is constant in a fold or subsample is
    left out of that fit and its score.

    References
    ----------
    - Foygel and Drton (2010), Advances in Neural Information Processing Systems 23, for eBIC.
    - Liu, Roeder and Wasserman (2010), in the same volume, for StARS.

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
    with noted_warnings() as warnings:
        data = training_samples(samples, Design(groups=groups), allow_missing=True)
        data = data.with_weights(weights, penalize_diagonal)
        rule = replace(rule, groups=data.dataset.groups)
        selection = choose_penalties(data, Request(lambda1, lambda2, rank, n_edges), rule, fitter)
    return replace(selection, fit=with_warnings(selection.fit, warnings))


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
    covariance : array-like of shape (p, p)
        As for `lvgg.solve`.
    n_samples : int
        The number of independent samples that it came from.
    criterion : {"ebic"}, optional
        The other criteria need the samples.
    lambda1, lambda2, rank, n_edges, gamma, progress
        As for `lvgg.select`.
    repair : bool
        As for `lvgg.solve`.
    weights, penalize_diagonal, solver, tol, max_iter
        As for `lvgg.select`.

    Returns
    -------
    Selection
        As from `lvgg.select`. Its fit has `n_samples`, but its `mean` is None.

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
    with noted_warnings() as warnings:
        data = training_covariance(covariance, n, repair=repair)
        data = data.with_weights(weights, penalize_diagonal)
        selection = choose_penalties(data, Request(lambda1, lambda2, rank, n_edges), rule, fitter)
    return replace(selection, fit=with_warnings(selection.fit, warnings))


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

    A share is not the probability that the edge is real, since an edge that a missing factor causes
    can be stable too.

    Parameters
    ----------
    samples : array-like of shape (n, p)
        As for `lvgg.select`, so values may be missing.
    lambda1, lambda2 : float
        As for `lvgg.fit`.
    subsamples : int
        The number of subsamples, which are drawn as for StARS in `lvgg.select`.
    groups, seed, progress
        As for `lvgg.select`. A subsample takes whole groups.
    weights, penalize_diagonal, solver, max_iter
        As for `lvgg.fit`.

    Returns
    -------
    scipy.sparse.csr_array of shape (p, p)
        For each pair, the share of subsamples whose fit has its edge. It is symmetric.

    References
    ----------
    - Meinshausen and Bühlmann (2010), Journal of the Royal Statistical Society B 72:417.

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
    data = training_samples(samples, Design(groups=groups), allow_missing=True)
    data = data.with_weights(weights, penalize_diagonal)
    notice_oversized_penalty(data.problem(lambda1, lambda2))
    draws = draw_subsamples(group_numbers(data.dataset.groups, data.table), subsamples, seed)
    return selection_shares(data, float(lambda1), float(lambda2), draws, fitter)
