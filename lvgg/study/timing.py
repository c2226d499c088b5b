"""Fits whose CPU time is reported, and may be limited.

A limited fit runs in a process of its own, since nothing else can stop a long call to LAPACK.
"""

import multiprocessing
import os
import signal
import subprocess
import sys
import warnings
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from multiprocessing.connection import Connection
from typing import Any, TypeVar

import numpy as np
import psutil

from lvgg.data.table import Table
from lvgg.errors import message_of
from lvgg.fitting.runner import Options, fit_at
from lvgg.fitting.training import TrainingData
from lvgg.model.result import Fit
from lvgg.storage.fits import TimedOut
from lvgg.utils.arrays import Array
from lvgg.utils.notices import collected_warnings, warn

Outcome = TypeVar("Outcome")

# What a new process runs. Ctrl-C must end it quietly, even while it loads the libraries.
_PROGRAM = """
from contextlib import suppress
with suppress(KeyboardInterrupt):
    from lvgg.study.timing import _serve
    _serve({})
"""


def fit_prepared(data: Table | Array, lambda1: float, lambda2: float, **options: Any) -> Fit:
    """Fit the study's own samples or covariance. They need no checks, and the fit keeps no copy."""
    own = TrainingData.of_table(data) if isinstance(data, Table) else TrainingData.of_matrix(data)
    return fit_at(own.with_weights(None, True), lambda1, lambda2, Options(**options))


def timed_fit(
    method: Callable[..., Fit],
    data: Any,
    lambda1: float,
    lambda2: float,
    *,
    time_limit: float | None,
    **options: Any,
) -> Fit | TimedOut:
    """Call `method`, such as `fit_prepared`, for at most `time_limit` CPU seconds."""
    _warm_up(options)
    if time_limit is None:
        return method(data, lambda1, lambda2, **options)
    work = partial(_without_certificate, method, data, lambda1, lambda2, **options)
    fit = _within_cpu_limit(time_limit, work, partial(_warm_up, options))
    if fit is not None:
        return fit
    return TimedOut(
        n_variables=np.shape(data)[1],
        solver=options["solver"],
        lambda1=lambda1,
        lambda2=lambda2,
        time_limit=time_limit,
    )


def _without_certificate(method: Callable[..., Fit], *arguments: Any, **options: Any) -> Fit:
    return replace(method(*arguments, **options), certificate=None)


def _warm_up(options: dict[str, Any]) -> None:
    """Load the solver's compiled code, which takes longer than many a fit."""
    chain = 0.7 ** np.abs(np.subtract.outer(np.arange(40), np.arange(40)))
    with collected_warnings():
        for lambda2 in (np.inf, 0.2):
            fit_prepared(chain, 0.1, lambda2, **{**options, "max_iter": 2})


def _within_cpu_limit(
    seconds: float, work: Callable[[], Outcome], prepare: Callable[[], None]
) -> Outcome | None:
    """What `work` returns, or None if it needs more than `seconds` of CPU time.

    If the process cannot be a copy of this one, it gets both as pickles, and calls `prepare` first.
    """
    ours, theirs = multiprocessing.Pipe()
    outcome: Outcome | Exception | None = None
    with ours:
        if _can_fork():
            wait = _forked(seconds, work, ours, theirs)
        else:
            wait = _started((seconds, work, prepare), ours, theirs)
        with suppress(EOFError, OSError):
            while isinstance(sent := ours.recv(), Warning):
                warn(message_of(sent), category=type(sent))
            outcome = sent
    status = wait()
    if outcome is None and status != -signal.SIGPROF:
        raise ChildProcessError(
            f"the fit's process ended with status {status}: it may have run out of memory"
        )
    if isinstance(outcome, Exception):
        raise outcome
    return outcome


def _can_fork() -> bool:
    """Whether this process can safely be copied. A copy starts at once.

    macOS's libraries do not survive a fork, nor do OpenMP's threads.
    """
    return sys.platform == "linux" and psutil.Process().num_threads() == 1


def _forked(
    seconds: float, work: Callable[[], Any], ours: Connection, theirs: Connection
) -> Callable[[], int | None]:
    """Start `work` in a copy of this process. Returns a function that waits for its status."""

    def begin() -> None:
        # With this end open, sending would block for ever once the parent has been killed.
        ours.close()
        _work(seconds, work, theirs)

    def wait() -> int | None:
        child.join()
        return child.exitcode

    child = multiprocessing.get_context("fork").Process(target=begin, daemon=True)
    with theirs:
        child.start()
    return wait


def _started(
    request: tuple[Any, ...], ours: Connection, theirs: Connection
) -> Callable[[], int | None]:
    """Send `request` to a new Python. Returns a function that waits for its status.

    This is not multiprocessing's "spawn", which would run the job's script again as it imports it.
    """
    with theirs:
        child = subprocess.Popen(
            [sys.executable, "-P", "-c", _PROGRAM.format(theirs.fileno())],
            pass_fds=[theirs.fileno()],
            env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)},
        )
    # If it has died already, its status says why.
    with suppress(OSError):
        ours.send(request)
    return child.wait


def _serve(descriptor: int) -> None:
    """Take a request in the new Python, through the connection that `descriptor` names."""
    with Connection(descriptor) as parent:
        seconds, work, prepare = parent.recv()
        prepare()
        _work(seconds, work, parent)


def _work(seconds: float, work: Callable[[], Any], parent: Connection) -> None:
    """Run `work` under the limit, and send its warnings and its outcome to the parent."""
    # The parent has the job's log.
    warnings.showwarning = lambda message, *_, **__: parent.send(message)
    # The timer counts CPU time, and its signal ends a process that does not handle it.
    signal.signal(signal.SIGPROF, signal.SIG_DFL)
    signal.setitimer(signal.ITIMER_PROF, seconds)
    try:
        outcome = work()
    except Exception as error:
        outcome = error
    signal.setitimer(signal.ITIMER_PROF, 0)
    parent.send(outcome)
