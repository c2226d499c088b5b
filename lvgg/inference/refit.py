"""The model with given edges and no penalty, found by turns of two steps.

Given S, the factors are the leading eigenvectors of Y S Y'. Taking them out also takes out the
noise that lies along them, so a row is added back for each that holds just that noise. The result
is a sample of the noise alone, in which each variable is regressed on its neighbours to give S.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from lvgg.inference.gaps import gaps_under
from lvgg.inference.regressions import Neighbourhoods
from lvgg.inference.sample import Sample
from lvgg.inference.spectrum import Bulk, at_rank, find_bulk, pliancy, whitening
from lvgg.solvers.anderson import Anderson
from lvgg.solvers.krylov import eigen
from lvgg.utils.arrays import Array

# No variable's noise has less than this share of its variance, lest a factor be that one variable.
_LEAST_NOISE = 1e-5


@dataclass(frozen=True, eq=False)
class Model:
    """`scores` are orthonormal, and `components` are the rows of Y along them.

    The noise is in `neighbourhoods.Z`, whose last `rank` rows are the ones added back. `basis`
    takes its other rows, and `scores`, to the samples, unless they are there already. `doubt` has
    a row for each gap, in sample `doubt_rows`. Z times `regressions` gives the residuals.
    `pliancy` and `leverage` say how much the factors and the whitening follow the noise.
    """

    sample: Sample
    S: sparse.csr_array
    bulk: Bulk
    eigenvalues: Array
    basis: Array | None
    scores: Array
    components: Array
    pliancy: Array
    leverage: float
    neighbourhoods: Neighbourhoods
    regressions: sparse.csc_array
    doubt: sparse.csr_array | None
    doubt_rows: Array | None

    @property
    def rank(self) -> int:
        return len(self.components)

    @property
    def dof(self) -> int:
        return self.sample.dof - self.rank

    @property
    def support(self) -> sparse.csr_array:
        return self.neighbourhoods.support

    @cached_property
    def noise(self) -> Array:
        """Of each sample."""
        return self.in_samples(self.neighbourhoods.Z[: len(self.scores)])

    @cached_property
    def sample_scores(self) -> Array:
        return self.in_samples(self.scores)

    @property
    def hidden_noise(self) -> Array:
        return self.neighbourhoods.Z[len(self.scores) :]

    def in_samples(self, rows: Array) -> Array:
        return rows if self.basis is None else self.basis @ rows


def refit(
    sample: Sample, support: sparse.csr_array, S: sparse.csr_array, rank: int | None, turns: int
) -> Model:
    """From the guess `S`, until it moves by little of a standard error. None counts the rank."""
    anderson, last_rank = Anderson(), None
    pattern = (support + sparse.eye_array(sample.p)).tocoo()
    on_diagonal = pattern.row == pattern.col
    for _ in range(turns):
        model = _turn(sample, support, S, rank)
        before, after = S[pattern.coords], model.S[pattern.coords]
        scale = 1 / np.sqrt(model.S.diagonal())
        change = (after - before) * scale[pattern.row] * scale[pattern.col]
        sample, S = model.sample, model.S
        if np.abs(change).max() * np.sqrt(sample.dof) < 0.1:
            break
        # With few variables the factors and S trade off, and plain turns would crawl.
        if model.rank != last_rank or sample.wide or sample.missing is not None:
            anderson, last_rank = Anderson(), model.rank
            continue
        mixed = anderson.mix(after, change)
        if np.abs(mixed[on_diagonal] / after[on_diagonal] - 1).max() < 0.3:
            S = sparse.csr_array((mixed, pattern.coords), shape=S.shape)
    return model


def _turn(
    sample: Sample, support: sparse.csr_array, S: sparse.csr_array, rank: int | None
) -> Model:
    basis, root = sample.compressed
    values, vectors = eigen((root @ S) @ root.T + _unseen_noise(sample, basis))
    if rank is None:
        bulk = find_bulk(values, sample.p, sample.dof, sample.most_factors)
    else:
        bulk = at_rank(values, min(rank, len(values) - 1), sample.p, sample.dof)
    rank = min(bulk.rank, int(np.sum(values > 1e-9 * values[0])))
    scores, theta = vectors[:, :rank], values[:rank]
    doubt = doubt_rows = None
    if sample.missing is not None:
        scores = scores if basis is None else basis @ scores
        gaps = gaps_under(sample.missing, S)
        # A factor at the edge of the bulk fills nothing: its own fillings would hold it up.
        trust = np.maximum(1 - (bulk.edge / theta) ** 4, 0)
        signal, Y = (scores * trust) @ (scores.T @ sample.Y), sample.Y.copy()
        Y[sample.missing] = signal[sample.missing] + gaps.expected(Y - signal, S)
        sample = replace(sample, Y=sample.without_known(Y))
        basis, root = None, sample.Y
        doubt, doubt_rows = gaps.doubt(sample.p) / np.sqrt(sample.dof - rank), gaps.rows

    components = scores.T @ root
    noise = root - scores @ components
    rest = values[rank : sample.dof]
    weights, leverage = np.ones(len(rest)), 0.0
    if sample.wide and bulk.width > 1.02:
        weights, leverage = whitening(rest, sample.p)
        directions = vectors[:, rank : sample.dof]
        noise = ((directions * weights) @ directions.T) @ noise
    noise *= np.sqrt(sample.dof / (sample.dof - rank))
    Z = np.vstack([noise, components / np.sqrt(theta)[:, None]])

    # The ridge keeps the regression of a duplicate on its twin finite.
    own, whole = np.einsum("ij,ij->j", Z, Z), np.einsum("ij,ij->j", root, root)
    ridge = np.maximum(0.1 / sample.dof * own, _LEAST_NOISE * whole - own)
    extra = None if doubt is None else sparse.csr_array(doubt.T @ doubt)
    neighbourhoods = Neighbourhoods(Z, extra, ridge, support)
    regressions, unexplained = neighbourhoods.regressions()
    columns = regressions @ sparse.diags_array(1 / unexplained)
    return Model(
        sample=sample,
        S=sparse.csr_array((columns + columns.T) / 2),
        bulk=bulk,
        eigenvalues=values,
        basis=basis,
        scores=scores,
        components=components,
        pliancy=pliancy(theta, rest, weights, sample.p, sample.dof),
        leverage=leverage,
        neighbourhoods=neighbourhoods,
        regressions=regressions,
        doubt=doubt,
        doubt_rows=doubt_rows,
    )


def _unseen_noise(sample: Sample, basis: Array | None) -> Array | float:
    """What the gaps' noise would add to Y S Y', without which a sample with many looks quiet."""
    if sample.missing is None or basis is not None:
        return 0.0
    unseen = np.diag(sample.missing.sum(axis=1) / sample.dof)
    return sample.without_known(sample.without_known(unseen).T)
