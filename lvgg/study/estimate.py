"""Roughly how long a run will take, what would shorten it, and how much of it is left.

The figures are typical of one core of a recent machine, where `resources` has generous bounds. A
fit's time also depends on its penalties, so `progress_line` corrects them as the run goes.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import timedelta
from typing import Any

from lvgg.study.config import analysis_kind, infer_options
from lvgg.study.resources import TESTING_FITS, UNKNOWN_SIZE, analysis_fits, size_of
from lvgg.utils.wording import counted, duration

# The seconds of a fit at p = 1000, in two parts: one grows as p^1.5 and the other as p^3.
_SOLVERS = {"auto": (0.3, 0.06), "split-bregman": (8.0, 10.0), "logdet-ppa": (3.0, 27.0)}
# The seconds that the libraries take to load, that any job takes, and that some take on top.
_LOADING = 3.0
_ANY_JOB = 0.12
_DRAWING = {"report": 3.0, "figure1": 1.5, "recovery": 1.5, "analysis": 3.0}

_FOLDS = ("cross-validation", "lower cv.splits, cv.folds or cv.p, or list fewer penalties")
_TIMED = ("fits at fixed penalties", "list fewer sizes or solvers in table1, table2 and figure1")
# For each rule that fits, its stage and the settings that shorten it.
_STAGES = {
    "fit_fold": _FOLDS,
    "refit": _FOLDS,
    "network": _FOLDS,
    "sgg_network": _FOLDS,
    "fit": _TIMED,
    "fit_synthetic": _TIMED,
    "recover": ("the recovery study", "lower recovery.replicates or recovery.p"),
    "infer": ("the tests of all pairs", "lower infer.p"),
    "analysis": ("the analysis", "lower analysis.top, or give a fit all its penalties"),
}

# The estimate counts for as much as this many seconds of the run's own pace.
_TRUST = 20


@dataclass(frozen=True)
class JobEstimate:
    """How long one job that has to run should take."""

    rule: str
    seconds: float
    size_is_guessed: bool = False


def estimate_job(
    rule: str, wildcards: Mapping[str, str], settings: Mapping[str, Any], time_limit: float | None
) -> JobEstimate:
    """The job's time, from its rule's fits and its drawing, within any `time_limit`."""
    seconds, guessed = 0.0, False
    if rule in _STAGES:
        fits, p, solver = _fits(rule, wildcards, settings)
        size, (slowly, quickly) = size_of(p) / 1000, _SOLVERS.get(solver, max(_SOLVERS.values()))
        seconds = fits * (slowly * size**1.5 + quickly * size**3)
        guessed = p in (None, "all")
    seconds = _ANY_JOB + _DRAWING.get(rule, 0) + min(seconds, time_limit or seconds)
    return JobEstimate(rule, seconds, guessed)


def _fits(
    rule: str, wildcards: Mapping[str, str], settings: Mapping[str, Any]
) -> tuple[float, int | str | None, str]:
    """How many of cross-validation's fits a job is worth, their size, and their solver."""
    # A table's usual penalties leave few edges, and `auto` gains most from that.
    if rule == "fit" and wildcards["solver"] == "auto":
        return 0.3, wildcards["p"], "auto"
    if rule in ("fit", "fit_synthetic"):
        return 1, wildcards["p"], wildcards["solver"]
    if rule == "recover":
        grid = settings["recovery"]
        points = len(grid["c1"]) * len(grid["c2"]) + len(grid["sgg_c1"])
        return points / 4, wildcards["p"], "auto"
    if rule == "infer":
        return TESTING_FITS, (infer_options(settings) or {}).get("p"), "auto"
    if rule == "analysis":
        analysis = settings["analysis"]
        fits = analysis_fits(analysis_kind(settings), analysis)
        return fits, analysis.get("top"), analysis.get("solver") or "auto"
    return 1, wildcards.get("p") or settings["cv"]["p"], settings["cv"]["solver"]


def forecast(jobs: Sequence[JobEstimate], cores: int | None, machine_cores: int) -> str:
    """What a run says as it starts. On a cluster, `cores` is None."""
    count, total = counted(len(jobs), "job"), sum(job.seconds for job in jobs)
    if cores is None:
        return f"{count} to run: about {duration(total)} of one core, and the wait in the queue."
    wall = _LOADING + _wall_seconds(jobs, cores)
    lines = [f"{count} to run: about {duration(wall)} on {counted(cores, 'core')}."]
    if wall > 20 and any(job.size_is_guessed for job in jobs):
        lines.append(f"That is for {UNKNOWN_SIZE:,} variables. A smaller table takes far less.")
    stages = defaultdict[tuple[str, str], float](float)
    for job in jobs:
        if job.rule in _STAGES:
            stages[_STAGES[job.rule]] += job.seconds
    if stages and wall > 20:
        (name, remedy), seconds = max(stages.items(), key=lambda stage: stage[1])
        lines.append(f"About {seconds / total:.0%} of that is {name}. To shorten it, {remedy}.")
    if wall > 20 and _wall_seconds(jobs, machine_cores) < 0.8 * _wall_seconds(jobs, cores):
        lines.append(f"It would be faster on all of this machine's cores: --cores {machine_cores}.")
    elif wall > 3600 and len(jobs) > cores:
        lines.append("It would be faster on a cluster: see --profile in `lvgg run --help`.")
    return "\n".join(lines)


def progress_line(
    jobs: Sequence[JobEstimate], left: Sequence[JobEstimate], elapsed: float, cores: int | None
) -> str:
    """The line that says how far a run has got, and how long is left at its pace so far.

    On a cluster, where `cores` is None, the queue decides how long is left.
    """
    clock = timedelta(seconds=round(elapsed))
    line = f"{len(jobs) - len(left):,} of {len(jobs):,} jobs done after {clock}"
    if cores is None:
        return line
    expected = (sum(job.seconds for job in jobs) - sum(job.seconds for job in left)) / cores
    # The jobs that are running have had some of the elapsed time, at most all that they need.
    longest = max((job.seconds for job in left), default=0.0)
    running = min(max(elapsed - expected, 0.0), longest / 2)
    pace = (elapsed + _TRUST) / (expected + running + _TRUST)
    return f"{line}, about {duration(pace * (_wall_seconds(left, cores) - running))} left"


def _wall_seconds(jobs: Sequence[JobEstimate], cores: int) -> float:
    """The time that the jobs take on so many cores, which is at least that of the longest."""
    seconds = [job.seconds for job in jobs]
    return max([sum(seconds) / cores, *seconds])
