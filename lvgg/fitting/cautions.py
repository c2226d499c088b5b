"""Warnings about input that can be fitted, but probably not as the user meant."""

import numpy as np

from lvgg.errors import Setting
from lvgg.model.problem import Problem
from lvgg.utils.arrays import Array
from lvgg.utils.notices import warn

# A variance this many times the median suggests other units.
ODD_VARIANCE = 1e4


def mixed_units(variances: Array, names: tuple[str, ...] | None) -> None:
    varying = variances[variances > 0]
    if len(varying) < 2:
        return
    if varying.max() > ODD_VARIANCE * np.percentile(varying, 50, method="lower"):
        largest = int(variances.argmax())
        warn(
            f"variable {largest if names is None else names[largest]!r} has over "
            f"{ODD_VARIANCE:,.0f} times the median variance. The penalties treat all variables "
            "alike, so it will dominate the fit: if the units differ, standardise the variables"
        )


def oversized_penalty(problem: Problem) -> None:
    """A fitted variance is the data's plus the penalty on the diagonal."""
    variances, penalty = problem.covariance.diagonal, problem.penalty
    varying = variances > 0
    if not varying.any():
        return
    inflation = 1 + np.median(penalty.diagonal(problem.p)[varying] / variances[varying])
    if inflation >= 2:
        effect = f"a typical fitted variance is {inflation:.3g} times that of the data"
    elif penalty.weights is None and penalty.lambda1 > variances.max():
        effect = "no edge can enter"
    else:
        return
    warn(
        Setting("lambda1"),
        f" = {penalty.lambda1:.3g} is large beside the median variance, "
        f"{np.median(variances[varying]):.3g}, so {effect}. Penalties are in the units of the "
        "variances: standardise the variables, or have the penalties chosen, as lvgg.select and "
        "LatentGraphicalLassoCV do",
    )
