"""The score of one pair of penalties under each criterion. Lower is better."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from lvgg.model.result import Fit
from lvgg.selection.ebic import Ebic
from lvgg.selection.folds import Fold
from lvgg.selection.grid import mean_and_standard_error
from lvgg.selection.outcome import Trial
from lvgg.selection.subsets import Fitter, Subset
from lvgg.utils.memory import TooLargeError

Scorer = Callable[[float, float], Trial]


def trial_of(fits: Sequence[Fit], score: float, standard_error: float = math.nan) -> Trial:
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
    """Once any pair has a score, one whose fit would not fit in memory just scores worst.

    A search always oversteps its best pair, and one step can bring tens of times the edges.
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
    subsets = [Subset(fold.training, fitter) for fold in folds]

    def score(lambda1: float, lambda2: float) -> Trial:
        fits = [subset.rough_fit(lambda1, lambda2) for subset in subsets]
        scores = [fold.score(fit) for fold, fit in zip(folds, fits, strict=True)]
        return trial_of(fits, *mean_and_standard_error(scores))

    return score


def by_ebic(fit_at: Callable[[float, float], Fit], ebic: Ebic) -> Scorer:
    def score(lambda1: float, lambda2: float) -> Trial:
        fit = fit_at(lambda1, lambda2)
        return trial_of([fit], ebic(fit))

    return score
