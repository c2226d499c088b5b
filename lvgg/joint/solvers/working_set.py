"""The reduced joint objective as a function of a few entries, which all conditions share.

`large_pairs` finds those entries, without holding any matrix whole.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from lvgg.joint.problem import JointProblem
from lvgg.solvers.reduced.hidden import HiddenPart
from lvgg.solvers.reduced.working_set import ReducedIterate, WorkingSet
from lvgg.solvers.scan import GradientTiles, LargeEntries, below_diagonal, gathered
from lvgg.utils.arrays import Array


@dataclass(frozen=True)
class JointIterate:
    """The conditions' iterates on their shared working set.

    Each array has a row for each condition. `stiffness` is the guess at the Hessian's diagonal for
    one entry, without its mirror image. `x_next` is where a proximal gradient step of that metric
    leads.
    """

    parts: Sequence[ReducedIterate]
    objective: float
    x: Array
    U: Array
    stiffness: Array
    x_next: Array

    @property
    def hidden(self) -> list[HiddenPart]:
        return [part.hidden for part in self.parts]

    @cached_property
    def G(self) -> list[Array]:
        return [part.G for part in self.parts]


class JointWorkingSet:
    """One working set for each condition, all with the entries of `first`."""

    def __init__(self, problem: JointProblem, first: WorkingSet) -> None:
        self.problem, self.copies = problem, first.copies
        self.parts = [first, *map(first.for_data, problem.parts[1:], problem.factors[1:])]
        self.w, self.cost = problem.shares[:, None], len(self.parts) * first.cost

    def evaluate(self, x: Array, near: Sequence[HiddenPart]) -> JointIterate | None:
        """The iterate at x, or None unless every S is positive definite."""
        points = []
        for entries, row, hidden in zip(self.parts, x, near, strict=True):
            if (point := entries.evaluate(row, hidden)) is None:
                return None
            points.append(point)
        return self._joined(points)

    def refined(self, point: JointIterate) -> JointIterate:
        return self._joined(list(map(WorkingSet.refined, self.parts, point.parts)))

    def point(self, hidden: Sequence[HiddenPart]) -> JointIterate:
        return self._joined(list(map(WorkingSet.point, self.parts, hidden)))

    def _joined(self, parts: Sequence[ReducedIterate]) -> JointIterate:
        x, U = np.array([part.x for part in parts]), np.array([part.U for part in parts])
        stiffness = self.w * np.array([part.curvature for part in parts]) / self.copies
        coupled = 2 * self.problem.pair_penalty.coupled(x[:, self.problem.p :]).sum()
        objective = float(self.problem.shares @ [part.objective for part in parts] + coupled)
        x_next = self.shrink(self.w * U + stiffness * x, stiffness)
        return JointIterate(parts, objective, x, U, stiffness, x_next)

    def shrink(self, force: Array, stiffness: Array) -> Array:
        """The proximal step. The diagonal stays positive, where its penalty is linear."""
        p, x = self.problem.p, np.empty(force.shape)
        x[:, :p] = (force[:, :p] - self.w * self.problem.ridge) / stiffness[:, :p]
        x[:, p:] = self.problem.pair_penalty.shrink(force[:, p:], stiffness[:, p:])
        return x

    def penalty_change(self, x: Array, moved: Array) -> float:
        p, values = self.problem.p, self.problem.pair_penalty.values
        diagonal = self.problem.ridge * np.sum(self.w * (moved[:, :p] - x[:, :p]))
        return float(diagonal + 2 * np.sum(values(moved[:, p:]) - values(x[:, p:])))

    def correction(self, point: JointIterate, U: Array) -> Array:
        """What U lacks of being a subgradient of the penalty at a point next to this one."""
        p, pulled = self.problem.p, self.w * U
        force = pulled + point.stiffness * point.x
        V = force - point.stiffness * self.shrink(force, point.stiffness)
        V[:, :p] = self.w * self.problem.ridge
        V[:, p:] = self.problem.pair_penalty.inside(V[:, p:])
        return np.asarray((V - pulled) / self.w)

    def transfer_from(self, old: "JointWorkingSet") -> Callable[[Array], Array]:
        return self.parts[0].transfer_from(old.parts[0])

    def residual(self, point: JointIterate) -> float:
        """A squared step, roughly proportional to the objective's excess over its least here."""
        return float(np.sum(self.copies * point.stiffness * (point.x_next - point.x) ** 2))

    def has_violators(self, point: JointIterate) -> bool:
        """Whether a pair that no condition links should be linked."""
        return bool(np.any(point.x_next.any(axis=0) & ~point.x.any(axis=0)))


def large_pairs(
    problem: JointProblem, tiles: Sequence[GradientTiles], share: float, limit: int
) -> LargeEntries | None:
    """Every pair whose dual norm is above `share`, and perhaps a few more. None if over `limit`.

    Above 1, a pair's entries of C - W leave the dual set. The widened box lies within that set. It
    rules out most pairs at a glance, and bounds what rounding can add to a dual norm.
    """
    penalty, margin = problem.pair_penalty, max(each.margin for each in tiles)
    near = share - margin / penalty.widening

    def band(first: int) -> Iterator[LargeEntries]:
        for row in zip(*(each.band(first) for each in tiles), strict=True):
            top, values = row[0][0], np.array([tile for _, tile in row])
            large = np.abs(values).max(axis=0) > near * penalty.widening
            i, j = below_diagonal(large, top - first)
            dual_norm = penalty.dual_norm(penalty.box * values[:, i, j])
            kept = dual_norm > near
            yield LargeEntries(i[kept] + top, j[kept] + first, dual_norm[kept] + share - near)

    return gathered(band, tiles[0].order, limit)
