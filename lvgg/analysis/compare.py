"""What `lvgg compare` runs: a test of every pair of variables for a change between conditions."""

from lvgg.analysis.forecast import compare_plan
from lvgg.analysis.loading import analysed
from lvgg.analysis.reporter import Reporter
from lvgg.analysis.settings import CompareSettings
from lvgg.fitting.training import TrainingData
from lvgg.inference.changes.procedure import FEWEST_SAMPLES, compare_conditions
from lvgg.inference.changes.result import Changes
from lvgg.inference.procedure import InferenceOptions
from lvgg.io.settings import ReadSettings
from lvgg.preprocessing.prepare import Design
from lvgg.utils.files import PathLike


def analyse(
    path: PathLike, reading: ReadSettings, settings: CompareSettings, reporter: Reporter
) -> Changes:
    options = InferenceOptions(settings.fdr, settings.rank)

    def compared(data: TrainingData) -> Changes:
        return compare_conditions(data.dataset, options, reporter.begin_tests(compare_plan(data)))

    design = Design(
        covariates=settings.covariates,
        groups=settings.groups,
        conditions=settings.condition,
        order=settings.order,
        fewest=FEWEST_SAMPLES,
    )
    return analysed(path, reading, settings, reporter, design, compared)
