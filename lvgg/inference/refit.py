"""The model with given edges and no penalty, found by turns of two steps.

Given S, the factors are the leading eigenvectors of Y S Y'. Taking them out also takes out the
noise that lies along them, so a row is added back for each that holds just that noise. The result
is a sample of the noise alone, in which each variable is regressed on its neighbours to give S.
Each turn also imputes the missing values by their expectations.

The factors are counted against the bulk of the eigenvalues. Once their noise is whitened, p
variables in n independent samples have eigenvalues up to (1 + sqrt(p / n))^2, the edge of Marchenko
and Pastur. Series and replicates widen that bulk, and then no clean edge ends it.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from lvgg.inference.adjusted import AdjustedData
from lvgg.model.blocks import Blocks
from lvgg.solvers.anderson import Anderson
from lvgg.solvers.krylov import eigen
from lvgg.utils.arrays import Array

# The bulk's edge is raised by this much, so that noise seldom passes for a factor. It is the 99%
# point of the largest eigenvalue's Tracy-Widom law.
_EDGE_MARGIN = 2.0
# Whitening fits the noise too, by about its strength times n / p, which is kept below this.
_MOST_OVERFIT = 0.2

# Linked variables that one sample lacks are solved together. Weak links give way beyond this many.
_LARGEST_BLOCK = 40
# S comes from separate regressions, so a block of it need not be quite positive definite.
_LEAST_EIGENVALUE = 0.05

_ENTRIES_AT_A_TIME = 2**22

# No variable's noise has less than this share of its variance, lest a factor be that one variable.
_LEAST_NOISE = 1e-5


@dataclass(frozen=True)
class NoiseBulk:
    """The eigenvalues of the noise: those after the first `rank`, which end at `edge`.

    `width` is the spread of the correlations that they hold, over that of independent samples.
    """

    rank: int
    edge: float
    width: float


@dataclass(frozen=True, eq=False)
class Neighbourhoods:
    """The regressions of each variable on its neighbours, which `support` lists.

    They are under the covariance Z'Z + `extra` + diag(`ridge`).
    """

    Z: Array
    extra: sparse.csr_array | None
    ridge: Array
    support: sparse.csr_array

    def regressions(self) -> tuple[sparse.csc_array, Array]:
        """The matrix A for which Z A holds the residuals, and the residuals' variances."""
        support, p = self.support, self.Z.shape[1]
        coefficients, unexplained = np.empty(support.nnz), np.empty(p)
        for members, slots, C in self._blocks():
            beta = np.linalg.solve(C[:, 1:, 1:], C[:, 1:, :1])[:, :, 0]
            coefficients[slots] = beta
            unexplained[members[:, 0]] = C[:, 0, 0] - np.einsum("ij,ij->i", beta, C[:, 0, 1:])
        A = sparse.csc_array((-coefficients, support.indices, support.indptr), shape=(p, p))
        return A + sparse.eye_array(p, format="csc"), unexplained

    def neighbours_apart(self) -> tuple[sparse.csc_array, Array]:
        """For each entry (i, j) of the support, the residual of j on the other neighbours of i.

        Returns a column of weights on the variables for each, and each residual's variance.
        """
        variances = np.empty(self.support.nnz)
        parts = [np.zeros((3, 0))]
        for members, slots, C in self._blocks():
            inverse = np.linalg.inv(C[:, 1:, 1:])
            variances[slots] = 1 / inverse.diagonal(axis1=1, axis2=2)
            weights = inverse * variances[slots][:, None, :]
            entries = np.broadcast_arrays(weights, members[:, 1:, None], slots[:, None, :])
            parts.append(np.reshape(entries, (3, -1)))
        values, rows, columns = np.hstack(parts)
        places, shape = (rows.astype(int), columns.astype(int)), (len(self.ridge), len(variances))
        return sparse.csc_array((values, places), shape=shape), variances

    def _blocks(self) -> Iterator[tuple[Array, Array, Array]]:
        """The neighbourhoods in batches of equal size.

        A batch has each variable followed by its neighbours, those neighbours' slots in `support`,
        and the covariances among each such set.
        """
        Zt, degrees = np.ascontiguousarray(self.Z.T), np.diff(self.support.indptr)
        for degree in np.unique(degrees):
            alike = np.flatnonzero(degrees == degree)
            step = 1 + _ENTRIES_AT_A_TIME // ((degree + 1) * len(self.Z))
            for nodes in np.split(alike, range(step, len(alike), step)):
                slots = self.support.indptr[nodes, None] + np.arange(degree)
                members = np.column_stack([nodes, self.support.indices[slots]])
                gathered = Zt[members]
                C = gathered @ gathered.mT + self.ridge[members][:, :, None] * np.eye(degree + 1)
                if self.extra is not None:
                    rows, columns = np.broadcast_arrays(members[:, :, None], members[:, None, :])
                    C += self.extra[rows.ravel(), columns.ravel()].reshape(C.shape)
                yield members, slots, C


@dataclass(frozen=True, eq=False)
class RefittedModel:
    """The refitted model: its sparse part, its factors, and the noise that they leave.

    `scores` are orthonormal, and `components` are the rows of Y along them. The noise is in
    `neighbourhoods.Z`, whose last `rank` rows are the ones added back. `basis` takes its other
    rows, and `scores`, to the samples, unless they are there already. Z times `regressions` gives
    the residuals. `imputation_root` is a square root of the imputed values' covariance, with a row
    for each missing value, in sample `imputation_rows`. `eigenvector_sensitivity` and `leverage`
    say how much the factors and the whitening follow the noise.
    """

    data: AdjustedData
    S: sparse.csr_array
    bulk: NoiseBulk
    eigenvalues: Array
    basis: Array | None
    scores: Array
    components: Array
    eigenvector_sensitivity: Array
    leverage: float
    neighbourhoods: Neighbourhoods
    regressions: sparse.csc_array
    imputation_root: sparse.csr_array | None
    imputation_rows: Array | None

    @property
    def rank(self) -> int:
        return len(self.components)

    @property
    def dof(self) -> int:
        return self.data.dof - self.rank

    @property
    def support(self) -> sparse.csr_array:
        return self.neighbourhoods.support

    @cached_property
    def noise(self) -> Array:
        """The noise that the factors leave, with a row for each sample."""
        return self.in_samples(self.neighbourhoods.Z[: len(self.scores)])

    @cached_property
    def sample_scores(self) -> Array:
        return self.in_samples(self.scores)

    @property
    def hidden_noise(self) -> Array:
        """The noise that lay along the factors, with a row for each of them."""
        return self.neighbourhoods.Z[len(self.scores) :]

    def in_samples(self, rows: Array) -> Array:
        return rows if self.basis is None else self.basis @ rows


def refit(
    data: AdjustedData,
    support: sparse.csr_array,
    S: sparse.csr_array,
    rank: int | None,
    turns: int,
) -> RefittedModel:
    """Fit the model that has the edges in `support`, in at most so many `turns`.

    It starts from the guess `S`, and stops once that moves by little of a standard error. If `rank`
    is None, the factors are counted in each turn.
    """
    anderson, last_rank = Anderson(), None
    pattern = (support + sparse.eye_array(data.p)).tocoo()
    on_diagonal = pattern.row == pattern.col
    for _ in range(turns):
        model = _turn(data, support, S, rank)
        before, after = S[pattern.coords], model.S[pattern.coords]
        scale = 1 / np.sqrt(model.S.diagonal())
        change = (after - before) * scale[pattern.row] * scale[pattern.col]
        data, S = model.data, model.S
        if np.abs(change).max() * np.sqrt(data.dof) < 0.1:
            break
        # With few variables the factors and S trade off, and plain turns would crawl.
        if model.rank != last_rank or data.wide or data.missing is not None:
            anderson, last_rank = Anderson(), model.rank
            continue
        mixed = anderson.mix(after, change)
        if np.abs(mixed[on_diagonal] / after[on_diagonal] - 1).max() < 0.3:
            S = sparse.csr_array((mixed, pattern.coords), shape=S.shape)
    return model


def _turn(
    data: AdjustedData, support: sparse.csr_array, S: sparse.csr_array, rank: int | None
) -> RefittedModel:
    """One turn: the factors and the missing values given S, and then the next S."""
    basis, root = data.compressed
    values, vectors = eigen((root @ S) @ root.T + _unseen_noise(data, basis))
    if rank is None:
        bulk = find_bulk(values, data.p, data.dof, data.most_factors)
    else:
        bulk = _bulk_at_rank(values, min(rank, len(values) - 1), data.p, data.dof)
    rank = min(bulk.rank, int(np.sum(values > 1e-9 * values[0])))
    scores, theta = vectors[:, :rank], values[:rank]
    imputation_root = imputation_rows = None
    if data.missing is not None:
        scores = scores if basis is None else basis @ scores
        imputation = _imputation(data.missing, S)
        # A factor at the edge of the bulk fills nothing: its own fillings would hold it up.
        trust = np.maximum(1 - (bulk.edge / theta) ** 4, 0)
        signal, Y = (scores * trust) @ (scores.T @ data.Y), data.Y.copy()
        Y[data.missing] = signal[data.missing] + imputation.expected(Y - signal, S)
        data = replace(data, Y=data.without_known(Y))
        basis, root = None, data.Y
        imputation_root = imputation.root_by_variable(data.p) / np.sqrt(data.dof - rank)
        imputation_rows = imputation.rows

    components = scores.T @ root
    noise = root - scores @ components
    rest = values[rank : data.dof]
    weights, leverage = np.ones(len(rest)), 0.0
    if data.wide and bulk.width > 1.02:
        weights, leverage = _whitening(rest, data.p)
        directions = vectors[:, rank : data.dof]
        noise = ((directions * weights) @ directions.T) @ noise
    noise *= np.sqrt(data.dof / (data.dof - rank))
    Z = np.vstack([noise, components / np.sqrt(theta)[:, None]])

    # The ridge keeps the regression of a duplicate on its twin finite.
    own, whole = np.einsum("ij,ij->j", Z, Z), np.einsum("ij,ij->j", root, root)
    ridge = np.maximum(0.1 / data.dof * own, _LEAST_NOISE * whole - own)
    extra = (
        None if imputation_root is None else sparse.csr_array(imputation_root.T @ imputation_root)
    )
    neighbourhoods = Neighbourhoods(Z, extra, ridge, support)
    regressions, unexplained = neighbourhoods.regressions()
    columns = regressions @ sparse.diags_array(1 / unexplained)
    return RefittedModel(
        data=data,
        S=sparse.csr_array((columns + columns.T) / 2),
        bulk=bulk,
        eigenvalues=values,
        basis=basis,
        scores=scores,
        components=components,
        eigenvector_sensitivity=_eigenvector_sensitivity(theta, rest, weights, data.p, data.dof),
        leverage=leverage,
        neighbourhoods=neighbourhoods,
        regressions=regressions,
        imputation_root=imputation_root,
        imputation_rows=imputation_rows,
    )


def bulk_after(values: Array, rank: int, p: int, dof: int) -> NoiseBulk:
    """The bulk that `rank` factors leave, with the edge that independent samples would give it.

    `values` fall, and may leave out zeros. `dof` counts the samples, less the known effects.
    """
    rest, columns, rows = np.maximum(values[rank:], 0), p - rank, max(dof - rank, 1)
    mean, ratio = max(rest.sum() / columns, 1e-150), columns / rows
    variance = np.sum((rest / mean) ** 2) / columns - 1
    scale = (rows**-0.5 + columns**-0.5) ** (1 / 3) / (rows**0.5 + columns**0.5)
    edge = mean * (1 + np.sqrt(ratio)) ** 2 * (1 + _EDGE_MARGIN * scale)
    return NoiseBulk(rank, float(edge), float(np.sqrt(max(variance / ratio, 1))))


def find_bulk(values: Array, p: int, dof: int, most: int) -> NoiseBulk:
    """The bulk of the eigenvalues `values`, and so the number of factors.

    Every eigenvalue above the edge is a factor, up to `most`, unless the faint ones are many. Those
    come from the samples' dependence. Then only the factors that Bai and Ng's criterion keeps are
    counted, and `_whitening` deals with the rest.
    """
    rank, most = 0, min(most, len(values) - 1)
    while rank < most and values[rank] > bulk_after(values, rank, p, dof).edge:
        rank += 1
    strong = count_strong(values, rank, p, dof)
    if rank - strong > max(3, dof / 10):
        return _bulk_at_rank(values, strong, p, dof)
    return bulk_after(values, rank, p, dof)


def count_strong(values: Array, most: int, p: int, dof: int) -> int:
    """The number of strong factors, up to `most`, by the criterion IC1 of Bai and Ng (2002).

    That criterion allows for dependent samples.
    """
    left = np.maximum(np.cumsum(values[::-1])[::-1][: most + 1], 1e-150)
    price = (dof + p) / (dof * p) * np.log(dof * p / (dof + p))
    return int(np.argmin(np.log(left) + price * np.arange(len(left))))


def _bulk_at_rank(values: Array, rank: int, p: int, dof: int) -> NoiseBulk:
    """The bulk after `rank` factors, with its edge raised until no more lie above it."""
    bulk = bulk_after(values, rank, p, dof)
    return replace(bulk, edge=max(bulk.edge, float(values[rank])))


def _whitening(rest: Array, p: int) -> tuple[Array, float]:
    """Weights on the bulk's directions among the samples, which make those independent.

    The samples' covariance is estimated across the variables, and shrunk linearly towards the
    identity by as much as its own error accounts for, as by Ledoit and Wolf. Also returns a
    variable's leverage on it: whitening takes that share from a correlation that S does not hold.
    """
    relative, ratio = np.maximum(rest, 0) / max(np.maximum(rest, 0).mean(), 1e-150), len(rest) / p
    if relative.var() <= ratio:
        return np.ones(len(rest)), 0.0
    strength = min(1 - ratio / relative.var(), _MOST_OVERFIT / ratio, 0.9)
    variances = 1 + strength * (relative - 1)
    leverage = ratio * strength * np.mean(relative / variances)
    return 1 / np.sqrt(variances * np.mean(relative / variances)), float(leverage)


def _eigenvector_sensitivity(
    factors: Array, rest: Array, weights: Array, p: int, dof: int
) -> Array:
    """How far each factor turns towards a correlated pair, over how far a strong one does.

    This is first-order perturbation of its eigenvector, and is largest at the edge of the bulk.
    """
    theta = factors[:, None]
    pulls = (weights**2 * theta - 1) * rest / np.maximum(theta - rest, 1e-3 * theta)
    return np.clip(pulls.sum(axis=1) / max(rest.sum(), 1e-150), 1, 2 + np.sqrt(p / dof))


@dataclass(frozen=True, eq=False)
class _Imputation:
    """The conditional distribution of the missing values, given the values that were seen.

    Missing value k is in sample `rows[k]` of variable `columns[k]`. root'root is their covariance.
    """

    rows: Array
    columns: Array
    root: sparse.csr_array

    def expected(self, noise: Array, S: sparse.csr_array) -> Array:
        """The expected noise in each missing value, given that in its sample's other variables."""
        pull = (noise @ S)[self.rows, self.columns]
        return np.asarray(noise[self.rows, self.columns] - self.root.T @ (self.root @ pull))

    def root_by_variable(self, p: int) -> sparse.csr_array:
        """A root of the variables' covariance that imputing by expectations leaves out.

        It has a row for each missing value, and a column for each of the p variables.
        """
        count = len(self.rows)
        place = sparse.csr_array((np.ones(count), (np.arange(count), self.columns)), (count, p))
        return self.root @ place


def _imputation(missing: Array, S: sparse.csr_array) -> _Imputation:
    """The distribution of the values that are `missing`, if the noise has the precision S.

    Given a sample's other values, its missing ones have their block of S as their precision.
    """
    rows, columns = np.nonzero(missing)
    keys, p = rows * missing.shape[1] + columns, missing.shape[1]
    scale, edges = 1 / np.sqrt(S.diagonal()), sparse.triu(S, k=1, format="coo")
    sample, edge = np.nonzero(missing[:, edges.row] & missing[:, edges.col])
    strengths = (edges.data * scale[edges.row] * scale[edges.col])[edge]
    ends = np.searchsorted(keys, [sample * p + edges.row[edge], sample * p + edges.col[edge]])
    for least in (0, 0.05, 0.1, 0.2, 0.3, 0.4, 0.5, np.inf):
        kept = np.abs(strengths) > least
        links = sparse.csr_array((strengths[kept], tuple(ends[:, kept])), (len(keys), len(keys)))
        blocks = Blocks(links)
        if blocks.largest <= _LARGEST_BLOCK:
            break
    roots = []
    for stack in blocks.split(links + links.T + sparse.eye_array(len(keys), format="csr")):
        values, vectors = np.linalg.eigh(stack)
        roots.append(vectors.mT / np.sqrt(np.maximum(values, _LEAST_EIGENVALUE))[:, :, None])
    return _Imputation(rows, columns, blocks.join(roots) @ sparse.diags_array(scale[columns]))


def _unseen_noise(data: AdjustedData, basis: Array | None) -> Array | float:
    """What the missing values' noise would add to Y S Y'.

    Without it, a sample that lacks many values looks quiet.
    """
    if data.missing is None or basis is not None:
        return 0.0
    unseen = np.diag(data.missing.sum(axis=1) / data.dof)
    return data.without_known(data.without_known(unseen).T)
