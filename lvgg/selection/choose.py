"""The public functions that choose the penalties and fit the model."""

import math
import warnings
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from numbers import Real
from typing import Any

from numpy.typing import ArrayLike

from lvgg.errors import DataWarning, InputError
from lvgg.fitting.runner import Options
from lvgg.model.result import Fit
from lvgg.selection.axes import axes_for
from lvgg.selection.criteria import cross_validation, information, trial_of
from lvgg.selection.ebic import Ebic
from lvgg.selection.outcome import CRITERIA, DEFAULT_CRITERION, Selection, Step, Trial
from lvgg.selection.resampling import draw_folds, draw_subsamples, group_numbers
from lvgg.selection.search import Record, Search, Targets, free_axes
from lvgg.selection.stability import subsampling
from lvgg.selection.subsets import Data, Fitter, Part
from lvgg.utils import checks

Values = float | Iterable[float] | None

_FEWEST_SAMPLES = 10


def select(
    samples: ArrayLike,
    *,
    criterion: str | None = None,
    lambda1: Values = None,
    lambda2: Values = None,
    rank: int | None = None,
    n_edges: int | None = None,
    folds: int | Iterable[tuple[ArrayLike, ArrayLike]] = 5,
    groups: Iterable[Any] | None = None,
    gamma: float = 0.5,
    instability: float = 0.05,
    subsamples: int = 20,
    seed: int = 0,
    progress: Callable[[Step], object] | None = None,
    weights: ArrayLike | None = None,
    penalize_diagonal: bool = True,
    solver: str = "auto",
    tol: float = 1e-6,
    max_iter: int | None = None,
) -> Selection:
    """Choose the penalties, and fit all the samples with them.

    Parameters
    ----------
    samples
        An n x p array or DataFrame. A NaN is filled with its variable's mean, which within a fold
        comes from the training samples alone.
    criterion
        "cv" is the best held-out likelihood, and "cv-1se" the sparsest graph within one standard
        error of it. "ebic" is the extended BIC, and "stars" the densest graph that is stable.
        The default is "ebic", or "cv-1se" with `groups`, which eBIC cannot allow for.
    lambda1, lambda2
        A number fixes the penalty, and a list is a grid to choose from. By default the search
        starts from the data's scale and goes as far as it gains.
    rank, n_edges
        The wanted number of hidden factors, which sets `lambda2`, or of edges, which sets
        `lambda1`. The criterion chooses what is left.
    folds
        The number of folds, or pairs of positions of the samples to fit and those to score.
    groups
        A label for each sample. Samples that share one stay together in folds and subsamples.
    gamma
        eBIC's extra price of an edge. 0 gives the BIC.
    instability, subsamples
        The most instability that StARS accepts, and the number of subsamples that measure it.
    seed
        Decides the folds and subsamples.
    progress
        Called after each fit with an object that has `stage`, `n_fits`, `lambda1` and `lambda2`.
    weights, penalize_diagonal, solver, tol, max_iter
        As for `lvgg.fit`.
    """
    if criterion is None:
        criterion = DEFAULT_CRITERION if groups is None else "cv-1se"
    rule = _Rule(criterion, gamma, folds, groups, instability, subsamples, seed)
    fitter = Fitter(Options(solver, tol, max_iter, None, None), progress)
    data = Data.of_samples(samples, weights, penalize_diagonal)
    return _select(data, fitter, rule, lambda1, lambda2, n_edges, rank)


def select_from_covariance(
    covariance: ArrayLike,
    n_samples: int,
    *,
    criterion: str | None = None,
    lambda1: Values = None,
    lambda2: Values = None,
    rank: int | None = None,
    n_edges: int | None = None,
    gamma: float = 0.5,
    progress: Callable[[Step], object] | None = None,
    repair: bool = False,
    weights: ArrayLike | None = None,
    penalize_diagonal: bool = True,
    solver: str = "auto",
    tol: float = 1e-6,
    max_iter: int | None = None,
) -> Selection:
    """`select` for the covariance of `n_samples` samples, where the only criterion is "ebic".

    `repair` is as for `lvgg.solve`.
    """
    rule = _Rule("ebic" if criterion is None else criterion, gamma)
    if rule.name != "ebic":
        raise InputError(f"the criterion {criterion!r} needs the samples: a covariance allows ebic")
    fitter = Fitter(Options(solver, tol, max_iter, None, None), progress)
    n = checks.count(n_samples, "n_samples", 2)
    data = Data.of_covariance(covariance, n, repair, weights, penalize_diagonal)
    return _select(data, fitter, rule, lambda1, lambda2, n_edges, rank)


@dataclass(frozen=True)
class _Rule:
    """A criterion and its settings."""

    name: str
    gamma: float
    folds: Any = 5
    groups: Any = None
    instability: float = 0.05
    subsamples: int = 20
    seed: int = 0

    def __post_init__(self) -> None:
        if self.name not in CRITERIA:
            raise InputError(f"criterion must be one of {', '.join(CRITERIA)}, not {self.name!r}")
        if not isinstance(self.gamma, Real) or not 0 <= self.gamma < math.inf:
            raise InputError(f"gamma must be a number of at least 0, not {self.gamma!r}")
        if checks.positive(self.instability, "instability") >= 0.5:
            raise InputError(f"instability must be below 0.5, not {self.instability!r}")
        checks.count(self.seed, "seed", 0)

    def choose(
        self, data: Data, fitter: Fitter, targets: Targets
    ) -> tuple[Trial, Record, list[str]]:
        """The choice, all that was scored, and cautions."""
        groups = group_numbers(self.groups, data.n)
        if self.name in ("ebic", "stars") and data.n < _FEWEST_SAMPLES:
            raise InputError(
                f"choosing the penalties needs at least {_FEWEST_SAMPLES} samples, by this "
                f"criterion as by 5 folds, but there are {data.n}: give both lambda1 and lambda2, "
                "or the wanted rank and n_edges"
            )
        if self.name == "stars":
            return self._stars(data, fitter, targets, groups)
        if self.name == "ebic":
            search, best = self._ebic(data, fitter, targets)
        else:
            folds = draw_folds(groups, self.folds, self.seed)
            search = Search(targets, Record(cross_validation(data, fitter, folds)))
            best = search.lowest()
        chosen = search.within_one_standard_error(best) if self.name == "cv-1se" else best
        cautions = _edge_cautions(search, best, chosen)
        if self.name == "ebic" and self.groups is not None:
            cautions.append("eBIC takes the samples to be independent, whatever their groups")
        return chosen, search.record, cautions

    def _ebic(self, data: Data, fitter: Fitter, targets: Targets) -> tuple[Search, Trial]:
        part = Part(data, fitter)
        ebic = Ebic(part.problem.covariance, part.n, self.gamma)
        record = Record(information(part.rough_fit, ebic))
        search = Search(targets, record, jump=ebic.jump)
        best = search.lowest_confirmed(information(part.exact_fit, ebic))
        if math.isinf(best.score):
            raise InputError(
                f"every model tried has too many parameters for eBIC on {data.n} samples: "
                "allow larger penalties, or give both"
            )
        return search, best

    def _stars(
        self, data: Data, fitter: Fitter, targets: Targets, groups: Any
    ) -> tuple[Trial, Record, list[str]]:
        first, second = targets.axes
        if first not in free_axes(targets):
            raise InputError(
                "StARS chooses lambda1, which is already set: use another criterion for lambda2"
            )
        draws = draw_subsamples(groups, self.subsamples, self.seed)
        lambda2, cautions = None, []
        # Any graph is stable once the factors explain everything, so stability cannot set lambda2.
        if second in free_axes(targets):
            _, best = self._ebic(data, fitter, targets)
            lambda2, cautions = best.lambda2, _extend([second.edge_reached(best)])
        search = Search(targets, Record(subsampling(data, fitter, draws)))
        chosen = search.last_stable(self.instability, lambda2)
        # A nearly complete graph is stable too, so a grid can start beyond the unstable stretch.
        sparsest = search.record.trials[max(search.record.trials)]
        crowded = sparsest.n_edges > math.comb(len(data.covariance.diagonal), 2) / 2
        if chosen.score > self.instability or (first.given and crowded):
            cautions += _extend(["larger lambda1"])
        elif chosen.lambda1 == first.values[-1]:
            cautions += _extend(["smaller lambda1"])
        return chosen, search.record, cautions


def _select(
    data: Data,
    fitter: Fitter,
    rule: _Rule,
    lambda1: Values,
    lambda2: Values,
    n_edges: Any,
    rank: Any,
) -> Selection:
    p = len(data.covariance.diagonal)
    n_edges = _target(n_edges, "n_edges", math.comb(p, 2), lambda1, "lambda1")
    rank = _target(rank, "rank", min(p, data.n) - 1, lambda2, "lambda2")
    if rank == 0:
        rank, lambda2 = None, math.inf
    axes = axes_for(data, lambda1, lambda2)
    if all(axis.fixed for axis in axes):
        fit = fitter.final(data, axes[0].values[0], axes[1].values[0])
        return Selection(fit, "target", (trial_of([fit], math.nan),), ())

    targets = Targets(axes, Part(data, fitter), n_edges, rank)
    if free_axes(targets):
        criterion, (chosen, record, cautions) = rule.name, rule.choose(data, fitter, targets)
    else:
        criterion, record, cautions = "target", targets.record, []
        chosen = record(*targets.settle(axes[0].values[0], axes[1].values[0]))
    fit = fitter.final(data, chosen.lambda1, chosen.lambda2)
    cautions += _misses(fit, n_edges, rank)
    if not chosen.converged:
        cautions.append("the choice rests on fits that did not converge: raise max_iter")
    for caution in cautions:
        warnings.warn(caution, DataWarning, stacklevel=3)
    trials = tuple(record.trials[pair] for pair in sorted(record.trials))
    return Selection(fit, criterion, trials, tuple(cautions))


def _target(wanted: Any, name: str, most: int, penalty: Values, penalty_name: str) -> int | None:
    if wanted is None:
        return None
    if penalty is not None:
        raise InputError(f"{name} sets {penalty_name}, so give only one of them")
    if checks.count(wanted, name, 0) > most:
        raise InputError(f"{name} can be at most {most:,} for data of this size, not {wanted:,}")
    return int(wanted)


def _misses(fit: Fit, n_edges: int | None, rank: int | None) -> list[str]:
    return [
        f"no penalties were found that give {name} = {wanted:,}: the nearest give {found:,}"
        for name, wanted, found in (("n_edges", n_edges, fit.n_edges), ("rank", rank, fit.rank))
        if wanted not in (None, found)
    ]


def _edge_cautions(search: Search, *trials: Trial) -> list[str]:
    return _extend([axis.edge_reached(trial) for axis in search.free for trial in trials])


def _extend(directions: list[str | None]) -> list[str]:
    ways = ", ".join(dict.fromkeys(filter(None, directions)))
    return [f"the best penalties lie on the grid's edge: extend it to {ways}"] if ways else []
