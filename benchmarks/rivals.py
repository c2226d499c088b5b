"""The rivals by name, and one timed run of any of them."""

import io
import math
import shutil
import subprocess
import warnings
from collections.abc import Callable
from contextlib import redirect_stdout
from dataclasses import replace
from importlib import metadata
from timeit import timeit
from typing import Any

import numpy as np

from benchmarks import dense
from benchmarks.adapters import admm, columns
from benchmarks.inputs import Case, Missing
from benchmarks.joint.inputs import JointTask
from benchmarks.stopwatch import Stopwatch, Task, Timing
from lvgg.model.problem import Covariance, Penalty, Problem
from lvgg.solvers.paper.split_bregman import iterates

Setting = dict[str, Any]

# For the rivals whose accuracy is limited by a threshold, from loose to tight.
THRESHOLDS = [
    float(f"{digit}e-{power}") for power in range(1, 11) for digit in (7, 5, 3, 2, 1.5, 1)
]

RIVALS: dict[str, Callable[..., None]] = {
    "split-bregman": admm.split_bregman,
    "gglasso": admm.gglasso,
    "regain": admm.regain,
    "r-huge": columns.r_huge,
    "pyhuge": columns.pyhuge,
    "skglm": columns.skglm,
    "r-glasso": columns.r_glasso,
    "scikit-learn": columns.scikit_learn,
}
JOINT_RIVALS: dict[str, Callable[..., None]] = {"gglasso": admm.gglasso_joint}


def version(rival: str) -> str:
    """The rival's version. Raises Missing unless it is installed."""
    if rival.startswith("r-"):
        package = rival.removeprefix("r-")
        query = ["Rscript", "-e", f"cat(format(packageVersion('{package}')))"]
        if shutil.which("Rscript") and (found := subprocess.run(query, capture_output=True).stdout):
            return found.decode()
        raise Missing(f"install R and its package {package} (Debian: r-cran-{package})")
    try:
        return metadata.version("lvgg" if rival == "split-bregman" else rival)
    except metadata.PackageNotFoundError:
        raise Missing("pip install -r benchmarks/requirements.txt") from None


def task_of(case: Case, optimum: float) -> Task:
    return Task(dense.covariance(case.samples()), *case.penalties, optimum)


def attempt(
    rival: str, task: Task, setting: Setting, cap: float, max_iter: float = math.inf
) -> Timing:
    warm_up(rival, task, setting)
    return _timed(rival, setting, Stopwatch(task, cap, max_iter))


def warm_up(rival: str, task: Task, setting: Setting) -> None:
    """A tiny run, which pays for the rival's imports and compilation."""
    tiny = replace(task, C=task.C[..., :5, :5].copy(), optimum=-math.inf)
    _timed(rival, setting, Stopwatch(tiny, cap=300, max_iter=1))


def _timed(rival: str, setting: Setting, watch: Stopwatch) -> Timing:
    solve = (JOINT_RIVALS if isinstance(watch.task, JointTask) else RIVALS)[rival]
    with warnings.catch_warnings(), redirect_stdout(io.StringIO()):
        warnings.simplefilter("ignore")
        return watch.time(lambda: solve(watch.task, watch, **setting))


def race(
    rival: str, case: Case, optimum: float, setting: Setting, cap: float
) -> tuple[Timing, Setting]:
    """Time a rival, and give the setting that it ended with.

    A threshold that proves too loose is tightened, after a failure all the way. Only the last run
    counts.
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
    steps = iterates(problem, step, admm.diagonal_start(task), np.zeros((problem.p, 0)))
    return timeit(lambda: next(steps), number=count) / count
