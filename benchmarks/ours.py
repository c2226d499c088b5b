"""Timing lvgg through its public functions, from the samples to the certified fit."""

import itertools
import statistics
import time
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import TypeVar

import lvgg
from benchmarks import dense
from benchmarks.inputs import Case
from benchmarks.stopwatch import ACCURACY
from lvgg.joint.result import JointFit
from lvgg.model.result import Fit

T = TypeVar("T")

# Above this many variables, checking a certificate by dense code takes minutes.
VERIFIED_UP_TO = 3000
# A fit is repeated up to REPEATS times, until the repeats have taken BUDGET seconds.
REPEATS, BUDGET = 5, 3.0


class Uncertified(Exception):
    """A fit that lacks its proof, so that its time is no result."""


@dataclass(frozen=True)
class Result:
    seconds: float
    summary: str
    optimum: float
    trace: list[tuple[float, float]]


def measure(case: Case, traced: bool = False, *, penalize_diagonal: bool = True) -> Result:
    """The median time, after one untimed fit that loads the compiled code.

    With `traced`, looser fits give points for the plot, and a tighter one the optimum.
    """
    samples = case.samples()
    solve = partial(lvgg.fit, samples, *case.penalties, penalize_diagonal=penalize_diagonal)
    _require_certified(solve())
    times: list[float] = []
    while len(times) < REPEATS and sum(times) < BUDGET:
        seconds, fit = timed(solve)
        _require_certified(fit)
        times.append(seconds)
    seconds = statistics.median(times)
    if fit.n_variables <= VERIFIED_UP_TO and (
        faults := dense.faults(fit, dense.covariance(samples))
    ):
        raise Uncertified("; ".join(faults))
    optimum, trace = fit.objective, []
    if traced:
        optimum = min(optimum, best_objective(solve, fit))
        for tol in (1e-2, 1e-4):
            loose = timed(partial(solve, tol=tol))
            trace.append((loose[0], loose[1].objective - optimum))
        trace.append((seconds, fit.objective - optimum))
    summary = f"rank {fit.rank}, {fit.n_edges} edges, gap {fit.gap:.1e}"
    return Result(seconds, summary, optimum, trace)


def best_objective(solve: Callable[..., Fit | JointFit], fit: Fit | JointFit) -> float:
    """The objective against which the rivals' errors are measured.

    It is never below the optimum, so a rival's error is never overstated.
    """
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", lvgg.ConvergenceWarning)
        limit = 3 * fit.n_iter + 20
        tight = solve(tol=ACCURACY / 100, max_iter=limit)
    return tight.objective


def path_seconds(
    case: Case, lambda1s: Sequence[float], lambda2s: Sequence[float], warm: bool
) -> float:
    samples = case.samples()
    for corner in itertools.product((min(lambda1s), max(lambda1s)), (min(lambda2s), max(lambda2s))):
        lvgg.fit(samples, *corner)
    if warm:
        seconds, fits = timed(lambda: lvgg.fit_path(samples, lambda1s, lambda2s))
    else:
        pairs = itertools.product(lambda1s, lambda2s)
        seconds, fits = timed(lambda: [lvgg.fit(samples, *pair) for pair in pairs])
    for fit in fits:
        _require_certified(fit)
    return seconds


def compile_seconds(cases: Sequence[Case]) -> float:
    """The time that numba spends compiling. Loading from its cache does not count."""
    from numba.core import event

    timer = event.TimingListener()
    with event.install_listener("numba:compile", timer):
        for case in cases:
            lvgg.fit(case.samples(), *case.penalties)
    return float(timer.duration) if timer.done else 0.0


def timed(function: Callable[[], T]) -> tuple[float, T]:
    start = time.perf_counter()
    result = function()
    return time.perf_counter() - start, result


def _require_certified(fit: Fit) -> None:
    if not fit.converged or fit.gap > ACCURACY * fit.n_variables:
        raise Uncertified(repr(fit))
