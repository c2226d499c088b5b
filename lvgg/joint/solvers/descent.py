"""The reduced method for several conditions: for few edges. No array is p x p.

Its steps are proximal quasi-Newton steps on the working set. The smooth part is a sum over the
conditions, so each has an L-BFGS model of its own. They meet only in the penalty, as that model is
minimised.
"""

import math
from collections.abc import Sequence

import numpy as np
from scipy import linalg

from lvgg.joint.problem import JointProblem, linked_pairs
from lvgg.joint.solvers import thin_proof
from lvgg.joint.solvers.run import JointRun
from lvgg.joint.solvers.working_set import JointIterate, JointWorkingSet, large_pairs
from lvgg.solvers.lbfgs import CurvaturePairs
from lvgg.solvers.reduced.descent import (
    MOST_GROWTH,
    NEAR_THE_BOX,
    damping,
    first_length,
    first_point,
    most_entries,
    rounding_of,
    scanned,
)
from lvgg.solvers.reduced.schedule import DescentSchedule
from lvgg.solvers.reduced.working_set import WorkingSet
from lvgg.solvers.scan import GradientTiles, LargeEntries
from lvgg.utils.arrays import Array

# The model is minimised until its residual has fallen by this factor.
REDUCTION = 0.2
MOST_INNER_STEPS = 60


def descend(problem: JointProblem, run: JointRun, budget: float) -> bool:
    """Iterate until the run is certified or progress stops.

    False if the edges are so many that this would take over `budget` microseconds.
    """
    K, first = len(problem.parts), problem.parts[0]
    edges = linked_pairs([each.S for each in run.starts or run.best.parts])
    if len(edges[0]) > most_entries(first, budget / K):
        return False
    hiddens = []
    for k, (part, Xt) in enumerate(zip(problem.parts, problem.factors, strict=True)):
        # A condition's own box says little about how many pairs leave the dual set.
        if (hidden := first_point(part, Xt, run.start_of(k), most=None)) is None:
            return False
        hiddens.append(hidden)
    narrow = JointWorkingSet(problem, WorkingSet(first, problem.factors[0], *edges))
    try:
        point = narrow.point(hiddens)
    except linalg.LinAlgError:
        return False
    entries = _widened(narrow, point, point.G, budget)
    if entries is None:
        return False
    point = entries.point(hiddens)
    DescentSchedule(
        entries, point, run, budget, step=step, widened=_widened, prover=thin_proof
    ).iterate()
    return True


def _widened(
    entries: JointWorkingSet, point: JointIterate, G: Sequence[Array], budget: float
) -> JointWorkingSet | None:
    """The working set from a new scan at this point, or None if it is too large."""
    problem, first = entries.problem, entries.parts[0]

    def search(limit: int) -> LargeEntries | None:
        rows = zip(problem.factors, G, point.parts, strict=True)
        tiles = [
            GradientTiles(Xt.T, own, part.factor, first.problem.penalty) for Xt, own, part in rows
        ]
        return large_pairs(problem, tiles, NEAR_THE_BOX, limit)

    linked = problem.p + np.flatnonzero(point.x[:, problem.p :].any(axis=0))
    edges = first.rows[linked], first.columns[linked]
    wider = scanned(first.problem, first.Xt, search, edges, budget, len(entries.parts))
    return None if wider is None else JointWorkingSet(problem, wider)


def step(
    entries: JointWorkingSet, point: JointIterate, pairs: CurvaturePairs
) -> JointIterate | None:
    """One proximal quasi-Newton step on the working set, or None if no step is a descent."""
    p, slope = entries.problem.p, -entries.copies * entries.w * point.U
    goal = _model_minimum(entries, point, _QuasiNewtonModel(entries, point, pairs))
    length = min(map(first_length, point.x[:, :p], (point.x - goal)[:, :p]))
    promised = np.vdot(slope, goal - point.x) + entries.penalty_change(point.x, goal)
    noise = sum(map(rounding_of, point.parts))
    for _ in range(8 if promised < 0 else 0):
        # A whole step keeps the exact zeros and ties.
        x = goal if length == 1 else point.x + length * (goal - point.x)
        trial = entries.evaluate(x, point.hidden)
        if (
            trial is not None
            and trial.objective <= point.objective + 1e-4 * length * promised + noise
            and not _grew(point, trial, p)
        ):
            pairs.append((x - point.x, entries.copies * entries.w * (point.U - trial.U)))
            return trial
        length /= 3
    return None


def _grew(point: JointIterate, trial: JointIterate, p: int) -> bool:
    """Whether a diagonal entry of some S^-1 has grown by more than a step may make it."""
    both = zip(point.parts, trial.parts, strict=True)
    return any((new.inverse[:p] > MOST_GROWTH * old.inverse[:p]).any() for old, new in both)


class _QuasiNewtonModel:
    """The L-BFGS model of each condition's Hessian.

    It is R (I + sum of +-zz') R, with R the diagonal `root`.
    """

    def __init__(
        self, entries: JointWorkingSet, point: JointIterate, pairs: CurvaturePairs
    ) -> None:
        move = point.x_next - point.x
        softness = np.array(list(map(damping, entries.parts, point.parts, move)))
        diagonal = entries.copies * point.stiffness / softness
        free = (point.x != 0) | (point.x_next != 0)
        steps = [(s * free, y * free) for s, y in pairs]
        if steps:
            s, y = steps[-1]
            diagonal *= _ratio(_dots(y, y / diagonal), _dots(s, y), 1.0)[:, None]
        self.diagonal, self.root = diagonal, np.sqrt(diagonal)
        self.Z = np.zeros((len(move), 2 * len(steps), move.shape[1]))
        self.signs = np.tile([1.0, -1.0], len(steps))[:, None]
        for number, (s, y) in enumerate(steps):
            s, y = s * self.root, y / self.root
            image = self._scaled_times(s, 2 * number)
            product, bend = _dots(s, y), _dots(s, image)
            usable = (product > 1e-8 * bend) & (bend > 0)
            self.Z[:, 2 * number] = y * np.sqrt(_ratio(usable, product, 0.0))[:, None]
            self.Z[:, 2 * number + 1] = image * np.sqrt(_ratio(usable, bend, 0.0))[:, None]

    def times(self, move: Array) -> Array:
        return self.root * self._scaled_times(self.root * move, len(self.signs))

    def bound(self) -> Array:
        """A diagonal that is above the Hessian."""
        values, vectors = np.linalg.eigh(self.Z @ self.Z.mT)
        half = vectors * np.sqrt(np.maximum(values, 0))[:, None]
        highest = np.linalg.eigvalsh(half.mT @ (self.signs * half)).max(axis=1, initial=0.0)
        return np.asarray(self.diagonal * (1 + highest)[:, None])

    def _scaled_times(self, vectors: Array, count: int) -> Array:
        Z = self.Z[:, :count]
        weights = self.signs[:count] * (Z @ vectors[:, :, None])
        return np.asarray(vectors + (weights.mT @ Z)[:, 0])


def _model_minimum(
    entries: JointWorkingSet, point: JointIterate, model: _QuasiNewtonModel
) -> Array:
    """The minimum of the model plus the penalty.

    It is found by accelerated proximal gradient steps, which start afresh when they turn back.
    """
    metric = model.bound()
    stiffness, pull = metric / entries.copies, entries.w * point.U
    x = ahead = point.x
    momentum, enough = 1.0, None
    for _ in range(MOST_INNER_STEPS):
        force = pull - model.times(ahead - point.x) / entries.copies + stiffness * ahead
        x, last = entries.shrink(force, stiffness), x
        residual = metric * (x - ahead)
        size = float(np.vdot(residual, x - ahead))
        enough = REDUCTION**2 * size if enough is None else enough
        if size <= enough:
            break
        if np.vdot(residual, x - last) < 0:
            momentum = 1.0
        momentum, before = (1 + math.sqrt(1 + 4 * momentum**2)) / 2, momentum
        ahead = x + (before - 1) / momentum * (x - last)
    return x


def _dots(left: Array, right: Array) -> Array:
    return np.asarray(np.einsum("km,km->k", left, right))


def _ratio(above: Array, below: Array, otherwise: float) -> Array:
    """`above` / `below` where both are positive, and `otherwise` elsewhere."""
    out = np.full(len(above), otherwise)
    return np.divide(above, below, out=out, where=(above > 0) & (below > 0))
