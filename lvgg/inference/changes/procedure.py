"""From checked data to tested changes, with their warnings.

Each condition is fitted as one network is, with a rank of its own. It is then fitted again on the
neighbours that any condition found, so that unequal shrinkage cannot pass for a change.
`statistics` compares the estimates, and confirms each difference under one model of all samples.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import compress

import numpy as np
from scipy import sparse

from lvgg.data.dataset import Dataset
from lvgg.data.design import Conditions, group_numbers
from lvgg.data.table import Table, impute
from lvgg.errors import InputError, Message, Setting
from lvgg.inference.adjusted import CentredData, StandardisedData, testable_positions
from lvgg.inference.changes.factors import overlaps_of
from lvgg.inference.changes.result import Changes
from lvgg.inference.changes.result import Details as ChangeDetails
from lvgg.inference.changes.result import details_of as change_details
from lvgg.inference.changes.statistics import Differences, calibrated, pooled_of, residuals_on
from lvgg.inference.discoveries import discoveries_of
from lvgg.inference.network import Network, details_of
from lvgg.inference.pairs import PairList
from lvgg.inference.procedure import (
    FEW_SAMPLES,
    WIDE_NULL,
    InferenceOptions,
    exact_pairs,
    least_z,
    network_of,
    wide_null,
)
from lvgg.inference.refit import RefittedModel
from lvgg.inference.search import support_of
from lvgg.model.record import Record
from lvgg.utils.arrays import Array
from lvgg.utils.notices import warn
from lvgg.utils.threads import thread_limit
from lvgg.utils.wording import counted, listed

FEWEST_SAMPLES = 10

_FEWEST_DOF = 5


def compare_conditions(
    data: Dataset, options: InferenceOptions, progress: Callable[[str], object] = lambda _: None
) -> Changes:
    """Test every pair for a change. `progress` is told of each step as it begins."""
    conditions = data.conditions
    assert conditions is not None
    with thread_limit(len(data.table.columns)):
        own_data = [_condition(data, conditions, number) for number in range(len(conditions.names))]
        parts = _standardised(data, conditions, own_data)
        networks, models = [], []
        for number, (part, own) in enumerate(zip(parts, own_data, strict=True), 1):
            progress(f"condition {number} of {len(parts)}")
            network, model, _ = network_of(part, own, options, lambda _: None)
            networks.append(network)
            models.append(model)
        progress("differences")
        differences = calibrated(_differences(parts, networks, models))
        progress("q-values")
        details = ChangeDetails(
            conditions=conditions.names,
            differences=differences,
            discoveries=discoveries_of(differences, exact_pairs(differences.p)),
            overlaps=overlaps_of(networks, models),
            positions=parts[0].positions,
        )
    changes = Changes(networks=tuple(networks), fdr=float(options.fdr), _details=details)
    cautions = list(cautions_of(changes, parts, options.rank is not None))
    for caution in cautions:
        warn(caution)
    texts = tuple(map(str, cautions))
    record = Record(
        data.without_values(),
        warnings=texts,
        condition=conditions.annotation,
        rank_given=options.rank is not None,
    )
    return replace(changes, cautions=texts, _record=record)


def _differences(
    parts: Sequence[StandardisedData], networks: Sequence[Network], models: Sequence[RefittedModel]
) -> Differences:
    """The differences on one set of neighbours, so that an estimate means the same in each."""
    own = [details_of(network).residuals for network in networks]
    pairs = PairList(*sparse.triu(sum(model.support for model in models)).nonzero())
    sizes = np.max([np.abs(each.z(pairs)) for each in own], axis=0)
    support = support_of(pairs, sizes, own[0].p, min(model.dof for model in models))
    residuals = tuple(
        replace(residuals_on(support, model), widths=first.widths, width=first.width)
        for model, first in zip(models, own, strict=True)
    )
    pooled = pooled_of([part.data for part in parts], support, [model.rank for model in models])
    return Differences(residuals, pooled)


def _condition(data: Dataset, conditions: Conditions, number: int) -> Dataset:
    known = _known_within(conditions.names[number], data.known_effects[conditions.members[number]])
    return replace(data.of_condition(number), known=known)


def _standardised(
    data: Dataset, conditions: Conditions, own_data: Sequence[Dataset]
) -> list[StandardisedData]:
    """Each condition's samples, on the variables that vary in every one."""
    groups = None if data.groups is None else group_numbers(data.groups, data.table)
    parts = []
    for name, members, own in zip(conditions.names, conditions.members, own_data, strict=True):
        own_groups = None if groups is None else _groups_within(name, groups[members])
        mean = impute(own.table).values.mean(axis=0)
        parts.append(CentredData.of(own.table, mean, own.known_effects, own_groups))
    usable = np.array([part.usable for part in parts])
    positions = _shared_variables(data.table, conditions, usable)
    return [part.standardised(positions, data.covariates) for part in parts]


def _known_within(name: str, known: Array) -> Array:
    """An orthonormal basis, to which a covariate that is constant here adds nothing."""
    directions, lengths, _ = np.linalg.svd(known, full_matrices=False)
    basis = directions[:, lengths > 1e-7]
    if len(basis) - basis.shape[1] < _FEWEST_DOF:
        raise InputError(
            Setting("covariates"),
            f" use up {basis.shape[1]:,} of the {len(basis):,} samples of {name!r}, and leave too "
            "few to test. If one names each sample's donor or pair, give it as ",
            Setting("groups"),
        )
    return np.asarray(basis)


def _groups_within(name: str, groups: Array) -> Array:
    numbers = np.unique(groups, return_inverse=True)[1]
    if not numbers.any():
        raise InputError(
            Setting("groups"), f" has one label for all samples of {name!r}: it needs at least two"
        )
    return numbers


def _shared_variables(table: Table, conditions: Conditions, usable: Array) -> Array:
    """The positions of those that vary in every condition, as a partial correlation needs."""
    counts = usable.sum(axis=0)
    testable_positions(table, counts > 0)
    shared, partly = counts == len(usable), (counts > 0) & (counts < len(usable))
    if partly.any():
        names = list(compress(table.columns, partly))
        where = list(compress(conditions.names, np.sum(~usable[:, partly], axis=1)))
        cause = f"no variation in some conditions ({listed(where, 3)}): {listed(names, 3)}"
        if shared.sum() < 2:
            raise InputError(f"fewer than two variables can be compared, as the rest have {cause}")
        warn(f"left out {counted(len(names), 'variable')} with {cause}")
    return np.flatnonzero(shared)


def cautions_of(
    changes: Changes, parts: Sequence[StandardisedData], rank_given: bool
) -> Iterator[str]:
    places: dict[str, list[str]] = {}
    for name, part in zip(changes.conditions, parts, strict=True):
        for caution in part.cautions:
            places.setdefault(caution, []).append(name)
    for caution, names in places.items():
        yield Message(f"in {listed(names, 3)}, ", caution)
    widest = int(np.argmax([network.null_width for network in changes.networks]))
    if (network := changes.networks[widest]).null_width > WIDE_NULL:
        yield Message(f"in {changes.conditions[widest]!r}, ", wide_null(network, rank_given))
    if not changes.n_edges or min(changes.n_samples) < FEW_SAMPLES:
        yield _little_power(changes)


def _little_power(changes: Changes) -> Message:
    """A warning with the size at which a lone edge, lost in the smallest condition, would pass."""
    details = change_details(changes)
    least, *others = sorted(max(part.dof - 2, 1) for part in details.differences.parts)
    error = math.sqrt(1 / least + 1 / sum(others)) * max(changes.null_width, 1)
    needed = math.tanh(least_z(changes.fdr, details.n_pairs) * error)
    found = "few changes can be found"
    if not changes.n_edges:
        found = f"no changed edge passes a false discovery rate of {changes.fdr:g}"
    return Message(
        f"{found}: among {counted(changes.n_variables, 'variable')}, with "
        f"{counted(min(changes.n_samples), 'sample')} in the smallest condition, a change in "
        f"partial correlation of less than about {min(needed, 0.99):.2f} is easily missed. Test "
        "fewer variables, add samples, raise ",
        Setting("fdr"),
        ", or take the best pairs as leads",
    )
