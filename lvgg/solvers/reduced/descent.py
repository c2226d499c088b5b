"""Minimise L out and run L-BFGS on a working set of S: for few edges. No array is p x p."""

from collections import deque

import numpy as np
from scipy import sparse

from lvgg.model.blocks import Blocks, rescaled
from lvgg.model.problem import Problem
from lvgg.solvers.krylov import eigen
from lvgg.solvers.lbfgs import MEMORY, Pairs, newton_direction
from lvgg.solvers.monitor import Monitor
from lvgg.solvers.reduced.hidden import Hidden, best_hidden
from lvgg.solvers.reduced.thin_proof import aligned_factor, certify
from lvgg.solvers.reduced.working_set import Point, WorkingSet
from lvgg.solvers.run import Run
from lvgg.solvers.scan import large_entries
from lvgg.utils.arrays import Array

# Entries this close to the box join the working set, so that one scan lasts for many steps.
NEAR_THE_BOX = 0.8


def descend(problem: Problem, X: Array, run: Run, largest_block: int) -> bool:
    """Iterate until the run is certified or progress stops. False if the edges are too many."""
    Xt = np.ascontiguousarray(X.T)
    hidden = _first_point(problem, Xt, run, largest_block)
    if hidden is None:
        return False
    entries = _scan(problem, Xt, hidden, hidden.G, largest_block)
    if entries is None:
        return False
    monitor = Monitor(0.07 * run.target, patience=10)
    pairs: Pairs = deque(maxlen=MEMORY)
    point, scanned_at = entries.point(hidden), np.inf
    while True:
        if (moved := _step(entries, point, pairs)) is None:
            # The eigenvectors may have lagged behind S.
            pairs.clear()
            moved = entries.evaluate(point.x, point.hidden) or point
        point = moved
        slope = entries.copies * entries.correction(point.x, point.U)
        residual = float(slope @ (slope / point.curvature))
        scanned_at = residual if np.isinf(scanned_at) else scanned_at
        proving = monitor.promising(residual)
        finishing = run.last_step or monitor.stalled
        if proving or finishing or 30 * run.target < residual < 1e-3 * scanned_at:
            # The cone constraint needs eigenvectors that have caught up with S.
            point = entries.evaluate(point.x, point.hidden) or point
            G = aligned_factor(entries, point, run) if proving else point.hidden.G
            wider, scanned_at = _scan(problem, Xt, point.hidden, G, largest_block), residual
            if wider is None:
                return False
            pairs = deque(
                ((wider.carry(s, entries), wider.carry(y, entries)) for s, y in pairs), MEMORY
            )
            entries, point = wider, wider.point(point.hidden)
            if proving or finishing:
                certify(entries, point, G, run)
                # New entries restart the descent, and say nothing about how near a proof was.
                if not np.any((point.x == 0) & (np.abs(point.U) > entries.box)):
                    monitor.missed(residual, run)
        if not run.step() or finishing:
            return True


def _first_point(problem: Problem, Xt: Array, run: Run, largest_block: int) -> Hidden | None:
    values, vectors = eigen(Xt.T @ Xt)
    squares = (Xt @ vectors) ** 2

    def diagonal(ridge: Array, lambda2: float) -> Array:
        """S if all variables were alike: W is then C with its eigenvalues lowered by lambda2."""
        lambda2, noise = min(lambda2, float(values[0])), float(ridge.mean())
        for _ in range(5):
            noise = float(ridge.mean() + np.minimum(values, lambda2 + noise).sum() / problem.p)
        return 1 / (ridge + squares @ ((lambda2 + noise) / np.maximum(values, lambda2 + noise)))

    ridge, start = problem.penalty.diagonal(problem.p), run.start
    guess = diagonal(ridge, problem.lambda2)
    S = sparse.diags_array(guess, format="csr")
    if start is not None and Blocks(start.S).largest <= largest_block:
        # The guess errs in much the same way at both pairs of penalties.
        before = diagonal(ridge * start.lambda1 / problem.penalty.lambda1, start.lambda2)
        S = rescaled(start.S, np.sqrt(guess / before))
    rough = best_hidden(Xt, problem.lambda2, S, None)
    return rough and best_hidden(Xt, problem.lambda2, S, rough)


def _scan(
    problem: Problem, Xt: Array, hidden: Hidden, G: Array, largest_block: int
) -> WorkingSet | None:
    """The edges and the entries near the box. None if they would link too many variables."""
    limit = 10 * max(problem.p, largest_block)
    found = large_entries(Xt.T, G, hidden.inverse, problem.penalty, NEAR_THE_BOX, limit)
    if found is None:
        return None
    edges = sparse.triu(hidden.S, k=1, format="coo")
    entries = WorkingSet(problem, Xt, np.r_[found[0], edges.row], np.r_[found[1], edges.col])
    wanted = np.abs(entries.dual(hidden, G)) > entries.box
    linked = entries.matrix(wanted * 1.0) + abs(hidden.S)
    return entries if Blocks(linked).largest <= largest_block else None


def _step(entries: WorkingSet, point: Point, pairs: Pairs) -> Point | None:
    """An orthant-wise L-BFGS step: no entry changes sign. None if no step is a descent."""
    slope = entries.copies * entries.correction(point.x, point.U)
    free = (point.x != 0) | (slope != 0)
    masked = ((s * free, y * free) for s, y in pairs)
    direction = newton_direction(slope, (free / point.curvature).__mul__, masked)
    orthant = np.where(point.x != 0, np.sign(point.x), -np.sign(slope))
    p = entries.problem.p
    length = min(1.0, 0.7 / max(float((direction[:p] / point.x[:p]).max()), 0.7))
    for _ in range(8):
        x = point.x - length * direction
        x[x * orthant <= 0] = 0
        trial = entries.evaluate(x, point.hidden)
        noise = 1e-14 * abs(point.hidden.value)
        if trial and trial.objective <= point.objective + 1e-4 * slope @ (x - point.x) + noise:
            pairs.append((x - point.x, entries.copies * (point.U - trial.U)))
            return trial
        length /= 3
    return None
