"""The data that penalties are chosen for, and the parts of it that are fitted over and over."""

import copy
import math
import warnings
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from lvgg.data.impute import impute
from lvgg.data.table import Table
from lvgg.errors import ConvergenceWarning, DataWarning, InputError
from lvgg.fitting.covariances import covariance_of_matrix, covariance_of_samples
from lvgg.fitting.runner import Options, run_solver, start_from
from lvgg.fitting.weights import penalty_pattern
from lvgg.model.problem import Covariance, Penalty, Problem
from lvgg.model.result import Fit
from lvgg.selection.outcome import Step
from lvgg.utils import checks
from lvgg.utils.arrays import Array


@dataclass(frozen=True, eq=False)
class Data:
    """Checked input. `pattern` is the penalty at lambda1 = 1, and `table` still has its gaps."""

    covariance: Covariance
    pattern: Penalty
    n: int
    names: tuple[str, ...] | None
    mean: Array | None = None
    table: Table | None = None

    @classmethod
    def of_samples(cls, samples: Any, weights: Any, penalize_diagonal: bool) -> Self:
        names = checks.names_of(samples)
        values = checks.floats(samples, "the samples", names)
        checks.matrix_of(np.where(np.isnan(values), 0, values), "the samples")
        n, p = values.shape
        table = Table(values, ("",) * n, names or tuple(map(str, range(p))))
        covariance, mean, _ = covariance_of_samples(impute(table))
        pattern = penalty_pattern(weights, penalize_diagonal, covariance, names)
        return cls(covariance, pattern, n, names, mean, table)

    @classmethod
    def of_covariance(
        cls, matrix: Any, n: int, repair: bool, weights: Any, penalize_diagonal: bool
    ) -> Self:
        covariance, names = covariance_of_matrix(matrix, repair), checks.names_of(matrix)
        pattern = penalty_pattern(weights, penalize_diagonal, covariance, names)
        return cls(covariance, pattern, n, names)


class Fitter:
    """Runs the solver with the user's options, and reports each fit."""

    def __init__(self, options: Options, progress: Callable[[Step], object] | None) -> None:
        if progress is not None and not callable(progress):
            raise InputError(f"progress must be a function, not {progress!r}")
        self.options, self._progress, self._n_fits = options, progress, 0

    def run(self, stage: str, problem: Problem, tol: float, near: Fit | None = None) -> Fit:
        fit = run_solver(problem, replace(self.options, tol=tol), start_from(near, problem))
        self._n_fits += 1
        if self._progress is not None:
            self._progress(Step(stage, self._n_fits, fit.lambda1, fit.lambda2))
        return fit

    def final(self, data: Data, lambda1: float, lambda2: float) -> Fit:
        """What `lvgg.fit` or `lvgg.solve` gives at these penalties."""
        problem = Problem(data.covariance, replace(data.pattern, lambda1=lambda1), lambda2)
        fit = self.run("refit", problem, self.options.tol)
        return replace(fit, names=data.names, mean=data.mean, n_samples=data.n)


class Part:
    """All the samples or some `rows` of them, without the variables that are constant there.

    Such a variable has no edge and no loading, and its precision of 1 / lambda1 would only sway
    the scores. `members` are the positions of the others.
    """

    def __init__(
        self, data: Data, fitter: Fitter, rows: Array | None = None, stage: str = "search"
    ) -> None:
        covariance, mean, self.n = data.covariance, data.mean, data.n
        if rows is not None:
            assert data.table is not None
            seen = data.table.take_samples(rows.tolist())
            with warnings.catch_warnings(action="ignore", category=DataWarning):
                covariance, mean, self.n = covariance_of_samples(impute(seen))
        self.members = varying(covariance, "the data" if rows is None else "a fold or subsample")
        self.mean = None if mean is None else mean[self.members]
        self.problem = Problem(covariance, data.pattern, math.inf)
        if len(self.members) < self.problem.p:
            self.problem = self.problem.restricted(self.members)
        self._fitter, self._stage = fitter, stage
        self._recent: deque[Fit] = deque(maxlen=4)

    def rough_fit(self, lambda1: float, lambda2: float) -> Fit:
        """Accurate enough to compare penalties, whose scores differ by about 1 / n a variable."""
        near = min(self._recent, key=lambda fit: _distance(fit, lambda1, lambda2), default=None)
        tol = max(self._fitter.options.tol, min(1e-4, 0.02 / self.n))
        self._recent.append(self._fit(lambda1, lambda2, tol, near))
        return self._recent[-1]

    def exact_fit(self, lambda1: float, lambda2: float) -> Fit:
        """Started afresh, so that the final fit has the same rank and edges."""
        return self._fit(lambda1, lambda2, self._fitter.options.tol, None)

    def _fit(self, lambda1: float, lambda2: float, tol: float, near: Fit | None) -> Fit:
        # The copy, and dropping the certificate, keep each part from holding p x p arrays.
        covariance = copy.copy(self.problem.covariance)
        problem = Problem(covariance, replace(self.problem.penalty, lambda1=lambda1), lambda2)
        with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
            fit = self._fitter.run(self._stage, problem, tol, near)
        return replace(fit, mean=self.mean, certificate=None)


def varying(covariance: Covariance, what: str) -> Array:
    # The mean that fills a constant variable's gaps can differ from it by rounding.
    variances = covariance.diagonal
    members = np.flatnonzero(variances > 1e-26 * variances.max())
    if not len(members):
        raise InputError(
            f"every variable is constant in {what}, so there is nothing to choose penalties by"
        )
    return members


def _distance(fit: Fit, lambda1: float, lambda2: float) -> float:
    across = 0.0 if fit.lambda2 == lambda2 else abs(math.log(fit.lambda2) - math.log(lambda2))
    return 2 * abs(math.log(fit.lambda1 / lambda1)) + across
