"""Seeded folds and subsamples, which keep each group of replicates together."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from lvgg.errors import InputError, Message, Setting
from lvgg.selection.folds import fewest_samples
from lvgg.utils import checks
from lvgg.utils.arrays import Array

# The positions of the samples to fit, and of those to score.
Division = tuple[Array, Array]

GIVE_PENALTIES = Message("give both ", Setting("lambda1"), " and ", Setting("lambda2"))

_FEWEST_TO_SUBSAMPLE = 4


def draw_folds(groups: Array, folds: Any, seed: int) -> list[Division]:
    """The samples to fit and those to score. `folds` is their number, or those pairs already."""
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


def draw_subsamples(groups: Array, subsamples: int, seed: int) -> list[Array]:
    """Each takes 10 sqrt(n) of the n groups, as in StARS, but no more than four fifths."""
    subsamples, n = checks.count(subsamples, "subsamples", 2), int(groups.max()) + 1
    if n < _FEWEST_TO_SUBSAMPLE:
        unit = "samples" if n == len(groups) else "groups"
        raise InputError(
            f"subsampling needs at least {_FEWEST_TO_SUBSAMPLE} {unit}, but there are {n}"
        )
    size = int(min(10 * math.sqrt(n), 0.8 * n))
    random = np.random.default_rng(checks.count(seed, "seed", 0))
    return [
        np.flatnonzero(np.isin(groups, random.choice(n, size, replace=False)))
        for _ in range(subsamples)
    ]
