"""Choosing the model that pairs are tested under: a certified first fit, then rounds of refits.

A test is valid if the model has the true neighbours, and a few more do little harm. So the model
takes in the pairs that pass a lenient test, and only in the first rounds lets weak ones go. Wide
data have their factors counted from the eigenvalues. Other data get a model for each of several
ranks, and those are compared.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import linalg, sparse

from lvgg.fitting.runner import Options, run_solver
from lvgg.inference.adjusted import AdjustedData
from lvgg.inference.discoveries import benjamini_hochberg
from lvgg.inference.pairs import PairList, largest
from lvgg.inference.refit import RefittedModel, count_strong, refit
from lvgg.inference.residuals import residuals_of
from lvgg.inference.statistics import EmpiricalNull, edge_price, empirical_null
from lvgg.model.problem import Covariance, Penalty, Problem
from lvgg.model.result import Certificate, Fit
from lvgg.solvers.krylov import eigen
from lvgg.utils.arrays import Array

# The fit gives only its edges and its rank, so it need not be more accurate.
_OPTIONS = Options(tol=1e-4)

# A pair enters the model at this false discovery rate, and stays while its |z| is above this.
# Stricter ones would miss true neighbours, and laxer ones spend more samples on false ones.
_ENTERING_FDR, _STAYING_Z = 0.2, 2.5


@dataclass(frozen=True)
class ReorderedCertificate:
    """The certificate of a problem that was solved with variable k at position `places[k]`."""

    certificate: Certificate
    places: Array

    @property
    def bound(self) -> float:
        return self.certificate.bound

    def matrix(self) -> Array:
        return self.certificate.matrix()[np.ix_(self.places, self.places)]


@dataclass(frozen=True, eq=False)
class FirstFit:
    """The penalised fit from which the search for a model starts.

    `data` was multiplied by `scale`, into units of each variable's noise, and `fit` is of it.
    `edges` are those of the fit, without the ones that outliers made.
    """

    data: AdjustedData
    scale: Array
    fit: Fit
    edges: PairList


def first_fit(data: AdjustedData, rank: int | None, n_samples: int) -> FirstFit:
    """A certified fit, at penalties that a model with factors and no edges suggests."""
    p = data.p
    if rank and data.narrow:
        rank = None  # `find_model` comes to it from the rank that it finds
    model = refit(data, sparse.csr_array((p, p)), sparse.eye_array(p, format="csr"), rank, 5)
    scale = np.sqrt(model.S.diagonal())
    data = model.data.scaled(scale)
    X = data.compressed[1]
    if data.known is not None:
        X = X * math.sqrt(data.dof / n_samples)  # as `lvgg.fit` divides by n
    lambda1 = _lambda1(data, model)
    lambda2 = math.inf if rank == 0 or not (data.most_factors or rank) else model.bulk.edge - 1

    # The solver's last digits depend on the order of the variables, so it gets an order of its own.
    order = np.argsort(np.einsum("ij,ij->j", X, (X @ X.T) @ X), kind="stable")
    X, places = np.ascontiguousarray(X[:, order]), np.argsort(order)
    covariance = Covariance(factor=X) if len(X) < p else Covariance(dense=X.T @ X)
    fit = run_solver(Problem(covariance, Penalty(lambda1), max(lambda2, 0.01)), _OPTIONS)
    fit = replace(
        fit,
        sparse=fit.sparse[places][:, places],
        loadings=fit.loadings[places],
        certificate=fit.certificate and ReorderedCertificate(fit.certificate, places),
    )
    edges = _robust_to_ranks(PairList(*sparse.triu(fit.sparse, 1).nonzero()), model)
    return FirstFit(data, scale, fit, edges)


def _lambda1(data: AdjustedData, model: RefittedModel) -> float:
    """The first fit's penalty on edges.

    It is about the largest correlation that chance gives, or more if that would let in many pairs.
    The fit leaves each factor's eigenvalue at the edge of the bulk, and on real data that alone
    would give tens of thousands of edges.
    """
    p, dof = data.p, data.dof
    # With many samples a wide bulk comes from edges, and not from the samples' dependence.
    chance = 1.5 * min(model.bulk.width, 1 + 2 * p / dof) * math.sqrt(math.log(max(p, 2)) / dof)
    scores = model.sample_scores
    taken = 1 - np.sqrt(np.minimum(model.bulk.edge / model.eigenvalues[: model.rank], 1))
    rest = data.Y - (scores * taken) @ (scores.T @ data.Y)
    rest = np.ascontiguousarray(rest.T, dtype=np.float32)
    found = largest(p, lambda tile: np.abs(tile.dot(rest, rest)), max(p // 2, 1000), chance)
    found.pairs()
    return float(f"{found.floor:.3g}")


def _robust_to_ranks(edges: PairList, model: RefittedModel) -> PairList:
    """The edges that keep three quarters of their correlation in ranks.

    Three variables with an outlier in one sample would otherwise stay linked: regressing two of
    them on the third makes their ranks correlate. A true edge that is dropped here can enter later.
    """
    residuals = residuals_of(model)
    plain, ranked = (edges.dot(each, each) for each in (residuals.plain, residuals.ranked))
    return edges.take(np.sign(plain) * ranked > 0.75 * np.abs(plain))


@dataclass(frozen=True, eq=False)
class SelectedModel:
    """The model that the rounds of refits ended with, and the empirical null of its tests."""

    model: RefittedModel
    null: EmpiricalNull

    @property
    def cost(self) -> float:
        """The misfit plus a price for each factor, by which ranks are compared.

        A factor must gain what it would on noise, and a few edges' worth besides.
        """
        p, dof = self.model.data.p, self.model.data.dof
        on_noise = dof * ((1 + math.sqrt(p / dof)) ** 2 - 1) ** 2 / 2
        return self.null.misfit + self.model.rank * (on_noise + 4 * edge_price(p))

    @cached_property
    def priced_deviance(self) -> float:
        """The deviance plus a price for each edge, which is no more than the edge's own z^2."""
        residuals = self.null.residuals
        z = residuals.z(PairList(*sparse.triu(residuals.linked).nonzero()))
        return _deviance(self.model) + float(np.minimum(z**2, edge_price(residuals.p)).sum())


def find_model(
    first: FirstFit, rank: int | None, progress: Callable[[str], object]
) -> SelectedModel:
    """Select the edges to test under, from the first fit's. If `rank` is None, select it too."""
    data, fit, edges = first.data, first.fit, first.edges
    scale = np.sqrt(np.prod(edges.ends(fit.sparse.diagonal()), axis=0))
    strengths = np.abs(edges.entries(fit.sparse)[1]) / scale

    def afresh(start: int, fixed: bool = True) -> SelectedModel:
        support = support_of(edges, strengths, data.p, data.dof - start)
        return _select_edges(data, support, fit.sparse, start, fixed, progress)

    def at_rank(rank: int, best: SelectedModel) -> SelectedModel:
        """The model of this rank, from a fresh start or else from the `best` so far.

        A fresh start can miss strong edges, which a model with surplus factors has found.
        """
        trial, model = afresh(rank), best.model
        if model.rank < rank or not data.narrow:
            return trial
        lowered = _select_edges(model.data, model.support, model.S, rank, True, progress)
        return min(trial, lowered, key=lambda each: each.priced_deviance)

    if rank is not None and not (rank and data.narrow):
        return afresh(rank)
    most = min(fit.rank, data.most_factors)
    if data.wide:
        return afresh(most, False)
    root = data.compressed[1]
    values = eigen((root @ fit.sparse) @ root.T)[0]
    start = count_strong(values, most, data.p, data.dof)
    best = _best_rank(at_rank, afresh(start), min(most + 1, data.most_factors))
    return best if rank is None or rank == best.model.rank else at_rank(rank, best)


def _select_edges(
    data: AdjustedData,
    support: sparse.csr_array,
    S: sparse.csr_array,
    rank: int,
    fixed: bool,
    progress: Callable[[str], object],
) -> SelectedModel:
    """Refit, test all pairs and update the `support`, until few pairs enter or leave it.

    Unless the `rank` is `fixed`, it holds for the first round alone, and is counted after that.
    """
    rounds, turns = (3, 3) if data.wide else (7, 10)
    for round in range(rounds):
        progress(f"{support.nnz // 2:,} links")
        model = refit(data, support, S, rank if fixed or not round else None, turns)
        found = empirical_null(residuals_of(model), 10 * data.p)
        data, S = model.data, model.S
        linked = PairList(*sparse.triu(support).nonzero())
        sizes = np.abs(found.residuals.z(linked))
        entering, entering_sizes = _entering(found, support)
        staying = sizes > (_STAYING_Z if round < rounds - 2 else 0)
        if round and max(len(entering), np.sum(~staying) / 2) <= 0.05 * len(linked):
            break
        linked, sizes = linked.take(staying), sizes[staying]
        pairs = PairList(np.r_[linked.i, entering.i], np.r_[linked.j, entering.j])
        support = support_of(pairs, np.r_[sizes, entering_sizes], data.p, model.dof)
    return SelectedModel(model, found)


def _entering(found: EmpiricalNull, support: sparse.csr_array) -> tuple[PairList, Array]:
    """The pairs outside the support that pass the lenient test, and their sizes."""
    n_pairs = math.comb(found.residuals.p, 2)
    pairs = found.candidates.take(_passing(found.bounds, n_pairs))
    sizes = np.abs(found.residuals.z(pairs))
    passing = _passing(sizes, n_pairs)
    (inside,), _ = pairs.take(passing).entries(support)
    passing = np.delete(passing, inside)
    return pairs.take(passing), sizes[passing]


def _passing(sizes: Array, n_pairs: int) -> Array:
    """The positions of the `sizes` of z that pass the lenient test, largest first."""
    order = np.argsort(-sizes, kind="stable")
    q_values = benjamini_hochberg(sizes[order], np.arange(1, len(order) + 1), n_pairs)
    return order[q_values <= _ENTERING_FDR]


def support_of(pairs: PairList, sizes: Array, p: int, dof: int) -> sparse.csr_array:
    """The pairs as a symmetric pattern. No variable spends over a fifth of the samples on them."""
    ends = np.r_[pairs.i, pairs.j]
    order = np.lexsort((-np.r_[sizes, sizes], ends))
    places = np.empty(len(ends), int)
    places[order] = np.arange(len(ends)) - np.searchsorted(ends[order], ends[order])
    kept = pairs.take(places.reshape(2, -1).max(axis=0) < dof // 5)
    upper = sparse.csr_array((np.ones(len(kept)), (kept.i, kept.j)), shape=(p, p))
    support = sparse.csr_array(upper + upper.T)
    support.sort_indices()
    return support


def _best_rank(
    at_rank: Callable[[int, SelectedModel], SelectedModel], best: SelectedModel, most: int
) -> SelectedModel:
    """The best model of any rank up to `most`, by a search from `best`.

    With few variables a factor can stand in for strong edges, so eigenvalues cannot count them.
    Ranks are tried in steps that grow while they gain and shrink when they do not. The last pass
    tries the rank above the best, which a long step down may have skipped. A model with one factor
    too many can fit worse than both of its neighbours, so narrow data also look beyond it.
    """
    tried = {best.model.rank}
    for direction in (1, -1, 1):
        step = 1
        while step:
            rank = min(max(best.model.rank + direction * step, 0), most)
            trial = None if rank in tried else at_rank(rank, best)
            tried.add(rank)
            if trial is not None and _is_better(trial, best):
                best, step = trial, 2 * step if len(tried) > 2 else 1
            else:
                step //= 2
    if best.model.data.narrow:
        for rank in (best.model.rank - 2, best.model.rank - 3):
            if rank >= 0 and _is_better(lower := at_rank(rank, best), best):
                best = lower
    return best


def _is_better(trial: SelectedModel, best: SelectedModel) -> bool:
    fewer, more = sorted((trial, best), key=lambda each: each.model.rank)
    return trial is (more if more.cost < fewer.cost or _far_more_likely(more, fewer) else fewer)


def _far_more_likely(more: SelectedModel, fewer: SelectedModel) -> bool:
    """Whether the likelihood calls for the added factors, which a few false edges can hide.

    It also favours factors that stand in for true edges. So their gain must be thrice their price,
    unless they explain away most of the edges.
    """
    p, dof = more.model.data.p, more.model.data.dof
    edge = (1 + math.sqrt(p / dof)) ** 2
    price = dof * (edge - 1 - math.log(edge)) + 2 * edge_price(p)
    price *= max(more.model.rank - fewer.model.rank, 1) * max(more.null.residuals.width, 1) ** 2
    if more.model.support.nnz > 0.4 * fewer.model.support.nnz:
        price *= 3
    return price < fewer.priced_deviance - more.priced_deviance < math.inf


def _deviance(model: RefittedModel) -> float:
    """Minus twice the Gaussian log-likelihood of the values that were seen, less a constant."""
    data, S = model.data, model.S.toarray()
    values, vectors = linalg.eigh(S, check_finite=False)
    if values[0] <= 0:
        return math.inf
    root = vectors * np.sqrt(values)
    C = data.compressed[1].T @ data.compressed[1]
    whole = C if model.neighbourhoods.extra is None else C + model.neighbourhoods.extra
    theta, axes = linalg.eigh(root.T @ whole @ root, check_finite=False)
    theta = np.where(np.arange(data.p)[::-1] < model.rank, np.maximum(theta, 1), 1)
    K = ((root @ axes) / theta) @ (root @ axes).T
    total = data.dof * (np.sum(K * C) - np.sum(np.log(values)) + np.sum(np.log(theta)))
    if data.missing is not None:
        total += _missing_deviance(K, data.Y * math.sqrt(data.dof), data.missing)
    return float(total)


def _missing_deviance(K: Array, Y: Array, missing: Array) -> float:
    """What integrating out the missing values adds to the deviance of Y, where they are imputed."""
    total, counts, pulls = 0.0, missing.sum(axis=1), Y @ K
    for row in np.flatnonzero(counts):
        absent = np.flatnonzero(missing[row])
        lower = np.linalg.cholesky(K[np.ix_(absent, absent)])
        total += 2 * np.log(lower.diagonal()).sum()
        total -= np.sum(np.linalg.solve(lower, pulls[row, absent]) ** 2)
    return total
