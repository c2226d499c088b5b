"""Follows the central path, and turns its points into sparse candidates and proofs.

Predictor-corrector steps lead towards the optimality conditions, for one condition or several:

    AW = I      LZ = mu I      A + L = S      W = C + U

Z is U + lambda2 I, and each of the constraints on U has a pair whose products are mu as well. No
equation needs to hold at the start.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import sparse

from lvgg.model.problem import Problem
from lvgg.solvers.certificate import dense_certificate, dense_objective
from lvgg.solvers.dual.polish import best_loadings, offer_polished
from lvgg.solvers.interior_point.cones import BoxConstraint, Constraint, MatrixPair, PrimalDual
from lvgg.solvers.interior_point.newton_system import (
    FIRST_BLOCK,
    AllowedEntries,
    InverseMetric,
    NewtonSystem,
    farthest_dual,
)
from lvgg.solvers.run import BaseRun, Run
from lvgg.utils.arrays import Array

# The share of the way to a cone's boundary that a step may go. Nearer would shorten the next one.
TO_BOUNDARY = 0.9

# A step takes time as p^4: a few seconds at this size.
MOST_VARIABLES = 400
MOST_STEPS = 80
# Near the end a step cuts mu tenfold, so after this many proofs only rounding is left.
MOST_PROOFS = 20


@dataclass(frozen=True)
class ConicProgramme:
    """What the method solves: the conditions' problems, their weights `w` and the constraints.

    `w` is a column, and the constraints are on w U.
    """

    parts: Sequence[Problem]
    w: Array
    entries: AllowedEntries
    constraints: Sequence[Constraint]


@dataclass(frozen=True)
class PathPoint:
    """A primal and dual point near the central path, or a change of one.

    S and U are K x p x p, and `constraints` has a pair for each constraint. For each condition
    `matrices` holds (A, W) and, with a hidden part, (L, Z).
    """

    S: Array
    U: Array
    constraints: list[PrimalDual]
    matrices: list[list[PrimalDual]]

    @classmethod
    def first(cls, programme: ConicProgramme) -> Self:
        """The diagonal point that the path starts from."""
        first = programme.parts[0]
        ridge = first.penalty.diagonal(first.p)
        cone = [first.lambda2 + ridge] if math.isfinite(first.lambda2) else []
        duals = [[part.p * (part.covariance.diagonal + ridge), *cone] for part in programme.parts]
        # Steps stay short until the point outweighs the optimum, while too large a mu costs only
        # about a step for each factor of ten.
        highest = max(own[0].max() for own in duals)
        mu = max(1.0, highest / min(first.penalty.lambda1, first.lambda2))
        matrices = [[(np.diag(mu / each), np.diag(each)) for each in own] for own in duals]
        S = np.array([np.diag(sum(mu / each for each in own)) for own in duals])
        U = np.array([np.diag(ridge)] * len(duals))
        return cls(S, U, [constraint.first(mu) for constraint in programme.constraints], matrices)

    def moved(self, change: "PathPoint", length: float) -> "PathPoint":
        def along(pairs: list[PrimalDual], moves: list[PrimalDual]) -> list[PrimalDual]:
            both = zip(pairs, moves, strict=True)
            return [(x + length * dx, y + length * dy) for (x, y), (dx, dy) in both]

        S, U = self.S + length * change.S, self.U + length * change.U
        matrices = list(map(along, self.matrices, change.matrices))
        return PathPoint(S, U, along(self.constraints, change.constraints), matrices)

    def precision_roots(self) -> Array:
        """The root of each diagonal entry of each A."""
        return np.sqrt([pairs[0][0].diagonal() for pairs in self.matrices])

    def mu(self, programme: ConicProgramme) -> float:
        """The mean excess of the products over their values at the optimum."""
        p, degree = (
            programme.entries.p,
            sum(constraint.degree for constraint in programme.constraints),
        )
        total = sum(float(np.vdot(*pair)) for pair in self.constraints)
        for main, *cones in self.matrices:
            total += max(float(np.vdot(*main)) - p, 0.0)
            total += sum(float(np.vdot(*pair)) for pair in cones)
            degree += p * (1 + len(cones))
        return total / degree


class _LinearisedCondition:
    """One condition's matrix equations, linearised."""

    def __init__(self, problem: Problem, S: Array, U: Array, pairs: list[PrimalDual]) -> None:
        self.pairs = [MatrixPair(*pair) for pair in pairs]
        offsets = problem.covariance.dense, np.diag(np.full(problem.p, problem.lambda2))
        self.dual_errors = [
            offset - pair.dual + U for offset, pair in zip(offsets, self.pairs, strict=False)
        ]
        self.S_error = sum(pair.primal for pair in self.pairs) - S
        self.inverse = InverseMetric(self.pairs)

    def pulls(self, mu: float, predicted: list[PrimalDual] | None) -> list[Array]:
        moves = [None] * 2 if predicted is None else predicted
        return list(map(MatrixPair.pull, self.pairs, (max(mu, 1.0), mu), moves))

    def force(self, pulls: list[Array]) -> Array:
        """The value that a step must give to K dU + dS."""
        force: Array = self.S_error.copy()
        for pair, pull, error in zip(self.pairs, pulls, self.dual_errors, strict=True):
            force += pull - pair.metric(error)
        return force

    def moves(self, pulls: list[Array], dU: Array) -> list[PrimalDual]:
        rows = zip(self.pairs, pulls, self.dual_errors, strict=True)
        return [(pull - pair.metric(dU + error), dU + error) for pair, pull, error in rows]


class PredictorCorrector:
    """One step, from the optimality conditions linearised at a point.

    `block` is the Newton system's `limit`.
    """

    def __init__(self, programme: ConicProgramme, point: PathPoint, block: int) -> None:
        self.programme, self.point = programme, point
        entries, w = programme.entries, programme.w
        S = entries.of(point.S)[:, entries.boxed]
        self.constraints = [
            constraint.at(pair, S)
            for constraint, pair in zip(programme.constraints, point.constraints, strict=True)
        ]
        self.conditions = list(
            map(_LinearisedCondition, programme.parts, point.S, point.U, point.matrices)
        )
        compliance = entries.padded(np.sum([each.compliance for each in self.constraints], axis=0))
        metrics = [condition.inverse for condition in self.conditions]
        self.system = NewtonSystem(metrics, w, entries, compliance, block)
        values = entries.padded(np.sum([each.value for each in self.constraints], axis=0))
        self.dual_error = values + w * (entries.centre - entries.of(point.U))

    def take(self) -> PathPoint:
        """The next point, by Mehrotra's rule.

        The further a step to mu = 0 would get, the lower the mu that is aimed at.
        """
        mu = self.point.mu(self.programme)
        predicted = self._direction(0.0, None)
        reached = self.point.moved(predicted, self._length(predicted)).mu(self.programme)
        change = self._direction(reached**2 / mu if mu else 0.0, predicted)
        return self.point.moved(change, self._length(change))

    def _length(self, change: PathPoint) -> float:
        falls = [
            constraint.fall(move)
            for constraint, move in zip(self.constraints, change.constraints, strict=True)
        ]
        for condition, moves in zip(self.conditions, change.matrices, strict=True):
            falls += map(MatrixPair.fall, condition.pairs, moves)
        return TO_BOUNDARY / max(*falls, TO_BOUNDARY)

    def _direction(self, mu: float, predicted: PathPoint | None) -> PathPoint:
        entries, conditions, system = self.programme.entries, self.conditions, self.system
        constraint_pulls = [
            constraint.pull(mu, None if predicted is None else predicted.constraints[number])
            for number, constraint in enumerate(self.constraints)
        ]
        pulls = [
            condition.pulls(mu, None if predicted is None else predicted.matrices[number])
            for number, condition in enumerate(conditions)
        ]
        force = np.array(list(map(_LinearisedCondition.force, conditions, pulls)))
        right = self.programme.w * entries.of(system.inverse_metric(force)) - self.dual_error
        pulled = list(zip(self.constraints, constraint_pulls, strict=True))
        for constraint, pull in pulled:
            right += entries.padded(constraint.offset(pull))
        values = system.solve(right)
        dS = entries.matrix(values)
        dU = system.inverse_metric(force - dS)
        constraints = [
            constraint.change(pull, values[:, entries.boxed]) for constraint, pull in pulled
        ]
        return PathPoint(
            dS, dU, constraints, list(map(_LinearisedCondition.moves, conditions, pulls, dU))
        )


def follow_path(problem: Problem, run: Run) -> None:
    """Solve a problem of one condition, and leave the answer in the run."""
    box = problem.penalty.dense(problem.p)
    # Where the box is wider than U can go, S is zero.
    entries, one = AllowedEntries(box, box < farthest_dual(problem)), np.ones((1, 1))
    programme = ConicProgramme([problem], one, entries, [BoxConstraint(one, entries.radius[None])])
    for point in points_to_certify(programme, run):
        _certify(problem, run, _sparse_part(entries, point), point.U[0])


def points_to_certify(programme: ConicProgramme, run: BaseRun) -> Iterator[PathPoint]:
    """Follow the path, and yield the points that are near enough its end to try a proof.

    It steps until the run is certified or out of iterations, or rounding ends the path.
    """
    point, block, proofs = PathPoint.first(programme), FIRST_BLOCK, 0
    for _ in range(MOST_STEPS):
        try:
            with np.errstate(over="raise", divide="raise", invalid="raise"):
                step = PredictorCorrector(programme, point, block)
                point, block = step.take(), step.system.limit
        except (np.linalg.LinAlgError, FloatingPointError):
            return
        # The gap on the path is at least K p mu. A tol beyond reach still gets the best proof.
        size = len(programme.parts) * programme.entries.p
        if point.mu(programme) < max(100 * run.target / size, 1e-6):
            yield point
            proofs += 1
        if not run.step() or proofs == MOST_PROOFS:
            return


def _sparse_part(entries: AllowedEntries, point: PathPoint) -> sparse.csr_array:
    """S without the entries that only the barrier keeps from zero."""
    S, slack = point.S[0], point.constraints[0][1].min(axis=(0, 1)) / entries.radius
    root = point.precision_roots()[0]
    size = entries.of(np.abs(S) / np.outer(root, root))[entries.boxed]
    dropped = entries.matrix(entries.padded(size < slack)) > 0
    return sparse.csr_array(np.where(dropped, 0.0, S))


def _certify(problem: Problem, run: Run, S: sparse.csr_array, U: Array) -> None:
    rank = problem.p if math.isfinite(problem.lambda2) else 0
    H = best_loadings(problem, S, np.diag(np.sqrt(np.abs(S.diagonal()))), rank, steps=0)
    run.offer(S, H, dense_objective(problem, S, H))
    run.prove(dense_certificate(problem, U.copy()))
    if not run.certified:
        offer_polished(problem, run, S, H)
