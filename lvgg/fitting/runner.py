"""Runs a solver on a checked problem, and writes up the result."""

import time
from collections.abc import Callable
from dataclasses import dataclass

from lvgg.errors import ConvergenceWarning, InputError, Message, Setting
from lvgg.fitting.training import TrainingData, notice_oversized_penalty
from lvgg.model.problem import Problem
from lvgg.model.result import Fit, Progress
from lvgg.solvers import solver_named
from lvgg.solvers.existence import NoOptimumError
from lvgg.solvers.run import MAX_ITER, Run, WarmStart
from lvgg.utils import checks
from lvgg.utils.notices import warn
from lvgg.utils.threads import thread_limit


@dataclass(frozen=True)
class Options:
    """The keywords that the public functions share. See `lvgg.fit`."""

    solver: str = "auto"
    tol: float = 1e-6
    max_iter: int | None = None
    mu: float | None = None
    callback: Callable[[Progress], object] | None = None

    def __post_init__(self) -> None:
        solver_named(self.solver)
        checks.positive(self.tol, "tol")
        if self.max_iter is not None:
            checks.count(self.max_iter, "max_iter")
        if self.mu is not None:
            checks.positive(self.mu, "mu")
            if self.solver != "split-bregman":
                raise InputError(
                    Setting("mu"),
                    f' is the step of solver="split-bregman": {self.solver!r} has no use for it',
                )
        if self.callback is not None and not callable(self.callback):
            raise InputError(Setting("callback"), f" must be a function, not {self.callback!r}")


def fit_at(
    data: TrainingData, lambda1: float, lambda2: float, options: Options, init: Fit | None = None
) -> Fit:
    """Fit at penalties that a user gave, with a warning if they do not suit the data's units."""
    notice_oversized_penalty(data.problem(lambda1, lambda2))
    return fit_dataset(data, lambda1, lambda2, options, init)


def fit_dataset(
    data: TrainingData, lambda1: float, lambda2: float, options: Options, init: Fit | None = None
) -> Fit:
    """The fit that a user gets: with the data's names, and a warning if it stopped early."""
    try:
        fit = run_solver(data.problem(lambda1, lambda2), options, init)
    except NoOptimumError as refusal:
        if data.names is None:
            raise
        raise refusal.with_names(data.names) from None
    if not fit.converged:
        warn_unconverged(
            fit.solver, Progress(fit.n_iter, fit.gap, fit.tol * fit.n_variables), options
        )
    return data.labelled(fit)


def warn_unconverged(who: str, end: Progress, options: Options, target: str = "tol * p") -> None:
    if end.n_iter >= (options.max_iter or MAX_ITER):
        remedy = Message(Setting("max_iter"), " or ", Setting("tol"))
    else:
        remedy = Message(Setting("tol"), " or ", Setting("lambda1"))
    warn(
        f"{who} stopped after {end.n_iter} iterations with a duality gap of "
        f"{end.gap:.3g}, where {target} is {end.target:.3g}: raise ",
        remedy,
        category=ConvergenceWarning,
    )


def run_solver(problem: Problem, options: Options, init: Fit | None = None) -> Fit:
    run = Run(
        problem,
        tol=options.tol,
        max_iter=options.max_iter,
        start=_start_from(init, problem),
        mu=options.mu,
        callback=options.callback,
    )
    method = solver_named(options.solver)
    with thread_limit(problem.p) as threads:
        cpu, wall = time.process_time(), time.perf_counter()
        converged = bool(method(problem, run))
        cpu, wall = time.process_time() - cpu, time.perf_counter() - wall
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


def _start_from(init: Fit | None, problem: Problem) -> WarmStart | None:
    if init is None:
        return None
    if not isinstance(init, Fit) or init.n_variables != problem.p:
        raise InputError(
            Setting("init"), f" must be a fit of the same {problem.p} variables, not {init!r}"
        )
    return WarmStart(init.sparse, init.loadings, init.lambda1, init.lambda2, init.certificate)
