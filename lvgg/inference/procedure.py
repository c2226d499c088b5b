"""From checked data to a tested network, with its warnings.

`adjusted` takes out units and covariates. `search` starts from a certified fit, and settles the
neighbours and the rank in rounds of `refit`. `statistics` tests each pair on the `residuals`
against an empirical null, `discoveries` gives the q-values, and `ranking` the score.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from lvgg.data.dataset import Dataset
from lvgg.data.design import group_numbers
from lvgg.errors import InputError, Message, Setting
from lvgg.fitting.training import TrainingData
from lvgg.inference.adjusted import AdjustedData, CentredData, StandardisedData, testable_positions
from lvgg.inference.discoveries import discoveries_of
from lvgg.inference.network import Details, Network, details_of, rate
from lvgg.inference.ranking import context_of
from lvgg.inference.refit import RefittedModel
from lvgg.inference.search import find_model, first_fit
from lvgg.model.factors import principal_axes
from lvgg.model.problem import transposed_factor
from lvgg.model.record import Record
from lvgg.utils import checks
from lvgg.utils.arrays import Array
from lvgg.utils.notices import warn
from lvgg.utils.threads import thread_limit
from lvgg.utils.wording import counted

# The q-values of at least this many pairs are exact.
_EXACT_PAIRS = 20_000

FEW_SAMPLES = 30
WIDE_NULL = 1.5


@dataclass(frozen=True, eq=False)
class InferenceOptions:
    """The settings of the tests, as in `lvgg.infer`."""

    fdr: float = 0.05
    rank: int | None = None

    def __post_init__(self) -> None:
        rate(self.fdr)
        if self.rank is not None:
            checks.count(self.rank, "rank", 0)


def infer_network(
    data: TrainingData,
    options: InferenceOptions,
    progress: Callable[[str], object] = lambda _: None,
) -> Network:
    """Test every pair. `progress` is told of each step after the first fit, as it begins."""
    with thread_limit(data.n_variables):
        given = _samples(data) if data.has_samples else _covariance(data)
        network, _, cautions = network_of(given, data.dataset, options, progress)
    for caution in cautions:
        warn(caution)
    return network


def network_of(
    given: StandardisedData,
    data: Dataset,
    options: InferenceOptions,
    progress: Callable[[str], object],
) -> tuple[Network, RefittedModel, list[str]]:
    """The network of `data`, the model behind its tests, and the warnings that are due."""
    _check_rank(options.rank, given.data)
    first = first_fit(given.data, options.rank, given.n_samples)
    sample, found = first.data, find_model(first, options.rank, progress)
    model, residuals = found.model, found.null.residuals
    progress("q-values")
    loadings, scores = _factors(model)
    details = Details(
        residuals=residuals,
        discoveries=discoveries_of(residuals, exact_pairs(sample.p)),
        context=context_of(model),
        positions=given.positions,
        loadings=loadings,
        scores=scores,
        covariates=given.covariates,
        n_groups=None if sample.groups is None else int(sample.groups.max()) + 1,
    )
    names = tuple(data.table.columns[at] for at in given.positions) if data.table.named else None
    scale = given.deviations / first.scale
    mean = None if given.mean is None else given.mean / scale
    # The bulk is measured before whitening, but knows nothing of groups.
    unwhitened = model.bulk.width if sample.wide and sample.groups is None else 1.0
    network = Network(
        fit=replace(first.fit, names=names, mean=mean, n_samples=given.n_samples),
        scale=scale,
        fdr=float(options.fdr),
        names=names,
        n_samples=given.n_samples,
        null_width=max(residuals.width, unwhitened),
        _details=details,
    )
    rank_given = options.rank is not None
    cautions = [*given.cautions, *cautions_of(network, model, rank_given)]
    texts = tuple(map(str, cautions))
    record = Record(data, warnings=texts, rank_given=rank_given)
    return replace(network, cautions=texts, _record=record), model, cautions


def exact_pairs(p: int) -> int:
    return max(_EXACT_PAIRS, 5 * p)


def _samples(data: TrainingData) -> StandardisedData:
    table, design = data.table, data.dataset
    groups = None if design.groups is None else group_numbers(design.groups, table)
    if groups is not None and not groups.any():
        raise InputError(Setting("groups"), " has one label for all samples: it needs at least two")
    assert data.mean is not None
    centred = CentredData.of(table, data.mean, design.known_effects, groups)
    return centred.standardised(testable_positions(table, centred.usable), design.covariates)


def _covariance(data: TrainingData) -> StandardisedData:
    assert data.n_samples is not None
    positions = testable_positions(data.table, data.covariance.diagonal > 0)
    covariance = data.problem(1.0, math.inf).restricted(positions).covariance
    deviations = np.sqrt(covariance.diagonal)
    sample = AdjustedData(transposed_factor(covariance).T / deviations, data.n_samples - 1)
    return StandardisedData(sample, data.n_samples, positions, deviations)


def _check_rank(rank: int | None, sample: AdjustedData) -> None:
    most = max(min(sample.p, sample.dof) - 2, 0)
    if rank is not None and rank > most:
        raise InputError(
            Setting("rank"), f" can be at most {most:,} for data of this size, not {rank:,}"
        )


def _factors(model: RefittedModel) -> tuple[Array, Array | None]:
    """The variables' correlations with the rotated factors, and each sample's expected factors."""
    sample = model.data
    signal = np.sqrt(np.maximum(1 - 1 / model.eigenvalues[: model.rank], 1e-6))
    correlations = model.components.T * signal / np.linalg.norm(sample.Y, axis=0)[:, None]
    loadings, rotation = principal_axes(correlations)
    if sample.known is None:
        return loadings, None
    return loadings, (model.sample_scores * signal) @ rotation * math.sqrt(sample.dof)


def cautions_of(network: Network, model: RefittedModel, rank_given: bool) -> Iterator[str]:
    if not network.fit.converged:
        yield f"the first fit stopped at a duality gap of {network.fit.gap:.3g}, above its target"
    if network.null_width > WIDE_NULL:
        yield wide_null(network, rank_given)
    if not rank_given and network.rank == model.data.most_factors > 2:
        yield Message(
            f"the data show at least as many factors as can be told from edges ({network.rank}), "
            "so a hidden cause may remain. If one is known, add it to ",
            Setting("covariates"),
        )
    if not network.n_edges or network.n_samples < FEW_SAMPLES:
        yield _little_power(network, model.dof)


def wide_null(network: Network, rank_given: bool) -> Message:
    grouped = details_of(network).n_groups is not None
    return Message(
        f"the null is {network.null_width:.1f} times as wide as independent samples would make it. "
        "The tests allow for that, but the q-values are approximate: ",
        Message("raise ", Setting("rank"), " or leave it to be found, ") if rank_given else "",
        "" if grouped else Message("name replicates or series with ", Setting("groups"), ", "),
        "and " if rank_given or not grouped else "",
        "name batches with ",
        Setting("covariates"),
    )


def least_z(fdr: float, n_pairs: int) -> float:
    """The statistic that a pair needs, if no other passes."""
    return -float(special.ndtri(fdr / n_pairs / 2))


def _little_power(network: Network, dof: int) -> Message:
    """A warning with the partial correlation at which a lone edge would pass half of the time."""
    details = details_of(network)
    z = least_z(network.fdr, details.n_pairs) * max(details.residuals.width, 1)
    needed = math.sqrt(-math.expm1(-(z**2) / max(dof - 1.5, 1e-9)))
    found = "few edges can be found"
    if not network.n_edges:
        found = f"no edge passes a false discovery rate of {network.fdr:g}"
    return Message(
        f"{found}: among {counted(network.n_variables, 'variable')} in "
        f"{counted(network.n_samples, 'sample')}, one needs a partial correlation of about "
        f"{min(needed, 0.99):.2f}. Test fewer variables, add samples, raise ",
        Setting("fdr"),
        ", or take the best pairs by score as leads",
    )
