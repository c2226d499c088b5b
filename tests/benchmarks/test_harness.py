"""The benchmark must compare like with like and report what happened. No speed is asserted."""

import csv
import math
import time
from dataclasses import replace
from itertools import count

import numpy as np
import pytest

from benchmarks import dense, ours, rivals, settings, suite, tune
from benchmarks.inputs import Case, Missing
from benchmarks.races import Race, fastest_line, race_line
from benchmarks.rows import Iterations
from benchmarks.run import run
from benchmarks.stopwatch import Stopwatch, Task, Timing
from tests.solvers.cases import SPARSE_TALL, TALL

UNIT = Task(np.eye(2), 1.0, math.inf, optimum=2 * math.log(2) + 2)
BEST, ZERO = np.eye(2) / 2, np.zeros((2, 2))
TWO_SECONDS = ours.Result(2.0, "", 0.0, [])


def task_of(case):
    return Task(case.covariance, case.lambda1, case.lambda2, case.exact.objective)


def require(rival):
    try:
        rivals.version(rival)
    except Missing as reason:
        pytest.skip(f"{rival} is optional: {reason}")


def test_the_clock_stops_at_the_first_accurate_iterate_and_leaves_out_the_evaluation(monkeypatch):
    now, objective = [0.0], dense.objective

    def slow_objective(*arguments):
        now[0] += 100
        return objective(*arguments)

    def solve():
        for power in count(1):
            now[0] += 1
            watch.observe(BEST * (1 + 10.0**-power), ZERO)

    monkeypatch.setattr(time, "perf_counter", lambda: now[0])
    monkeypatch.setattr(dense, "objective", slow_objective)
    watch = Stopwatch(UNIT, cap=50)
    timing = watch.time(solve)
    assert (timing.status, timing.seconds) == ("reached", 3)
    assert [seconds for seconds, _ in timing.trace] == [1, 2, 3]


def test_a_rival_that_is_slow_breaks_or_ends_short_is_reported_as_such():
    capped = Stopwatch(UNIT, cap=0.01).time(lambda: time.sleep(60))
    assert (capped.status, round(capped.seconds, 3)) == ("capped", 0.01)
    failed = Stopwatch(UNIT, cap=60).time(lambda: 1 / 0)
    assert (failed.status, failed.note) == ("failed", "ZeroDivisionError: division by zero")
    watch = Stopwatch(UNIT, cap=60)
    assert watch.time(lambda: watch.observe(-BEST, ZERO)).status == "inaccurate"


@pytest.mark.parametrize(
    ("status", "seconds", "result", "verdict"),
    [
        ("reached", 30, "15.0x", "met"),
        ("reached", 10, "5.0x", "not met"),
        ("capped", 21, "at least 10.5x", "met"),
        ("capped", 10, "at least 5.0x", "undecided"),
        ("failed", 30, "failed", "rival failed"),
        ("inaccurate", 30, "failed", "rival failed"),
    ],
)
def test_a_ratio_is_exact_only_if_the_rival_arrived(status, seconds, result, verdict):
    line = race_line("gglasso", 10, TWO_SECONDS, Timing(status, seconds), "")
    assert (line.result, line.verdict) == (result, verdict)


def test_the_fastest_rival_is_not_one_that_failed_and_one_left_out_qualifies_the_verdict():
    timings = {"a": Timing("failed", 1), "b": Timing("reached", 30), "c": Timing("capped", 50)}
    line = fastest_line(10, TWO_SECONDS, timings, [])
    assert (line.against, line.result, line.verdict) == ("the fastest rival (b)", "15.0x", "met")
    assert fastest_line(10, TWO_SECONDS, timings, ["d"]).verdict == "met among those run"
    assert fastest_line(20, TWO_SECONDS, timings, ["d"]).verdict == "not met"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("rival", "case", "setting"),
    [
        ("split-bregman", TALL, {"step": 0.5}),
        ("gglasso", TALL, {"step": 0.5, "adaptive": True}),
        ("gglasso", SPARSE_TALL, {"step": 0.5, "adaptive": False}),
        ("gglasso", replace(SPARSE_TALL, lambda1=0.8), {"step": 2.0, "adaptive": False}),
        ("regain", TALL, {"step": 0.5, "adaptive": False}),
        ("r-glasso", SPARSE_TALL, {"threshold": 1e-6}),
        ("r-huge", SPARSE_TALL, {"screen": False, "path": 2}),
        ("pyhuge", SPARSE_TALL, {"screen": False, "path": 2}),
        ("skglm", SPARSE_TALL, {"algo": "dual", "threshold": 1e-8, "max_iter": 100}),
        ("scikit-learn", SPARSE_TALL, {"mode": "cd", "threshold": 1e-8}),
    ],
    ids=str,
)
def test_each_rival_solves_our_objective(rival, case, setting):
    require(rival)
    timing = rivals.attempt(rival, task_of(case), setting, cap=60, max_iter=500)
    assert timing.status == "reached"
    assert -case.exact.gap - 1e-12 <= timing.trace[-1][1] <= 1e-6 * case.p


def test_a_threshold_that_is_too_loose_is_tightened():
    require("r-glasso")
    case = Case("yeast", 20, 0.01, math.inf)
    optimum = ours.measure(case).optimum
    timing, used = rivals.race("r-glasso", case, optimum, {"threshold": 0.01}, cap=60)
    assert timing.status == "reached"
    assert used["threshold"] < 0.01


def test_every_race_has_a_search_for_each_rival_whose_best_setting_arrived():
    races = [row for row in suite.ROWS.values() if isinstance(row, Race) and not row.setting]
    assert races
    for race in races:
        for rival in race.targets:
            search = settings.search_of(race.case, rival)
            arrived = [entry.partition(":")[0] for entry in search.tried if ": reached" in entry]
            assert settings.describe(search.best) in arrived if search.best else not arrived


def test_a_rival_that_always_fails_gets_no_setting_and_no_ratio(tmp_path, monkeypatch):
    monkeypatch.setattr(settings, "FILE", tmp_path / "settings.json")
    monkeypatch.setattr("benchmarks.races.isolated", lambda function, *rest: function(*rest))
    monkeypatch.setitem(rivals.RIVALS, "scikit-learn", lambda *_, **__: 1 / 0)
    case = Case("yeast", 20, 0.01, math.inf)
    settings.record(case, "scikit-learn", tune.search(replace(case, thin=2), "scikit-learn"))
    [line] = Race(case, {"scikit-learn": 20}).lines()
    assert (line.their_seconds, line.result, line.verdict) == (None, "failed", "rival failed")
    assert "none of 5 settings arrived at p = 10" in line.note


def test_the_search_ends_at_a_step_that_its_neighbours_do_not_beat():
    case = Case("yeast", 20, 0.01, 0.1)
    step = tune.search(case, "split-bregman").best["step"]
    task = rivals.task_of(case, ours.measure(case, traced=True).optimum)
    below, found, above = (
        len(rivals.attempt("split-bregman", task, {"step": step * factor}, cap=60).trace)
        for factor in (0.5, 1, 2)
    )
    assert below > found < above


def test_naming_rivals_leaves_out_the_others_and_the_races_without_them():
    rows = suite.limited(suite.select(["baseline", "sgg/0.03", "growth"]), ["pyhuge"], cap=7)
    assert list(rows) == ["sgg/0.03", "growth"]
    assert (rows["sgg/0.03"].entrants, rows["sgg/0.03"].cap) == (["pyhuge"], 7)
    with pytest.raises(ValueError, match="none of these rows has the rival pyhuge"):
        suite.limited(suite.select(["baseline"]), ["pyhuge"], cap=7)


def test_rows_are_selected_by_name_group_or_wildcard():
    assert list(suite.select(["gasch", "threads"])) == ["gasch", "threads/small", "threads/large"]
    assert suite.select(["*"]) == suite.ROWS
    assert next(iter(suite.select(suite.DEFAULT))) == "baseline"
    with pytest.raises(ValueError, match="no row is called 'sg'"):
        suite.select(["sg"])


@pytest.mark.slow
def test_a_run_writes_its_table_and_reports_what_is_missing(tmp_path, monkeypatch):
    pytest.importorskip("matplotlib")
    monkeypatch.delenv("LVGG_SHARED_DATA", raising=False)
    targets = {"split-bregman": 1e6, "not-installed": 1}
    rows = {
        "absent": Iterations(Case("gasch", 6152, 0.01, 0.1), at_most=1, timed=1),
        "tiny": Race(Case("yeast", 20, 0.01, 0.1), targets, setting={"step": 0.003}),
    }
    assert run(rows, tmp_path) == ["skipped", "not met", "missing"]
    with (tmp_path / "table.tsv").open() as lines:
        _, timed, _ = csv.DictReader(lines, delimiter="\t")
    assert timed["note"].startswith("step=0.003 (given, not searched): reached")
    assert "not met" in (tmp_path / "table.md").read_text()
    assert (tmp_path / "error_against_time.png").read_bytes().startswith(b"\x89PNG")
