"""Fits whose CPU time is reported, and may be limited."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from lvgg.fitting.api import solve
from lvgg.model.result import Fit
from lvgg.storage.fits import TimedOut
from lvgg.study.cpu_limit import within
from lvgg.utils.notices import collected_warnings


def timed_fit(
    method: Callable[..., Fit],
    data: Any,
    lambda1: float,
    lambda2: float,
    *,
    time_limit: float | None,
    **options: Any,
) -> Fit | TimedOut:
    """Call `method`, which is `lvgg.fit` or `lvgg.solve`, for at most `time_limit` CPU seconds."""
    _warm_up(options)
    if time_limit is None:
        return method(data, lambda1, lambda2, **options)
    work = partial(_without_certificate, method, data, lambda1, lambda2, **options)
    fit = within(time_limit, work, partial(_warm_up, options))
    if fit is not None:
        return fit
    return TimedOut(
        n_variables=np.shape(data)[1],
        solver=options["solver"],
        lambda1=lambda1,
        lambda2=lambda2,
        time_limit=time_limit,
    )


def _without_certificate(method: Callable[..., Fit], *arguments: Any, **options: Any) -> Fit:
    return replace(method(*arguments, **options), certificate=None)


def _warm_up(options: dict[str, Any]) -> None:
    """Load the solver's compiled code, which takes longer than many a fit."""
    chain = 0.7 ** np.abs(np.subtract.outer(np.arange(40), np.arange(40)))
    with collected_warnings():
        for lambda2 in (np.inf, 0.2):
            solve(chain, 0.1, lambda2, **{**options, "max_iter": 2})
