"""One job of the study's cross-validation: a fit of some samples, scored on others."""

from collections.abc import Sequence
from dataclasses import replace

from lvgg.data.table import Table
from lvgg.fitting.runner import Options, fit_dataset
from lvgg.fitting.training import TrainingData
from lvgg.model.result import Fit
from lvgg.selection.folds import Fold


def fit_and_score(
    table: Table,
    training: Sequence[int],
    held_out: Sequence[int],
    lambda1: float,
    lambda2: float,
    options: Options,
) -> Fit:
    """A fit of every variable in the `training` samples, with its score on those `held_out`."""
    fold = Fold(TrainingData.of_table(table), training, held_out)
    fit = fit_dataset(fold.training, lambda1, lambda2, options)
    return replace(fit, held_out_score=fold.score(fit))
