"""From the conditions' samples to the chosen penalties and their joint fit."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from statistics import fmean
from typing import Any

import numpy as np

from lvgg.errors import InputError, Message, Setting
from lvgg.fitting.runner import Options
from lvgg.joint.result import JointFit
from lvgg.joint.runner import JointData, Penalties, fit_jointly_at
from lvgg.joint.search import SearchSpace, Trials, search
from lvgg.model.base import with_record
from lvgg.model.criterion import Criterion
from lvgg.model.record import Columns, Search
from lvgg.selection.axes import given_axis, ladders
from lvgg.selection.choose import Values
from lvgg.selection.criteria import FEWEST_SAMPLES
from lvgg.selection.grid import edge_cautions, way_to_extend
from lvgg.selection.outcome import Trial
from lvgg.utils import checks
from lvgg.utils.notices import warn
from lvgg.utils.wording import counted


@dataclass(frozen=True, eq=False)
class JointRequest:
    """What the user asks of the penalties. None is chosen, one value fixed, and several a grid."""

    kind: str
    lambda1: Values = None
    lambda2: Values = None
    coupling: Values = None
    gamma: float = 0.5


def choose_jointly(
    data: JointData,
    request: JointRequest,
    options: Options,
    advance: Callable[[], object] = lambda: None,
) -> JointFit:
    """Fit at the penalties of lowest eBIC among those that the request leaves open.

    `advance` is called after each fit.
    """
    criterion = Criterion("ebic", request.gamma).checked().as_used("ebic")
    Penalties(1.0, math.inf, 0.0, request.kind)  # It checks the kind.
    given = _given(request)
    fixed = tuple(name for name, values in given.items() if len(values) == 1)
    if len(fixed) == 3:
        chosen = Penalties(kind=request.kind, **{name: only for name, (only,) in given.items()})
        joint = fit_jointly_at(data, chosen, options)
        advance()
        return joint

    _check_sizes(data)
    trials = Trials(data, criterion.gamma, options, advance)
    search(_space(data, request.kind, given), trials)
    chosen, joint = trials.confirmed_best()
    for caution in _cautions(chosen, trials.tried, given):
        warn(caution)
    return with_record(joint, search=Search(criterion, _grid(trials.tried), fixed))


def expected_fits(request: JointRequest) -> int:
    """A guess at the number of calls of `advance`."""
    given = _given(request)
    grid = math.prod(map(len, given.values()))
    if request.lambda1 is None and request.coupling is None:
        return 50 if request.lambda2 is None else 8 * grid + 20
    searched = grid * (1, 8, 35)[3 - len(given)]
    return 1 if searched == 1 else searched + 1


def _given(request: JointRequest) -> dict[str, tuple[float, ...]]:
    given = {
        name: given_axis(name, values).values
        for name, values in (("lambda1", request.lambda1), ("lambda2", request.lambda2))
        if values is not None
    }
    if request.coupling is not None:
        given["coupling"] = _couplings(request.coupling)
    return given


def _couplings(values: Any) -> tuple[float, ...]:
    listed = list(values) if checks.is_listing(values) else [values]
    if not listed:
        raise InputError("the values of ", Setting("coupling"), " must not be an empty list")
    return tuple({checks.not_negative(value, "coupling") for value in listed})


def _check_sizes(data: JointData) -> None:
    for name, part in zip(data.names, data.parts, strict=True):
        if (n := part.n_samples or 0) < FEWEST_SAMPLES:
            raise InputError(
                f"choosing the penalties needs at least {FEWEST_SAMPLES} samples in each "
                f"condition, but {name!r} has {n}: give ",
                Setting("lambda1"),
                ", ",
                Setting("lambda2"),
                " and ",
                Setting("coupling"),
            )


def _space(data: JointData, kind: str, given: Mapping[str, tuple[float, ...]]) -> SearchSpace:
    varying = np.unique(np.concatenate([part.varying() for part in data.parts]))
    variances = np.max([part.covariance.diagonal[varying] for part in data.parts], axis=0)
    ladder, second = ladders(variances, fmean(part.n_samples or 0 for part in data.parts))
    return SearchSpace(
        kind=kind,
        shares=data.shares,
        lambda1=given_axis("lambda1", given["lambda1"]) if "lambda1" in given else ladder,
        lambda2=given_axis("lambda2", given["lambda2"]) if "lambda2" in given else second,
        couplings=given.get("coupling"),
        ladder=ladder,
    )


def _cautions(
    chosen: Penalties, tried: Mapping[Penalties, Trial], given: Mapping[str, tuple[float, ...]]
) -> list[str]:
    cautions = edge_cautions(
        way_to_extend(name, value, values, tried[chosen].rank)
        for name, values in given.items()
        if (value := getattr(chosen, name)) > 0
    )
    if not tried[chosen].converged:
        cautions.append(
            Message("the choice rests on fits that did not converge: raise ", Setting("max_iter"))
        )
    if skipped := sum(math.isnan(trial.n_edges) for trial in tried.values()):
        cautions.append(
            f"the search passed over {counted(skipped, 'set')} of penalties with too many edges "
            "for the free memory, so a larger machine might choose otherwise"
        )
    return cautions


def _grid(tried: Mapping[Penalties, Trial]) -> Columns:
    """A row for each trial. `rank` is the conditions' mean, and `n_edges` are those in any."""
    rows = [
        (at.lambda1, at.lambda2, at.coupling, t.score, t.rank, int(t.n_edges), t.converged)
        for at, t in tried.items()
        if not math.isnan(t.n_edges)
    ]
    columns = ["lambda1", "lambda2", "coupling", "score", "rank", "n_edges", "converged"]
    return dict(zip(columns, map(list, zip(*sorted(rows), strict=True)), strict=True))
