"""From checked data and a criterion to the chosen penalties and their fit."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace

from lvgg.errors import InputError, Message, Setting
from lvgg.fitting.training import TrainingData, notice_oversized_penalty
from lvgg.model.base import with_record
from lvgg.model.criterion import Criterion
from lvgg.model.record import Search
from lvgg.model.result import Fit
from lvgg.selection.axes import axes_for
from lvgg.selection.criteria import Choice, choose_by
from lvgg.selection.outcome import Selection, grid_of
from lvgg.selection.search import Targets, free_axes
from lvgg.selection.trials import Fitter, Subset, trial_of
from lvgg.utils import checks
from lvgg.utils.notices import warn
from lvgg.utils.wording import counted

Values = float | Iterable[float] | None


@dataclass(frozen=True, eq=False)
class Request:
    """What the user asks of the model, as in `lvgg.select`. The criterion chooses the rest."""

    lambda1: Values = None
    lambda2: Values = None
    rank: int | None = None
    n_edges: int | None = None


def choose_penalties(
    data: TrainingData, request: Request, criterion: Criterion, fitter: Fitter
) -> Selection:
    """Choose what the request leaves open, and fit all the data with the choice."""
    assert data.n_samples is not None
    if not data.has_samples and criterion.name != "ebic":
        raise InputError(
            f"the criterion {criterion.name!r} needs the samples: a covariance allows ebic"
        )
    p, lambda1, lambda2 = data.n_variables, request.lambda1, request.lambda2
    n_edges = _target(request.n_edges, "n_edges", math.comb(p, 2), lambda1, "lambda1")
    rank = _target(request.rank, "rank", min(p, data.n_samples) - 1, lambda2, "lambda2")
    if rank == 0:
        rank, lambda2 = None, math.inf
    axes = axes_for(data, lambda1, lambda2)
    start = axes[0].values[0], axes[1].values[0]
    if all(axis.fixed for axis in axes):
        notice_oversized_penalty(data.problem(*start))
        fit = fitter.final(data, *start)
        return Selection(fit, "target", (trial_of([fit], math.nan),), ())

    whole = Subset(data, fitter)
    targets = Targets(axes, lambda *at: trial_of([whole.exact_fit(*at)], math.nan), n_edges, rank)
    if free_axes(targets):
        name, choice = criterion.name, choose_by(criterion, data, fitter, targets)
    else:
        name, choice = "target", Choice(targets.record(*targets.settle(*start)), targets.record, [])
    fit = fitter.final(data, choice.chosen.lambda1, choice.chosen.lambda2)
    cautions = choice.cautions + _misses(fit, n_edges, rank)
    if not choice.chosen.converged:
        cautions.append(
            Message("the choice rests on fits that did not converge: raise ", Setting("max_iter"))
        )
    tried = [trial for _, trial in sorted(choice.scored.trials.items())]
    trials = tuple(trial for trial in tried if not math.isnan(trial.n_edges))
    if len(trials) < len(tried):
        cautions.append(
            f"the search passed over {counted(len(tried) - len(trials), 'pair')} of penalties with "
            "too many edges for the free memory, so a larger machine might choose otherwise"
        )
    for caution in cautions:
        warn(caution)
    selection = Selection(fit, name, trials, tuple(map(str, cautions)))
    search = Search(criterion.as_used(name), grid_of(selection))
    return replace(selection, fit=with_record(fit, search=search))


def _target(
    wanted: int | None, name: str, most: int, penalty: Values, penalty_name: str
) -> int | None:
    if wanted is None:
        return None
    if penalty is not None:
        raise InputError(
            Setting(name), " sets ", Setting(penalty_name), ", so give only one of them"
        )
    if checks.count(wanted, name, 0) > most:
        raise InputError(
            Setting(name), f" can be at most {most:,} for data of this size, not {wanted:,}"
        )
    return int(wanted)


def _misses(fit: Fit, n_edges: int | None, rank: int | None) -> list[str]:
    return [
        Message(
            "no penalties were found that give ",
            Setting(name),
            f" = {wanted:,}: the nearest give {found:,}",
        )
        for name, wanted, found in (("n_edges", n_edges, fit.n_edges), ("rank", rank, fit.rank))
        if wanted not in (None, found)
    ]
