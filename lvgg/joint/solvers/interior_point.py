"""The last resort: the interior-point method, with the coupling as one more constraint on U."""

from dataclasses import dataclass

import numpy as np

from lvgg.joint.problem import JointProblem
from lvgg.joint.solvers import dense_proof
from lvgg.joint.solvers.run import JointRun
from lvgg.solvers.interior_point.cones import (
    BoxConstraint,
    Constraint,
    LinearisedConstraint,
    PrimalDual,
)
from lvgg.solvers.interior_point.newton_system import AllowedEntries, farthest_dual
from lvgg.solvers.interior_point.path import (
    MOST_VARIABLES,
    ConicProgramme,
    PathPoint,
    points_to_certify,
)
from lvgg.utils.arrays import Array


def is_within_reach(problem: JointProblem) -> bool:
    """Whether the problem has no more unknowns than the largest one of a single condition."""
    return len(problem.parts) * problem.p**2 <= MOST_VARIABLES**2


def follow_path(problem: JointProblem, run: JointRun) -> None:
    """Solve a joint problem, and leave the answer in the run."""
    programme = _programme(problem)
    for point in points_to_certify(programme, run):
        dense_proof.offer(run, _sparse_parts(problem, programme, point))
        dense_proof.prove(run, point.U.copy(), np.ones(point.U.shape[:2]))


def _programme(problem: JointProblem) -> ConicProgramme:
    K, w = len(problem.parts), problem.shares[:, None]
    box = problem.parts[0].penalty.dense(problem.p)
    farthest = np.max([farthest_dual(part) for part in problem.parts], axis=0)
    # Where the box is wider than any U can go, every S is zero.
    entries = AllowedEntries(box, box < farthest)
    # A coupling above this binds nowhere, and would only cost digits.
    coupling = np.minimum(problem.coupling, 3 * K * entries.of(farthest)[entries.boxed])
    coupled: Constraint
    if problem.kind == "group":
        coupled = BallConstraint(coupling, K)
    else:
        coupled = BoxConstraint(np.diff(np.eye(K), axis=0), np.tile(coupling, (K - 1, 1)))
    return ConicProgramme(
        problem.parts, w, entries, [BoxConstraint(np.eye(K), w * entries.radius), coupled]
    )


def _sparse_parts(problem: JointProblem, programme: ConicProgramme, point: PathPoint) -> Array:
    """S without the entries and the changes that only the barrier keeps from zero."""
    entries, penalty, root = programme.entries, problem.pair_penalty, point.precision_roots()
    i, j = entries.rows[entries.boxed], entries.columns[entries.boxed]
    both = zip(programme.constraints, point.constraints, strict=True)
    V, values = sum(constraint.value(pair) for constraint, pair in both), point.S[:, i, j]
    stiffness = penalty.box * penalty.widening / root[:, i] / root[:, j]
    S = point.S.copy()
    pattern = penalty.shrink(V + stiffness * values, stiffness)
    S[:, i, j] = S[:, j, i] = penalty.with_pattern_of(values, pattern)
    return S


@dataclass(frozen=True)
class BallConstraint:
    """The group penalty's constraint on w U: a ball for each pair of variables.

    A vector z within `radius` of zero is the point y = (radius, -z) of the second-order cone, and
    its partner is x = (t, S) with t at least the length of S. Each array has a column for each
    pair.
    """

    radius: Array
    conditions: int

    @property
    def degree(self) -> int:
        return len(self.radius)

    def first(self, mu: float) -> PrimalDual:
        zeros = np.zeros((self.conditions, len(self.radius)))
        return np.vstack([mu / self.radius, zeros]), np.vstack([self.radius, zeros])

    def value(self, pair: PrimalDual) -> Array:
        return -pair[1][1:]

    def at(self, pair: PrimalDual, S: Array) -> LinearisedConstraint:
        return _LinearisedBall(self, pair, S)


class _LinearisedBall:
    """The ball, linearised in the scaling of Nesterov and Todd.

    dx = pull - N^2 dy, and N y = N^-1 x = `middle`. N is `stretch` times the hyperbolic rotation
    that takes the cone's axis to the unit vector `w`.
    """

    def __init__(self, ball: BallConstraint, pair: PrimalDual, S: Array) -> None:
        self.x, self.y = x, y = pair
        self.value, self.error = ball.value(pair), x[1:] - S
        self.stretch = np.sqrt(_norm(x) / _norm(y))
        unit_x, unit_y = x / _norm(x), y / _norm(y)
        self.w = (unit_x + _mirrored(unit_y)) / np.sqrt(2 + 2 * _dots(unit_x, unit_y))
        self.middle = self.stretch * _rotated(self.w, y)
        tail = self.w[1:]
        along = 2 * tail * tail[:, None] / (1 + 2 * _dots(tail, tail))
        self.compliance = (np.eye(len(tail))[:, :, None] - along) / self.stretch**2

    def pull(self, mu: float, predicted: PrimalDual | None) -> Array:
        aim = np.zeros(self.x.shape)
        aim[0] = mu
        if predicted is not None:
            dx = _rotated(_mirrored(self.w), predicted[0])
            dy = _rotated(self.w, predicted[1])
            aim -= np.vstack([_dots(dx, dy), dx[0] * dy[1:] + dy[0] * dx[1:]])
        # Divide by `middle`, in the cone's Jordan product.
        middle = self.middle
        head = _dots(_mirrored(middle), aim) / (_norm(self.x) * _norm(self.y))
        quotient = np.vstack([head, (aim[1:] - head * middle[1:]) / middle[0]])
        return np.asarray(self.stretch * _rotated(self.w, quotient) - self.x)

    def offset(self, pull: Array) -> Array:
        return self._times_compliance(pull[1:] + self.error)

    def change(self, pull: Array, dS: Array) -> PrimalDual:
        tail = dS - self.error
        dz = self._times_compliance(tail - pull[1:])
        # The same as from N^2 dy, but with no large terms that cancel.
        w, length = self.w, 1 + 2 * _dots(self.w[1:], self.w[1:])
        head = pull[0] + 2 * w[0] * _dots(w[1:], tail - pull[1:]) / length
        return np.vstack([head, tail]), np.vstack([np.zeros(len(head)), -dz])

    def fall(self, move: PrimalDual) -> float:
        """The largest share of the way to the cone's surface that either vector goes."""
        falls = []
        for point, change in zip((self.x, self.y), move, strict=True):
            seen = _rotated(_mirrored(point / _norm(point)), change) / _norm(point)
            falls.append(np.sqrt(_dots(seen[1:], seen[1:])) - seen[0])
        return float(np.max(falls, initial=0.0))

    def _times_compliance(self, vectors: Array) -> Array:
        return np.asarray(np.einsum("klm,lm->km", self.compliance, vectors))


def _dots(left: Array, right: Array) -> Array:
    return np.asarray(np.einsum("km,km->m", left, right))


def _norm(x: Array) -> Array:
    """The hyperbolic norm, which is zero on the cone's surface."""
    length = np.sqrt(_dots(x[1:], x[1:]))
    return np.asarray(np.sqrt((x[0] - length) * (x[0] + length)))


def _mirrored(x: Array) -> Array:
    return np.vstack([x[0], -x[1:]])


def _rotated(w: Array, x: Array) -> Array:
    """x after the hyperbolic rotation that takes the axis to w. The mirror image of w undoes it."""
    inner = _dots(w[1:], x[1:])
    return np.vstack([w[0] * x[0] + inner, x[1:] + (x[0] + inner / (1 + w[0])) * w[1:]])
