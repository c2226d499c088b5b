"""What `lvgg fit` and the workflow's analysis stage run: a fit at given or chosen penalties."""

from dataclasses import replace
from pathlib import Path

import pandas as pd

from lvgg.analysis.loading import prepared_data, read_table
from lvgg.analysis.record import Analysis, Stability
from lvgg.analysis.settings import FitSettings
from lvgg.analysis.voice import Voice
from lvgg.biology.enrichment import enriched_in_each
from lvgg.biology.gene_sets import read_each
from lvgg.data.groups import group_numbers
from lvgg.data.settings import ReadSettings
from lvgg.data.weights_file import read_weights
from lvgg.errors import InputError, Setting
from lvgg.fitting import cautions
from lvgg.fitting.dataset import Dataset
from lvgg.fitting.runner import Options, fit_dataset
from lvgg.model.result import Fit
from lvgg.selection.choose import Request, choose_penalties
from lvgg.selection.criterion import Criterion, default_criterion
from lvgg.selection.outcome import Step
from lvgg.selection.resampling import draw_subsamples
from lvgg.selection.stability import selection_shares
from lvgg.selection.subsets import Fitter
from lvgg.utils import checks
from lvgg.utils.arrays import Array
from lvgg.utils.files import PathLike
from lvgg.utils.notices import collected_warnings, warn

_FEW_SAMPLES = 30


def analyse(path: PathLike, reading: ReadSettings, settings: FitSettings, voice: Voice) -> Analysis:
    options = Options(settings.solver, settings.tol, settings.max_iter)
    with collected_warnings(voice.warning, voice.spelling) as warnings:
        annotations = read_each(settings.terms)
        parsed = read_table(path, reading, settings)
        data, provenance = prepared_data(parsed, settings, voice, gaps_filled=True)
        if (n_samples := provenance.n_samples - provenance.n_empty_samples) < _FEW_SAMPLES:
            warn(f"with only {n_samples} samples, few edges will hold up in new data")
        data = _weighted(data, settings)
        # These would otherwise be refused only after the search, which may take minutes.
        for terms in annotations:
            terms.membership(data.table.columns)
        draws = _subsamples(data, settings)

        fit, criterion, grid = _fitted(data, settings, options, voice)
        stability = None
        if draws:
            fitter = Fitter(options, lambda step: voice.progress(f"stability, fit {step.n_fits}"))
            shares = selection_shares(data, fit.lambda1, fit.lambda2, draws, fitter)
            stability = Stability(shares, settings.stability, settings.seed)
        enrichment = enriched_in_each(fit, annotations) if annotations else None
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


def _weighted(data: Dataset, settings: FitSettings) -> Dataset:
    names = data.table.columns
    weights = None if settings.weights is None else read_weights(settings.weights, names)
    return data.with_weights(weights, settings.penalize_diagonal)


def _subsamples(data: Dataset, settings: FitSettings) -> list[Array]:
    if not settings.stability:
        return []
    if not data.has_samples:
        raise InputError(Setting("stability"), " needs the samples, and a covariance has none")
    count = checks.count(settings.stability, "stability", 2)
    return draw_subsamples(group_numbers(settings.groups, data.table), count, settings.seed)


def _fitted(
    data: Dataset, settings: FitSettings, options: Options, voice: Voice
) -> tuple[Fit, Criterion | None, pd.DataFrame | None]:
    """The fit and, unless both penalties were given, how they were chosen and from what."""
    lambda1, lambda2 = settings.lambda1 or (), settings.lambda2 or ()
    if len(lambda1) == len(lambda2) == 1:
        _check_nothing_to_choose(settings)
        cautions.oversized_penalty(data.problem(lambda1[0], lambda2[0]))
        shown = replace(options, callback=lambda state: voice.progress(f"iteration {state.n_iter}"))
        return fit_dataset(data, lambda1[0], lambda2[0], shown), None, None

    def progress(step: Step) -> None:
        voice.progress(
            f"{step.stage}, fit {step.n_fits} at ({step.lambda1:.3g}, {step.lambda2:.3g})"
        )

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
    selection = choose_penalties(data, request, criterion, Fitter(options, progress))
    return selection.fit, replace(criterion, name=selection.criterion), selection.table()


def _check_nothing_to_choose(settings: FitSettings) -> None:
    for name in ("criterion", "rank", "n_edges"):
        if getattr(settings, name) is not None:
            raise InputError(
                "lambda1 and lambda2 are both fixed, so ", Setting(name), " has nothing to choose"
            )
