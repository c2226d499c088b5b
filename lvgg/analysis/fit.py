"""What `lvgg fit` and the workflow's analysis stage run: a fit at given or chosen penalties."""

import math
from dataclasses import replace
from pathlib import Path

import pandas as pd

from lvgg.analysis.forecast import fit_plan
from lvgg.analysis.loading import prepared_data, read_table
from lvgg.analysis.record import Analysis, Stability
from lvgg.analysis.reporter import CHOOSING, ENRICHMENT, FITTING, STABILITY, Reporter
from lvgg.analysis.settings import FitSettings, PenaltySettings
from lvgg.analysis.terms import matched_terms
from lvgg.biology.gene_sets import read_each
from lvgg.data.design import group_numbers
from lvgg.errors import InputError, Setting
from lvgg.fitting import training
from lvgg.fitting.runner import Options, fit_dataset
from lvgg.fitting.training import TrainingData
from lvgg.io.settings import ReadSettings
from lvgg.io.weights import read_weights
from lvgg.model.criterion import Criterion, default_criterion
from lvgg.model.result import Fit, Progress
from lvgg.selection.choose import Request, choose_penalties
from lvgg.selection.stability import draw_subsamples, selection_shares
from lvgg.selection.trials import Fitter
from lvgg.utils import checks
from lvgg.utils.arrays import Array
from lvgg.utils.files import PathLike
from lvgg.utils.notices import collected_warnings, warn

FEW_SAMPLES = 30


def analyse(
    path: PathLike, reading: ReadSettings, settings: FitSettings, reporter: Reporter
) -> Analysis:
    options = solver_options(settings, reporter)
    with collected_warnings(reporter.warning, reporter.spelling) as warnings:
        annotations = read_each(settings.terms)
        parsed = read_table(path, reading, settings, reporter)
        data, provenance = prepared_data(parsed, settings, reporter, missing_filled=True)
        if (n_samples := provenance.n_samples - provenance.n_empty_samples) < FEW_SAMPLES:
            warn(f"with only {n_samples} samples, few edges will hold up in new data")
        data = _weighted(data, settings, reporter)
        annotations = matched_terms(annotations, data)
        # These would otherwise be refused only after the search, which may take minutes.
        draws = _subsamples(data, settings)

        fit, criterion, grid = _fitted(data, settings, options, reporter)
        stability = None
        if draws:
            reporter.begin(STABILITY)
            fitter = Fitter(options, lambda _: reporter.advance())
            shares = selection_shares(data, fit.lambda1, fit.lambda2, draws, fitter)
            stability = Stability(shares, settings.stability, settings.seed)
        enrichment = None
        if annotations:
            # Imported late, because scipy.stats is slow to load.
            from lvgg.biology.enrichment import enriched_in_each

            reporter.begin(ENRICHMENT)
            enrichment = enriched_in_each(fit, annotations)
    return Analysis(
        fit=fit,
        data=data,
        source=Path(path).name,
        provenance=provenance,
        criterion=criterion,
        grid=grid,
        stability=stability,
        enrichment=enrichment,
        warnings=warnings,
    )


def solver_options(settings: PenaltySettings, reporter: Reporter) -> Options:
    return Options(
        settings.solver,
        settings.tol,
        settings.max_iter,
        callback=lambda state: reporter.progress(_iteration(state)),
    )


def _iteration(state: Progress) -> str:
    words = f"iteration {state.n_iter}"
    return f"{words}, gap {state.gap:.2g}" if math.isfinite(state.gap) else words


def _weighted(data: TrainingData, settings: FitSettings, reporter: Reporter) -> TrainingData:
    weights = None
    if settings.weights is not None:
        reporter.progress("reading the weights")
        weights = read_weights(settings.weights, data.table.columns, data.table.display_names)
    return data.with_weights(weights, settings.penalize_diagonal)


def _subsamples(data: TrainingData, settings: FitSettings) -> list[Array]:
    if not settings.stability:
        return []
    if not data.has_samples:
        raise InputError(Setting("stability"), " needs the samples, and a covariance has none")
    count = checks.count(settings.stability, "stability", 2)
    return draw_subsamples(group_numbers(settings.groups, data.table), count, settings.seed)


def _fitted(
    data: TrainingData, settings: FitSettings, options: Options, reporter: Reporter
) -> tuple[Fit, Criterion | None, pd.DataFrame | None]:
    """The fit and, unless both penalties were given, how they were chosen and from what."""
    if settings.is_fixed:
        (lambda1,), (lambda2,) = settings.lambda1 or (), settings.lambda2 or ()
        _check_nothing_to_choose(settings)
        training.oversized_penalty(data.problem(lambda1, lambda2))
        reporter.expect(fit_plan(data, settings))
        reporter.begin(FITTING)
        fit = fit_dataset(data, lambda1, lambda2, options)
        reporter.advance()
        return fit, None, None

    criterion = Criterion(
        name=settings.criterion or default_criterion(settings.groups),
        gamma=settings.gamma,
        folds=settings.folds,
        groups=settings.groups,
        instability=settings.instability,
        subsamples=settings.subsamples,
        seed=settings.seed,
    ).checked()
    request = Request(settings.lambda1, settings.lambda2, settings.rank, settings.n_edges)
    reporter.expect(fit_plan(data, settings))
    reporter.begin(CHOOSING)
    selection = choose_penalties(
        data, request, criterion, Fitter(options, lambda _: reporter.advance())
    )
    return selection.fit, replace(criterion, name=selection.criterion), selection.table()


def _check_nothing_to_choose(settings: FitSettings) -> None:
    for name in ("criterion", "rank", "n_edges"):
        if getattr(settings, name) is not None:
            raise InputError(
                "lambda1 and lambda2 are both fixed, so ", Setting(name), " has nothing to choose"
            )
