"""Whether a problem with an unpenalised diagonal has an optimum, and the evidence either way.

The objective falls without limit exactly when some semidefinite D other than 0 has CD = 0 and is
zero wherever Lambda is not. There is no such D if and only if there is a *completion*: a positive
definite matrix that agrees with C + diag(Lambda) wherever Lambda_ij = 0 and on the diagonal. A
small step from C towards it stays in both the box and the cone. So only the weights of 0 matter:

- With none, or with C positive definite, there is an optimum unless a variable is constant.
- If they form a decomposable graph, such as a tree, C must be positive definite on each clique.
- A cycle or a square lattice needs n >= 4 for data in general position. At n = 3 it can fail.
- A clique of n or more variables, or a pair of duplicates, never has an optimum.

`_possibly_unbounded` sets most variables aside with no large array. On the rest, `_complete` looks
for a dependent clique, then regresses each variable on its neighbours, and leaves what remains
singular to `_lifting_direction`.
"""

import math
from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import linalg, sparse

from lvgg.errors import InputError, Message, Setting
from lvgg.model.blocks import Blocks
from lvgg.model.problem import Covariance, Problem
from lvgg.solvers.certificate import dense_logdet
from lvgg.solvers.krylov import eigen
from lvgg.solvers.lbfgs import MEMORY, CurvaturePairs, newton_direction
from lvgg.utils import memory
from lvgg.utils.arrays import Array
from lvgg.utils.wording import listed

# A correlation matrix whose eigenvalues are all above this is a good enough completion of itself.
WELL_CONDITIONED = 1e-4
# The memory of a completion, for each entry of its largest block.
BYTES_AN_ENTRY = 60
# A variable is not tested while more neighbours are left, since a regression costs their cube.
MOST_NEIGHBOURS = 300
# A combination of unit length with a variance below this is constant, to within rounding.
SINGULAR = 1e-13
# The most steps of L-BFGS, in the search for a lifting direction.
MOST_STEPS = 5000
# The eigenvalue that a completion can reach is about the square of the relative slope.
FLAT = SINGULAR**0.5
# The most variables that a refusal lists.
MOST_NAMED = 10

_REMEDY = Message(
    "Penalise their diagonal (",
    Setting("penalize_diagonal"),
    ", with positive ",
    Setting("weights"),
    " there), give more of their pairs a positive weight, or drop some of them",
)

# Some variables, and the completion among them.
CompletedBlock = tuple[Array, Array]


class NoOptimumError(InputError):
    """The refusal of a problem that has no optimum.

    `variables` holds the positions of the variables at fault, in order.
    """

    variables: tuple[int, ...] = ()

    def with_names(self, names: Sequence[str]) -> "NoOptimumError":
        """The same refusal, with the variables' names in place of their positions."""
        by_position = _by_position(self.variables)
        by_name = f"variables {listed([names[j] for j in self.variables], MOST_NAMED)}"
        error = NoOptimumError(*(by_name if part == by_position else part for part in self.parts))
        error.variables = self.variables
        return error


def require_optimum(problem: Problem) -> None:
    """Raise InputError if the problem has no optimum.

    Only the few variables in doubt get a dense matrix.
    """
    free = problem.penalty.diagonal(problem.p) == 0
    if free.any() and (graph := _free_graph(problem)).nnz:
        doubtful = _possibly_unbounded(problem.covariance, graph, free)
        if len(doubtful):
            _completed(problem, graph, doubtful)


def completed_blocks(problem: Problem) -> list[CompletedBlock]:
    """A completion of C plus the diagonal of the box, on each set that weights of 0 connect.

    Raises InputError if there is none. Empty if the diagonal is penalised, when none is needed.
    """
    if problem.penalty.diagonal(problem.p).all():
        return []
    return _completed(problem, _free_graph(problem), np.arange(problem.p))


def _free_graph(problem: Problem) -> sparse.csr_array:
    """The graph of the pairs with the weight 0."""
    rows, columns = problem.penalty.free_pairs()
    upper = sparse.csr_array((np.ones(len(rows), bool), (rows, columns)), (problem.p, problem.p))
    return sparse.csr_array(upper + upper.T)


def _completed(problem: Problem, graph: sparse.csr_array, variables: Array) -> list[CompletedBlock]:
    """A completion on each connected set of these variables."""
    ridge, sets = problem.penalty.diagonal(problem.p), Blocks(graph[variables][:, variables])
    remedy = Message("Penalise the diagonal, give fewer pairs 0 in ", Setting("weights"))
    memory.require(BYTES_AN_ENTRY * sets.largest**2, problem.p, remedy)
    blocks = []
    for members in (variables[row] for stack in sets.members for row in stack if len(row) > 1):
        W = problem.covariance.among(members) + np.diag(ridge[members])
        scale = np.outer(np.sqrt(W.diagonal()), np.sqrt(W.diagonal()))
        linked = graph[members][:, members].toarray()
        R = _complete(W / scale, linked, ridge[members] == 0, members)
        blocks.append((members, R * scale))
    return blocks


def _complete(R: Array, graph: Array, free: Array, variables: Array) -> Array:
    """Make the correlations R positive definite by changing them off the graph.

    Overwrites R. `free` marks an unpenalised diagonal.
    """
    if dense_logdet(R - WELL_CONDITIONED * np.eye(len(R))) > -math.inf:
        return R
    clique = _dependent_clique(R, graph & np.outer(free, free))
    if clique is not None:
        raise _singular_clique(variables[clique])
    core = _peel(R, graph, free)
    if len(core):
        block = np.ix_(core, core)
        direction = np.zeros_like(R)
        direction[block] = _lifting_direction(R[block], graph[block], variables[core])
        R = _best_step(R, direction)
    _sweep(R, graph)
    return R


def _peel(R: Array, graph: Array, free: Array) -> Array:
    """Sweep while that raises the rank. Returns the variables that R's null space still touches."""
    core = free
    while core.any():
        remaining = core & _sweep(R, graph)
        if np.array_equal(remaining, core):
            break
        core = remaining
    return np.flatnonzero(core)


def _sweep(R: Array, graph: Array) -> Array:
    """Make each variable in turn its regression on its neighbours, plus independent noise.

    That maximises the determinant over its entries off the graph, and takes it out of the null
    space. Returns a mask of the variables that their neighbours fit exactly, which cannot move.
    """
    stuck = np.zeros(len(R), dtype=bool)
    for j in np.argsort(graph.sum(axis=1), kind="stable"):
        neighbours = np.flatnonzero(graph[j])
        coefficients, stuck[j] = _regress(R, j, neighbours)
        if not stuck[j]:
            column = np.where(graph[j], R[j], coefficients @ R[neighbours])
            column[j] = R[j, j]
            R[j] = R[:, j] = column
    return stuck


def _best_step(R: Array, direction: Array) -> Array:
    """R moved along the direction, to about the largest determinant.

    The determinant is log-concave, so the step is halved until it stops rising.
    """
    best, highest = R, -math.inf
    for length in 0.5 ** np.arange(50):
        trial = R + length * direction
        value = dense_logdet(trial.copy())
        if value < highest:
            break
        best, highest = trial, value
    return best


def _possibly_unbounded(covariance: Covariance, graph: sparse.csr_array, free: Array) -> Array:
    """The variables left once those whose precision cannot grow without limit are ruled out.

    `graph` has the pairs of weight 0, and `free` marks such diagonals.

    Such growth is a semidefinite D with CD = 0, which is zero wherever there is a penalty. Its
    column j says that variable j is a combination of its neighbours. If it is not, that row and
    column of D are zero, and j no longer counts as anyone's neighbour.
    """
    degrees = np.diff(graph.indptr)
    left = free & (degrees > 0)
    waiting = left.copy()
    order = np.argsort(degrees, kind="stable")
    queue = deque(order[left[order]])
    while queue:
        j = queue.popleft()
        waiting[j] = False
        neighbours = graph.indices[graph.indptr[j] : graph.indptr[j + 1]]
        neighbours = neighbours[left[neighbours]]
        if len(neighbours) <= MOST_NEIGHBOURS and not _is_combination(covariance, j, neighbours):
            left[j] = False
            queue.extend(neighbours[~waiting[neighbours]])
            waiting[neighbours] = True
    return np.flatnonzero(left)


def _is_combination(covariance: Covariance, j: int, neighbours: Array) -> bool:
    """Whether variable j is a linear combination of these neighbours."""
    if not len(neighbours):
        return False
    C = covariance.among(np.append(j, neighbours))
    scale = np.sqrt(C.diagonal())
    return _regress(C / scale / scale[:, None], 0, np.arange(1, len(C)))[1]


def _dependent_clique(R: Array, graph: Array) -> Array | None:
    """Find variables that are all linked and linearly dependent: the usual cause of no optimum.

    The search is greedy and can miss.
    """
    seen = set()
    for first in np.flatnonzero(graph.any(axis=1)):
        clique = _greedy_clique(R, graph, int(first))
        if tuple(clique) in seen:
            continue
        seen.add(tuple(clique))
        basis = clique[_independent(R[np.ix_(clique, clique)])[0]]
        # Rounding can pass off the last pivot as independent, so it is tested again.
        target = basis[-1] if len(basis) == len(clique) else np.setdiff1d(clique, basis)[0]
        regressors = basis[basis != target]
        coefficients, exact = _regress(R, target, regressors)
        if exact:
            return np.r_[target, regressors[np.abs(coefficients) > 1e-7]]
    return None


def _greedy_clique(R: Array, graph: Array, first: int) -> Array:
    """A maximal clique, grown from `first` by the neighbours most correlated with it."""
    candidates = np.flatnonzero(graph[first])
    candidates = candidates[np.argsort(-np.abs(R[first, candidates]))]
    clique = [first]
    while len(candidates):
        clique.append(candidates[0])
        candidates = candidates[graph[candidates[0], candidates]]
    return np.sort(clique)


def _independent(R: Array) -> tuple[Array, Array]:
    """A largest set of linearly independent variables, and its upper Cholesky factor."""
    upper, pivots, rank, _ = linalg.lapack.dpstrf(R, tol=SINGULAR)
    return pivots[:rank] - 1, upper[:rank, :rank]


def _regress(R: Array, target: int, regressors: Array) -> tuple[Array, bool]:
    """Least squares on a possibly singular R: the coefficients, and whether they fit exactly."""
    coefficients = np.zeros(len(regressors))
    if len(regressors):
        kept, upper = _independent(R[np.ix_(regressors, regressors)])
        coefficients[kept] = linalg.lapack.dpotrs(upper, R[target, regressors[kept]])[0]
    residual = R[target, target] - R[target, regressors] @ coefficients
    return coefficients, bool(residual <= SINGULAR * (1 + coefficients @ coefficients))


@dataclass(frozen=True)
class _LiftIterate:
    """A change E, with the value and the slope of |M|^2 / 2 there."""

    E: Array
    value: float
    slope: Array
    largest: float  # eigenvalue of M
    growth: Array  # the diagonal of NMN'


def _lifting_direction(R: Array, graph: Array, variables: Array) -> Array:
    """A change E off the graph and the diagonal, with R + tE positive definite for small t > 0.

    Raises InputError, naming some of `variables`, if there is none.

    With N a basis of R's null space, N'EN must be positive definite. L-BFGS lowers the convex
    function |M|^2 / 2, where M is the positive part of I - N'EN. Either M falls to zero, or the
    slope does. Then NMN' is zero off the graph, and the precision can grow along it at no cost.
    """
    values, vectors = eigen(R)
    N = vectors[:, values < SINGULAR * max(values[0], 10)]
    movable = ~graph & ~np.eye(len(R), dtype=bool)
    point = _lift_at(np.zeros(R.size), N, movable)
    pairs: CurvaturePairs = deque(maxlen=MEMORY)
    for _ in range(MOST_STEPS):
        if point.largest < 0.9:
            return point.E.reshape(R.shape)
        if np.linalg.norm(point.slope) < FLAT * point.growth.sum():
            raise _no_completion(_involved(point, variables))
        if (moved := _lift_step(point, pairs, N, movable)) is None:
            break
        point = moved
    raise _nearly_no_completion(_involved(point, variables))


def _lift_at(E: Array, N: Array, movable: Array) -> _LiftIterate:
    values, vectors = np.linalg.eigh(np.eye(N.shape[1]) - N.T @ E.reshape(movable.shape) @ N)
    positive = values[values > 0]
    half = N @ (vectors[:, values > 0] * np.sqrt(positive))
    D = half @ half.T
    largest = float(positive.max(initial=0))
    return _LiftIterate(
        E, float(positive @ positive) / 2, -(D * movable).ravel(), largest, D.diagonal()
    )


def _lift_step(
    point: _LiftIterate, pairs: CurvaturePairs, N: Array, movable: Array
) -> _LiftIterate | None:
    """One step of L-BFGS, or None if no length is a descent."""
    direction = newton_direction(point.slope, np.copy, pairs)
    for length in 3.0 ** -np.arange(20):
        trial = _lift_at(point.E - length * direction, N, movable)
        if trial.value <= point.value * (1 + 1e-14) - 1e-4 * length * point.slope @ direction:
            pairs.append((trial.E - point.E, trial.slope - point.slope))
            return trial
    return None


def _involved(point: _LiftIterate, variables: Array) -> Array:
    """The variables whose precision grows along NMN'."""
    return variables[point.growth > 1e-6 * point.growth.max()]


def _singular_clique(variables: Array) -> NoOptimumError:
    return _refusal(
        "no best fit exists: ",
        variables,
        " are linearly dependent, as duplicates are and as any n variables are in n samples, and "
        "their diagonal and all their pairs carry no penalty, so their precision can grow without "
        "limit. ",
    )


def _no_completion(variables: Array) -> NoOptimumError:
    return _refusal(
        "no best fit exists: ",
        variables,
        " have no penalty on their diagonal, and too many pairs of weight 0 for so few samples. No "
        "positive definite matrix agrees with their covariance on those entries, so their "
        "precision can grow without limit. ",
    )


def _nearly_no_completion(variables: Array) -> NoOptimumError:
    return _refusal(
        "no best fit exists, or it is too near singular to find: ",
        variables,
        " have no penalty on their diagonal, and too many pairs of weight 0 for so few samples. ",
    )


def _refusal(verdict: str, variables: Array, reason: str) -> NoOptimumError:
    positions = tuple(sorted(map(int, variables)))
    error = NoOptimumError(verdict, _by_position(positions), reason, _REMEDY)
    error.variables = positions
    return error


def _by_position(variables: Sequence[int]) -> str:
    words = [str(variable) for variable in variables]
    if len(words) > MOST_NAMED:
        words[MOST_NAMED:] = [f"{len(words) - MOST_NAMED:,} more"]
    joined = " and ".join(filter(None, [", ".join(words[:-1]), words[-1]]))
    return f"variables {joined} (counting from 0)"
