"""When a reduced method steps, scans and tries a proof."""

import math
from collections import deque
from collections.abc import Callable
from typing import Any, Generic, Protocol, Self, TypeVar

from lvgg.solvers.lbfgs import MEMORY, CurvaturePairs
from lvgg.solvers.run import BaseRun, ResidualMonitor
from lvgg.utils.arrays import Array

# A descent has about this many steps, and each also costs this many microseconds in Python.
STEPS, STEP_COST = 35, 3000
# The share of the target gap that goes on shrinking U into the cone, until a proof falls short.
ALLOWANCE = 0.7


class WorkingSetLike(Protocol):
    """A working set, of one condition or of several. `WorkingSet` documents its methods."""

    @property
    def cost(self) -> float: ...
    @property
    def problem(self) -> Any: ...
    def point(self, hidden: Any) -> Any: ...
    def refined(self, point: Any) -> Any: ...
    def residual(self, point: Any) -> float: ...
    def has_violators(self, point: Any) -> bool: ...
    def transfer_from(self, old: Self) -> Callable[[Array], Array]: ...


class HasHiddenFactor(Protocol):
    """Whatever has G, with the hidden part of W as GG'. Several conditions have one each."""

    @property
    def G(self) -> Any: ...


class IterateLike(HasHiddenFactor, Protocol):
    """An iterate, of one condition or of several, as `ReducedIterate` is."""

    @property
    def hidden(self) -> Any: ...


SetT = TypeVar("SetT", bound=WorkingSetLike, contravariant=True)
IterateT = TypeVar("IterateT", bound=IterateLike, contravariant=True)
AlignmentT = TypeVar("AlignmentT", bound=HasHiddenFactor)
RunT = TypeVar("RunT", bound=BaseRun, contravariant=True)


class Prover(Protocol[SetT, IterateT, AlignmentT, RunT]):
    """The functions of a module such as `thin_proof`, which documents them."""

    def tolerable_excess(self, entries: SetT, point: IterateT, allowance: float) -> float: ...
    def aligned(self, entries: SetT, point: IterateT, excess: float) -> AlignmentT: ...
    def cone_violation(self, entries: SetT, point: IterateT, alignment: AlignmentT, /) -> float: ...
    def prove(self, entries: SetT, point: IterateT, G: Any, excess: float, run: RunT) -> None: ...
    def offer(self, entries: SetT, point: IterateT, run: RunT) -> None: ...


class DescentSchedule(Generic[SetT, IterateT, AlignmentT, RunT]):
    """Takes steps, with a scan or a proof whenever one is worth its cost.

    `step`, `widened` and `prover` are what differs between one condition and several.
    """

    def __init__(
        self,
        entries: SetT,
        point: IterateT,
        run: RunT,
        budget: float,
        *,
        step: Callable[[SetT, IterateT, CurvaturePairs], IterateT | None],
        widened: Callable[[SetT, IterateT, Any, float], SetT | None],
        prover: Prover[SetT, IterateT, AlignmentT, RunT],
    ) -> None:
        self.step, self.widened, self.prover = step, widened, prover
        self.entries, self.point = entries, point
        self.run, self.budget = run, budget
        self.pairs: CurvaturePairs = deque(maxlen=MEMORY)
        # A descent that is slower than expected may spend the budget twice over.
        steps = max(2 * budget / (STEP_COST + entries.cost / STEPS), 100)
        self.last_iteration = run.n_iter + steps
        self.monitor = ResidualMonitor(0.07 * run.target, int(min(steps / 5, 200)))
        self.allowance = ALLOWANCE * run.target
        self.scanned_at, self.scanned_after = entries.residual(self.point), run.n_iter

    def iterate(self) -> None:
        """Iterate until the run is certified or out of iterations, or progress stops."""
        run, failures = self.run, 0
        while True:
            if (moved := self.step(self.entries, self.point, self.pairs)) is None:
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
                few_edges = self._widen(moved.G)
            finishing = finishing or not few_edges
            if finishing:
                self.prover.offer(self.entries, self.point, run)
            if not run.step() or finishing:
                return

    def _scan_is_due(self, residual: float) -> bool:
        """Whether the residual has fallen enough since the last scan to pay for another.

        A scan costs about one step for each 1,000 variables, and a proof brings its own.
        """
        waited = self.run.n_iter - self.scanned_after >= 4 + self.entries.problem.p / 1000
        return waited and 10 * self.run.target < residual < 0.01 * self.scanned_at

    def _prove(self, residual: float, regardless: bool) -> bool:
        """Try a proof, unless it is likely to fail. False if the edges have become too many."""
        run = self.run
        # The cone constraint needs eigenvectors that have caught up with S.
        self.point = self.entries.refined(self.point)
        excess = self.prover.tolerable_excess(self.entries, self.point, self.allowance)
        alignment = self.prover.aligned(self.entries, self.point, excess)
        violation = self.prover.cone_violation(self.entries, self.point, alignment)
        if violation > excess and not regardless:
            self.monitor.threshold = residual * min(max(0.7 * excess / violation, 0.02), 0.5)
            return True
        if not self._widen(alignment.G):
            return False
        entries, point = self.entries, self.point
        has_violators = entries.has_violators(point)
        if has_violators:
            violation = self.prover.cone_violation(entries, point, alignment)
        if regardless or violation <= excess:
            self.prover.prove(entries, point, alignment.G, excess, run)
            self.prover.offer(entries, point, run)
        # New entries restart the descent, and say nothing about how near a proof was.
        if not has_violators:
            self.monitor.missed(residual, run)
            if math.isfinite(run.gap):
                self.allowance *= 0.7
        return True

    def _widen(self, G: Any) -> bool:
        """Scan for a new working set. False if it is far too large."""
        old, hidden = self.entries, self.point.hidden
        entries = self.widened(old, self.point, G, 4 * self.budget)
        if entries is None:
            return False
        carry = entries.transfer_from(old)
        self.pairs = deque(((carry(s), carry(y)) for s, y in self.pairs), MEMORY)
        before = old.residual(self.point)
        self.entries, self.point = entries, entries.point(hidden)
        self.scanned_at, self.scanned_after = entries.residual(self.point), self.run.n_iter
        if self.scanned_at > 4 * before and entries.has_violators(self.point):
            self.monitor = ResidualMonitor(self.monitor.threshold, self.monitor.patience)
        return True
