"""The bookkeeping of a joint fit."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from lvgg.joint.certificate import JointCertificate
from lvgg.joint.problem import JointProblem
from lvgg.model.result import Progress
from lvgg.solvers.run import BaseRun, Candidate, WarmStart, best_diagonal


@dataclass(frozen=True)
class JointCandidate:
    """A candidate for each condition, and their joint objective."""

    parts: Sequence[Candidate]
    objective: float


class JointRun(BaseRun[JointCandidate, JointCertificate]):
    """The progress and the settings of a joint fit.

    It starts from each condition's best diagonal S. `starts` has a warm start for each condition.
    """

    def __init__(
        self,
        problem: JointProblem,
        *,
        tol: float,
        max_iter: int | None = None,
        starts: Sequence[WarmStart] | None = None,
        callback: Callable[[Progress], object] | None = None,
    ) -> None:
        self.problem, self.starts, self.tol = problem, starts, tol
        first = self._joined([best_diagonal(part) for part in problem.parts])
        super().__init__(first, tol * len(problem.parts) * problem.p, max_iter, callback)

    def offer(self, parts: Sequence[Candidate]) -> None:
        self.keep_if_better(self._joined(parts))

    def start_of(self, condition: int) -> WarmStart | None:
        return None if self.starts is None else self.starts[condition]

    def restart(self) -> None:
        """Let the next method start from the best candidate."""
        penalties = self.problem.lambda1, self.problem.lambda2
        self.starts = [WarmStart(part.S, part.H, *penalties) for part in self.best.parts]

    def _joined(self, parts: Sequence[Candidate]) -> JointCandidate:
        own = float(self.problem.shares @ [part.objective for part in parts])
        return JointCandidate(parts, own + self.problem.coupling_term([part.S for part in parts]))
