import os
import signal
import sys
import threading

import numpy as np
import pytest

import lvgg
from lvgg.errors import ConvergenceWarning
from lvgg.storage.fits import TimedOut, load_outcome, save_outcome
from lvgg.study import timing
from lvgg.study.timing import timed_fit

SAMPLES = np.random.default_rng(0).normal(size=(50, 8)).cumsum(axis=1)


def endless(*_, **__):
    return sum(range(10**15))


def killed(*_, **__):
    os.kill(os.getpid(), signal.SIGKILL)


def messages_of(caught):
    """From 3.12 on, Python also warns of the copy, which is forced here beside pytest's threads."""
    return [each.message.parts for each in caught if each.category is not DeprecationWarning]


@pytest.fixture(params=["a copy", "a new process"])
def either_start(request, monkeypatch):
    monkeypatch.setattr(timing, "_can_fork", lambda: request.param == "a copy")
    if request.param == "a new process":
        monkeypatch.delattr(os, "fork")


def test_no_copy_is_made_on_macos_or_beside_other_threads(monkeypatch):
    other = threading.Timer(600, print)
    other.start()
    beside_a_thread = timing._can_fork()
    other.cancel()
    assert not beside_a_thread
    monkeypatch.setattr(timing.psutil.Process, "num_threads", lambda _: 1)
    for platform in ("linux", "darwin"):
        monkeypatch.setattr(sys, "platform", platform)
        assert timing._can_fork() == (platform == "linux")


@pytest.mark.usefixtures("either_start")
def test_a_fit_within_its_limit_is_the_plain_fit_with_its_warnings():
    options = {"solver": "auto", "max_iter": 2}
    with pytest.warns(ConvergenceWarning) as plain_warnings:
        plain = lvgg.fit(SAMPLES, 0.1, 0.5, **options)
    with pytest.warns(ConvergenceWarning) as timed_warnings:
        fit = timed_fit(lvgg.fit, SAMPLES, 0.1, 0.5, time_limit=600, **options)
    assert fit.n_edges > 0
    assert fit.objective == plain.objective
    assert messages_of(timed_warnings) == messages_of(plain_warnings)


@pytest.mark.usefixtures("either_start")
def test_a_solver_that_never_returns_to_python_is_stopped_and_leaves_a_record(tmp_path):
    outcome = timed_fit(endless, SAMPLES, 0.1, 0.5, time_limit=0.05, solver="auto")
    assert outcome == TimedOut(
        n_variables=8, solver="auto", lambda1=0.1, lambda2=0.5, time_limit=0.05
    )
    save_outcome(outcome, tmp_path / "fit.h5")
    assert load_outcome(tmp_path / "fit.h5") == outcome
    with pytest.raises(ValueError, match=r"fit\.h5 holds no fit.* time_limit of 0\.05"):
        lvgg.load(tmp_path / "fit.h5")


def test_bad_input_keeps_its_message():
    with pytest.raises(ValueError, match="lambda1 must be a positive number"):
        timed_fit(lvgg.fit, SAMPLES, -1, 0.5, time_limit=600, solver="auto")


@pytest.mark.usefixtures("either_start")
def test_a_killed_fit_is_not_taken_for_one_that_ran_out_of_time():
    with pytest.raises(ChildProcessError, match="status -9"):
        timed_fit(killed, SAMPLES, 0.1, 0.5, time_limit=600, solver="auto")
