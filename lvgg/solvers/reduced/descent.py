"""Minimise L out and run L-BFGS on a working set of S: for few edges. No array is p x p."""

import math
from collections import deque

import numpy as np
from scipy import linalg, sparse

from lvgg.model.cholesky import Cholesky
from lvgg.model.problem import Problem
from lvgg.solvers.lbfgs import MEMORY, Pairs
from lvgg.solvers.monitor import Monitor
from lvgg.solvers.reduced import thin_proof
from lvgg.solvers.reduced.first_point import first_point
from lvgg.solvers.reduced.hidden import Hidden
from lvgg.solvers.reduced.step import step
from lvgg.solvers.reduced.working_set import WorkingSet
from lvgg.solvers.run import Run
from lvgg.solvers.scan import large_entries
from lvgg.utils import memory
from lvgg.utils.arrays import Array

# Entries this close to the box may join the working set, so that one scan lasts for many steps.
NEAR_THE_BOX = 0.8
# Each of them can add to the factor of S, so the set is at most this much larger than it must be.
SPARE = 1.2
# A descent costs about this many factorisations, and this many microseconds for each entry: where
# entries are many they form cliques, which take more steps.
FACTORISATIONS, ENTRY_COST = 15, 60
# Such a descent has about this many steps, and each also costs this many microseconds in Python.
STEPS, STEP_COST = 35, 3000
# The share of the target gap that goes on shrinking U into the cone, until a proof falls short.
ALLOWANCE = 0.7
# A scan gives up beyond this many entries for each variable.
MOST_ENTRIES = 100


def descend(problem: Problem, X: Array, run: Run, budget: float) -> bool:
    """Iterate until the run is certified or progress stops.

    False if the edges are so many that this would take over `budget` microseconds.
    """
    most = _most_entries(problem, budget)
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
    _Descent(entries, hidden, run, budget).iterate()
    return True


class _Descent:
    """Steps, with a scan or a proof whenever one is worth its cost."""

    def __init__(self, entries: WorkingSet, hidden: Hidden, run: Run, budget: float) -> None:
        self.entries, self.point = entries, entries.point(hidden)
        self.run, self.budget = run, budget
        self.pairs: Pairs = deque(maxlen=MEMORY)
        # A descent that is slower than expected may spend the budget twice over.
        steps = max(2 * budget / (STEP_COST + _cost(entries) / STEPS), 100)
        self.last_iteration = run.n_iter + steps
        self.monitor = Monitor(0.07 * run.target, int(min(steps / 5, 200)))
        self.allowance = ALLOWANCE * run.target
        self.scanned_at, self.scanned_after = entries.residual(self.point), run.n_iter

    def iterate(self) -> None:
        run, failures = self.run, 0
        while True:
            if (moved := step(self.entries, self.point, self.pairs)) is None:
                # The eigenvectors may have lagged behind S.
                self.pairs.clear()
                moved, failures = self.entries.refined(self.point), failures + 1
            self.point = moved
            residual = self.entries.residual(moved)
            promising = self.monitor.promising(residual)
            stuck = self.monitor.stalled or failures > 8 or run.n_iter >= self.last_iteration
            finishing = run.last_step or stuck
            few_edges = True
            if promising or finishing:
                few_edges = self._prove(residual, finishing)
            elif self._scan_is_due(residual):
                few_edges = self._widen(moved.hidden.G)
            finishing = finishing or not few_edges
            if finishing:
                thin_proof.offer(self.entries, self.point, run)
            if not run.step() or finishing:
                return

    def _scan_is_due(self, residual: float) -> bool:
        """A scan costs about one step for each 1,000 variables, and a proof brings its own."""
        waited = self.run.n_iter - self.scanned_after >= 4 + self.entries.problem.p / 1000
        return waited and 10 * self.run.target < residual < 0.01 * self.scanned_at

    def _prove(self, residual: float, regardless: bool) -> bool:
        """Try a proof, unless it is likely to fail. False if the edges have become too many."""
        run = self.run
        # The cone constraint needs eigenvectors that have caught up with S.
        self.point = self.entries.refined(self.point)
        excess = thin_proof.tolerable_excess(self.entries, self.point, self.allowance)
        alignment = thin_proof.aligned(self.entries, self.point, excess)
        violation = thin_proof.cone_violation(self.entries, self.point, alignment)
        if violation > excess and not regardless:
            self.monitor.threshold = residual * min(max(0.7 * excess / violation, 0.02), 0.5)
            return True
        if not self._widen(alignment.G):
            return False
        entries, point = self.entries, self.point
        newcomers = entries.newcomers(point)
        if newcomers:
            violation = thin_proof.cone_violation(entries, point, alignment)
        if regardless or violation <= excess:
            thin_proof.prove(entries, point, alignment.G, excess, run)
            thin_proof.offer(entries, point, run)
        # New entries restart the descent, and say nothing about how near a proof was.
        if not newcomers:
            self.monitor.missed(residual, run)
            if math.isfinite(run.gap):
                self.allowance *= 0.7
        return True

    def _widen(self, G: Array) -> bool:
        """Scan for a new working set. False if it is far too large."""
        old, hidden = self.entries, self.point.hidden
        entries = _scan(old.problem, old.Xt, hidden, self.point.factor, G, 4 * self.budget)
        if entries is None:
            return False
        carry = entries.carrier(old)
        self.pairs = deque(((carry(s), carry(y)) for s, y in self.pairs), MEMORY)
        before = old.residual(self.point)
        self.entries, self.point = entries, entries.point(hidden)
        self.scanned_at, self.scanned_after = entries.residual(self.point), self.run.n_iter
        if self.scanned_at > 4 * before and entries.newcomers(self.point):
            self.monitor = Monitor(self.monitor.threshold, self.monitor.patience)
        return True


def _scan(
    problem: Problem, Xt: Array, hidden: Hidden, factor: Cholesky | None, G: Array, budget: float
) -> WorkingSet | None:
    """The edges, all entries outside the box and some near it. None if they are too many."""
    limit = _most_entries(problem, budget)
    found = large_entries(Xt.T, G, factor, problem.penalty, NEAR_THE_BOX, 3 * limit + problem.p)
    if found is None or (outside := int((found.reach >= 1).sum())) > limit:
        return None
    edges = sparse.triu(hidden.S, k=1, format="coo")
    kept = np.argsort(-found.reach)[: int(SPARE * max(outside, edges.nnz)) + 200]
    rows, columns = np.r_[found.rows[kept], edges.row], np.r_[found.columns[kept], edges.col]
    entries = WorkingSet(problem, Xt, rows, columns)
    # A step holds three factors and an inverse, and a scan needs room of its own.
    return entries if _cost(entries) <= budget and memory.fits(48 * entries.plan.size) else None


def _most_entries(problem: Problem, budget: float) -> int:
    return int(min(budget / ENTRY_COST / SPARE, MOST_ENTRIES * problem.p))


def _cost(entries: WorkingSet) -> float:
    return FACTORISATIONS * entries.plan.cost + ENTRY_COST * max(len(entries.keys), 1)
