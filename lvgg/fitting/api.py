"""The public functions that fit the model."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from itertools import product

from numpy.typing import ArrayLike

from lvgg.fitting.covariances import covariance_of_matrix, covariance_of_samples
from lvgg.fitting.path import Pair, walk
from lvgg.fitting.runner import Options, run_solver, start_from
from lvgg.fitting.weights import penalty_pattern
from lvgg.model.problem import Covariance, Penalty, Problem
from lvgg.model.result import Fit, Progress
from lvgg.utils import checks


def fit(
    samples: ArrayLike,
    lambda1: float,
    lambda2: float,
    *,
    weights: ArrayLike | None = None,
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
        An n x p array or DataFrame. It is centred here, and its covariance is divided by n.
    lambda1
        The penalty on the absolute entries of the sparse part, the diagonal too.
    lambda2
        The penalty on the trace of the low-rank part. `math.inf` gives the graphical lasso.
    weights
        A symmetric p x p matrix that multiplies `lambda1` entry by entry. A weight of 0 leaves an
        entry unpenalised, and `math.inf` forces it to zero. A DataFrame is matched by name.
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
    """
    options = Options(solver, tol, max_iter, mu, callback)
    covariance, mean, n = covariance_of_samples(samples)
    names = checks.names_of(samples)
    pattern = penalty_pattern(weights, penalize_diagonal, covariance, names)
    problem = _problem(covariance, pattern, lambda1, lambda2)
    result = run_solver(problem, options, start_from(init, problem))
    return replace(result, names=names, mean=mean, n_samples=n)


def solve(
    covariance: ArrayLike,
    lambda1: float,
    lambda2: float,
    *,
    weights: ArrayLike | None = None,
    penalize_diagonal: bool = True,
    solver: str = "auto",
    tol: float = 1e-6,
    max_iter: int | None = None,
    init: Fit | None = None,
    mu: float | None = None,
    callback: Callable[[Progress], object] | None = None,
    repair: bool = False,
) -> Fit:
    """Fit the model to a p x p covariance matrix. The other arguments are those of `fit`.

    A matrix that is not positive semidefinite is refused. With `repair`, its negative eigenvalues
    are set to zero instead, and its variances are kept.
    """
    options = Options(solver, tol, max_iter, mu, callback)
    checked, names = covariance_of_matrix(covariance, repair), checks.names_of(covariance)
    pattern = penalty_pattern(weights, penalize_diagonal, checked, names)
    problem = _problem(checked, pattern, lambda1, lambda2)
    return replace(run_solver(problem, options, start_from(init, problem)), names=names)


def fit_path(
    samples: ArrayLike,
    lambda1s: Iterable[float],
    lambda2s: Iterable[float],
    *,
    weights: ArrayLike | None = None,
    penalize_diagonal: bool = True,
    solver: str = "auto",
    tol: float = 1e-6,
    max_iter: int | None = None,
    mu: float | None = None,
    callback: Callable[[Progress], object] | None = None,
) -> list[Fit]:
    """Fit every pair of penalties, each started from its neighbours on the grid.

    The fits come in the order of `itertools.product(lambda1s, lambda2s)`. The other arguments are
    those of `fit`.
    """
    options = Options(solver, tol, max_iter, mu, callback)
    rows = checks.grid(lambda1s, "lambda1")
    columns = checks.grid(lambda2s, "lambda2", infinite=True)
    covariance, mean, n = covariance_of_samples(samples)
    names = checks.names_of(samples)
    pattern = penalty_pattern(weights, penalize_diagonal, covariance, names)
    done: dict[Pair, Fit] = {}
    for pair, near in walk(rows, columns):
        problem = _problem(covariance, pattern, *pair)
        result = run_solver(problem, options, start_from(done[near] if near else None, problem))
        done[pair] = replace(result, names=names, mean=mean, n_samples=n)
    return [done[pair] for pair in product(rows, columns)]


def _problem(covariance: Covariance, pattern: Penalty, lambda1: float, lambda2: float) -> Problem:
    penalty = replace(pattern, lambda1=checks.positive(lambda1, "lambda1"))
    return Problem(covariance, penalty, checks.positive(lambda2, "lambda2", infinite=True))
