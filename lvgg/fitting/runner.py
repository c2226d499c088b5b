"""Runs a solver on a checked problem, and writes up the result."""

import time
import warnings
from collections.abc import Callable
from dataclasses import dataclass

from lvgg.errors import ConvergenceWarning, InputError
from lvgg.model.problem import Problem
from lvgg.model.result import Fit, Progress
from lvgg.solvers import solver_named
from lvgg.solvers.run import Run, Start
from lvgg.utils import checks
from lvgg.utils.threads import thread_limit


@dataclass(frozen=True)
class Options:
    """The keywords that the public functions share. See `lvgg.fit`."""

    solver: str
    tol: float
    max_iter: int | None
    mu: float | None
    callback: Callable[[Progress], object] | None

    def __post_init__(self) -> None:
        solver_named(self.solver)
        checks.positive(self.tol, "tol")
        if self.max_iter is not None:
            checks.count(self.max_iter, "max_iter")
        if self.mu is not None:
            checks.positive(self.mu, "mu")
            if self.solver != "split-bregman":
                raise InputError(
                    f'mu is the step of solver="split-bregman": {self.solver!r} has no use for it'
                )
        if self.callback is not None and not callable(self.callback):
            raise InputError(f"callback must be a function, not {self.callback!r}")


def start_from(init: Fit | None, problem: Problem) -> Start | None:
    if init is None:
        return None
    if not isinstance(init, Fit) or init.n_variables != problem.p:
        raise InputError(f"init must be a fit of the same {problem.p} variables, not {init!r}")
    return Start(init.sparse, init.loadings, init.lambda1, init.lambda2, init.certificate)


def run_solver(problem: Problem, options: Options, start: Start | None) -> Fit:
    run = Run(
        problem,
        tol=options.tol,
        max_iter=options.max_iter,
        start=start,
        mu=options.mu,
        callback=options.callback,
    )
    method = solver_named(options.solver)
    with thread_limit(problem.p) as threads:
        cpu, wall = time.process_time(), time.perf_counter()
        converged = bool(method(problem, run))
        cpu, wall = time.process_time() - cpu, time.perf_counter() - wall
    if not converged:
        remedy = "raise max_iter or tol" if run.n_iter >= run.max_iter else "raise tol or lambda1"
        warnings.warn(
            f"{options.solver} stopped after {run.n_iter} iterations with a duality gap of "
            f"{run.gap:.3g}, where tol * p is {run.target:.3g}: {remedy}",
            ConvergenceWarning,
            stacklevel=3,
        )
    return Fit(
        sparse=run.best.S,
        loadings=run.best.H,
        lambda1=problem.penalty.lambda1,
        lambda2=problem.lambda2,
        objective=float(run.best.objective),
        gap=float(run.gap),
        tol=float(options.tol),
        converged=converged,
        n_iter=run.n_iter,
        solver=options.solver,
        cpu_time=cpu,
        wall_time=wall,
        threads=threads,
        penalize_diagonal=problem.penalty.on_diagonal,
        weighted=problem.penalty.weights is not None,
        certificate=run.certificate,
    )
