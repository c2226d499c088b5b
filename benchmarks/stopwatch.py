"""Timing a rival to a given objective error, without the time that we spend looking at it.

The terms favour the rival. It need not prove its accuracy or notice it: its own stopping rule is
off, and it is stopped at its first iterate within ACCURACY * p of the optimum. Forming the
covariance, imports and compilation are not timed. A compiled loop, such as pyhuge's, cannot be
interrupted, and is waited for even beyond the cap.
"""

import math
import signal
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Literal

from benchmarks import dense
from lvgg.utils.arrays import Array

ACCURACY = 1e-6

Status = Literal["reached", "capped", "inaccurate", "failed"]


@dataclass(frozen=True)
class Task:
    C: Array
    lambda1: float
    lambda2: float
    optimum: float

    @property
    def latent(self) -> bool:
        return math.isfinite(self.lambda2)

    def error(self, S: Array, L: Array) -> float:
        return dense.objective(self.C, S, L, self.lambda1, self.lambda2) - self.optimum


@dataclass(frozen=True)
class Timing:
    """How one run of a rival ended, and when.

    `trace` holds the seconds and the objective error at each iterate that was seen.
    """

    status: Status
    seconds: float
    trace: list[tuple[float, float]] = field(default_factory=list)
    note: str = ""


class _Stop(BaseException):
    """Ends a rival's run. It is no Exception, so that no handler inside a rival swallows it."""


class Stopwatch:
    """Stops a rival at the first accurate iterate, at `cap` seconds or after `max_iter` of them."""

    def __init__(self, task: Task, cap: float, max_iter: float = math.inf) -> None:
        self.task, self.cap, self.max_iter = task, cap, max_iter
        self.seconds = 0.0
        self._trace: list[tuple[float, float]] = []
        self._status: Status | None = None
        self._since: float | None = None

    def time(self, solve: Callable[[], object]) -> Timing:
        previous, note = signal.signal(signal.SIGALRM, self._ring), ""
        try:
            try:
                self._resume()
                solve()
            finally:
                self._pause()
        except _Stop:
            pass
        except Exception as error:  # A rival's failure is a result.
            if self._status is None:
                self._status, note = "failed", f"{type(error).__name__}: {error}"
        finally:
            signal.signal(signal.SIGALRM, previous)
        # The alarm waits for a LAPACK call to return, and nothing is known of that extra time.
        seconds = min(self.seconds, self.cap) if self._status == "capped" else self.seconds
        return Timing(self._status or "inaccurate", seconds, self._trace, note)

    @contextmanager
    def paused(self) -> Iterator[None]:
        running = self._since is not None
        self._pause()
        yield
        if running:
            self._resume()

    def observe(self, S: Array, L: Array, A: Array | None = None) -> None:
        """Record an iterate's error, and stop the rival if its run is over.

        An ADMM iterate also has A, which tends to S - L. The better of the two counts. For K
        conditions each array is K x p x p, and K times the error is allowed.
        """
        with self.paused():
            error = self.task.error(S, L)
            if A is not None:
                error = min(error, self.task.error(A + L, L))
            self._trace.append((self.seconds, error))
            if error <= ACCURACY * math.prod(S.shape[:-1]):
                self._stop("reached")
            if len(self._trace) >= self.max_iter:
                self._stop("capped")

    def _resume(self) -> None:
        self._since = time.perf_counter()
        signal.setitimer(signal.ITIMER_REAL, max(self.cap - self.seconds, 1e-6))

    def _pause(self) -> None:
        signal.setitimer(signal.ITIMER_REAL, 0)
        if self._since is not None:
            self.seconds += time.perf_counter() - self._since
        self._since = None

    def _ring(self, *_: object) -> None:
        self._stop("capped")

    def _stop(self, status: Status) -> None:
        self._status = status
        raise _Stop
