"""The test that a pair's partial correlation is the same in all conditions.

The statistic is Cochran's Q of the Fisher transforms, with each condition under its own model. A
model of the pooled samples must confirm it, for in real tables no clear drop in the eigenvalues
ends the factors. Two halves of one table then take out different ones, and a module that is a
factor in one half has edges in the other. One model treats all samples alike, so its residuals
differ between conditions only if the data do. It cannot stand alone, because a change in one edge
or factor spreads to the pairs around it.

A changed pair is an edge in some condition, and edges are few. So each p-value is divided by a
weight that grows with the pair's mean over the conditions. Where nothing changed, that mean is
independent of the differences, so the false discovery rate holds (Genovese et al. 2006).
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import linalg, sparse, special

from lvgg.inference.adjusted import AdjustedData
from lvgg.inference.discoveries import tile_counts
from lvgg.inference.pairs import PairList, Pairs, Tile, tiles
from lvgg.inference.refit import RefittedModel, count_strong, refit
from lvgg.inference.residuals import (
    LinkedPairs,
    linked_pairs,
    normal_scores,
    residuals_of,
    unit_columns,
)
from lvgg.inference.statistics import CAP, NEARLY_ONE, Residuals, excess_variance, widths_of
from lvgg.utils.arrays import Array

# A regression from one side gains nothing once the partial correlation's square reaches a half.
_ONE_SIDED_BELOW = 0.6
# No Fisher transform is larger, so that a scan in single precision cannot overflow.
_LARGEST = 10.0

_ENTRIES_AT_A_TIME = 2**17

# The root of a statistic may not exceed that under the pooled model by more than this.
_POOLED_SLACK = 0.1
# This share of the weight is spread evenly, for edges that reverse or are in one small condition.
_EVEN_SHARE = 0.3
# The log of the rest of the weight falls by this much for each unit of the mean's deviate.
_STEEPNESS = 4.0
_LEAST_P = 1e-300


def residuals_on(support: sparse.csr_array, own: RefittedModel) -> Residuals:
    """The residuals of a condition's `own` model, refitted at its rank on the given neighbours."""
    model = refit(own.data, support, own.S, own.rank, 5)
    residuals = residuals_of(model)
    estimates = [_one_sided_estimates(model, each) for each in linked_pairs(model, model.data.seen)]
    links = residuals.links.copy()
    links[2:4] = np.hstack([np.zeros((2, 0)), *estimates])
    return replace(residuals, links=links)


def _one_sided_estimates(model: RefittedModel, linked: LinkedPairs) -> Array:
    """The estimates and their information, using that a is not linked to b's other neighbours.

    The partial correlation is the slope of a on b, times the ratio of their residuals' sds. That
    slope needs only a's neighbours, which leave b more of its variance than those of both do.
    """
    dof = np.maximum(model.dof - np.diff(model.support.indptr), 1)
    share = dof[linked.a] / dof[linked.b] / linked.left
    r, full = linked.test.correlation(), linked.full.correlation()
    estimate = r * np.sqrt(share / np.maximum(1 - r**2, 1e-12))
    usable = np.maximum(np.abs(estimate), np.abs(full)) < _ONE_SIDED_BELOW
    # By the delta method, over the variance of the full residuals' estimate.
    square = np.minimum(estimate**2, _ONE_SIDED_BELOW**2)
    variance = (share * (1 - 2 * square) + square * (1 - square)) / (1 - square) ** 2
    information = np.minimum(linked.full.information, linked.limit)
    one_sided = estimate, np.minimum(linked.test.information, information) / np.sqrt(variance)
    return np.where(usable, one_sided, (full, information))


def _fisher(residuals: Residuals, pairs: Pairs) -> tuple[Array, Array]:
    """The Fisher transform of each pair's estimate, and one over its variance."""
    information = residuals.information(pairs)
    values = _fisher_transform(residuals.correlation(pairs, "ranked")) / information
    where, numbers = pairs.entries(residuals.linked)
    values[where] = _fisher_transform(residuals.links[2, numbers - 1])
    information[where] = residuals.links[3, numbers - 1]
    neighbours = np.diff(residuals.linked.indptr).astype(values.dtype)
    dof = np.maximum(residuals.pair_dof(pairs) - 2 - sum(pairs.ends(neighbours)), 1e-6)
    precision = dof * (information / residuals.null_width(pairs)) ** 2
    return np.clip(values, -_LARGEST, _LARGEST), precision


def _fisher_transform(correlations: Array) -> Array:
    return np.asarray(np.arctanh(np.clip(correlations, -NEARLY_ONE, NEARLY_ONE)))


@dataclass(frozen=True, eq=False)
class Pooled:
    """The residuals of one model of all the conditions' samples.

    `ranked` has a row for each variable, as normal scores within each condition. The conditions
    follow each other, with `sizes` samples and `dofs` degrees of freedom, and a missing value is 0.
    `linked` numbers the linked pairs from 1, as columns of `links`, which `_correlations` gave.
    """

    ranked: Array
    sizes: Array
    dofs: Array
    linked: sparse.csr_array
    links: Array

    def fisher(self, pairs: PairList) -> tuple[Array, Array]:
        """The Fisher transform of each pair's correlation in each condition, and its precision."""
        correlations = np.empty((len(self.links), len(pairs)))
        step = 1 + _ENTRIES_AT_A_TIME // self.ranked.shape[1]
        for first in range(0, len(pairs), step):
            u, v = pairs.take(np.arange(first, min(first + step, len(pairs)))).ends(self.ranked)
            correlations[:, first : first + step] = _correlations(u.T, v.T, self.sizes)
        (where,), numbers = pairs.entries(self.linked)
        correlations[:, where] = self.links[:, numbers - 1]
        return _fisher_transform(correlations[:-1]), (self.dofs[:, None] - 2) / np.maximum(
            correlations[-1], 1
        )


def pooled_of(parts: Sequence[AdjustedData], support: sparse.csr_array, ranks: list[int]) -> Pooled:
    """Fit one model on `support` to all the conditions, whose own models have these `ranks`."""
    model = _pooled_model(_stacked(parts), support, ranks)
    sizes = np.array([len(data.Y) for data in parts])
    seen = model.data.seen
    ends, links = [np.zeros((2, 0), int)], [np.zeros((len(sizes) + 1, 0))]
    for each in linked_pairs(model, seen):
        u, v = (_ranked(values, each.both, sizes) for values in (each.test.u, each.test.v))
        ends.append(np.array([each.a, each.b]))
        links.append(_correlations(u, v, sizes))
    i, j = np.hstack(ends)
    numbers = sparse.csr_array((np.arange(1, len(i) + 1), (i, j)), shape=support.shape)
    ranked = _ranked(unit_columns(model.noise @ model.regressions), seen, sizes)
    dofs = np.array([data.dof for data in parts])
    return Pooled(
        np.ascontiguousarray(ranked.T), sizes, dofs, numbers + numbers.T, np.hstack(links)
    )


def _stacked(parts: Sequence[AdjustedData]) -> AdjustedData:
    """The data of all conditions as one matrix.

    Each condition keeps its own means, variances and effects of the covariates.
    """
    dof = sum(data.dof for data in parts)
    missing = ~np.vstack([data.seen for data in parts])
    return AdjustedData(
        Y=np.vstack([data.Y * np.sqrt(data.dof / dof) for data in parts]),
        dof=dof,
        known=linalg.block_diag(*(data.known for data in parts)),
        missing=missing if missing.any() else None,
    )


def _pooled_model(data: AdjustedData, support: sparse.csr_array, ranks: list[int]) -> RefittedModel:
    """The model of the stacked data, at a rank between the largest of `ranks` and their sum.

    Conditions with factors of their own have more together than any one of them.
    """
    model = refit(data, support, sparse.eye_array(data.p, format="csr"), max(ranks), 3)
    most = min(sum(ranks), data.most_factors)
    rank = max(count_strong(model.eigenvalues, most, data.p, data.dof), model.rank)
    return refit(model.data, support, model.S, rank, 3)


def _ranked(values: Array, seen: Array, sizes: Array) -> Array:
    """Normal scores within each condition."""
    cuts = np.cumsum(sizes)[:-1]
    return np.vstack(list(map(normal_scores, np.split(values, cuts), np.split(seen, cuts))))


def _correlations(u: Array, v: Array, sizes: Array) -> Array:
    """The columns' correlations in each condition, and then the excess variance of those."""
    both, cuts = (u != 0) & (v != 0), np.cumsum(sizes)[:-1]
    parts = zip(np.split(u * both, cuts), np.split(v * both, cuts), strict=True)
    correlations = [np.einsum("ij,ij->j", unit_columns(a), unit_columns(b)) for a, b in parts]
    return np.array([*correlations, excess_variance(u, v)])


@dataclass(frozen=True, eq=False)
class Differences:
    """What tests any pair for a change: each condition's residuals, and the pooled ones.

    `parts` link the same pairs in all conditions. `widths`, `width` and `caution` are as in
    `Residuals`, but of the differences. `mean_promise` is the mean of `_promise` over all pairs.
    """

    parts: tuple[Residuals, ...]
    pooled: Pooled
    widths: Array | None = None
    width: float = 1.0
    caution: float = 1.0
    mean_promise: float = 1.0

    @property
    def p(self) -> int:
        return self.parts[0].p

    @cached_property
    def single_precision(self) -> "Differences":
        """A copy in single precision, for scanning all pairs."""
        return replace(self, parts=tuple(part.single_precision for part in self.parts))

    def test(self, pairs: PairList) -> tuple[Array, Array]:
        """Each pair's p-value, and the normal deviate of its weighted p-value."""
        statistic, promise = self.separately(pairs)
        values, precisions = self.pooled.fisher(pairs)
        # Missing values and groups cost the same share of the samples under either model.
        for row, part in zip(precisions, self.parts, strict=True):
            row *= np.maximum(part.pair_dof(pairs) / part.dof, 1e-9)
        most = (np.sqrt(_cochran(values, precisions)[0]) + _POOLED_SLACK) ** 2
        p_values = self._tail(np.minimum(statistic, most))
        return p_values, _deviate(p_values / self._weights(promise))

    def z(self, pairs: PairList) -> Array:
        return self.test(pairs)[1]

    def squared_bound(self, pairs: Pairs) -> Array:
        """An upper bound on z^2, which leaves out the pooled model."""
        statistic, promise = self.separately(pairs)
        return _deviate(self._tail(statistic) / self._weights(promise)) ** 2

    def separately(self, pairs: Pairs) -> tuple[Array, Array]:
        """Cochran's statistic with each condition under its own model, and each pair's promise."""
        values, precisions = zip(*(_fisher(part, pairs) for part in self.parts), strict=True)
        statistic, mean = _cochran(np.array(values), np.array(precisions))
        if self.widths is not None:
            first, second = pairs.ends(self.widths)
            statistic /= (self.caution * np.maximum(first * second / self.width, 1)) ** 2
        return statistic, _promise(mean, self.p)

    def histogram(self) -> Array:
        """The counts of all pairs by |z|, as in `Discoveries`.

        These have no weights, so that unchanged pairs are standard normal.
        """

        def squares(tile: Tile) -> Array:
            return _deviate(self._tail(self.single_precision.separately(tile)[0])) ** 2

        return np.asarray(sum(tile_counts(*each) for each in tiles(self.p, squares)))

    def _tail(self, statistic: Array) -> Array:
        """The chi-squared p-value of Cochran's statistic."""
        statistic = statistic.astype(float)
        if len(self.parts) == 2:  # the same, and much quicker
            return np.asarray(special.erfc(np.sqrt(statistic / 2)))
        return np.asarray(special.chdtrc(len(self.parts) - 1, statistic))

    def _weights(self, promise: Array) -> Array:
        return _EVEN_SHARE + (1 - _EVEN_SHARE) * promise / self.mean_promise


def calibrated(differences: Differences) -> Differences:
    """Set the empirical null and the scale of the weights, in one pass over all pairs."""
    p, df = differences.p, len(differences.parts) - 1
    sums, promised = np.zeros(p), 0.0
    for tile, both in tiles(
        p, lambda tile: np.stack(differences.single_precision.separately(tile), axis=2)
    ):
        capped = np.clip(both[:, :, 0] / df, 0, CAP**2)
        sums[tile.i] += capped.sum(axis=1, dtype=float)
        sums[tile.j] += capped.sum(axis=0, dtype=float)
        promised += float(both[:, :, 1].clip(0).sum(dtype=float))
    # The linked pairs hold the changes, which among few variables would widen the null.
    linked = PairList(*differences.parts[0].linked.nonzero())
    sums -= np.bincount(linked.i, np.minimum(differences.separately(linked)[0] / df, CAP**2), p)
    widths, width, caution = widths_of(sums, p - 1 - np.bincount(linked.i, minlength=p), df)
    mean_promise = promised / math.comb(p, 2)
    return replace(
        differences, widths=widths, width=width, caution=caution, mean_promise=mean_promise
    )


def _cochran(values: Array, precisions: Array) -> tuple[Array, Array]:
    """The rows' chi-squared about their weighted mean, and the size of that mean as a deviate.

    With few samples, a Fisher transform has longer tails than a normal. So each square gives way
    to 2 log cosh, which is its likelihood ratio, and is the same for small differences.
    """
    mean = np.sum(precisions * values, axis=0) / precisions.sum(axis=0)
    about_mean, about_zero = (
        np.sum(precisions * np.log1p(np.sinh(each) ** 2), axis=0)
        for each in (values - mean, values)
    )
    return about_mean, np.sqrt(np.maximum(about_zero - about_mean, 0))


def _promise(mean: Array, p: int) -> Array:
    """How much a pair looks like an edge in all conditions together, which sets its weight.

    It is 1 for a `mean` that chance gives one variable in five, and falls quickly below that.
    """
    level = -float(special.ndtri(0.1 / p))
    return np.asarray(np.exp(_STEEPNESS * np.minimum(mean - level, 0)))


def _deviate(p_values: Array) -> Array:
    """The |z| that has each two-sided p-value."""
    return np.asarray(np.abs(special.ndtri(np.clip(p_values, _LEAST_P, 1) / 2)))
