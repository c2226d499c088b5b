"""The other solvers, each made to solve our objective and to show the stopwatch its iterates.

Their own stopping rules are switched off, and the function that each calls once an iteration to
test for convergence is replaced by the stopwatch. Their steps are untouched.
"""

import io
import math
import shutil
import subprocess
import tempfile
import warnings
from collections.abc import Callable
from contextlib import redirect_stdout
from dataclasses import replace
from importlib import import_module, metadata
from pathlib import Path
from timeit import timeit
from typing import Any
from unittest.mock import patch

import numpy as np

from benchmarks import dense
from benchmarks.inputs import Case, Missing
from benchmarks.stopwatch import Stopwatch, Task, Timing
from lvgg.model.problem import Covariance, Penalty, Problem
from lvgg.solvers.paper.split_bregman import iterates
from lvgg.utils.arrays import Array

Setting = dict[str, Any]

ENDLESS = 100_000
# For the two rivals whose accuracy is limited by a threshold, from loose to tight.
THRESHOLDS = [float(f"{digit}e-{power}") for power in range(1, 11) for digit in (5, 2, 1)]


def diagonal_start(task: Task) -> Array:
    """The best diagonal S, which is where lvgg starts."""
    return np.diag(1 / (task.C.diagonal() + task.lambda1))


def split_bregman(task: Task, watch: Stopwatch, *, step: float) -> None:
    problem = Problem(Covariance(dense=task.C), Penalty(task.lambda1), task.lambda2)
    U = np.zeros_like(task.C)
    for now in iterates(problem, step, diagonal_start(task), np.zeros((problem.p, 0))):
        with watch.paused():
            L = now.H @ now.H.T
            watch.observe(now.S, L, now.S - L + (now.U - U) / step)
            U = now.U


def gglasso(task: Task, watch: Stopwatch, *, step: float, adaptive: bool) -> None:
    module = import_module("gglasso.solver.single_admm_solver")
    residuals = module.ADMM_stopping_criterion
    whole = diagonal_start(task)
    # As in its `block_SGL`, a variable of the sparse-only model that can have no edge is left out.
    linked = (np.abs(np.triu(task.C, 1) + np.tril(task.C, -1)) > task.lambda1).any(axis=0)
    kept = np.ix_(*2 * [np.flatnonzero(linked | task.latent | ~linked.any())])

    def embedded(part: Array, around: Array) -> Array:
        result = around.copy()
        result[kept] = part
        return result

    def observe(A: Array, before: Array, S: Array, L: Array, *rest: Any) -> tuple[float, ...]:
        with watch.paused():
            watch.observe(embedded(S, whole), embedded(L, 0 * whole), embedded(A, whole))
        primal, dual = residuals(A, before, S, L, *rest)[:2] if adaptive else (1.0, 1.0)
        return primal, dual, -1.0, -1.0

    with patch.object(module, "ADMM_stopping_criterion", observe):
        module.ADMM_SGL(
            task.C[kept],
            task.lambda1,
            whole[kept],
            rho=step,
            update_rho=adaptive,
            max_iter=ENDLESS,
            latent=task.latent,
            mu1=task.lambda2 if task.latent else None,
            off_diagonal_l1=False,
        )


def regain(task: Task, watch: Stopwatch, *, step: float, adaptive: bool) -> None:
    module = import_module("regain.covariance.latent_graphical_lasso_")

    def observe(C: Array, A: Array, S: Array, L: Array, *rest: Any) -> float:
        watch.observe(S, L, A)
        return 0.0

    # Its `init` is documented to take an array, but raises an error on one.
    with (
        patch.object(module, "objective", observe),
        patch.object(module, "init_precision", lambda *_, **__: diagonal_start(task)),
    ):
        module.latent_graphical_lasso(
            task.C,
            alpha=task.lambda1,
            tau=task.lambda2,
            rho=step,
            update_rho_options=None if adaptive else {"tau_inc": 1, "tau_dec": 1},
            max_iter=ENDLESS,
            tol=0,
            rtol=0,
        )


def scikit_learn(task: Task, watch: Stopwatch, *, mode: str, threshold: float = 1e-4) -> None:
    module = import_module("sklearn.covariance._graph_lasso")

    def observe(C: Array, S: Array, alpha: float) -> float:
        watch.observe(S, np.zeros_like(S))
        return math.inf

    # It leaves the diagonal unpenalised, and a penalty on a positive diagonal is a shift of C.
    shifted = task.C + task.lambda1 * np.eye(len(task.C))
    with patch.object(module, "_dual_gap", observe):
        module.graphical_lasso(shifted, task.lambda1, mode=mode, enet_tol=threshold, max_iter=1000)


def r_glasso(task: Task, watch: Stopwatch, *, threshold: float) -> None:
    """Its loop is in Fortran, so only its final answer is seen. Starting R is not timed."""
    with tempfile.TemporaryDirectory() as folder:
        with watch.paused():
            given, answer, p = Path(folder, "covariance"), Path(folder, "precision"), len(task.C)
            task.C.tofile(given)
            script = Path(__file__).with_name("glasso.R")
            command = ["Rscript", script, given, p, task.lambda1, threshold, answer]
            r = subprocess.Popen([str(word) for word in command], stdout=subprocess.PIPE)
            assert r.stdout is not None
            r.stdout.readline()
        try:
            r.stdout.readline()
            with watch.paused():
                if r.wait():
                    raise RuntimeError(f"Rscript ended with status {r.returncode}")
                S = np.fromfile(answer).reshape(p, p)
                watch.observe((S + S.T) / 2, np.zeros_like(S))
        finally:
            r.kill()
            r.communicate()


RIVALS: dict[str, Callable[..., None]] = {
    "split-bregman": split_bregman,
    "gglasso": gglasso,
    "regain": regain,
    "r-glasso": r_glasso,
    "scikit-learn": scikit_learn,
}


def version(rival: str) -> str:
    """Raises Missing unless the rival is installed."""
    if rival == "r-glasso":
        query = ["Rscript", "-e", "cat(format(packageVersion('glasso')))"]
        if shutil.which("Rscript") and (found := subprocess.run(query, capture_output=True).stdout):
            return found.decode()
        raise Missing("install R and its package glasso (Debian: r-cran-glasso)")
    try:
        return metadata.version("lvgg" if rival == "split-bregman" else rival)
    except metadata.PackageNotFoundError:
        raise Missing("pip install -r benchmarks/requirements.txt") from None


def task_of(case: Case, optimum: float) -> Task:
    return Task(dense.covariance(case.samples()), *case.penalties, optimum)


def attempt(
    rival: str, task: Task, setting: Setting, cap: float, max_iter: float = math.inf
) -> Timing:
    """One timed run, after a tiny one that pays for the rival's imports and compilation."""
    tiny = replace(task, C=task.C[:5, :5].copy(), optimum=-math.inf)
    with warnings.catch_warnings(), redirect_stdout(io.StringIO()):
        warnings.simplefilter("ignore")
        _timed(rival, setting, Stopwatch(tiny, cap=300, max_iter=1))
        return _timed(rival, setting, Stopwatch(task, cap, max_iter))


def _timed(rival: str, setting: Setting, watch: Stopwatch) -> Timing:
    return watch.time(lambda: RIVALS[rival](watch.task, watch, **setting))


def race(
    rival: str, case: Case, optimum: float, setting: Setting, cap: float
) -> tuple[Timing, Setting]:
    """A threshold that proves too loose is tightened, after a failure all the way.

    Only the last run counts.
    """
    task = task_of(case, optimum)
    while True:
        timing = attempt(rival, task, setting, cap)
        tighter = [value for value in THRESHOLDS if value < setting.get("threshold", 0)]
        if timing.status in ("reached", "capped") or not tighter:
            return timing, setting
        setting = {**setting, "threshold": tighter[-1 if timing.status == "failed" else 0]}


def iteration_seconds(case: Case, step: float, count: int) -> float:
    """The mean time of split Bregman's first iterations."""
    task = task_of(case, -math.inf)
    problem = Problem(Covariance(dense=task.C), Penalty(task.lambda1), task.lambda2)
    steps = iterates(problem, step, diagonal_start(task), np.zeros((problem.p, 0)))
    return timeit(lambda: next(steps), number=count) / count
