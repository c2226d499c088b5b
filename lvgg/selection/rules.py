"""How each criterion searches the penalties, and which of those it tried it takes."""

import math
from dataclasses import dataclass

from lvgg.data.design import group_numbers
from lvgg.errors import InputError, Setting
from lvgg.fitting.training import TrainingData
from lvgg.model.criterion import Criterion
from lvgg.selection import scorers
from lvgg.selection.ebic import Ebic
from lvgg.selection.folds import Fold
from lvgg.selection.grid import edge_cautions
from lvgg.selection.outcome import Trial
from lvgg.selection.resampling import GIVE_PENALTIES, draw_folds, draw_subsamples
from lvgg.selection.search import ScoreCache, Search, Targets, free_axes
from lvgg.selection.stability import subsampling
from lvgg.selection.subsets import Fitter, Subset
from lvgg.utils.arrays import Array

FEWEST_SAMPLES = 10


@dataclass(frozen=True)
class Choice:
    chosen: Trial
    scored: ScoreCache
    cautions: list[str]


def choose_by(criterion: Criterion, data: TrainingData, fitter: Fitter, targets: Targets) -> Choice:
    assert data.n_samples is not None
    groups = group_numbers(criterion.groups, data.table)
    if criterion.name in ("cv", "cv-1se"):
        return _by_cross_validation(criterion, data, fitter, targets, groups)
    if data.n_samples < FEWEST_SAMPLES:
        raise InputError(
            f"choosing the penalties needs at least {FEWEST_SAMPLES} samples, by this criterion "
            f"as by 5 folds, but there are {data.n_samples}: ",
            GIVE_PENALTIES,
            ", or the wanted ",
            Setting("rank"),
            " and ",
            Setting("n_edges"),
        )
    if criterion.name == "stars":
        return _by_stars(criterion, data, fitter, targets, groups)
    search, best = _lowest_ebic(criterion, data, fitter, targets)
    cautions = edge_cautions(axis.edge_reached(best) for axis in search.free)
    if criterion.groups is not None:
        cautions.append("eBIC takes the samples to be independent, whatever their groups")
    return Choice(best, search.record, cautions)


def _search(targets: Targets, scorer: scorers.Scorer, jump: float = 0.0) -> Search:
    return Search(targets, ScoreCache(scorers.within_memory(scorer)), jump)


def _by_cross_validation(
    criterion: Criterion, data: TrainingData, fitter: Fitter, targets: Targets, groups: Array
) -> Choice:
    folds = [Fold(data, *pair) for pair in draw_folds(groups, criterion.folds, criterion.seed)]
    search = _search(targets, scorers.cross_validation(folds, fitter))
    best = search.lowest()
    chosen = search.within_one_standard_error(best) if criterion.name == "cv-1se" else best
    ways = (axis.edge_reached(trial) for axis in search.free for trial in (best, chosen))
    return Choice(chosen, search.record, edge_cautions(ways))


def _lowest_ebic(
    criterion: Criterion, data: TrainingData, fitter: Fitter, targets: Targets
) -> tuple[Search, Trial]:
    subset = Subset(data, fitter)
    ebic = Ebic(subset.problem.covariance, subset.n, criterion.gamma)
    search = _search(targets, scorers.by_ebic(subset.rough_fit, ebic), ebic.jump)
    best = search.lowest_confirmed(scorers.by_ebic(subset.exact_fit, ebic))
    if math.isinf(best.score):
        raise InputError(
            f"every model tried has too many parameters for eBIC on {subset.n} samples: "
            "allow larger penalties, or give both"
        )
    return search, best


def _by_stars(
    criterion: Criterion, data: TrainingData, fitter: Fitter, targets: Targets, groups: Array
) -> Choice:
    first, second = targets.axes
    if first not in free_axes(targets):
        raise InputError(
            "StARS chooses lambda1, which is already set: use another ",
            Setting("criterion"),
            " for lambda2",
        )
    draws = draw_subsamples(groups, criterion.subsamples, criterion.seed)
    lambda2, cautions = None, []
    # Any graph is stable once the factors explain everything, so stability cannot set lambda2.
    if second in free_axes(targets):
        _, best = _lowest_ebic(criterion, data, fitter, targets)
        lambda2, cautions = best.lambda2, edge_cautions([second.edge_reached(best)])
    search = _search(targets, subsampling(data, fitter, draws))
    chosen = search.last_stable(criterion.instability, lambda2)
    # A nearly complete graph is stable too, so a grid can start beyond the unstable stretch.
    sparsest = search.record.trials[max(search.record.trials)]
    crowded = sparsest.n_edges > math.comb(data.n_variables, 2) / 2
    if chosen.score > criterion.instability or (first.given and crowded):
        cautions += edge_cautions(["larger lambda1"])
    elif chosen.lambda1 == first.values[-1]:
        cautions += edge_cautions(["smaller lambda1"])
    return Choice(chosen, search.record, cautions)
