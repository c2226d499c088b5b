"""Minimise L out and run L-BFGS on a working set of S: for few edges. No array is p x p.

This module has the first point, the choice of a working set, and one step. `schedule` orders them.
"""

from collections.abc import Callable

import numpy as np
from scipy import linalg, sparse

from lvgg.model.blocks import rescaled
from lvgg.model.cholesky import Cholesky
from lvgg.model.problem import Problem
from lvgg.solvers.krylov import eigen
from lvgg.solvers.lbfgs import CurvaturePairs, newton_direction
from lvgg.solvers.reduced import thin_proof
from lvgg.solvers.reduced.hidden import HiddenPart, best_hidden
from lvgg.solvers.reduced.schedule import DescentSchedule
from lvgg.solvers.reduced.working_set import ENTRY_COST, ReducedIterate, WorkingSet
from lvgg.solvers.run import Run, WarmStart
from lvgg.solvers.scan import LargeEntries, large_entries
from lvgg.utils import memory
from lvgg.utils.arrays import Array

# Entries this close to the box may join the working set, so that one scan lasts for many steps.
NEAR_THE_BOX = 0.8
# Each of them can add to the factor of S, so the set is at most this much larger than it must be.
SPARE = 1.2
# A scan gives up beyond this many entries for each variable.
MOST_ENTRIES = 100

# Above this many variables, a dense fit is so dear that only a whole scan may decide for one.
MOST_SAMPLED = 2000

# A sum over thousands of variables can fall while a few of them go nearly singular. So no step may
# multiply a diagonal entry of S^-1 by more than this.
MOST_GROWTH = 2.5


def descend(problem: Problem, X: Array, run: Run, budget: float) -> bool:
    """Iterate until the run is certified or progress stops.

    False if the edges are so many that this would take over `budget` microseconds.
    """
    most = most_entries(problem, budget)
    if run.start is not None and run.start.S.nnz / 2 - problem.p > most:
        return False
    Xt = np.ascontiguousarray(X.T)
    hidden = first_point(problem, Xt, run.start, most)
    if hidden is None:
        return False
    try:
        factor = None if run.start is None else Cholesky.of(hidden.S)
    except linalg.LinAlgError:
        return False
    entries = _scan(problem, Xt, hidden, factor, hidden.G, budget)
    if entries is None:
        return False
    point = entries.point(hidden)
    DescentSchedule(
        entries, point, run, budget, step=step, widened=_widened, prover=thin_proof
    ).iterate()
    return True


def _widened(
    entries: WorkingSet, point: ReducedIterate, G: Array, budget: float
) -> WorkingSet | None:
    """The working set from a new scan at this point, or None if it is too large."""
    return _scan(entries.problem, entries.Xt, point.hidden, point.factor, G, budget)


def _scan(
    problem: Problem,
    Xt: Array,
    hidden: HiddenPart,
    factor: Cholesky | None,
    G: Array,
    budget: float,
) -> WorkingSet | None:
    def search(limit: int) -> LargeEntries | None:
        return large_entries(Xt.T, G, factor, problem.penalty, NEAR_THE_BOX, limit)

    edges = sparse.triu(hidden.S, k=1, format="coo")
    return scanned(problem, Xt, search, (edges.row, edges.col), budget)


def scanned(
    problem: Problem,
    Xt: Array,
    search: Callable[[int], LargeEntries | None],
    edges: tuple[Array, Array],
    budget: float,
    conditions: int = 1,
) -> WorkingSet | None:
    """The working set from a scan: the edges, all entries outside the box and some near it.

    None if they are too many.
    """
    limit = most_entries(problem, budget / conditions)
    found = search(3 * limit + problem.p)
    if found is None or (outside := int((found.dual_norm >= 1).sum())) > limit:
        return None
    kept = np.argsort(-found.dual_norm)[: int(SPARE * max(outside, len(edges[0]))) + 200]
    rows, columns = np.r_[found.rows[kept], edges[0]], np.r_[found.columns[kept], edges[1]]
    entries = WorkingSet(problem, Xt, rows, columns)
    # A step holds three factors and an inverse, and a scan needs room of its own.
    affordable = conditions * entries.cost <= budget
    return entries if affordable and memory.fits(48 * conditions * entries.plan.size) else None


def most_entries(problem: Problem, budget: float) -> int:
    """The most entries outside the box that `budget` microseconds can pay for."""
    return int(min(budget / ENTRY_COST / SPARE, MOST_ENTRIES * problem.p))


def first_point(
    problem: Problem, Xt: Array, start: WarmStart | None, most: int | None
) -> HiddenPart | None:
    """The S to start from, with its best L.

    None if that fails, or if a sample shows that far over `most` entries lie outside the box.
    """
    values, vectors = eigen(Xt.T @ Xt)
    rotated = Xt @ vectors

    def left(ridge: Array, lambda2: float) -> Array:
        """The share of each eigenvalue of C that L would leave, if all variables were alike."""
        lambda2, noise = min(lambda2, float(values[0])), float(ridge.mean())
        for _ in range(5):
            noise = float(ridge.mean() + np.minimum(values, lambda2 + noise).sum() / problem.p)
        return np.asarray((lambda2 + noise) / np.maximum(values, lambda2 + noise))

    ridge = problem.penalty.diagonal(problem.p)
    shares = left(ridge, problem.lambda2)
    if most is not None and problem.p <= MOST_SAMPLED and problem.penalty.weights is None:
        some = (rotated[::8] * shares) @ rotated.T
        np.fill_diagonal(some[:, ::8], 0)
        outside = 8 * np.count_nonzero(np.abs(some) > problem.penalty.lambda1) / 2
        if outside > 1.5 * most:
            return None
    squares = np.square(rotated, out=rotated)
    guess = 1 / (ridge + squares @ shares)
    S = sparse.diags_array(guess, format="csr")
    if start is not None:
        # The guess errs in much the same way at both pairs of penalties.
        ridge = ridge * start.lambda1 / problem.penalty.lambda1
        before = 1 / (ridge + squares @ left(ridge, start.lambda2))
        S = rescaled(start.S, np.sqrt(guess / before))
    rough = best_hidden(Xt, problem.lambda2, S, None)
    return rough and best_hidden(Xt, problem.lambda2, S, rough)


def step(
    entries: WorkingSet, point: ReducedIterate, pairs: CurvaturePairs
) -> ReducedIterate | None:
    """One orthant-wise L-BFGS step on the working set, in which no entry changes sign.

    None if no step is a descent.
    """
    p, slope = entries.problem.p, entries.slope(point)
    free = (point.x != 0) | (slope != 0)
    softness = free / point.curvature
    softness *= damping(entries, point, slope * softness)
    direction = newton_direction(slope, softness.__mul__, ((s * free, y * free) for s, y in pairs))
    orthant = np.where(point.x != 0, np.sign(point.x), -np.sign(slope))
    length, noise = first_length(point.x[:p], direction[:p]), rounding_of(point)
    for _ in range(8):
        x = point.x - length * direction
        x[x * orthant <= 0] = 0
        length /= 3
        promised = slope @ (x - point.x)
        trial = entries.evaluate(x, point.hidden) if promised < 0 else None
        if trial is None or (trial.inverse[:p] > MOST_GROWTH * point.inverse[:p]).any():
            continue
        if trial.objective <= point.objective + 1e-4 * promised + noise:
            pairs.append((x - point.x, entries.copies * (point.U - trial.U)))
            return trial
    return None


def first_length(diagonal: Array, fall: Array) -> float:
    """The first step length to try: at most 1, and such that no diagonal entry loses over 70%."""
    return 0.7 / max(float((fall / diagonal).max()), 0.7)


def rounding_of(point: ReducedIterate) -> float:
    """The rounding error of the point's objective."""
    return 1e-14 * (abs(point.hidden.value) + abs(point.factor.logdet) + len(point.hidden.basis))


def damping(entries: WorkingSet, point: ReducedIterate, move: Array) -> Array:
    """Factors that keep the norm of a move below 1 on the scale of correlations.

    The entries of a hub or a clique all make up for the same error, and together overshoot.
    """
    p, i, j = entries.problem.p, entries.rows, entries.columns
    size = np.abs(move) * np.sqrt(point.inverse[i] * point.inverse[j])
    load = np.bincount(i, size) + np.bincount(j[p:], size[p:], p)
    return np.asarray(1 / np.maximum(np.sqrt(load[i] * load[j]), 1))
