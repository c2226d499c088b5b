"""Seeded subsamples, how often they agree on each edge, and the instability that StARS bounds."""

import math
from collections.abc import Sequence

import numpy as np
from scipy import sparse

from lvgg.errors import ConvergenceWarning, InputError, Setting
from lvgg.fitting.training import TrainingData
from lvgg.model.result import Fit
from lvgg.selection.outcome import Trial
from lvgg.selection.trials import Fitter, Scorer, Subset, trial_of
from lvgg.utils import checks
from lvgg.utils.arrays import Array
from lvgg.utils.notices import warn

_FEWEST_TO_SUBSAMPLE = 4


def draw_subsamples(groups: Array, subsamples: int, seed: int) -> list[Array]:
    """Draw seeded subsamples, which keep each group of replicates together.

    Each takes 10 sqrt(n) of the n groups, as in StARS, but no more than four fifths.
    """
    subsamples, n = checks.count(subsamples, "subsamples", 2), int(groups.max()) + 1
    if n < _FEWEST_TO_SUBSAMPLE:
        unit = "samples" if n == len(groups) else "groups"
        raise InputError(
            f"subsampling needs at least {_FEWEST_TO_SUBSAMPLE} {unit}, but there are {n}"
        )
    size = int(min(10 * math.sqrt(n), 0.8 * n))
    random = np.random.default_rng(checks.count(seed, "seed", 0))
    return [
        np.flatnonzero(np.isin(groups, random.choice(n, size, replace=False)))
        for _ in range(subsamples)
    ]


def selection_shares(
    data: TrainingData, lambda1: float, lambda2: float, draws: Sequence[Array], fitter: Fitter
) -> sparse.csr_array:
    """The share of the subsamples in `draws` that select each edge, p x p."""
    subsets = (
        Subset(data.take_samples(rows), fitter, "a subsample", "stability") for rows in draws
    )
    fitted = [(subset.rough_fit(lambda1, lambda2), subset.members) for subset in subsets]
    if stopped := sum(not fit.converged for fit, _ in fitted):
        warn(
            f"{stopped} of {len(fitted)} subsamples' fits did not converge: raise ",
            Setting("max_iter"),
            category=ConvergenceWarning,
        )
    return _shares(fitted, data.n_variables)


def instability(shares: sparse.csr_array, p: int) -> float:
    """The chance that two subsamples disagree on a pair, averaged over the p (p - 1) / 2 pairs."""
    share = sparse.triu(shares, k=1).data
    return float(np.sum(2 * share * (1 - share)) / max(math.comb(p, 2), 1))


def subsampling(data: TrainingData, fitter: Fitter, draws: Sequence[Array]) -> Scorer:
    """The scorer of StARS: the instability of the graph over the subsamples in `draws`."""
    subsets = [Subset(data.take_samples(rows), fitter, "a subsample") for rows in draws]
    p = len(data.varying())

    def score(lambda1: float, lambda2: float) -> Trial:
        fitted = [(subset.rough_fit(lambda1, lambda2), subset.members) for subset in subsets]
        shares = _shares(fitted, data.n_variables)
        return trial_of([fit for fit, _ in fitted], instability(shares, p))

    return score


def _shares(fitted: Sequence[tuple[Fit, Array]], p: int) -> sparse.csr_array:
    counts = sparse.csr_array((p, p))
    for fit, members in fitted:
        rows, columns = sparse.triu(fit.sparse, k=1).nonzero()
        counts += sparse.csr_array((np.ones(len(rows)), (members[rows], members[columns])), (p, p))
    counts.data /= len(fitted)
    return sparse.csr_array(counts + counts.T)
