"""Chooses among the fast methods.

With fewer samples than variables the reduced method is tried first, since it alone needs no p x p
array. Its first scan shows how many entries it would need and what their factor would cost. It
gives way to the dense methods if they would be sooner and fit in memory: beyond about 5 edges for
each variable at p = 1,000, and 100 at p = 20,000.
"""

import math

from lvgg.model.problem import Problem
from lvgg.solvers import components
from lvgg.solvers.dual.turns import bytes_needed, take_turns, variance_range
from lvgg.solvers.reduced.descent import descend
from lvgg.solvers.reduced.thin_certificate import plain_certificate
from lvgg.solvers.run import Run
from lvgg.utils import memory
from lvgg.utils.threads import without_threads_in

# The largest ratio of a variance to lambda1 at which thin factors of C + U still show U.
THIN_RANGE = 1e8
# Below this many variables, sweeps solve the sparse-only model sooner whatever its edges are.
FEWEST_SPARSE_ONLY = 1500


def solve(problem: Problem, run: Run) -> bool:
    """The solver `auto`. The sparse-only model is first split into its components."""
    if math.isinf(problem.lambda2):
        components.solve_each(problem, run, _solve_whole)
    else:
        _solve_whole(problem, run)
    return run.certified


def _solve_whole(problem: Problem, run: Run) -> None:
    """Try the reduced method where it suits, and then the dense methods if they are needed."""
    X = problem.covariance.factor
    sweeps_win = math.isinf(problem.lambda2) and problem.p < FEWEST_SPARSE_ONLY
    if X is not None and variance_range(problem) < THIN_RANGE and not sweeps_win:
        dense_fits = memory.fits(bytes_needed(problem))
        with without_threads_in("scipy"):
            started = descend(problem, X, run, _dense_cost(problem) if dense_fits else math.inf)
        if run.certified:
            return
        if not run.unfinished or (started and not dense_fits):
            if run.certificate is None:
                run.prove(plain_certificate(problem, X, run.completion))
            return
        if started:
            run.restart(problem)
    take_turns(problem, run)


def _dense_cost(problem: Problem) -> float:
    """The rough time of a dense fit, in microseconds.

    The constant is for loading the compiled sweep, or compiling it.
    """
    per_entry = 0.1 if math.isinf(problem.lambda2) else 0.3
    return 8e4 + per_entry * problem.p**2 + 3e-5 * problem.p**3
