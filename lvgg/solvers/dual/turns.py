"""Chooses among the dense methods, and gives each a turn until one is certified."""

import math
from importlib import import_module

import numpy as np

from lvgg.errors import Message, Setting
from lvgg.model.problem import Problem
from lvgg.solvers.certificate import is_uniform
from lvgg.solvers.dual.history import sample_rows
from lvgg.solvers.dual.scaled import Scaled, balanced_scale
from lvgg.solvers.guesses import dual_precision, fallback_certificate, first_precision
from lvgg.solvers.run import Run
from lvgg.utils import memory
from lvgg.utils.arrays import Array
from lvgg.utils.threads import without_threads_in

# The largest ratio of a variance to lambda1 at which C + U in single precision still shows U.
SINGLE_RANGE = 3e3
# Iterations without progress before the other method gets a turn. Gradient steps are cheaper.
PATIENCE = {"block_ascent": (20, 40, 80), "gradient": (20, 100, 1000)}


def take_turns(problem: Problem, run: Run) -> None:
    """Each method in turn, from where the last one stalled."""
    remedy = Message("Raise ", Setting("lambda1"), " to get fewer edges")
    memory.require(bytes_needed(problem), problem.p, remedy)
    precision = first_precision(
        problem, run, np.float32 if _suits_single(problem, run) else np.float64
    )
    for stage, (name, dtype, patience) in enumerate(_plan(problem, precision, run)):
        # Where the hidden part swallows a variable, L_jj is far above A_jj.
        size = np.maximum(precision, run.best.S.diagonal()) if stage else precision
        scale = _scale(problem, name, precision, size)
        # Imported late because only block ascent needs LLVM.
        ascend = import_module(f"lvgg.solvers.dual.{name}").ascend
        with without_threads_in("numpy"):
            ascend(Scaled(problem, scale, dtype), precision, run, patience)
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
    if math.isinf(problem.lambda2):
        return np.sqrt(precision)
    balanced = balanced_scale(problem, size)
    return balanced if method == "block_ascent" else np.maximum(balanced, np.sqrt(precision))


def _suits_gradient(problem: Problem, precision: Array) -> bool:
    """Whether columns are long enough to make sweeps dear, and gradient steps need not be short."""
    C, lambda1 = problem.covariance, problem.penalty.lambda1
    # The root mean square eigenvalue of W, at the scale where A has a unit diagonal.
    rows = sample_rows(problem.p)
    some = C.dense[rows]
    spread = math.sqrt(precision[rows] @ np.einsum("ij,ij,j->i", some, some, precision) / len(some))
    if math.isinf(problem.lambda2):
        return spread < 5 and int(np.count_nonzero(np.abs(some) > lambda1)) > 150 * len(some)
    return spread < 5 or float(np.median(precision)) * (problem.lambda2 + lambda1) < 0.5


def variance_range(problem: Problem) -> float:
    return float(problem.covariance.diagonal.max()) / problem.penalty.lambda1


def bytes_needed(problem: Problem) -> int:
    return (50 if math.isinf(problem.lambda2) else 70) * problem.p**2
