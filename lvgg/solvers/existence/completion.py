"""A positive definite matrix that agrees with the covariance on the entries that carry no penalty.

The problem has an optimum if and only if there is one, whatever the other penalties are.
"""

import math

import numpy as np
from scipy import sparse

from lvgg.errors import Message, Setting
from lvgg.model.blocks import Blocks
from lvgg.model.problem import Problem
from lvgg.solvers.certificate import dense_logdet
from lvgg.solvers.existence import errors
from lvgg.solvers.existence.cliques import dependent_clique
from lvgg.solvers.existence.null_space import lifting_direction
from lvgg.solvers.existence.peeling import suspects
from lvgg.solvers.existence.regression import regress
from lvgg.utils import memory
from lvgg.utils.arrays import Array

# A correlation matrix whose eigenvalues are all above this is a good enough completion of itself.
WELL_CONDITIONED = 1e-4
BYTES_AN_ENTRY = 60

# Some variables, and the completion among them.
Block = tuple[Array, Array]


def require_optimum(problem: Problem) -> None:
    """Raises InputError if there is none. Only the few variables in doubt get a dense matrix."""
    free = problem.penalty.diagonal(problem.p) == 0
    if free.any() and (graph := _free_graph(problem)).nnz:
        doubtful = suspects(problem.covariance, graph, free)
        if len(doubtful):
            _completed(problem, graph, doubtful)


def completed_blocks(problem: Problem) -> list[Block]:
    """A completion of C plus the diagonal of the box, on each set that weights of 0 connect.

    Raises InputError if there is none. Empty if the diagonal is penalised, when none is needed.
    """
    if problem.penalty.diagonal(problem.p).all():
        return []
    return _completed(problem, _free_graph(problem), np.arange(problem.p))


def _free_graph(problem: Problem) -> sparse.csr_array:
    rows, columns = problem.penalty.free_pairs()
    upper = sparse.csr_array((np.ones(len(rows), bool), (rows, columns)), (problem.p, problem.p))
    return sparse.csr_array(upper + upper.T)


def _completed(problem: Problem, graph: sparse.csr_array, variables: Array) -> list[Block]:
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
    """Overwrites the correlations R off the graph. `free` marks an unpenalised diagonal."""
    if dense_logdet(R - WELL_CONDITIONED * np.eye(len(R))) > -math.inf:
        return R
    clique = dependent_clique(R, graph & np.outer(free, free))
    if clique is not None:
        raise errors.singular_clique(variables[clique])
    core = _peel(R, graph, free)
    if len(core):
        block = np.ix_(core, core)
        direction = np.zeros_like(R)
        direction[block] = lifting_direction(R[block], graph[block], variables[core])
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
        coefficients, stuck[j] = regress(R, j, neighbours)
        if not stuck[j]:
            column = np.where(graph[j], R[j], coefficients @ R[neighbours])
            column[j] = R[j, j]
            R[j] = R[:, j] = column
    return stuck


def _best_step(R: Array, direction: Array) -> Array:
    """The determinant is log-concave, so the step is halved until it stops rising."""
    best, highest = R, -math.inf
    for length in 0.5 ** np.arange(50):
        trial = R + length * direction
        value = dense_logdet(trial.copy())
        if value < highest:
            break
        best, highest = trial, value
    return best
