"""From the penalised fit's edges and rank to the model that the pairs are tested under.

A test is valid if the model has the true neighbours, and a few more do little harm. So the model
takes in the pairs that pass a lenient test, and only in the first rounds lets weak ones go.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from lvgg.inference.deviance import deviance
from lvgg.inference.discoveries import adjusted
from lvgg.inference.first_fit import Start
from lvgg.inference.null import Survey, edge_price, survey
from lvgg.inference.pairs import Listed
from lvgg.inference.refit import Model, refit
from lvgg.inference.residuals import residuals_of
from lvgg.inference.sample import Sample
from lvgg.inference.spectrum import count_strong
from lvgg.solvers.krylov import eigen
from lvgg.utils.arrays import Array

_ENTERING_FDR, _STAYING_Z = 0.2, 2.5


@dataclass(frozen=True, eq=False)
class Settled:
    model: Model
    survey: Survey

    @property
    def cost(self) -> float:
        """A factor must gain what it would on noise, and a few edges' worth besides."""
        p, dof = self.model.sample.p, self.model.sample.dof
        on_noise = dof * ((1 + math.sqrt(p / dof)) ** 2 - 1) ** 2 / 2
        return self.survey.misfit + self.model.rank * (on_noise + 4 * edge_price(p))

    @cached_property
    def priced_deviance(self) -> float:
        residuals = self.survey.residuals
        z = residuals.z(Listed(*sparse.triu(residuals.linked).nonzero()))
        return deviance(self.model) + float(np.minimum(z**2, edge_price(residuals.p)).sum())


def find_model(first: Start, rank: int | None, progress: Callable[[str], object]) -> Settled:
    """If `rank` is None, it is found too."""
    sample, fit, edges = first.sample, first.fit, first.edges
    scale = np.sqrt(np.prod(edges.ends(fit.sparse.diagonal()), axis=0))
    strengths = np.abs(edges.entries(fit.sparse)[1]) / scale

    def afresh(start: int, fixed: bool = True) -> Settled:
        support = support_of(edges, strengths, sample.p, sample.dof - start)
        return _settle(sample, support, fit.sparse, start, fixed, progress)

    def settle(rank: int, best: Settled) -> Settled:
        """A fresh start can miss strong edges, which a model with surplus factors has found."""
        trial, model = afresh(rank), best.model
        if model.rank < rank or not sample.narrow:
            return trial
        lowered = _settle(model.sample, model.support, model.S, rank, True, progress)
        return min(trial, lowered, key=lambda each: each.priced_deviance)

    if rank is not None and not (rank and sample.narrow):
        return afresh(rank)
    most = min(fit.rank, sample.most_factors)
    if sample.wide:
        return afresh(most, False)
    root = sample.compressed[1]
    values = eigen((root @ fit.sparse) @ root.T)[0]
    start = count_strong(values, most, sample.p, sample.dof)
    best = _best_rank(settle, afresh(start), min(most + 1, sample.most_factors))
    return best if rank is None or rank == best.model.rank else settle(rank, best)


def _best_rank(settle: Callable[[int, Settled], Settled], best: Settled, most: int) -> Settled:
    """With few variables a factor can stand in for strong edges, so eigenvalues cannot count them.

    Ranks are tried in steps that grow while they gain and shrink when they do not. The last pass
    tries the rank above the best, which a long step down may have skipped. A model with one factor
    too many can fit worse than both of its neighbours, so narrow data also look beyond it.
    """
    tried = {best.model.rank}
    for direction in (1, -1, 1):
        step = 1
        while step:
            rank = min(max(best.model.rank + direction * step, 0), most)
            trial = None if rank in tried else settle(rank, best)
            tried.add(rank)
            if trial is not None and _is_better(trial, best):
                best, step = trial, 2 * step if len(tried) > 2 else 1
            else:
                step //= 2
    if best.model.sample.narrow:
        for rank in (best.model.rank - 2, best.model.rank - 3):
            if rank >= 0 and _is_better(lower := settle(rank, best), best):
                best = lower
    return best


def _is_better(trial: Settled, best: Settled) -> bool:
    fewer, more = sorted((trial, best), key=lambda each: each.model.rank)
    return trial is (more if more.cost < fewer.cost or _far_more_likely(more, fewer) else fewer)


def _far_more_likely(more: Settled, fewer: Settled) -> bool:
    """Whether the likelihood calls for the added factors, which a few false edges can hide.

    It also favours factors that stand in for true edges. So their gain must be thrice their price,
    unless they explain away most of the edges.
    """
    p, dof = more.model.sample.p, more.model.sample.dof
    edge = (1 + math.sqrt(p / dof)) ** 2
    price = dof * (edge - 1 - math.log(edge)) + 2 * edge_price(p)
    price *= max(more.model.rank - fewer.model.rank, 1) * max(more.survey.residuals.width, 1) ** 2
    if more.model.support.nnz > 0.4 * fewer.model.support.nnz:
        price *= 3
    return price < fewer.priced_deviance - more.priced_deviance < math.inf


def _settle(
    sample: Sample,
    support: sparse.csr_array,
    S: sparse.csr_array,
    rank: int,
    fixed: bool,
    progress: Callable[[str], object],
) -> Settled:
    rounds, turns = (3, 3) if sample.wide else (7, 10)
    for round in range(rounds):
        progress(f"{support.nnz // 2:,} links")
        model = refit(sample, support, S, rank if fixed or not round else None, turns)
        found = survey(residuals_of(model), 10 * sample.p)
        sample, S = model.sample, model.S
        linked = Listed(*sparse.triu(support).nonzero())
        sizes = np.abs(found.residuals.z(linked))
        entering, entering_sizes = _entering(found, support)
        staying = sizes > (_STAYING_Z if round < rounds - 2 else 0)
        if round and max(len(entering), np.sum(~staying) / 2) <= 0.05 * len(linked):
            break
        linked, sizes = linked.take(staying), sizes[staying]
        pairs = Listed(np.r_[linked.i, entering.i], np.r_[linked.j, entering.j])
        support = support_of(pairs, np.r_[sizes, entering_sizes], sample.p, model.dof)
    return Settled(model, found)


def _entering(found: Survey, support: sparse.csr_array) -> tuple[Listed, Array]:
    """The pairs outside the support that pass the lenient test, and their sizes."""
    n_pairs = math.comb(found.residuals.p, 2)
    pairs = found.candidates.take(_passing(found.bounds, n_pairs))
    sizes = np.abs(found.residuals.z(pairs))
    passing = _passing(sizes, n_pairs)
    (inside,), _ = pairs.take(passing).entries(support)
    passing = np.delete(passing, inside)
    return pairs.take(passing), sizes[passing]


def _passing(sizes: Array, n_pairs: int) -> Array:
    order = np.argsort(-sizes, kind="stable")
    return order[adjusted(sizes[order], np.arange(1, len(order) + 1), n_pairs) <= _ENTERING_FDR]


def support_of(pairs: Listed, sizes: Array, p: int, dof: int) -> sparse.csr_array:
    """The pairs as a symmetric pattern. No variable spends over a fifth of the samples on them."""
    ends, order = (
        np.r_[pairs.i, pairs.j],
        np.lexsort((-np.r_[sizes, sizes], np.r_[pairs.i, pairs.j])),
    )
    places = np.empty(len(ends), int)
    places[order] = np.arange(len(ends)) - np.searchsorted(ends[order], ends[order])
    kept = pairs.take(places.reshape(2, -1).max(axis=0) < dof // 5)
    upper = sparse.csr_array((np.ones(len(kept)), (kept.i, kept.j)), shape=(p, p))
    support = sparse.csr_array(upper + upper.T)
    support.sort_indices()
    return support
