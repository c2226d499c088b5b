"""The solvers of the sparse-only model, which solve a lasso for each column in turn."""

import itertools
import math
import subprocess
import tempfile
from importlib import import_module
from pathlib import Path
from typing import Any
from unittest.mock import patch

import numpy as np

from benchmarks.stopwatch import Stopwatch, Task
from lvgg.utils.arrays import Array


def scikit_learn(task: Task, watch: Stopwatch, *, mode: str, threshold: float = 1e-4) -> None:
    module = import_module("sklearn.covariance._graph_lasso")

    def observe(C: Array, S: Array, alpha: float) -> float:
        watch.observe(S, np.zeros_like(S))
        return math.inf

    with patch.object(module, "_dual_gap", observe):
        module.graphical_lasso(
            _shifted(task), task.lambda1, mode=mode, enet_tol=threshold, max_iter=1000
        )


def skglm(task: Task, watch: Stopwatch, *, algo: str, threshold: float, max_iter: int) -> None:
    """Run skglm's graphical lasso.

    `max_iter` limits both its sweeps and the passes of each column's lasso. Both it and `threshold`
    must be tighter than skglm's defaults, at which the error stalls.
    """
    module = import_module("skglm.covariance")
    pinvh, lasso = module.pinvh, module.barebones_cd_gram
    columns, iterate = itertools.count(), []

    # It makes its first S with pinvh, and from then on updates that array in place.
    def first_iterate(W: Array) -> Array:
        iterate.append(pinvh(W))
        return iterate[0]

    def observed_lasso(*arguments: Any, **options: Any) -> Array:
        done = next(columns)
        if done and done % len(task.C) == 0:
            _observe(watch, iterate[0])
        return lasso(*arguments, **options)

    model = module.GraphicalLasso(
        task.lambda1, algo=algo, inner_tol=threshold, max_iter=max_iter, tol=0
    )
    with (
        patch.object(module, "pinvh", first_iterate),
        patch.object(module, "barebones_cd_gram", observed_lasso),
    ):
        model.fit(_shifted(task), mode="precomputed")
    _observe(watch, model.precision_)


def pyhuge(task: Task, watch: Stopwatch, *, screen: bool, path: int) -> None:
    fit = import_module("pyhuge").huge_glasso(
        task.C, lambda_=_penalties(task, path), scr=screen, verbose=False
    )
    _observe(watch, fit.icov[-1])


def r_huge(task: Task, watch: Stopwatch, *, screen: bool, path: int) -> None:
    _in_r(task, watch, "huge", int(screen), *_penalties(task, path))


def r_glasso(task: Task, watch: Stopwatch, *, threshold: float) -> None:
    _in_r(task, watch, "glasso", threshold, task.lambda1)


def _shifted(task: Task) -> Array:
    """C + lambda1 I, which stands in for the diagonal's penalty in a solver that has none."""
    return task.C + task.lambda1 * np.eye(len(task.C))


def _penalties(task: Task, count: int) -> list[float]:
    """Halving penalties that end at ours. huge's manual advises such a path of warm starts."""
    return [task.lambda1 * 2**power for power in reversed(range(count))]


def _observe(watch: Stopwatch, S: Array) -> None:
    with watch.paused():
        watch.observe((S + S.T) / 2, np.zeros_like(S))


def _in_r(task: Task, watch: Stopwatch, package: str, *numbers: float) -> None:
    """Run a solver of R. Starting R and passing the matrices are not timed."""
    with tempfile.TemporaryDirectory() as folder:
        with watch.paused():
            given, answer, p = Path(folder, "covariance"), Path(folder, "precision"), len(task.C)
            task.C.tofile(given)
            script = Path(__file__).with_name("solve.R")
            command = ["Rscript", script, package, given, answer, p, *numbers]
            r = subprocess.Popen([str(word) for word in command], stdout=subprocess.PIPE)
            assert r.stdout is not None
            r.stdout.readline()
        try:
            r.stdout.readline()
            with watch.paused():
                if r.wait():
                    raise RuntimeError(f"Rscript ended with status {r.returncode}")
                _observe(watch, np.fromfile(answer).reshape(p, p))
        finally:
            r.kill()
            r.communicate()
