"""Long work says what it will cost, and shows where it is."""

import io
import re
import sys
import threading
from pathlib import Path

import numpy as np
import pytest

from lvgg.analysis import fit as fitting
from lvgg.analysis import forecast
from lvgg.analysis.reporter import CHOOSING, FITTING, STABILITY, WRITING, Plan, Stage
from lvgg.analysis.settings import FitSettings
from lvgg.cli import compare, fit, infer, status
from lvgg.cli.main import main
from lvgg.cli.status import Tracker
from lvgg.fitting.api import training_samples

FIXED = ["--lambda1", "0.2", "--lambda2", "0.6"]
SIDES = ["--samples", "sheet.csv", "--condition", "side"]


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    random = np.random.default_rng(0)
    np.save("table.npy", random.standard_normal((25, 12)) + random.standard_normal((25, 1)))
    Path("sheet.csv").write_text("id,side\n" + "".join(f"{i + 1},{i % 2}\n" for i in range(25)))
    # The machine's speed is the test's to set.
    monkeypatch.setattr(forecast, "flops_a_second", lambda _: 1e11)
    monkeypatch.setattr(status, "TICK", 3600)

    def run(command, *flags):
        assert main([command, "table.npy", "--variables", "columns", "--out", "out", *flags]) == 0
        return capsys.readouterr()

    return run


@pytest.fixture
def slow_machine(run, monkeypatch):
    monkeypatch.setattr(forecast, "flops_a_second", lambda _: 1e6)


def test_short_work_gets_no_forecast(run):
    assert not re.search("should take|shorten|GiB", run("fit", *FIXED).err)


@pytest.mark.usefixtures("slow_machine")
@pytest.mark.parametrize(
    ("arguments", "parser", "advised"),
    [
        (["infer"], infer, {"--top"}),
        (["compare", *SIDES], compare, {"--top"}),
        (
            ["fit", *SIDES, *FIXED, "--coupling", "0,0.1"],
            fit,
            {"--top", "--lambda1", "--lambda2", "--coupling"},
        ),
        (["fit", *FIXED, "--stability", "2"], fit, {"--top", "--stability", "--lambda1"}),
        (
            ["fit", "--criterion", "cv", "--lambda1", "0.2,0.3", "--lambda2", "0.6"],
            fit,
            {"--top", "--lambda1", "--lambda2", "--criterion"},
        ),
    ],
)
def test_long_work_is_forecast_with_the_flags_that_shorten_it(run, arguments, parser, advised):
    err = run(*arguments).err
    assert re.search(r"This should take about \d+ \w+ and [\d.]+ GiB", err)
    advice = "".join(line for line in err.splitlines() if line.startswith("  "))
    assert set(re.findall(r"--\w+", advice)) == advised
    assert all(flag in parser.parser().format_help() for flag in advised)


@pytest.mark.usefixtures("slow_machine")
def test_quiet_leaves_only_the_warnings_and_the_json(run):
    out, err = run("fit", *FIXED, "--quiet", "--json")
    assert out.startswith("{")
    assert {line.split()[0] for line in err.splitlines()} == {"Warning:"}


def test_a_log_hears_from_a_solver_that_reports_nothing(run, monkeypatch):
    heard, fit_at = threading.Event(), fitting.fit_at

    class Log(io.StringIO):
        def write(self, text):
            if "GiB] fitting" in text:
                heard.set()
            return super().write(text)

    def silent_fit(*arguments):
        assert heard.wait(60)
        return fit_at(*arguments)

    for name in ("TICK", "LONG", "LOG_EVERY"):
        monkeypatch.setattr(status, name, 0.01)
    monkeypatch.setattr(fitting, "fit_at", silent_fit)
    monkeypatch.setattr(sys, "stderr", log := Log())
    run("fit", *FIXED)
    assert "\r" not in log.getvalue()
    assert log.getvalue().splitlines()[-1].startswith("Open ")


def test_the_time_left_follows_the_pace_of_the_fits():
    tracker = Tracker()
    tracker.plan = Plan([Stage(CHOOSING, 600, 10), Stage(STABILITY, 300, 5), Stage(WRITING, 60)], 0)
    tracker.begin(CHOOSING, 0)
    assert tracker.outlook(0) == "about 16 minutes left"
    for done in range(1, 5):
        tracker.advance(360 * done)
    # Four fits of 6 minutes and the plan's 1 minute give 5 minutes for each of the 11 to come.
    assert tracker.outlook(1440) == "about 56 minutes left"
    assert tracker.doing() == "choosing the penalties, fit 5 of about 10"
    assert tracker.outlook(1440 + 2100) == "about 2 hours left"


def test_a_fit_that_overruns_is_given_no_time_left():
    tracker = Tracker()
    tracker.plan = Plan([Stage(FITTING, 60, 1), Stage(WRITING, 5)], 0)
    tracker.begin(FITTING, 10)
    assert tracker.outlook(40) == "about 35 seconds left"
    assert tracker.outlook(100) == "longer than expected"


def test_the_forecast_of_memory_is_square_only_for_a_dense_method():
    data = training_samples(np.random.default_rng(0).standard_normal((5, 20_000)))
    few = forecast.fit_plan(data, FitSettings(lambda1=[1], lambda2=[1]))
    paper = forecast.fit_plan(data, FitSettings(lambda1=[1], lambda2=[1], solver="split-bregman"))
    assert few.bytes < 20_000**2 < min(few.dense_bytes, paper.bytes) / 8
    assert "Only 4.0 GiB is free" in status.forecast(paper, 4 * 2**30)
    assert any("solver auto" in shortcut for shortcut in paper.shortcuts)
