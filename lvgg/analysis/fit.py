"""What `lvgg fit` and the workflow's analysis stage run: a fit at given or chosen penalties."""

import math

from lvgg.analysis.forecast import fit_plan
from lvgg.analysis.loading import analysed
from lvgg.analysis.reporter import CHOOSING, FITTING, STABILITY, Reporter
from lvgg.analysis.settings import FitSettings, PenaltySettings
from lvgg.data.design import group_numbers
from lvgg.errors import InputError, Setting
from lvgg.fitting.runner import Options, fit_at
from lvgg.fitting.training import TrainingData
from lvgg.io.settings import ReadSettings
from lvgg.io.weights import read_weights
from lvgg.model.base import with_record
from lvgg.model.criterion import Criterion, default_criterion
from lvgg.model.record import Stability
from lvgg.model.result import Fit, Progress
from lvgg.preprocessing.prepare import Design
from lvgg.selection.choose import Request, choose_penalties
from lvgg.selection.stability import draw_subsamples, selection_shares
from lvgg.selection.trials import Fitter
from lvgg.utils import checks
from lvgg.utils.arrays import Array
from lvgg.utils.files import PathLike
from lvgg.utils.notices import warn

# With fewer, the user is warned that few edges will hold up.
FEW_SAMPLES = 30


def analyse(
    path: PathLike, reading: ReadSettings, settings: FitSettings, reporter: Reporter
) -> Fit:
    options = solver_options(settings, reporter)

    def fitted(data: TrainingData) -> Fit:
        if (n_samples := data.n_samples or 0) < FEW_SAMPLES:
            warn(f"with only {n_samples} samples, few edges will hold up in new data")
        data = _weighted(data, settings, reporter)
        # These would otherwise be refused only after the search, which may take minutes.
        draws = _subsamples(data, settings)
        fit = _fitted(data, settings, options, reporter)
        if not draws:
            return fit
        reporter.begin(STABILITY)
        fitter = Fitter(options, lambda _: reporter.advance())
        shares = selection_shares(data, fit.lambda1, fit.lambda2, draws, fitter)
        return with_record(fit, stability=Stability(shares, settings.stability, settings.seed))

    return analysed(path, reading, settings, reporter, Design(groups=settings.groups), fitted)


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


def _fitted(data: TrainingData, settings: FitSettings, options: Options, reporter: Reporter) -> Fit:
    if settings.is_fixed:
        (lambda1,), (lambda2,) = settings.lambda1 or (), settings.lambda2 or ()
        _check_nothing_to_choose(settings)
        reporter.expect(fit_plan(data, settings))
        reporter.begin(FITTING)
        fit = fit_at(data, lambda1, lambda2, options)
        reporter.advance()
        return fit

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
    return selection.fit


def _check_nothing_to_choose(settings: FitSettings) -> None:
    for name in ("criterion", "rank", "n_edges"):
        if getattr(settings, name) is not None:
            raise InputError(
                "lambda1 and lambda2 are both fixed, so ", Setting(name), " has nothing to choose"
            )
