"""The study's network: all samples, fitted at the penalties that cross-validation chose."""

from collections.abc import Sequence
from typing import Any

from lvgg.data.dataset import Dataset
from lvgg.fitting.runner import Options, fit_at
from lvgg.fitting.training import TrainingData
from lvgg.model.base import with_record
from lvgg.model.criterion import Criterion
from lvgg.model.record import Columns, Search
from lvgg.model.result import Fit
from lvgg.study.cv.grid import GridPoint, choose


def chosen_network(data: Dataset, points: Sequence[GridPoint], **options: Any) -> Fit:
    """The whole fit at the best of the first split's `points`."""
    best, training = choose(points).best, TrainingData.of(data).with_weights(None, True)
    fit = fit_at(training, best.lambda1, best.lambda2, Options(**options))
    grid: Columns = {
        "lambda1": [point.lambda1 for point in points],
        "lambda2": [point.lambda2 for point in points],
        "score": [point.nloglike for point in points],
        "converged": [point.unconverged == 0 for point in points],
    }
    return with_record(fit, search=Search(Criterion("cv", folds=best.folds, split=1), grid))
