"""The score of one pair of penalties under each criterion. Lower is better."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from lvgg.model.result import Fit
from lvgg.selection.ebic import Ebic
from lvgg.selection.outcome import Trial
from lvgg.selection.resampling import Fold
from lvgg.selection.subsets import Data, Fitter, Part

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


def cross_validation(data: Data, fitter: Fitter, folds: Sequence[Fold]) -> Scorer:
    assert data.table is not None
    parts = [Part(data, fitter, seen) for seen, _ in folds]
    held_out = []
    for part, (_, unseen) in zip(parts, folds, strict=True):
        assert part.mean is not None
        values = data.table.values[np.ix_(unseen, part.members)]
        held_out.append(np.where(np.isnan(values), part.mean, values))

    def score(lambda1: float, lambda2: float) -> Trial:
        fits = [part.rough_fit(lambda1, lambda2) for part in parts]
        scores = list(map(Fit.negative_log_likelihood, fits, held_out))
        return trial_of(fits, sum(scores) / len(fits), np.std(scores, ddof=1) / len(fits) ** 0.5)

    return score


def information(fit_at: Callable[[float, float], Fit], ebic: Ebic) -> Scorer:
    def score(lambda1: float, lambda2: float) -> Trial:
        fit = fit_at(lambda1, lambda2)
        return trial_of([fit], ebic(fit))

    return score
