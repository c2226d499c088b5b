"""One predictor-corrector step towards the optimality conditions.

    AW = I      LZ = mu I      parts * slacks = mu      A + L = S      W = C + U

Z is U + lambda2 I. At a boxed entry S is the difference of two positive parts, and the slacks are
the distances from U to the two ends of the box. No equation needs to hold at the start.
"""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from lvgg.model.problem import Problem
from lvgg.solvers.interior_point.cones import MatrixPair, Move, VectorPair
from lvgg.solvers.interior_point.entries import Entries
from lvgg.solvers.interior_point.newton_system import NewtonSystem
from lvgg.utils.arrays import Array

TO_BOUNDARY = 0.9
SIGNS = np.array([[1.0], [-1.0]])


@dataclass(frozen=True)
class Point:
    """Or a change of one. `pairs` holds (parts, slacks), (A, W) and, with a hidden part, (L, Z)."""

    S: Array
    U: Array
    pairs: list[Move]

    @classmethod
    def first(cls, problem: Problem, entries: Entries) -> Self:
        ridge = problem.penalty.diagonal(problem.p)
        slacks = np.tile(entries.radius, (2, 1))
        diagonals = [problem.p * (problem.covariance.diagonal + ridge)]
        if math.isfinite(problem.lambda2):
            diagonals.append(problem.lambda2 + ridge)
        # Steps stay short until the point outweighs the optimum, while too large a mu costs only
        # about a step for each factor of ten.
        mu = max(1.0, diagonals[0].max() / min(problem.penalty.lambda1, problem.lambda2))
        matrices = [(np.diag(mu / each), np.diag(each)) for each in diagonals]
        S = np.diag(sum(mu / each for each in diagonals))
        return cls(S, np.diag(ridge), [(mu / slacks, slacks), *matrices])

    def moved(self, change: "Point", length: float) -> "Point":
        pairs = [
            (x + length * dx, y + length * dy)
            for (x, y), (dx, dy) in zip(self.pairs, change.pairs, strict=True)
        ]
        return Point(self.S + length * change.S, self.U + length * change.U, pairs)

    @property
    def mu(self) -> float:
        """The mean excess of the products over their values at the optimum."""
        p, products = len(self.S), [float(np.vdot(x, y)) for x, y in self.pairs]
        products[1] = max(products[1] - p, 0.0)
        return sum(products) / (self.pairs[0][0].size + p * len(self.pairs[1:]))


class Step:
    """The conditions, linearised at a point. `limit` is that of the Newton system's block."""

    def __init__(self, problem: Problem, entries: Entries, point: Point, limit: int) -> None:
        self.entries, self.point = entries, point
        self.box = VectorPair(*point.pairs[0])
        self.matrices = [MatrixPair(*pair) for pair in point.pairs[1:]]
        self.give = 1 / self.box.ratio.sum(axis=0)
        self.system = NewtonSystem(self.matrices, entries, entries.padded(self.give), limit)
        offsets = problem.covariance.dense, np.diag(np.full(problem.p, problem.lambda2))
        self.dual_errors = [
            offset - pair.dual + point.U
            for offset, pair in zip(offsets, self.matrices, strict=False)
        ]
        self.S_error = sum(pair.primal for pair in self.matrices) - point.S
        positive, negative = self.box.primal
        self.parts_error = positive - negative - entries.of(point.S)[entries.boxed]
        upper, lower = self.box.dual
        self.U_error = entries.centre + entries.padded((lower - upper) / 2) - entries.of(point.U)

    def take(self) -> Point:
        """Mehrotra's rule: the further a step to mu = 0 would get, the lower the mu aimed at."""
        mu = self.point.mu
        predicted = self._direction(0.0, None)
        reached = self.point.moved(predicted, self._length(predicted)).mu
        change = self._direction(reached**2 / mu if mu else 0.0, predicted)
        return self.point.moved(change, self._length(change))

    def _length(self, change: Point) -> float:
        pairs: list[VectorPair | MatrixPair] = [self.box, *self.matrices]
        fall = max(pair.fall(move) for pair, move in zip(pairs, change.pairs, strict=True))
        return TO_BOUNDARY / max(fall, TO_BOUNDARY)

    def _direction(self, mu: float, predicted: Point | None) -> Point:
        entries, system, main = self.entries, self.system, self.matrices[0]
        moves = [None] * 3 if predicted is None else predicted.pairs
        box_pull = self.box.pull(mu, moves[0])
        pulls = [main.pull(max(mu, 1.0), moves[1])]
        pulls += [pair.pull(mu, moves[2]) for pair in self.matrices[1:]]
        # K dU + dS = force, and at a boxed entry dU = give * (dS - drift).
        force = self.S_error.copy()
        for pair, pull, error in zip(self.matrices, pulls, self.dual_errors, strict=True):
            force += pull - pair.metric(error)
        drift = box_pull[0] - box_pull[1] + self.parts_error
        right = entries.of(system.inverse_metric(force)) - self.U_error
        values = system.solve(right + entries.padded(self.give * drift))
        dS = entries.matrix(values)
        dU = system.inverse_metric(force - dS)
        slacks = -SIGNS * self.give * (values[entries.boxed] - drift)
        pairs = [(box_pull - self.box.ratio * slacks, slacks)]
        for pair, pull, error in zip(self.matrices, pulls, self.dual_errors, strict=True):
            pairs.append((pull - pair.metric(dU + error), dU + error))
        return Point(dS, dU, pairs)
