"""Fitting one part of a table and scoring another."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from lvgg.data.impute import impute
from lvgg.data.table import Table
from lvgg.fitting.api import fit
from lvgg.model.result import Fit


def fit_and_score(
    table: Table,
    training: Sequence[int],
    held_out: Sequence[int],
    lambda1: float,
    lambda2: float,
    **options: Any,
) -> Fit:
    """A fit of the `training` samples, with the negative log-likelihood of those `held_out`.

    Means and imputed values come from the training samples alone. `options` go to `lvgg.fit`.
    """
    seen = table.take_samples(training)
    unseen = impute(table.take_samples(held_out), seen)
    result = fit(impute(seen), lambda1, lambda2, **options)
    return replace(result, held_out_score=result.negative_log_likelihood(unseen))
