"""Fitting and scoring one pair of penalties after another. A lower score is better.

The fits are of the data, or of its folds or subsamples.
"""

import copy
import math
from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from lvgg.errors import InputError, Setting
from lvgg.fitting.runner import Options, fit_dataset, run_solver
from lvgg.fitting.training import TrainingData
from lvgg.model.problem import Problem
from lvgg.model.result import Fit
from lvgg.selection.ebic import Ebic
from lvgg.selection.folds import Fold
from lvgg.selection.grid import mean_and_standard_error
from lvgg.selection.outcome import Step, Trial
from lvgg.utils.memory import TooLargeError

Scorer = Callable[[float, float], Trial]


class Fitter:
    """Runs the solver with the user's options, and reports each fit."""

    def __init__(self, options: Options, progress: Callable[[Step], object] | None) -> None:
        if progress is not None and not callable(progress):
            raise InputError(Setting("progress"), f" must be a function, not {progress!r}")
        self.options, self._progress, self._n_fits = options, progress, 0

    def candidate(self, stage: str, problem: Problem, tol: float, near: Fit | None) -> Fit:
        """A fit that a search compares with others.

        It gives no warning if it stops early: the caller counts such fits.
        """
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
    """The data, or a fold or subsample of it, to be fitted at one pair of penalties after another.

    It has only the variables that vary in `data`, which are at the positions `members`. A constant
    one has no edge and no loading, and its precision of 1 / lambda1 would only sway the scores.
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
        """A warm-started fit that is just accurate enough to compare penalties.

        Their scores differ by about 1 / n a variable.
        """
        near = min(self._recent, key=lambda fit: _distance(fit, lambda1, lambda2), default=None)
        tol = max(self._fitter.options.tol, min(1e-4, 0.02 / self.n))
        self._recent.append(self._fit(lambda1, lambda2, tol, near))
        return self._recent[-1]

    def exact_fit(self, lambda1: float, lambda2: float) -> Fit:
        """A fit at the user's tol, started afresh so that the final one has its rank and edges."""
        return self._fit(lambda1, lambda2, self._fitter.options.tol, None)

    def _fit(self, lambda1: float, lambda2: float, tol: float, near: Fit | None) -> Fit:
        # The copy, and dropping the certificate, keep each subset from holding p x p arrays.
        covariance = copy.copy(self.problem.covariance)
        problem = Problem(covariance, replace(self.problem.penalty, lambda1=lambda1), lambda2)
        return replace(self._fitter.candidate(self._stage, problem, tol, near), certificate=None)


def _distance(fit: Fit, lambda1: float, lambda2: float) -> float:
    """How far a fit's penalties are from these, for choosing a warm start."""
    across = 0.0 if fit.lambda2 == lambda2 else abs(math.log(fit.lambda2) - math.log(lambda2))
    return 2 * abs(math.log(fit.lambda1 / lambda1)) + across


def trial_of(fits: Sequence[Fit], score: float, standard_error: float = math.nan) -> Trial:
    """The trial of these fits at one pair of penalties, with their mean rank and edges."""
    return Trial(
        lambda1=fits[0].lambda1,
        lambda2=fits[0].lambda2,
        score=float(score),
        standard_error=float(standard_error),
        rank=float(np.mean([fit.rank for fit in fits])),
        n_edges=float(np.mean([fit.n_edges for fit in fits])),
        converged=all(fit.converged for fit in fits),
    )


def within_memory(scorer: Scorer) -> Scorer:
    """A scorer that gives the worst score to a pair whose fit memory would not hold.

    It still raises until some pair has a score. A search always oversteps its best pair, and one
    step can bring tens of times the edges.
    """
    scored = False

    def score(lambda1: float, lambda2: float) -> Trial:
        nonlocal scored
        try:
            trial = scorer(lambda1, lambda2)
        except TooLargeError:
            if not scored:
                raise
            return Trial(lambda1, lambda2, math.inf, math.nan, math.nan, math.nan, False)
        scored = scored or math.isfinite(trial.score)
        return trial

    return score


def cross_validation(folds: Sequence[Fold], fitter: Fitter) -> Scorer:
    """The scorer of cross-validation: the folds' mean score on their held-out samples."""
    subsets = [Subset(fold.training, fitter) for fold in folds]

    def score(lambda1: float, lambda2: float) -> Trial:
        fits = [subset.rough_fit(lambda1, lambda2) for subset in subsets]
        scores = [fold.score(fit) for fold, fit in zip(folds, fits, strict=True)]
        return trial_of(fits, *mean_and_standard_error(scores))

    return score


def by_ebic(fit_at: Callable[[float, float], Fit], ebic: Ebic) -> Scorer:
    """The scorer of eBIC, on the fits that `fit_at` gives."""

    def score(lambda1: float, lambda2: float) -> Trial:
        fit = fit_at(lambda1, lambda2)
        return trial_of([fit], ebic(fit))

    return score
