"""Takes a joint problem apart where it can, and chooses among the joint methods.

A problem with no coupling, or no hidden part, is first taken apart. The reduced method is then
tried, since it needs no p x p array, and gives way to splitting if the edges are many. If that
stalls, separate fits are tried, and last the interior-point method. That can take many minutes once
K p^2 is above about 10,000.
"""

import math
from collections.abc import Callable

import numpy as np

from lvgg.joint.certificate import JointCertificate
from lvgg.joint.problem import JointProblem
from lvgg.joint.solvers import interior_point, splitting
from lvgg.joint.solvers.descent import descend
from lvgg.joint.solvers.run import JointRun
from lvgg.joint.solvers.working_set import large_pairs
from lvgg.model.problem import Problem
from lvgg.model.result import Certificate
from lvgg.solvers import auto
from lvgg.solvers.auto import THIN_RANGE
from lvgg.solvers.components import MOST_LINKS, JoinedCertificate, assembled, independent_groups
from lvgg.solvers.dual.turns import FEWER_EDGES, variance_range
from lvgg.solvers.guesses import fallback_certificate
from lvgg.solvers.reduced.thin_certificate import plain_certificate
from lvgg.solvers.run import Candidate, Run
from lvgg.solvers.scan import GradientTiles
from lvgg.utils import memory
from lvgg.utils.arrays import Array
from lvgg.utils.threads import without_threads_in

# Below this many variables, splitting is the sooner whatever the edges are.
FEWEST_REDUCED = 80
# Iterations of splitting with no progress before it gives up. It is less patient up to the K p^2 at
# which the interior-point method takes only seconds.
PATIENCE, SHORT_PATIENCE, SMALL = 600, 100, 4000


def solve(problem: JointProblem, run: JointRun) -> None:
    """Solve a joint problem, and leave the answer in the run."""
    if not problem.coupling:
        solve_conditions(problem, run, run.tol)
    elif math.isinf(problem.lambda2):
        solve_groups(problem, run, _solve_whole)
    else:
        _solve_whole(problem, run)


def _solve_whole(problem: JointProblem, run: JointRun) -> None:
    needed = splitting.BYTES_AN_ENTRY * len(problem.parts) * problem.p**2
    dense_fits, started = memory.fits(needed), False
    if problem.p >= FEWEST_REDUCED and max(map(variance_range, problem.parts)) < THIN_RANGE:
        with without_threads_in("scipy"):
            started = descend(problem, run, _budget(problem) if dense_fits else math.inf)
    if run.unfinished and (dense_fits or not started):
        memory.require(needed, problem.p, FEWER_EDGES)
        if started:
            run.restart()
        _solve_densely(problem, run)
    if math.isinf(run.gap):
        # Each condition's box lies within the dual set.
        run.prove(JointCertificate.of(problem, [_loose_proof(part) for part in problem.parts]))


def _solve_densely(problem: JointProblem, run: JointRun) -> None:
    small = len(problem.parts) * problem.p**2 <= SMALL
    with without_threads_in("numpy"):
        splitting.split(problem, run, SHORT_PATIENCE if small else PATIENCE)
    if run.unfinished:
        # The solvers of one condition stall less, and under a weak coupling they are near enough.
        solve_conditions(problem, run, run.tol / 2)
    if run.unfinished and interior_point.is_within_reach(problem):
        interior_point.follow_path(problem, run)


def _budget(problem: JointProblem) -> float:
    """What the reduced method may expect to take, by its own estimate, before splitting wins."""
    return len(problem.parts) * (4 * problem.p**2 + 1e-3 * problem.p**3)


def _loose_proof(part: Problem) -> Certificate:
    """A loose but finite bound for one condition, for a run that ends without a proof."""
    run, X = Run(part, tol=1.0), part.covariance.factor
    if X is None or variance_range(part) >= THIN_RANGE:
        return fallback_certificate(part, run)
    return plain_certificate(part, X, run.completion)


def solve_conditions(problem: JointProblem, run: JointRun, tol: float) -> None:
    """Solve each condition alone.

    Their bound holds for any coupling, since each box lies within the dual set.
    """
    candidates, proofs = [], []
    for k, part in enumerate(problem.parts):
        own = Run(part, tol=tol, max_iter=run.max_iter, start=run.start_of(k), callback=run.follow)
        auto.solve(part, own)
        assert own.certificate is not None
        candidates.append(own.best)
        proofs.append(own.certificate)
    run.offer(candidates)
    run.prove(JointCertificate.of(problem, proofs))


def solve_groups(
    problem: JointProblem, run: JointRun, solve: Callable[[JointProblem, JointRun], None]
) -> None:
    """Call `solve` on each independent group of variables, and join the answers.

    With no hidden part, variables are independent unless their w_k C_k leave the dual set.
    """
    groups = _groups(problem)
    if groups is None:
        solve(problem, run)
        return
    # A variable on its own is already right in the run's diagonal start.
    objectives = bounds = _objectives(run)
    solved = []
    for members in groups:
        part = problem.restricted(members)
        starts = run.starts and [start.restricted(members) for start in run.starts]
        inner = JointRun(
            part, tol=run.tol, max_iter=run.max_iter, starts=starts, callback=run.follow
        )
        alone = _objectives(inner)
        solve(part, inner)
        assert inner.certificate is not None
        objectives = objectives + _objectives(inner) - alone
        bounds = bounds + inner.certificate.bounds - alone
        solved.append((members, inner.best.parts, inner.certificate))
    candidates, proofs = [], []
    for k, (own, start) in enumerate(zip(problem.parts, run.best.parts, strict=True)):
        S = assembled(start.S, [(members, best[k].S) for members, best, _ in solved])
        candidates.append(Candidate(S, start.H, float(objectives[k])))
        slices = [(members, proof.parts[k]) for members, _, proof in solved]
        proofs.append(JoinedCertificate(own, slices, float(bounds[k])))
    run.offer(candidates)
    run.prove(JointCertificate.of(problem, proofs))
    if not groups:
        run.step()


def _objectives(run: JointRun) -> Array:
    return np.array([part.objective for part in run.best.parts])


def _groups(problem: JointProblem) -> list[Array] | None:
    """The variables that have links, in independent groups. None if splitting gains nothing."""
    p, penalty = problem.p, problem.parts[0].penalty
    tiles = [GradientTiles(Xt.T, np.zeros((p, 0)), None, penalty) for Xt in problem.factors]
    found = large_pairs(problem, tiles, 1.0, MOST_LINKS * p)
    return None if found is None else independent_groups((found.rows, found.columns), p)
