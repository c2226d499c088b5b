"""How much of a known model a fit recovers."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np
from scipy import linalg, sparse

from lvgg.datasets.simulation import Simulation
from lvgg.fitting.runner import Options, fit_dataset
from lvgg.fitting.training import TrainingData
from lvgg.model.result import Fit
from lvgg.utils.arrays import Array


@dataclass(frozen=True)
class Recovery:
    """How well one fit has found the true edges, the rank and the hidden subspace.

    `angle` is in degrees, and None for a model that has no hidden part.
    """

    precision: float
    recall: float
    f1: float
    rank: int
    true_rank: int
    angle: float | None


def recovery(fit: Fit, truth: Simulation) -> Recovery:
    """Score a fit against the model that its data were drawn from.

    A fit with no edges has a precision of 0, and so has a truth with no edges a recall of 0.
    """
    found, true = (sparse.triu(model.sparse, k=1, format="csr") != 0 for model in (fit, truth))
    hits = int(found.multiply(true).count_nonzero())
    return Recovery(
        precision=hits / max(found.nnz, 1),
        recall=hits / max(true.nnz, 1),
        f1=2 * hits / max(found.nnz + true.nnz, 1),
        rank=fit.rank,
        true_rank=min(truth.loadings.shape),
        angle=None if math.isinf(fit.lambda2) else _angle(fit.loadings, truth.loadings),
    )


def _angle(found: Array, true: Array) -> float:
    """The largest principal angle between the true subspace and as many leading fitted factors.

    Surplus factors are left out, since they could only shrink it.
    """
    rank = min(true.shape)
    if found.shape[1] < rank:
        return 90.0
    leading = linalg.svd(found, full_matrices=False)[0][:, :rank]
    return math.degrees(linalg.subspace_angles(leading, true).max())


def recoveries(
    data: Simulation,
    *,
    c1: Sequence[float],
    c2: Sequence[float],
    sgg_c1: Sequence[float],
    **options: Any,
) -> Iterator[dict[str, Any]]:
    """One record for each point of both models' grids. `options` are as for `lvgg.solve`.

    With v the mean variance, lambda1 = c1 v sqrt(log(p) / n) and lambda2 = c2 v sqrt(p / n). These
    follow the largest entry and the norm of the covariance's error, so one grid serves every n.
    """
    p, n = len(data.covariance), data.n_samples
    # Not `lvgg.solve`, which would warn of the large penalties that the grid has on purpose.
    checked = TrainingData.of_matrix(data.covariance)
    noise = float(np.mean(data.covariance.diagonal())) / math.sqrt(n)
    for first, second in dict.fromkeys([*product(c1, c2), *product(sgg_c1, [math.inf])]):
        penalties = first * noise * math.sqrt(math.log(p)), second * noise * math.sqrt(p)
        fit = fit_dataset(checked, *penalties, Options(**options))
        yield {
            "p": p,
            "n": n,
            "model": "sgg" if math.isinf(second) else "lvgg",
            "seed": data.seed,
            "c1": first,
            "c2": second,
            "lambda1": fit.lambda1,
            "lambda2": fit.lambda2,
            **vars(recovery(fit, data)),
            "gap": fit.gap,
            "converged": fit.converged,
        }
