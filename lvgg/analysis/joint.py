"""What `lvgg fit --condition` runs: one fit of all conditions, at given or chosen penalties."""

from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import pandas as pd

from lvgg.analysis.by_condition import prepared_by_condition
from lvgg.analysis.fit import FEW_SAMPLES, solver_options
from lvgg.analysis.forecast import joint_plan
from lvgg.analysis.loading import read_table
from lvgg.analysis.record import Analysis, ByCondition, count_unconverged
from lvgg.analysis.reporter import CHOOSING, FITTING, Reporter
from lvgg.analysis.settings import JointSettings
from lvgg.analysis.terms import matched_terms, with_enrichment_by_condition
from lvgg.biology.gene_sets import read_each
from lvgg.data.design import Conditions
from lvgg.errors import Setting
from lvgg.fitting import training
from lvgg.fitting.runner import Options
from lvgg.fitting.training import TrainingData
from lvgg.io.settings import ReadSettings
from lvgg.joint.choose import JointRequest, choose_jointly, expected_fits
from lvgg.joint.result import JointFit, joint_edges_by_position
from lvgg.joint.runner import FEWEST_SAMPLES, JointData, Penalties, fit_jointly
from lvgg.model.criterion import DEFAULT_CRITERION, Criterion
from lvgg.utils.files import PathLike
from lvgg.utils.notices import collected_warnings, warn
from lvgg.utils.wording import listed


@dataclass(frozen=True, kw_only=True, eq=False)
class JointAnalysis(ByCondition):
    """A joint fit, with its data and its history.

    `criterion` is None if the user gave all three penalties. `grid` has the columns lambda1,
    lambda2, coupling, score, rank, n_edges and converged.
    """

    joint: JointFit
    settings: JointSettings
    criterion: Criterion | None = None
    grid: pd.DataFrame | None = None

    @cached_property
    def edges(self) -> pd.DataFrame:
        return joint_edges_by_position(self.joint)

    @cached_property
    def parts(self) -> list[Analysis]:
        fits = enumerate(self.joint.fits)
        return [Analysis(fit=fit, **self._of_part(number)) for number, fit in fits]

    @property
    def certified(self) -> bool:
        return self.joint.converged

    @property
    def n_unconverged(self) -> int:
        return count_unconverged(self.grid)


def analyse(
    path: PathLike, reading: ReadSettings, settings: JointSettings, reporter: Reporter
) -> JointAnalysis:
    options = solver_options(settings, reporter)
    with collected_warnings(reporter.warning, reporter.spelling) as warnings:
        annotations = read_each(settings.terms)
        parsed = read_table(path, reading, settings, reporter)
        data, provenance, conditions = prepared_by_condition(
            parsed, settings, reporter, fewest=FEWEST_SAMPLES, missing_filled=True
        )
        _notice_design(conditions, settings)
        annotations = matched_terms(annotations, data)
        joint, criterion, grid = _fitted(data, conditions, settings, options, reporter)
        found = JointAnalysis(
            joint=joint,
            conditions=conditions,
            data=data,
            source=Path(path).name,
            provenance=provenance,
            settings=settings,
            criterion=criterion,
            grid=grid,
            warnings=warnings,
        )
        return with_enrichment_by_condition(found, annotations, reporter)


def _notice_design(conditions: Conditions, settings: JointSettings) -> None:
    names = conditions.names
    if settings.joint == "fused" and len(names) > 2 and not conditions.ordered:
        warn(
            "the fused penalty ties each condition to the next, and they stand as the samples "
            f"first show them ({listed(names)}): state their order with ",
            Setting("order"),
        )
    sizes = zip(names, conditions.sizes, strict=True)
    if small := [name for name, size in sizes if size < FEW_SAMPLES]:
        warn(
            f"with fewer than {FEW_SAMPLES} samples in {listed(small)}, few edges will hold up in "
            "new data unless other conditions have them too"
        )


def _fitted(
    data: TrainingData,
    conditions: Conditions,
    settings: JointSettings,
    options: Options,
    reporter: Reporter,
) -> tuple[JointFit, Criterion | None, pd.DataFrame | None]:
    """The fit and, unless all three penalties were given, how they were chosen and from what."""
    together = JointData.of_samples(data, conditions, settings.penalize_diagonal)
    if settings.is_fixed:
        (lambda1,), (lambda2,) = settings.lambda1 or (), settings.lambda2 or ()
        (coupling,) = settings.coupling or ()
        training.oversized_penalty(together.parts[0].problem(lambda1, lambda2))
        reporter.expect(joint_plan(data, conditions, settings, 1))
        reporter.begin(FITTING)
        penalties = Penalties(lambda1, lambda2, coupling, settings.joint)
        joint = fit_jointly(together, penalties, options)
        reporter.advance()
        return joint, None, None

    criterion = Criterion(DEFAULT_CRITERION, settings.gamma).checked()
    request = JointRequest(
        settings.joint, settings.lambda1, settings.lambda2, settings.coupling, settings.gamma
    )
    reporter.expect(joint_plan(data, conditions, settings, expected_fits(request)))
    reporter.begin(CHOOSING)
    choice = choose_jointly(together, request, options, reporter.advance)
    return choice.fit, replace(criterion, name=choice.criterion), choice.grid
