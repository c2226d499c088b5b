"""What `lvgg fit --condition` runs: one fit of all conditions, at given or chosen penalties."""

from lvgg.analysis.fit import FEW_SAMPLES, solver_options
from lvgg.analysis.forecast import joint_plan
from lvgg.analysis.loading import analysed
from lvgg.analysis.reporter import CHOOSING, FITTING, Reporter
from lvgg.analysis.settings import JointSettings
from lvgg.fitting.training import TrainingData
from lvgg.io.settings import ReadSettings
from lvgg.joint.choose import JointRequest, choose_jointly, expected_fits
from lvgg.joint.result import JointFit
from lvgg.joint.runner import FEWEST_SAMPLES, JointData
from lvgg.preprocessing.prepare import Design
from lvgg.utils.files import PathLike
from lvgg.utils.notices import warn
from lvgg.utils.wording import listed


def analyse(
    path: PathLike, reading: ReadSettings, settings: JointSettings, reporter: Reporter
) -> JointFit:
    options = solver_options(settings, reporter)
    request = JointRequest(
        settings.joint, settings.lambda1, settings.lambda2, settings.coupling, settings.gamma
    )

    def fitted(data: TrainingData) -> JointFit:
        together = JointData.of_samples(data, settings.joint, settings.penalize_diagonal)
        each = zip(together.names, together.parts, strict=True)
        if small := [name for name, part in each if len(part.table.index) < FEW_SAMPLES]:
            warn(
                f"with fewer than {FEW_SAMPLES} samples in {listed(small)}, few edges will hold up "
                "in new data unless other conditions have them too"
            )
        reporter.expect(joint_plan(data, settings, expected_fits(request)))
        reporter.begin(FITTING if settings.is_fixed else CHOOSING)
        return choose_jointly(together, request, options, reporter.advance)

    design = Design(conditions=settings.condition, order=settings.order, fewest=FEWEST_SAMPLES)
    return analysed(path, reading, settings, reporter, design, fitted)
