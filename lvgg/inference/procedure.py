"""From checked data to a tested network. docs/inference.md explains each step."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import compress
from typing import Any

import numpy as np

from lvgg.data.groups import group_numbers
from lvgg.data.table import Table
from lvgg.errors import InputError, Setting
from lvgg.fitting.dataset import Dataset
from lvgg.inference.cautions import cautions_of, cautions_of_values
from lvgg.inference.covariates import Covariate, known_effects
from lvgg.inference.discoveries import discoveries_of
from lvgg.inference.first_fit import first_fit
from lvgg.inference.network import Details, Network, rate
from lvgg.inference.ranking import context_of
from lvgg.inference.refit import Model
from lvgg.inference.sample import Sample
from lvgg.inference.search import find_model
from lvgg.model.factors import principal_axes
from lvgg.model.problem import transposed_factor
from lvgg.utils import checks
from lvgg.utils.arrays import Array
from lvgg.utils.notices import warn
from lvgg.utils.threads import thread_limit
from lvgg.utils.wording import counted, listed

# The q-values of at least this many pairs are exact.
_EXACT_PAIRS = 20_000


@dataclass(frozen=True, eq=False)
class Question:
    """What the user asks, as in `lvgg.infer`."""

    fdr: float = 0.05
    covariates: Any = None
    groups: Any = None
    rank: int | None = None

    def __post_init__(self) -> None:
        rate(self.fdr)
        if self.rank is not None:
            checks.count(self.rank, "rank", 0)


@dataclass(frozen=True, eq=False)
class _Standardised:
    """The variables at `positions`, less their `mean` and divided by their `deviations`."""

    sample: Sample
    n_samples: int
    positions: Array
    deviations: Array
    mean: Array | None = None
    covariates: tuple[Covariate, ...] = ()
    cautions: tuple[str, ...] = ()


def infer_network(
    data: Dataset, question: Question, progress: Callable[[str], object] = lambda _: None
) -> Network:
    """`progress` is told of each step that follows the first fit, as it begins."""
    with thread_limit(data.n_variables):
        given = _samples(data, question) if data.has_samples else _covariance(data, question)
        _check_rank(question.rank, given.sample)
        first = first_fit(given.sample, question.rank, given.n_samples)
        sample, found = first.sample, find_model(first, question.rank, progress)
        model, residuals = found.model, found.survey.residuals
        progress("q-values")
        loadings, scores = _factors(model)
        details = Details(
            residuals=residuals,
            discoveries=discoveries_of(residuals, max(_EXACT_PAIRS, 5 * sample.p)),
            context=context_of(model),
            positions=given.positions,
            loadings=loadings,
            scores=scores,
            covariates=given.covariates,
            n_groups=None if sample.groups is None else int(sample.groups.max()) + 1,
        )
    names = data.names and tuple(data.names[position] for position in given.positions)
    scale = given.deviations / first.scale
    mean = None if given.mean is None else given.mean / scale
    # The bulk is measured before whitening, but knows nothing of groups.
    unwhitened = model.bulk.width if sample.wide and sample.groups is None else 1.0
    network = Network(
        fit=replace(first.fit, names=names, mean=mean, n_samples=given.n_samples),
        scale=scale,
        fdr=float(question.fdr),
        names=names,
        n_samples=given.n_samples,
        null_width=max(residuals.width, unwhitened),
        _details=details,
    )
    cautions = [*given.cautions, *cautions_of(network, model, question.rank is not None)]
    for caution in cautions:
        warn(caution)
    return replace(network, cautions=tuple(map(str, cautions)))


def _samples(data: Dataset, question: Question) -> _Standardised:
    table = data.table
    known, covariates = known_effects(question.covariates, table)
    groups = None if question.groups is None else group_numbers(question.groups, table)
    if groups is not None and not groups.any():
        raise InputError(Setting("groups"), " has one label for all samples: it needs at least two")
    assert data.mean is not None
    missing, n = np.isnan(table.values), len(table.index)
    centred = np.where(missing, 0.0, table.values - data.mean)
    sizes = np.abs(centred).max(axis=0)
    varying = np.fmax.reduce(table.values) > np.fmin.reduce(table.values)
    sample = Sample(centred / np.where(varying, sizes, 1), n - known.shape[1], known, groups=groups)
    Y = sample.without_known(sample.Y)
    lengths = np.linalg.norm(Y, axis=0)
    positions = _testable(table, varying & (lengths > 1e-8 * math.sqrt(n)))
    missing, names = missing[:, positions], [table.columns[each] for each in positions]
    return _Standardised(
        sample=replace(
            sample,
            Y=Y[:, positions] / lengths[positions],
            missing=missing if missing.any() else None,
        ),
        n_samples=n,
        positions=positions,
        deviations=(sizes * lengths)[positions] / math.sqrt(sample.dof),
        mean=data.mean[positions],
        covariates=covariates,
        cautions=tuple(cautions_of_values(table.values[:, positions], names)),
    )


def _covariance(data: Dataset, question: Question) -> _Standardised:
    assert data.n_samples is not None
    for name in ("covariates", "groups"):
        if getattr(question, name) is not None:
            raise InputError(Setting(name), " needs the samples, and a covariance has none")
    positions = _testable(data.table, data.covariance.diagonal > 0)
    covariance = data.problem(1.0, math.inf).restricted(positions).covariance
    deviations = np.sqrt(covariance.diagonal)
    sample = Sample(transposed_factor(covariance).T / deviations, data.n_samples - 1)
    return _Standardised(sample, data.n_samples, positions, deviations)


def _testable(table: Table, usable: Array) -> Array:
    if usable.sum() < 2:
        raise InputError(
            f"a network needs two variables that vary, but there are {usable.sum()} among "
            f"{len(usable)}. Each column must be a variable, and each row a sample"
        )
    if not usable.all():
        names = list(compress(table.columns, ~usable))
        warn(
            f"left out {counted(len(names), 'variable')} with no variation, or none that the "
            f"covariates do not explain: {listed(names, 3)}"
        )
    return np.flatnonzero(usable)


def _check_rank(rank: int | None, sample: Sample) -> None:
    most = max(min(sample.p, sample.dof) - 2, 0)
    if rank is not None and rank > most:
        raise InputError(
            Setting("rank"), f" can be at most {most:,} for data of this size, not {rank:,}"
        )


def _factors(model: Model) -> tuple[Array, Array | None]:
    """The variables' correlations with the rotated factors, and each sample's expected factors."""
    sample = model.sample
    signal = np.sqrt(np.maximum(1 - 1 / model.eigenvalues[: model.rank], 1e-6))
    correlations = model.components.T * signal / np.linalg.norm(sample.Y, axis=0)[:, None]
    loadings, rotation = principal_axes(correlations)
    if sample.known is None:
        return loadings, None
    return loadings, (model.sample_scores * signal) @ rotation * math.sqrt(sample.dof)
