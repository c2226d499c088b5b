"""The rows that time a joint fit: against GGLasso, and alone with its memory."""

import statistics
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import psutil

from benchmarks import dense_joint, large, ours, rivals, settings, tune
from benchmarks.joint.inputs import N_CONDITIONS, JointCase
from benchmarks.large_rows import memory_line
from benchmarks.process import isolated
from benchmarks.races import CAP, race_line
from benchmarks.rows import Line
from benchmarks.single_fit import peak_bytes
from benchmarks.stopwatch import ACCURACY, Timing
from lvgg.joint.result import JointFit

RIVAL = "gglasso"


@dataclass(frozen=True)
class Race:
    """The row that times a joint fit against GGLasso.

    GGLasso runs with the setting that is best for the case `searched`.
    """

    case: JointCase
    target: float
    searched: JointCase

    def lines(self) -> Iterator[Line]:
        rivals.version(RIVAL)
        search = settings.search_of(self.searched, RIVAL)
        if search is None or search.best is None:
            raise LookupError(f"{RIVAL} has no setting for {self.searched}: run this with --tune")
        we = isolated(_measure, self.case)
        print(f"  running {RIVAL}, for at most {CAP:g} s", flush=True)
        timing = isolated(_attempt, self.case, we.optimum, search.best)
        how = f"{settings.describe(search.best)} (searched on {self.searched})"
        yield race_line(RIVAL, self.target, we, timing, how)


@dataclass(frozen=True)
class Memory:
    """One fit in a process of its own, after `small` has loaded any compiled code."""

    case: JointCase
    small: JointCase
    gibibytes: float

    def lines(self) -> Iterator[Line]:
        yield memory_line(isolated(_measure_once, self.case, self.small), self.gibibytes)


def search_setting(case: JointCase) -> None:
    """Find and record GGLasso's best step for this case.

    The search is at full size, since the best step for a quarter of the variables is half as large.
    """
    before = settings.search_of(case, RIVAL)
    start = before.best["step"] if before and before.best else 0.001
    settings.record(case, RIVAL, isolated(_search, case, start))


def _measure(case: JointCase) -> ours.Result:
    """The median time after one untimed fit, whose certificate dense code verifies."""
    solve = partial(case.fit, case.thirds())
    joint = _certified(solve())
    if faults := dense_joint.faults(joint, case.covariances()):
        raise ours.Uncertified("; ".join(faults))
    seconds = statistics.median(ours.timed(solve)[0] for _ in range(ours.REPEATS))
    optimum = _optimum(case, joint)
    return ours.Result(seconds, _summary(joint), optimum, [(seconds, joint.objective - optimum)])


def _measure_once(case: JointCase, small: JointCase) -> large.Result:
    small.fit(small.thirds())
    thirds, before = case.thirds(), psutil.Process().memory_info().rss
    seconds, joint = ours.timed(partial(case.fit, thirds))
    summary = _summary(_certified(joint))
    return large.Result(
        seconds, peak_bytes(), before, joint.objective, joint.gap, summary, 0, False
    )


def _attempt(case: JointCase, optimum: float, setting: rivals.Setting) -> Timing:
    return rivals.attempt(RIVAL, case.task(optimum), setting, CAP)


def _search(case: JointCase, start: float) -> settings.Search:
    task = case.task(_optimum(case, _certified(case.fit(case.thirds()))))
    trials = tune.Trials(RIVAL, task)
    return settings.Search(tune.best_step(trials, start, walk=True), case.p, trials.log)


def _optimum(case: JointCase, joint: JointFit) -> float:
    return min(joint.objective, ours.best_objective(partial(case.fit, case.thirds()), joint))


def _certified(joint: JointFit) -> JointFit:
    if not joint.converged or joint.gap > ACCURACY * N_CONDITIONS * joint.n_variables:
        raise ours.Uncertified(repr(joint))
    return joint


def _summary(joint: JointFit) -> str:
    ranks, edges = ([getattr(fit, size) for fit in joint.fits] for size in ("rank", "n_edges"))
    return f"ranks {ranks}, edges {edges} on {joint.n_edges} pairs, gap {joint.gap:.1e}"
