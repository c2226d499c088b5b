"""From a user's file to a fitted network: what `lvgg fit` and the workflow's analysis stage run."""

import warnings
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import pandas as pd

from lvgg.analysis.record import Analysis
from lvgg.biology.enrichment import enriched_terms
from lvgg.biology.gene_sets import read_gene_sets
from lvgg.data.parsed import ParsedTable
from lvgg.data.prepare import Prepared, prepare
from lvgg.data.readers.formats import read_file
from lvgg.data.settings import ReadSettings
from lvgg.data.weights_file import read_weights
from lvgg.errors import DataWarning, InputError
from lvgg.fitting import api
from lvgg.model.result import Fit
from lvgg.selection.choose import select, select_from_covariance
from lvgg.selection.outcome import Selection
from lvgg.selection.stability import edge_stability, edges_with_stability
from lvgg.utils import checks
from lvgg.utils.files import PathLike
from lvgg.utils.notices import collected_warnings

_FEW_SAMPLES = 30


@dataclass(frozen=True, kw_only=True)
class Settings:
    """Each is a flag of `lvgg fit`, whose help explains it."""

    transform: Sequence[str] = ()
    max_missing: float = 0.5
    top: int | None = None
    lambda1: Sequence[float] | None = None
    lambda2: Sequence[float] | None = None
    criterion: str | None = None
    rank: int | None = None
    n_edges: int | None = None
    folds: int = 5
    gamma: float = 0.5
    instability: float = 0.05
    subsamples: int = 20
    groups: str | None = None
    seed: int = 0
    stability: int = 0
    weights: PathLike | None = None
    penalize_diagonal: bool = True
    repair: bool = False
    terms: Sequence[PathLike] = ()
    solver: str = "auto"
    tol: float = 1e-6
    max_iter: int | None = None


def analyse(
    path: PathLike,
    reading: ReadSettings,
    settings: Settings,
    say: Callable[[str], object],
    progress: Callable[[str], object] = lambda _: None,
) -> Analysis:
    """`say` gets each notice and warning as it arises, and `progress` a few words on each step."""
    with collected_warnings(lambda message: say(f"Warning: {message}")) as cautions:
        annotations = [read_gene_sets(file) for file in settings.terms]
        found = read_file(path, reading)
        if found.is_covariance and (settings.groups or settings.stability):
            raise InputError("groups and stability need the samples, and a covariance has none")
        if settings.groups is not None:
            found = found.with_annotation(settings.groups)
        say(f"Read {found.account}.")
        data = prepare(
            found, transform=settings.transform, max_missing=settings.max_missing, top=settings.top
        )
        if data.account:
            say(f"Prepared: {data.account}.")
        if data.n_samples < _FEW_SAMPLES:
            message = f"with only {data.n_samples} samples, few edges will hold up in new data"
            warnings.warn(message, DataWarning, stacklevel=2)
        groups = None
        if settings.groups is not None:
            labels = found.annotations[settings.groups]
            groups = [labels[position] for position in data.kept_samples]
        model = _model_options(settings, data)
        # These would otherwise be refused only after the search, which may take minutes.
        for terms in annotations:
            terms.membership(data.table.columns)
        if settings.stability:
            checks.count(settings.stability, "stability", 2)

        fit, selection = _fitted(data, settings, groups, model, progress)
        stability = None
        if settings.stability:
            shares = edge_stability(
                data.with_gaps.frame(),
                fit.lambda1,
                fit.lambda2,
                subsamples=settings.stability,
                groups=groups,
                seed=settings.seed,
                progress=lambda step: progress(f"stability, fit {step.n_fits}"),
                **model,
            )
            stability = edges_with_stability(fit, shares)
        enrichment = [enriched_terms(fit, terms) for terms in annotations]

    criterion, score_label = _wording(selection, settings)
    return Analysis(
        fit=fit,
        source=Path(path).name,
        samples=None if data.is_covariance else data.table.frame(),
        covariance=data.table.values if data.is_covariance else None,
        account=list(_account(found, data, settings)),
        criterion=criterion,
        grid=None if selection is None else selection.table(),
        score_label=score_label,
        stability=stability,
        enrichment=pd.concat(enrichment, ignore_index=True) if enrichment else None,
        warnings=cautions,
    )


def _account(found: ParsedTable, data: Prepared, settings: Settings) -> Iterator[str]:
    """What was read and done, in sentences that can open a paper's methods."""
    p, kept = len(found.table.columns), len(data.table.columns)
    kind = "a covariance matrix of " if data.is_covariance else ""
    yield f"The data were {kind}{p:,} variables measured in {found.n_samples:,} samples."
    if not data.is_covariance:
        yield f"The file had the variables in {found.variables}."
    if found.ignored:
        yield f"These fields were ignored: {', '.join(found.ignored)}."
    for names, what in [
        (data.empty_samples, "Samples with no values"),
        (data.incomplete, f"Variables with over {settings.max_missing:.0%} of values missing"),
        (data.constant, "Constant variables"),
    ]:
        if names:
            yield f"{what} were dropped ({len(names):,})."
    if transforms := [name for name in data.transform if name != "none"]:
        yield f"The values were transformed ({', then '.join(transforms)})."
    if kept < p - len(data.incomplete) - len(data.constant):
        yield f"The {kept:,} variables of highest variance were kept."
    if data.n_imputed:
        yield f"Missing values ({data.n_imputed:,}) were filled with the variable's mean."
    if settings.stability:
        yield f"Stability was measured on {settings.stability} subsamples (seed {settings.seed})."


def _model_options(settings: Settings, data: Prepared) -> dict[str, Any]:
    names = tuple(data.table.columns)
    return {
        "weights": None if settings.weights is None else read_weights(settings.weights, names),
        "penalize_diagonal": settings.penalize_diagonal,
        "solver": settings.solver,
        "max_iter": settings.max_iter,
    }


def _fitted(
    data: Prepared,
    settings: Settings,
    groups: list[str] | None,
    model: dict[str, Any],
    progress: Callable[[str], object],
) -> tuple[Fit, Selection | None]:
    model = {**model, "tol": checks.positive(settings.tol, "tol")}
    if data.is_covariance:
        model["repair"] = settings.repair
    lambda1, lambda2 = (
        values[0] if values and len(values) == 1 else values
        for values in (settings.lambda1, settings.lambda2)
    )
    search = {"criterion": settings.criterion, "rank": settings.rank, "n_edges": settings.n_edges}
    if isinstance(lambda1, float) and isinstance(lambda2, float):
        for name in (name for name, value in search.items() if value is not None):
            raise InputError(f"lambda1 and lambda2 are both fixed, so {name} has nothing to choose")
        model["callback"] = lambda state: progress(f"iteration {state.n_iter}")
        fit = (api.solve if data.is_covariance else api.fit)(
            data.table.frame(), lambda1, lambda2, **model
        )
        return replace(fit, n_samples=data.n_samples), None

    model |= search | {"lambda1": lambda1, "lambda2": lambda2, "gamma": settings.gamma}
    model["progress"] = lambda step: progress(
        f"{step.stage}, fit {step.n_fits} at ({step.lambda1:.3g}, {step.lambda2:.3g})"
    )
    if data.is_covariance:
        selection = select_from_covariance(data.table.frame(), data.n_samples, **model)
    else:
        for name in ("folds", "instability", "subsamples", "seed"):
            model[name] = getattr(settings, name)
        selection = select(data.with_gaps.frame(), groups=groups, **model)
    return replace(selection.fit, n_samples=data.n_samples), selection


def _wording(selection: Selection | None, settings: Settings) -> tuple[str | None, str]:
    """How the penalties were chosen, and what the grid's score is."""
    validation = f"{settings.folds}-fold cross-validation" + " by groups" * bool(settings.groups)
    stars = f"on {settings.subsamples} subsamples, up to an instability of {settings.instability:g}"
    held_out = "Held-out negative log-likelihood"
    return {
        None: (None, ""),
        "cv": (validation, held_out),
        "cv-1se": (f"{validation} with the one-standard-error rule", held_out),
        "ebic": (
            f"the extended BIC of the refitted model, with gamma = {settings.gamma:g}",
            "eBIC",
        ),
        "stars": (f"stability selection (StARS) {stars}", "Instability"),
        "target": ("a search for the wanted rank or number of edges", "Score"),
    }[None if selection is None else selection.criterion]
