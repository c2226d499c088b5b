"""Chooses among the fast methods. docs/methods.md gives the reasons."""

import math

from lvgg.model.problem import Problem
from lvgg.solvers import components
from lvgg.solvers.dual.turns import bytes_needed, take_turns, variance_range
from lvgg.solvers.reduced import descent
from lvgg.solvers.reduced.thin_certificate import plain_certificate
from lvgg.solvers.run import Run
from lvgg.utils import memory
from lvgg.utils.threads import without_threads_in

# The largest ratio of a variance to lambda1 at which thin factors of C + U still show U.
THIN_RANGE = 1e8


def solve(problem: Problem, run: Run) -> bool:
    if math.isinf(problem.lambda2):
        components.solve_each(problem, run, take_turns)
        return run.certified
    X = problem.covariance.factor
    in_range = variance_range(problem) < THIN_RANGE
    if X is not None and in_range and problem.penalty.diagonal(problem.p).all():
        # Past this size, decomposing a block of S costs more than a dense sweep.
        largest_block = int(5 * problem.p ** (2 / 3))
        with without_threads_in("scipy"):
            few_edges = descent.descend(problem, X, run, largest_block)
        if run.certified:
            return True
        if not run.unfinished or (few_edges and not memory.fits(bytes_needed(problem))):
            run.prove(plain_certificate(problem, X))
            return run.certified
        if few_edges:
            run.restart(problem)
    take_turns(problem, run)
    return run.certified
