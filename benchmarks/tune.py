"""The search for each rival's best setting.

`settings.json` keeps every setting that was tried, and the p at which the search ran. The best of a
search on a smaller likeness need not be the best at full size, and a rival that failed there may
not fail at full size. A search costs five or more whole runs of the rival.
"""

import math
import os
from dataclasses import replace
from functools import partial

import lvgg
from benchmarks import ours, settings
from benchmarks.inputs import Case
from benchmarks.process import isolated
from benchmarks.rivals import THRESHOLDS, Setting, attempt, task_of, warm_up
from benchmarks.stopwatch import Task, Timing

CAP = 600.0
MAX_ITER = 1000
# skglm arrives in about ten sweeps. With too loose a threshold it goes round and never does.
MAX_SWEEPS = 30


def tune(case: Case, rival: str, size: int) -> None:
    """Search on a likeness of the case with at most `size` variables, and record the result."""
    likeness = replace(case, thin=math.ceil(case.p / size))
    print(f"{case} {rival}:", flush=True)
    found = isolated(search, likeness, rival)
    settings.record(case, rival, found)
    print(f"  best: {settings.describe(found.best)}" if found.best else "  failed", flush=True)


def search(case: Case, rival: str) -> settings.Search:
    # The optimum that a race uses, since a rival's last error can be just under the line.
    solve = partial(lvgg.fit, case.samples(), *case.penalties)
    optimum = ours.best_objective(solve, solve())
    trials = Trials(rival, task_of(case, optimum))
    if rival == "r-glasso":
        best = _loosest(trials, _recorded(case, rival, "threshold", 1e-3))
    elif rival in ("r-huge", "pyhuge"):
        best = _best_for_huge(trials)
    elif rival == "skglm":
        best = _best_for_skglm(trials, _recorded(case, rival, "threshold", 1e-5))
    elif rival == "scikit-learn":
        best = _best_for_scikit_learn(trials)
    elif case.sparse_only:
        best = best_step(trials, _recorded(case, rival, "step", 0.01), walk=True)
    else:
        # With a fixed step, the three ADMM rivals have the same iterates.
        step = _recorded(case, "split-bregman", "step", 0.001)
        best = best_step(trials, step, walk=rival == "split-bregman")
    return settings.Search(best, len(trials.task.C), trials.log)


def _recorded(case: Case, rival: str, name: str, default: float) -> float:
    earlier = settings.search_of(case, rival)
    return float(earlier.best[name]) if earlier and earlier.best else default


class Trials:
    """The log of a search. `cheapest` is the accurate setting that took the least CPU time."""

    def __init__(self, rival: str, task: Task) -> None:
        self.rival, self.task = rival, task
        self.log: list[str] = []
        self.cheapest: Setting | None = None
        self._least, self._cap = math.inf, CAP

    def run(self, setting: Setting, cap: float = CAP, max_iter: float = MAX_ITER) -> Timing:
        if not self.log:
            warm_up(self.rival, self.task, setting)
        before = _cpu_seconds()
        timing = attempt(self.rival, self.task, setting, cap, max_iter)
        spent = _cpu_seconds() - before
        if timing.status == "reached" and spent < self._least:
            self.cheapest, self._least, self._cap = setting, spent, 1.5 * timing.seconds + 1
        cost = f"{len(timing.trace)} iterations" if "step" in setting else f"{spent:.3g} s of CPU"
        entry = f"{settings.describe(setting)}: {timing.status} after {cost}"
        if timing.status == "failed":
            entry += f" ({timing.note.partition('. ')[0]})"
        elif timing.trace:
            entry += f", error {timing.trace[-1][1]:.1e}"
        self.log.append(entry)
        print(f"  {entry}", flush=True)
        return timing

    def is_cheaper(self, setting: Setting, max_iter: float = MAX_ITER) -> bool:
        self.run(setting, self._cap, max_iter)
        return self.cheapest is setting


def _cpu_seconds() -> float:
    """The CPU time so far, with that of R.

    It also counts starting R and checking iterates, so it only serves to rank.
    """
    times = os.times()
    return times.user + times.system + times.children_user + times.children_system


def best_step(trials: Trials, start: float, walk: bool) -> Setting | None:
    """Walk by factors of 2^(1/2), 2^(1/4) and 2^(1/8) while iterations fall. Try adaptive steps.

    Iterations all cost the same, and their count does not depend on the load of the machine.
    """
    fixed = {} if trials.rival == "split-bregman" else {"adaptive": False}
    best: Setting = {"step": start, **fixed}
    # The count of iterations, and the error after them to settle a tie.
    least: tuple[float, float] = (MAX_ITER, math.inf)

    def improves(setting: Setting) -> bool:
        nonlocal best, least
        timing = trials.run(setting, max_iter=least[0])
        complete = timing.status == "reached" or len(timing.trace) == least[0]
        if complete and (score := (len(timing.trace), timing.trace[-1][1])) < least:
            best, least = setting, score
        return best is setting

    def step(power: int) -> float:
        return float(f"{1e-3 * 2 ** (power / 8):.2g}")

    power = round(8 * math.log2(start / 1e-3))
    improves({"step": step(power), **fixed})
    for stride in (4, 2, 1) if walk else ():
        origin = power
        for move in (stride, -stride):
            while abs(power) < 160 and improves({"step": step(power + move), **fixed}):
                power += move
            if power != origin:
                break
    if fixed:
        for first in (best["step"], 1.0):
            improves({"step": first, "adaptive": True})
    return best if least[0] < MAX_ITER else None


def _loosest(trials: Trials, start: float) -> Setting | None:
    def passes(threshold: float) -> bool:
        return trials.run({"threshold": threshold}).status == "reached"

    if not passes(start):
        tighter = (value for value in THRESHOLDS if value < start)
        return next(({"threshold": value} for value in tighter if passes(value)), None)
    for looser in (value for value in reversed(THRESHOLDS) if value > start):
        if not passes(looser):
            break
        start = looser
    return {"threshold": start}


def _best_for_huge(trials: Trials) -> Setting | None:
    """Search for huge's best setting.

    It has no threshold to set. Its screening drops pairs for good, so it may end inaccurate.
    """
    for screen in (False, True):
        trials.is_cheaper({"screen": screen, "path": 1})
    path = 2
    while trials.is_cheaper({"screen": False, "path": path}):
        path += 1
    return trials.cheapest


def _best_for_skglm(trials: Trials, start: float) -> Setting | None:
    """Loosen its inner threshold while that pays, or else tighten it. Then try its primal form."""

    def is_cheaper(threshold: float, algo: str = "dual") -> bool:
        setting = {"algo": algo, "threshold": threshold, "max_iter": MAX_ITER}
        return trials.is_cheaper(setting, MAX_SWEEPS)

    # Neighbours on the full ladder differ by less than the noise of a time.
    ladder = [value for value in THRESHOLDS if f"{value:.1e}"[:3] in ("5.0", "2.0", "1.0")]
    best = start
    if is_cheaper(start):
        for looser in (value for value in reversed(ladder) if value > start):
            if not is_cheaper(looser):
                break
            best = looser
    if best == start:
        for tighter in (value for value in ladder if value < start):
            if is_cheaper(tighter):
                best = tighter
            elif trials.cheapest:
                break
    is_cheaper(best, "primal")
    return trials.cheapest


def _best_for_scikit_learn(trials: Trials) -> Setting | None:
    for threshold in (1e-8, 1e-6, 1e-4, 1e-2):
        trials.is_cheaper({"mode": "cd", "threshold": threshold})
    trials.is_cheaper({"mode": "lars"})
    return trials.cheapest
