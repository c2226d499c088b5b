"""The public functions that fit the model."""

from collections.abc import Callable, Iterable
from itertools import product

from numpy.typing import ArrayLike

from lvgg.fitting import cautions
from lvgg.fitting.dataset import Dataset
from lvgg.fitting.path import Pair, walk
from lvgg.fitting.runner import Options, fit_dataset
from lvgg.fitting.weights import Weights
from lvgg.model.result import Fit, Progress
from lvgg.utils import checks


def fit(
    samples: ArrayLike,
    lambda1: float,
    lambda2: float,
    *,
    weights: Weights | None = None,
    penalize_diagonal: bool = True,
    solver: str = "auto",
    tol: float = 1e-6,
    max_iter: int | None = None,
    init: Fit | None = None,
    mu: float | None = None,
    callback: Callable[[Progress], object] | None = None,
) -> Fit:
    """Fit a sparse minus low-rank precision matrix to samples.

    Parameters
    ----------
    samples
        An n x p array, data frame or AnnData object, with no gaps. It is centred here, and its
        covariance is divided by n.
    lambda1
        The penalty on the absolute entries of the sparse part, the diagonal too.
    lambda2
        The penalty on the trace of the low-rank part. `math.inf` gives the graphical lasso.
    weights
        Prior knowledge, which multiplies `lambda1` entry by entry. A weight of 0 leaves an entry
        unpenalised, and `math.inf` forces it to zero. Give a list of `(a, b, weight)`, a mapping
        `{(a, b): weight}`, or a data frame with the columns source, target and weight: a and b are
        names or positions, and every other pair has the weight 1. Or give a symmetric p x p
        matrix, which as a DataFrame is matched by name.
    penalize_diagonal
        False leaves the diagonal out of the penalty, as scikit-learn does.
    solver
        "auto" picks a fast method. "split-bregman" is the algorithm of Ye et al., with their
        stopping rule, and "logdet-ppa" a re-implementation of their baseline.
    tol
        "auto" stops once it has proved the objective to be within `tol * p` of the optimum.
    max_iter
        A limit on iterations. A fit that reaches it warns, and has `converged=False`.
    init
        An earlier fit of the same variables to start from.
    mu
        The step of split Bregman.
    callback
        Called after each iteration with an object that has `n_iter`, `gap` and `target`.

    Returns
    -------
    Fit
        The sparse part, the hidden factors, and the duality gap that proves their accuracy.

    References
    ----------
    Chandrasekaran, Parrilo and Willsky (2012), Annals of Statistics 40:1935.
    Ye, Wang, Chen and Xie (2011), arXiv:1110.3076.

    Examples
    --------
    >>> import numpy as np, lvgg
    >>> random = np.random.default_rng(0)
    >>> samples = random.normal(size=(500, 10)) + random.normal(size=(500, 1))  # a hidden factor
    >>> samples[:, 1] += samples[:, 0]  # and one direct dependency
    >>> fit = lvgg.fit(samples, lambda1=0.15, lambda2=0.3)
    >>> fit.rank, fit.n_edges, fit.converged
    (1, 1, True)
    >>> lvgg.fit(samples, 0.15, 0.3, weights=[(4, 7, 0)]).n_edges  # a pair known to be linked
    2
    """
    options = Options(solver, tol, max_iter, mu, callback)
    data = Dataset.of_samples(samples).with_weights(weights, penalize_diagonal)
    cautions.oversized_penalty(data.problem(lambda1, lambda2))
    return fit_dataset(data, lambda1, lambda2, options, init)


def solve(
    covariance: ArrayLike,
    lambda1: float,
    lambda2: float,
    *,
    weights: Weights | None = None,
    penalize_diagonal: bool = True,
    solver: str = "auto",
    tol: float = 1e-6,
    max_iter: int | None = None,
    init: Fit | None = None,
    mu: float | None = None,
    callback: Callable[[Progress], object] | None = None,
    repair: bool = False,
) -> Fit:
    """Fit a sparse minus low-rank precision matrix to a covariance.

    Parameters
    ----------
    covariance
        A symmetric p x p array or data frame. One that is not positive semidefinite is refused.
    repair
        Set such a matrix's negative eigenvalues to zero instead, and keep its variances.
    lambda1, lambda2, weights, penalize_diagonal, solver, tol, max_iter, init, mu, callback
        As for `lvgg.fit`.

    Returns
    -------
    Fit
        As from `lvgg.fit`, but with no `mean` and no `n_samples`.

    Examples
    --------
    >>> import math, lvgg
    >>> fit = lvgg.solve([[1.0, 0.6], [0.6, 1.0]], lambda1=0.2, lambda2=math.inf)
    >>> fit.edges()["partial_correlation"].round(2).tolist()
    [0.33]
    """
    options = Options(solver, tol, max_iter, mu, callback)
    data = Dataset.of_covariance(covariance, repair=repair).with_weights(weights, penalize_diagonal)
    cautions.oversized_penalty(data.problem(lambda1, lambda2))
    return fit_dataset(data, lambda1, lambda2, options, init)


def fit_path(
    samples: ArrayLike,
    lambda1s: Iterable[float],
    lambda2s: Iterable[float],
    *,
    weights: Weights | None = None,
    penalize_diagonal: bool = True,
    solver: str = "auto",
    tol: float = 1e-6,
    max_iter: int | None = None,
    mu: float | None = None,
    callback: Callable[[Progress], object] | None = None,
) -> list[Fit]:
    """Fit every pair of penalties, each started from its neighbours on the grid.

    Parameters
    ----------
    lambda1s, lambda2s
        The values of each penalty, in any order.
    samples, weights, penalize_diagonal, solver, tol, max_iter, mu, callback
        As for `lvgg.fit`.

    Returns
    -------
    list of Fit
        In the order of `itertools.product(lambda1s, lambda2s)`.

    Examples
    --------
    >>> import numpy as np, lvgg
    >>> random = np.random.default_rng(0)
    >>> samples = random.normal(size=(500, 10)) + random.normal(size=(500, 1))  # a hidden factor
    >>> samples[:, 1] += samples[:, 0]  # and one direct dependency
    >>> fits = lvgg.fit_path(samples, [0.15, 1.0], [0.3])
    >>> [(fit.lambda1, fit.n_edges) for fit in fits]
    [(0.15, 1), (1.0, 0)]
    """
    options = Options(solver, tol, max_iter, mu, callback)
    rows = checks.grid(lambda1s, "lambda1")
    columns = checks.grid(lambda2s, "lambda2", infinite=True)
    data = Dataset.of_samples(samples).with_weights(weights, penalize_diagonal)
    # A path usually starts from penalties that leave nothing, so only its far end can be amiss.
    cautions.oversized_penalty(data.problem(min(rows), min(columns)))
    done: dict[Pair, Fit] = {}
    for pair, near in walk(rows, columns):
        done[pair] = fit_dataset(data, *pair, options, done[near] if near else None)
    return [done[pair] for pair in product(rows, columns)]
