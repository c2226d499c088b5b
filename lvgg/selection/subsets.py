"""Fitting the data, or a fold or subsample of it, at one pair of penalties after another."""

import copy
import math
from collections import deque
from collections.abc import Callable
from dataclasses import replace

from lvgg.errors import InputError, Setting
from lvgg.fitting.runner import Options, fit_dataset, run_solver
from lvgg.fitting.training import TrainingData
from lvgg.model.problem import Problem
from lvgg.model.result import Fit
from lvgg.selection.outcome import Step


class Fitter:
    """Runs the solver with the user's options, and reports each fit."""

    def __init__(self, options: Options, progress: Callable[[Step], object] | None) -> None:
        if progress is not None and not callable(progress):
            raise InputError(Setting("progress"), f" must be a function, not {progress!r}")
        self.options, self._progress, self._n_fits = options, progress, 0

    def candidate(self, stage: str, problem: Problem, tol: float, near: Fit | None) -> Fit:
        """With no warning if it stops early: the caller counts such fits."""
        return self._reported(stage, run_solver(problem, replace(self.options, tol=tol), near))

    def final(self, data: TrainingData, lambda1: float, lambda2: float) -> Fit:
        """What `lvgg.fit` or `lvgg.solve` gives at these penalties."""
        return self._reported("refit", fit_dataset(data, lambda1, lambda2, self.options))

    def _reported(self, stage: str, fit: Fit) -> Fit:
        self._n_fits += 1
        if self._progress is not None:
            self._progress(Step(stage, self._n_fits, fit.lambda1, fit.lambda2))
        return fit


class Subset:
    """The variables that vary in `data`, which are at the positions `members`.

    A constant one has no edge and no loading, and its precision of 1 / lambda1 would only sway the
    scores.
    """

    def __init__(
        self, data: TrainingData, fitter: Fitter, what: str = "the data", stage: str = "search"
    ) -> None:
        assert data.n_samples is not None
        self.n, self.members = data.n_samples, data.varying(what)
        self.problem = data.problem(1.0, math.inf)
        if len(self.members) < data.n_variables:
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
        # The copy, and dropping the certificate, keep each subset from holding p x p arrays.
        covariance = copy.copy(self.problem.covariance)
        problem = Problem(covariance, replace(self.problem.penalty, lambda1=lambda1), lambda2)
        return replace(self._fitter.candidate(self._stage, problem, tol, near), certificate=None)


def _distance(fit: Fit, lambda1: float, lambda2: float) -> float:
    across = 0.0 if fit.lambda2 == lambda2 else abs(math.log(fit.lambda2) - math.log(lambda2))
    return 2 * abs(math.log(fit.lambda1 / lambda1)) + across
