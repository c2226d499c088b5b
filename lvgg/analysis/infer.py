"""What `lvgg infer` runs: a test of every pair of variables."""

from lvgg.analysis.forecast import infer_plan
from lvgg.analysis.loading import analysed
from lvgg.analysis.reporter import Reporter
from lvgg.analysis.settings import InferSettings
from lvgg.fitting.training import TrainingData
from lvgg.inference.network import Network
from lvgg.inference.procedure import InferenceOptions, infer_network
from lvgg.io.settings import ReadSettings
from lvgg.preprocessing.prepare import Design
from lvgg.utils.files import PathLike


def analyse(
    path: PathLike, reading: ReadSettings, settings: InferSettings, reporter: Reporter
) -> Network:
    options = InferenceOptions(settings.fdr, settings.rank)

    def tested(data: TrainingData) -> Network:
        next_step = reporter.begin_tests(infer_plan(data))
        next_step("first fit")
        return infer_network(data, options, next_step)

    design = Design(covariates=settings.covariates, groups=settings.groups)
    return analysed(path, reading, settings, reporter, design, tested)
