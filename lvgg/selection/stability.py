"""How often subsamples agree on each edge, and the instability that StARS bounds."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any
from warnings import warn

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from lvgg.errors import ConvergenceWarning
from lvgg.fitting.runner import Options
from lvgg.model.result import Fit
from lvgg.selection.criteria import Scorer, trial_of
from lvgg.selection.outcome import Step, Trial
from lvgg.selection.resampling import draw_subsamples, group_numbers
from lvgg.selection.subsets import Data, Fitter, Part, varying
from lvgg.utils import checks
from lvgg.utils.arrays import Array

if TYPE_CHECKING:
    import pandas as pd


def edge_stability(
    samples: ArrayLike,
    lambda1: float,
    lambda2: float,
    *,
    subsamples: int = 20,
    groups: Iterable[Any] | None = None,
    seed: int = 0,
    progress: Callable[[Step], object] | None = None,
    weights: ArrayLike | None = None,
    penalize_diagonal: bool = True,
    solver: str = "auto",
    max_iter: int | None = None,
) -> sparse.csr_array:
    """The share of subsamples that select each edge, as a symmetric p x p sparse array.

    The arguments are those of `lvgg.select`.
    """
    pair = checks.positive(lambda1, "lambda1"), checks.positive(lambda2, "lambda2", infinite=True)
    fitter = Fitter(Options(solver, 1e-6, max_iter, None, None), progress)
    data = Data.of_samples(samples, weights, penalize_diagonal)
    draws = draw_subsamples(
        group_numbers(groups, data.n), subsamples, checks.count(seed, "seed", 0)
    )
    parts = (Part(data, fitter, rows, "stability") for rows in draws)
    fitted = [(part.rough_fit(*pair), part.members) for part in parts]
    if stopped := sum(not fit.converged for fit, _ in fitted):
        message = f"{stopped} of {len(fitted)} subsamples' fits did not converge: raise max_iter"
        warn(message, ConvergenceWarning, stacklevel=2)
    return _shares(fitted, len(data.covariance.diagonal))


def edges_with_stability(fit: Fit, stability: sparse.csr_array) -> "pd.DataFrame":
    """`fit.edges()`, with each edge's entry of `stability`."""
    edges = replace(fit, names=None).edges()
    rows, columns = edges["source"].to_numpy(), edges["target"].to_numpy()
    return fit.edges().assign(stability=stability[rows, columns] if len(edges) else np.zeros(0))


def instability(shares: sparse.csr_array, p: int) -> float:
    """The chance that two subsamples disagree on a pair, averaged over the p (p - 1) / 2 pairs."""
    share = sparse.triu(shares, k=1).data
    return float(np.sum(2 * share * (1 - share)) / max(math.comb(p, 2), 1))


def subsampling(data: Data, fitter: Fitter, draws: Sequence[Array]) -> Scorer:
    parts = [Part(data, fitter, rows) for rows in draws]
    p = len(varying(data.covariance, "the data"))

    def score(lambda1: float, lambda2: float) -> Trial:
        fitted = [(part.rough_fit(lambda1, lambda2), part.members) for part in parts]
        shares = _shares(fitted, len(data.covariance.diagonal))
        return trial_of([fit for fit, _ in fitted], instability(shares, p))

    return score


def _shares(fitted: Sequence[tuple[Fit, Array]], p: int) -> sparse.csr_array:
    counts = sparse.csr_array((p, p))
    for fit, members in fitted:
        rows, columns = sparse.triu(fit.sparse, k=1).nonzero()
        counts += sparse.csr_array((np.ones(len(rows)), (members[rows], members[columns])), (p, p))
    counts.data /= len(fitted)
    return sparse.csr_array(counts + counts.T)
