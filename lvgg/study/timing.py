"""Fits whose CPU time is reported, and may be limited."""

import multiprocessing
import signal
from collections.abc import Callable
from dataclasses import replace
from multiprocessing.connection import Connection
from typing import Any

import numpy as np

from lvgg.fitting.api import solve
from lvgg.model.result import Fit
from lvgg.store import TimedOut
from lvgg.utils.notices import collected_warnings


def timed_fit(
    method: Callable[..., Fit],
    data: Any,
    lambda1: float,
    lambda2: float,
    *,
    time_limit: float | None,
    **options: Any,
) -> Fit | TimedOut:
    """Call `method`, which is `lvgg.fit` or `lvgg.solve`, for at most `time_limit` CPU seconds."""
    _warm_up(options)
    if time_limit is None:
        return method(data, lambda1, lambda2, **options)
    fit = _within(time_limit, lambda: method(data, lambda1, lambda2, **options))
    if fit is not None:
        return fit
    return TimedOut(
        n_variables=np.shape(data)[1],
        solver=options["solver"],
        lambda1=lambda1,
        lambda2=lambda2,
        time_limit=time_limit,
    )


def _warm_up(options: dict[str, Any]) -> None:
    """Load the solver's compiled code, which takes longer than many a fit."""
    chain = 0.7 ** np.abs(np.subtract.outer(np.arange(40), np.arange(40)))
    with collected_warnings():
        for lambda2 in (np.inf, 0.2):
            solve(chain, 0.1, lambda2, **{**options, "max_iter": 2})


def _within(seconds: float, work: Callable[[], Fit]) -> Fit | None:
    """The work runs in a process of its own, since nothing else can stop a long call to LAPACK."""
    context = multiprocessing.get_context("fork")
    receiver, sender = context.Pipe(duplex=False)
    child = context.Process(target=_work, args=(seconds, work, receiver, sender), daemon=True)
    child.start()
    sender.close()
    with receiver:
        try:
            outcome = receiver.recv()
        except (EOFError, OSError):
            outcome = None
    child.join()
    if isinstance(outcome, Exception):
        raise outcome
    if outcome is None and child.exitcode != -signal.SIGPROF:
        raise ChildProcessError(
            f"the fit's process ended with status {child.exitcode}: it may have run out of memory"
        )
    return outcome


def _work(
    seconds: float, work: Callable[[], Fit], receiver: Connection, sender: Connection
) -> None:
    # With this end open, sending would block for ever once the parent has been killed.
    receiver.close()
    # The timer counts CPU time, and its signal ends a process that does not handle it.
    signal.signal(signal.SIGPROF, signal.SIG_DFL)
    signal.setitimer(signal.ITIMER_PROF, seconds)
    outcome: Fit | Exception
    try:
        outcome = replace(work(), certificate=None)
    except Exception as error:
        outcome = error
    signal.setitimer(signal.ITIMER_PROF, 0)
    sender.send(outcome)
