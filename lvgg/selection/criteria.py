"""How each criterion searches the penalties, and which of those it tried it takes."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from lvgg.data.design import group_numbers
from lvgg.errors import InputError, Message, Setting
from lvgg.fitting.training import TrainingData
from lvgg.model.criterion import Criterion
from lvgg.selection.ebic import Ebic
from lvgg.selection.folds import Fold, fewest_samples
from lvgg.selection.grid import edge_cautions
from lvgg.selection.outcome import Trial
from lvgg.selection.search import PenaltySearch, ScoreCache, Targets, free_axes
from lvgg.selection.stability import draw_subsamples, subsampling
from lvgg.selection.trials import Fitter, Scorer, Subset, by_ebic, cross_validation, within_memory
from lvgg.utils import checks
from lvgg.utils.arrays import Array

# The fewest for eBIC and StARS, which is also what 5 folds need.
FEWEST_SAMPLES = 10

# The positions of the samples to fit, and of those to score.
Division = tuple[Array, Array]

GIVE_PENALTIES = Message("give both ", Setting("lambda1"), " and ", Setting("lambda2"))


@dataclass(frozen=True)
class Choice:
    """The trial that a criterion took, all that it scored, and the warnings about the choice."""

    chosen: Trial
    scored: ScoreCache
    cautions: list[str]


def choose_by(criterion: Criterion, data: TrainingData, fitter: Fitter, targets: Targets) -> Choice:
    """Search the penalties that are still free, by this criterion."""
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


def _search(targets: Targets, scorer: Scorer, jump: float = 0.0) -> PenaltySearch:
    return PenaltySearch(targets, ScoreCache(within_memory(scorer)), jump)


def _by_cross_validation(
    criterion: Criterion, data: TrainingData, fitter: Fitter, targets: Targets, groups: Array
) -> Choice:
    folds = [Fold(data, *pair) for pair in draw_folds(groups, criterion.folds, criterion.seed)]
    search = _search(targets, cross_validation(folds, fitter))
    best = search.lowest()
    chosen = search.within_one_standard_error(best) if criterion.name == "cv-1se" else best
    ways = (axis.edge_reached(trial) for axis in search.free for trial in (best, chosen))
    return Choice(chosen, search.record, edge_cautions(ways))


def _lowest_ebic(
    criterion: Criterion, data: TrainingData, fitter: Fitter, targets: Targets
) -> tuple[PenaltySearch, Trial]:
    """The search by eBIC, and the best trial that an exact fit confirms."""
    subset = Subset(data, fitter)
    ebic = Ebic(subset.problem.covariance, subset.n, criterion.gamma)
    search = _search(targets, by_ebic(subset.rough_fit, ebic), ebic.jump)
    best = search.lowest_confirmed(by_ebic(subset.exact_fit, ebic))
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


def draw_folds(groups: Array, folds: Any, seed: int) -> list[Division]:
    """Divide the samples into seeded folds, which keep each group of replicates together.

    Each division has the samples to fit and those to score. `folds` is their number, or those pairs
    already.
    """
    if checks.is_listing(folds):
        return _checked_folds(folds, len(groups))
    folds, sizes = checks.count(folds, "folds", 2), np.bincount(groups)
    # A choice by the standard error wants two samples a fold, or ten in all.
    needed = max(fewest_samples(folds), min(2 * folds, 10))
    if len(groups) < needed:
        raise InputError(
            f"{folds} folds need at least {needed} samples, but there are {len(groups)}: ",
            GIVE_PENALTIES,
            ", or use fewer folds" if len(groups) > 3 else "",
        )
    if len(sizes) < folds:
        raise InputError(f"{folds} folds need at least {folds} groups, but there are {len(sizes)}")
    order = np.random.default_rng(seed).permutation(len(sizes))
    fold_of, filled = np.empty(len(sizes), int), np.zeros(folds, int)
    for group in order[np.argsort(-sizes[order], kind="stable")]:
        fold_of[group] = filled.argmin()
        filled[fold_of[group]] += sizes[group]
    return [
        (np.flatnonzero(fold_of[groups] != fold), np.flatnonzero(fold_of[groups] == fold))
        for fold in range(folds)
    ]


def _checked_folds(folds: Iterable[Any], n: int) -> list[Division]:
    try:
        pairs = [(np.arange(n)[list(seen)], np.arange(n)[list(unseen)]) for seen, unseen in folds]
    except (IndexError, TypeError, ValueError):
        pairs = []
    if len(pairs) < 2 or any(len(seen) < 2 or len(unseen) < 1 for seen, unseen in pairs):
        raise InputError(
            Setting("folds"),
            f" must be a number, or two or more pairs of positions among the {n} samples: "
            "at least two samples to fit, and one to score",
        )
    return pairs
