"""From a refitted model to the residuals that all pairs are tested on.

Each variable is regressed on its neighbours once, which serves every pair that is not linked. A
linked pair needs regressions that leave the other out, so `linked_pairs` makes those for each.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import sparse, special

from lvgg.inference.refit import RefittedModel
from lvgg.inference.statistics import Residuals, excess_variance
from lvgg.utils.arrays import Array

# A variable that is nearly a factor itself is tested as if it had at least this share of its noise.
_LEAST_SEEN_NOISE = 0.25
_ENTRIES_AT_A_TIME = 2**21
# The most entries of S whose Fisher information is inverted, at a cost that grows as their cube.
_MOST_JOINT_ENTRIES = 500


def residuals_of(model: RefittedModel) -> Residuals:
    data, A = model.data, model.regressions
    seen = data.seen
    plain, hidden = (model.noise @ A) * seen, model.hidden_noise @ A
    own, lost = np.einsum("ij,ij->j", plain, plain), np.einsum("ij,ij->j", hidden, hidden)
    size = np.sqrt(np.maximum(own, _LEAST_SEEN_NOISE * (own + lost))) + 1e-150
    plain = unit_columns(plain)
    ranked = _ranked(model, plain, seen)
    between, dof_between = _between_groups(model, ranked)
    linked, links = _links(model, seen)
    return Residuals(
        plain=np.ascontiguousarray(plain.T),
        ranked=np.ascontiguousarray(ranked.T),
        hidden=np.ascontiguousarray((hidden / size).T),
        dof=model.dof,
        stretch=1 / (1 - model.leverage),
        linked=linked,
        links=links,
        seen=None if data.missing is None else np.ascontiguousarray(seen.T, dtype=float),
        offsets=_offsets(model, seen, size),
        between=between,
        dof_between=dof_between,
    )


def _ranked(model: RefittedModel, values: Array, seen: Array) -> Array:
    """The normal scores of residuals, made free of the factors once more.

    An outlier leaks into every sample when the factors are taken out, and ranks keep that leak. A
    covariance has no samples to rank, so its residuals stay as they are.
    """
    if model.data.known is None:
        return values
    scores, factors = model.data.without_known(normal_scores(values, seen)), model.sample_scores
    return unit_columns((scores - factors @ (factors.T @ scores)) * seen)


def normal_scores(values: Array, seen: Array) -> Array:
    """The centred normal scores of each unit column's seen values, by Blom's formula.

    Ties share a rank.
    """
    # Rounding keeps ties tied, whatever the units were.
    keys = np.ascontiguousarray(np.where(seen, np.round(values, 11), np.inf).T)
    order = np.argsort(keys, axis=1)
    keys, places = np.take_along_axis(keys, order, axis=1), np.arange(len(values), dtype=float)
    ranks = np.broadcast_to(places, keys.shape).copy()
    tied = np.flatnonzero(((keys[:, 1:] == keys[:, :-1]) & np.isfinite(keys[:, 1:])).any(axis=1))
    for row in tied:
        ends = (np.searchsorted(keys[row], keys[row], side) for side in ("left", "right"))
        ranks[row] = (sum(ends) - 1) / 2
    shares = np.minimum((ranks + 0.625) / (seen.sum(axis=0)[:, None] + 0.25), 1 - 1e-9)
    scores = np.empty(keys.shape)
    np.put_along_axis(scores, order, special.ndtri(shares), axis=1)
    scores = scores.T * seen
    return np.asarray((scores - scores.sum(axis=0) / np.maximum(seen.sum(axis=0), 1)) * seen)


def unit_columns(values: Array) -> Array:
    return np.asarray(values / (np.linalg.norm(values, axis=0) + 1e-150))


def _between_groups(model: RefittedModel, ranked: Array) -> tuple[Array | None, float]:
    """Each variable's share between groups, and the degrees of freedom that are left there."""
    groups, known = model.data.groups, model.data.known
    if groups is None or known is None:
        return None, 0.0
    weights = 1 / np.sqrt(np.bincount(groups)[groups])
    means = sparse.csr_array((weights, (groups, np.arange(len(groups)))))
    squares = (means @ ranked) ** 2
    taken = np.sum((means @ np.hstack([known, model.sample_scores])) ** 2)
    # Groups of unequal size or spread count for fewer. With few variables chance adds 2 / p.
    shares = squares.sum(axis=1) / max(squares.sum(), 1e-150)
    unevenness = max(len(shares) * np.sum(shares**2) / (1 + 2 / model.data.p), 1)
    return squares.sum(axis=0), float(max((len(shares) - taken) / unevenness, 1))


def _offsets(model: RefittedModel, seen: Array, size: Array) -> sparse.csr_array | None:
    """What to add to the correlation of two variables whose common neighbour has missing values.

    Both take up the noise of a missing value. This is minus the correlation that it gives them.
    """
    if model.imputation_root is None:
        return None
    root = _imputation_root_where(model, model.regressions, seen) @ sparse.diags_array(1 / size)
    return sparse.csr_array(root.T @ root)


def _imputation_root_where(
    model: RefittedModel, weights: sparse.csc_array, seen: Array
) -> sparse.csr_array:
    """A root of the imputation's covariance in each combination `weights` of the variables.

    Only the samples in which that combination is `seen` count.
    """
    assert model.imputation_root is not None
    assert model.imputation_rows is not None
    root = (model.imputation_root @ weights).tocoo()
    values = root.data * seen[model.imputation_rows[root.row], root.col]
    return sparse.csr_array((values, root.coords), shape=root.shape)


def _links(model: RefittedModel, seen: Array) -> tuple[sparse.csr_array, Array]:
    """The statistics of the linked pairs, as `Residuals.linked` and `Residuals.links`."""
    p, degrees = model.data.p, np.diff(model.support.indptr)
    ends, links = [np.zeros((2, 0), int)], [np.zeros((5, 0))]
    for each in linked_pairs(model, seen):
        test, full = each.test, each.full
        usable = np.minimum(test.information, each.limit) * np.sqrt(
            np.maximum(1 - (degrees[each.a] - 1) / model.dof, 0)
        )
        u, v = (_ranked(model, values, each.both) for values in (test.u, test.v))
        rows = [
            usable * test.correlation(),
            usable * test.correlation(u, v),
            full.correlation(),
            np.minimum(full.information, each.limit),
            excess_variance(full.u, full.v),
        ]
        ends.append(np.array([each.a, each.b]))
        links.append(np.array(rows))
    i, j = np.hstack(ends)
    numbers = sparse.csr_array((np.arange(1, len(i) + 1), (i, j)), shape=(p, p))
    return numbers + numbers.T, np.hstack(links)


@dataclass(frozen=True, eq=False)
class ResidualPairs:
    """Pairs of residuals as unit columns, whose correlation is `offset` + `scale` u'v.

    `information` is the share of a correlation that stays when the factors are taken out.
    """

    u: Array
    v: Array
    scale: Array
    offset: Array
    information: Array

    @classmethod
    def of(
        cls, model: RefittedModel, first: sparse.csc_array, second: sparse.csc_array, both: Array
    ) -> "ResidualPairs":
        """The residuals that the weights `first` and `second` give, in the samples `both`."""
        u, v = (model.noise @ first) * both, (model.noise @ second) * both
        share = np.sqrt(both.mean(axis=0))
        hidden = [model.hidden_noise @ weights * share for weights in (first, second)]
        unseen = _products(*hidden)
        lost = (2 * model.eigenvector_sensitivity - 1) @ np.square(hidden)
        own = _products(u, v)[:2] + 1e-150
        information = np.sqrt(np.prod(own / (own + lost), axis=0))
        if model.imputation_root is not None:
            unseen += _products(
                _imputation_root_where(model, first, both),
                _imputation_root_where(model, second, both),
            )
        size = np.sqrt(np.prod(own + unseen[:2], axis=0))
        scale = np.sqrt(np.prod(own, axis=0)) / size
        return cls(unit_columns(u), unit_columns(v), scale, unseen[2] / size, information)

    def correlation(self, u: Array | None = None, v: Array | None = None) -> Array:
        """Each pair's correlation, perhaps with other unit columns in place of the residuals."""
        products = np.einsum("ij,ij->j", self.u if u is None else u, self.v if v is None else v)
        return np.asarray(self.offset + self.scale * products)


def _products(u: Array | sparse.csr_array, v: Array | sparse.csr_array) -> Array:
    """u'u, v'v and u'v, for each pair of columns."""
    return np.array([(u * u).sum(axis=0), (v * v).sum(axis=0), (u * v).sum(axis=0)])


@dataclass(frozen=True, eq=False)
class LinkedPairs:
    """A batch of linked pairs (a, b), with their residuals in the samples where `both` were seen.

    With no edge, a and b are independent given the other neighbours of either one. The `test` takes
    those of a, which leave b more of its variance, and so give more power: `left` times the
    variance that its own neighbours leave. The `full` residuals are given the neighbours of both,
    as a partial correlation must be. The information of neither exceeds `limit`.
    """

    a: Array
    b: Array
    both: Array
    test: ResidualPairs
    full: ResidualPairs
    left: Array
    limit: Array


def linked_pairs(model: RefittedModel, seen: Array) -> Iterator[LinkedPairs]:
    """All the pairs that the model links, in batches and in the order of `Residuals.links`."""
    support, A = model.support, model.regressions
    i, j = np.repeat(np.arange(model.data.p), np.diff(support.indptr)), support.indices
    if not len(i):
        return
    apart, variances = model.neighbourhoods.neighbours_apart()
    # The support is symmetric, so sorting its entries by column finds each one's mirror image.
    mirror, slots = np.lexsort((i, j)), np.flatnonzero(i < j)
    left = variances * model.S.diagonal()[j]
    slots = np.where(left[slots] >= left[mirror[slots]], slots, mirror[slots])
    joint, step = _joint_information(model, i[slots], j[slots]), 1 + _ENTRIES_AT_A_TIME // len(seen)
    for first in range(0, len(slots), step):
        part, limit = slots[first : first + step], joint[first : first + step]
        a, b = i[part], j[part]
        on_b, on_a = sparse.diags_array(A[b, a]), sparse.diags_array(A[a, b])
        both = seen[:, a] & seen[:, b]
        test = ResidualPairs.of(model, A[:, a] - apart[:, part] @ on_b, apart[:, part], both)
        full = ResidualPairs.of(model, A[:, a] - A[:, b] @ on_b, A[:, b] - A[:, a] @ on_a, both)
        yield LinkedPairs(a, b, both, test, full, left[part], limit)


def _joint_information(model: RefittedModel, i: Array, j: Array) -> Array:
    """The standard error of each edge if the factors were known, over the real one.

    With few variables, several edges together can mimic a change in the loadings. That shows in
    the Fisher information of all entries of S at once, which is small enough to invert just then.
    """
    p, Z = model.data.p, model.neighbourhoods.Z
    if model.data.wide or not model.rank or p + len(i) > _MOST_JOINT_ENTRIES:
        return np.ones(len(i))
    rows, columns = np.r_[np.arange(p), i], np.r_[np.arange(p), j]
    whole = Z.T @ Z + np.diag(model.neighbourhoods.ridge)
    if model.neighbourhoods.extra is not None:
        whole += model.neighbourhoods.extra
    scale = np.outer(*[whole.diagonal() ** -0.5] * 2)

    def variances(W: Array) -> Array:
        by_row, by_column = W[rows], W[columns]
        fisher = by_row[:, rows] * by_column[:, columns] + by_row[:, columns] * by_column[:, rows]
        return np.linalg.inv(fisher + 1e-9 * np.eye(len(rows))).diagonal()[p:]

    seen = whole - model.hidden_noise.T @ model.hidden_noise
    return np.sqrt(np.clip(variances(whole * scale) / variances(seen * scale), 1e-6, 1))
