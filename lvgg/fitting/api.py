"""The public functions that fit the model."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import product
from typing import Any

from numpy.typing import ArrayLike

from lvgg.fitting.runner import Options, fit_at, fit_dataset
from lvgg.fitting.training import TrainingData, notice_oversized_penalty
from lvgg.fitting.weights import Weights
from lvgg.model.base import with_warnings
from lvgg.model.result import Fit, Progress
from lvgg.preprocessing.prepare import NO_DESIGN, Design, Source, prepare
from lvgg.utils import checks
from lvgg.utils.notices import noted_warnings

Pair = tuple[float, float]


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

    The sparse part S holds the edges, and the low-rank part L the effect of hidden factors. With C
    the samples' covariance, the fit minimises::

        -logdet(S - L) + tr(C (S - L)) + lambda1 * sum(abs(S)) + lambda2 * tr(L)

    over positive definite S - L and positive semidefinite L. To have the penalties chosen, use
    `lvgg.select`. For edges with an error rate, use `lvgg.infer`.

    Parameters
    ----------
    samples : array-like of shape (n, p)
        An array, a data frame of pandas or polars, or an AnnData object, whose `X` is used. It must
        have no missing values. It is centred here, and its covariance is divided by n, but it is
        never transformed. Names come from the columns or from `var_names`, and one that repeats
        gets "(2)", "(3)" and so on, with a warning.
    lambda1 : float
        The penalty on the sparse part, above 0. A larger one gives fewer edges. Both penalties are
        in the units of the variances.
    lambda2 : float
        The penalty on the low-rank part, above 0. A larger one gives fewer hidden factors, and
        `math.inf` gives none, which is the graphical lasso.
    weights : pairs or array-like of shape (p, p), optional
        Prior knowledge, which multiplies `lambda1` pair by pair. A weight of 0 leaves a pair
        unpenalised, and `math.inf` forbids its edge. The notes below give the forms.
    penalize_diagonal : bool
        Whether `lambda1` covers the diagonal of S. scikit-learn leaves it out.
    solver : {"auto", "split-bregman", "logdet-ppa"}
        "auto" picks a fast method. "split-bregman" is the algorithm of Ye et al., with their
        stopping rule, and "logdet-ppa" a re-implementation of their baseline. `docs/methods.md`
        describes them.
    tol : float
        "auto" stops once it has proved the objective to be within `tol * p` of the optimum.
    max_iter : int, optional
        The limit on iterations, which is 5,000 by default.
    init : Fit, optional
        An earlier fit of the same variables to start from.
    mu : float, optional
        The step of "split-bregman", which by default follows the data's scale. The other solvers
        refuse it.
    callback : callable, optional
        Called after each iteration with an object that has `n_iter`, the best `gap` proved so far,
        and the `target` for that gap. An exception from it stops the fit, as Ctrl-C does.

    Returns
    -------
    Fit
        The sparse part, the hidden factors, and the duality gap that proves their accuracy.

    Raises
    ------
    ValueError
        If the input cannot be used, or the fit would need more memory than is free. The message
        names the cause.

    Warns
    -----
    ConvergenceWarning
        If the solver stopped early. The fit then has `converged=False`.
    DataWarning
        If the input looks wrong, such as variables in very different units.

    Notes
    -----
    `weights` takes four forms, of which the first three need no p x p array.

    - Triples, as in `[("HSP26", "HSP12", 0.5)]` or `zip(rows, columns, values)`.
    - A mapping, as in `{(0, 5): 0.5}`.
    - A data frame with the columns `source`, `target` and `weight`, as from
      `earlier.edges().assign(weight=0.5)`.
    - A symmetric p x p matrix. If it is a data frame, it is matched by name.

    In a pair, text is a variable's name and a whole number is its position from 0. An unknown name
    is an error. A pair that is not listed has the weight 1. A pair counts both ways round, and may
    repeat only with the same weight. A variable paired with itself weighs its diagonal entry.

    An array is always a matrix, even a sparse one, whose missing entries are weights of 0. If there
    are three variables, a list of three rows of numbers is a matrix too, so give three such pairs
    as a mapping.

    References
    ----------
    - Chandrasekaran, Parrilo and Willsky (2012), Annals of Statistics 40:1935.
    - Ye, Wang, Chen and Xie (2011), arXiv:1110.3076.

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
    with noted_warnings() as warnings:
        data = training_samples(samples).with_weights(weights, penalize_diagonal)
        return with_warnings(fit_at(data, lambda1, lambda2, options, init), warnings)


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

    This is `lvgg.fit` for when you have the covariance and not the samples.

    Parameters
    ----------
    covariance : array-like of shape (p, p)
        A symmetric array, or a data frame, whose columns name the variables. It must be positive
        semidefinite, unless `repair` is set.
    lambda1, lambda2, weights, penalize_diagonal, solver, tol, max_iter, init, mu, callback
        As for `lvgg.fit`.
    repair : bool
        Whether to accept a matrix with negative eigenvalues. They are set to zero, and the
        variances are kept.

    Returns
    -------
    Fit
        As from `lvgg.fit`, but its `mean` and `n_samples` are None.

    Examples
    --------
    >>> import math, lvgg
    >>> fit = lvgg.solve([[1.0, 0.6], [0.6, 1.0]], lambda1=0.2, lambda2=math.inf)
    >>> fit.edges()["partial_correlation"].round(2).tolist()
    [0.33]
    """
    options = Options(solver, tol, max_iter, mu, callback)
    with noted_warnings() as warnings:
        data = training_covariance(covariance, repair=repair)
        data = data.with_weights(weights, penalize_diagonal)
        return with_warnings(fit_at(data, lambda1, lambda2, options, init), warnings)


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
    """Fit every pair of penalties on a grid.

    Each fit starts from that of a neighbour on the grid.

    Parameters
    ----------
    samples : array-like of shape (n, p)
        As for `lvgg.fit`.
    lambda1s, lambda2s : iterable of float
        The values of each penalty, in any order.
    weights, penalize_diagonal, solver, tol, max_iter, mu, callback
        As for `lvgg.fit`.

    Returns
    -------
    list of Fit
        One for each pair, in the order of `itertools.product(lambda1s, lambda2s)`.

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
    with noted_warnings() as of_data:
        data = training_samples(samples).with_weights(weights, penalize_diagonal)
        # A path usually starts from penalties that leave nothing, so only its far end can be amiss.
        notice_oversized_penalty(data.problem(min(rows), min(columns)))
    done: dict[Pair, Fit] = {}
    for pair, near in _walk(rows, columns):
        with noted_warnings() as own:
            found = fit_dataset(data, *pair, options, done[near] if near else None)
        done[pair] = with_warnings(found, of_data + own)
    return [done[pair] for pair in product(rows, columns)]


def training_samples(
    samples: Any, design: Design = NO_DESIGN, *, allow_missing: bool = False
) -> TrainingData:
    """Prepare a Python user's samples for a penalised fit."""
    source = Source.of_samples(samples, allow_missing=allow_missing)
    return TrainingData.of(prepare([source], design, missing_filled=True))


def training_covariance(
    matrix: Any, n_samples: int | None = None, *, repair: bool = False
) -> TrainingData:
    """Prepare a Python user's covariance."""
    return TrainingData.of(prepare([Source.of_covariance(matrix, n_samples)]), repair=repair)


def _walk(
    lambda1s: Sequence[float], lambda2s: Sequence[float]
) -> Iterator[tuple[Pair, Pair | None]]:
    """Each pair, fewest edges first, with the nearest that came before it."""
    rows, columns = sorted(set(lambda1s), reverse=True), sorted(set(lambda2s))
    for i, lambda1 in enumerate(rows):
        for j, lambda2 in enumerate(columns):
            near: Pair | None = None
            if j and (math.isfinite(lambda2) or not i):
                near = lambda1, columns[j - 1]
            elif i:
                near = rows[i - 1], lambda2
            yield (lambda1, lambda2), near
