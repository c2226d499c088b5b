"""Chooses among the dense methods, and gives each a turn until one is certified.

Block ascent is the faster where C has large eigenvalues, and the gradient method where it has none
and the edges are many. The first turn is in single precision if that can show U and reach the
target. Each later one is in double precision, and starts from the best point so far.
"""

import math
from importlib import import_module

import numpy as np

from lvgg.errors import Message, Setting
from lvgg.model.problem import Problem
from lvgg.solvers.anderson import sample_rows
from lvgg.solvers.certificate import is_uniform
from lvgg.solvers.dual.scaled import ScaledProblem, balanced_scale
from lvgg.solvers.guesses import dual_precision, fallback_certificate, first_precision
from lvgg.solvers.run import Run
from lvgg.utils import memory
from lvgg.utils.arrays import Array
from lvgg.utils.threads import without_threads_in

# The largest ratio of a variance to lambda1 at which C + U in single precision still shows U.
SINGLE_RANGE = 3e3
# Iterations without progress before the other method gets a turn. Gradient steps are cheaper.
PATIENCE = {"block_ascent": (20, 40, 80), "gradient": (20, 100, 1000)}
# The remedy when a dense method needs more memory than there is.
FEWER_EDGES = Message("Raise ", Setting("lambda1"), " to get fewer edges")


def take_turns(problem: Problem, run: Run) -> None:
    """Run each dense method in turn, from where the last one stalled."""
    memory.require(bytes_needed(problem), problem.p, FEWER_EDGES)
    first_type = np.float32 if _suits_single(problem, run) else np.float64
    precision = first_precision(problem, run, first_type)
    for stage, (name, dtype, patience) in enumerate(_plan(problem, precision, run)):
        # Where the hidden part swallows a variable, L_jj is far above A_jj.
        size = np.maximum(precision, run.best.S.diagonal()) if stage else precision
        scale = _scale(problem, name, precision, size)
        # Imported late because only block ascent needs LLVM.
        ascend = import_module(f"lvgg.solvers.dual.{name}").ascend
        with without_threads_in("numpy"):
            ascend(ScaledProblem(problem, scale, dtype), precision, run, patience)
        if not run.unfinished:
            break
        if run.certificate is not None:
            run.restart(problem)
            if not is_uniform(problem) and math.isfinite(run.gap):
                precision = dual_precision(problem, run.certificate.matrix())
    if run.unfinished:
        # Imported late because few fits get this far.
        from lvgg.solvers.interior_point.path import MOST_VARIABLES, follow_path

        if problem.p <= MOST_VARIABLES:
            follow_path(problem, run)
    if not run.certified:
        run.prove(fallback_certificate(problem, run))


def _plan(problem: Problem, precision: Array, run: Run) -> list[tuple[str, type, int]]:
    """The method, the floating-point type and the patience of each turn."""
    methods = ["block_ascent", "gradient"]
    if _suits_gradient(problem, precision):
        methods.reverse()
    single = _suits_single(problem, run)
    stages: list[tuple[str, type, int]] = [(methods[0], np.float32, 12)] if single else []
    stages += [(name, np.float64, PATIENCE[name][lap]) for lap in range(3) for name in methods]
    return stages


def _suits_single(problem: Problem, run: Run) -> bool:
    return variance_range(problem) < SINGLE_RANGE and run.target >= 3e-7 * problem.p


def _scale(problem: Problem, method: str, precision: Array, size: Array) -> Array:
    """The factor on each variable that suits this method."""
    if math.isinf(problem.lambda2):
        return np.sqrt(precision)
    balanced = balanced_scale(problem, size)
    return balanced if method == "block_ascent" else np.maximum(balanced, np.sqrt(precision))


def _suits_gradient(problem: Problem, precision: Array) -> bool:
    """Whether columns are long enough to make sweeps dear, and gradient steps need not be short."""
    C, lambda1 = problem.covariance.dense, problem.penalty.lambda1
    sample = sample_rows(problem.p)
    # A few rows show most large spreads, and only all of them can vouch for a small one.
    narrow = _spread(C, precision, sample) < 5 and _spread(C, precision, slice(None)) < 5
    if math.isinf(problem.lambda2):
        return narrow and float(np.count_nonzero(np.abs(C[sample]) > lambda1, axis=1).mean()) > 150
    return narrow or float(np.median(precision)) * (problem.lambda2 + lambda1) < 0.5


def _spread(C: Array, precision: Array, rows: slice) -> float:
    """The root mean square eigenvalue of W, at the scale where A has a unit diagonal."""
    squares = np.einsum("ij,ij,j->i", C[rows], C[rows], precision)
    return math.sqrt(np.mean(precision[rows] * squares))


def variance_range(problem: Problem) -> float:
    """The largest variance over lambda1, which says how many digits of C + U are lost to U."""
    return float(problem.covariance.diagonal.max()) / problem.penalty.lambda1


def bytes_needed(problem: Problem) -> int:
    """The peak memory of a dense fit in double precision, where any fit may end up.

    Weights need a box of their own. A rank above p / 20 needs more than this: about 250 bytes for
    each further entry of H.
    """
    return (70 if problem.penalty.weights is None else 85) * problem.p**2
