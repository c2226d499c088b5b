"""What a row is: it measures a case and yields lines of the table. And the rows of short fits."""

import tempfile
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Protocol

from benchmarks import ours, rivals
from benchmarks.inputs import Case
from benchmarks.process import isolated

# Times that differ by less than this factor count as equal.
NOISE = 1.1


@dataclass(frozen=True, kw_only=True)
class Line:
    against: str
    our_seconds: float | None = None
    their_seconds: float | None = None
    result: str = ""
    target: str = ""
    verdict: str
    note: str = ""
    traces: Mapping[str, list[tuple[float, float]]] = field(default_factory=dict)


class Row(Protocol):
    @property
    def case(self) -> Case: ...

    def lines(self) -> Iterator[Line]: ...


def verdict(met: bool) -> str:
    return "met" if met else "not met"


@dataclass(frozen=True)
class Iterations:
    """Our whole fit, in iterations of split Bregman, of which `timed` are run."""

    case: Case
    at_most: float
    timed: int

    def lines(self) -> Iterator[Line]:
        we = isolated(ours.measure, self.case)
        iteration = isolated(rivals.iteration_seconds, self.case, 0.001, self.timed)
        yield Line(
            against="one split-bregman iteration",
            our_seconds=we.seconds,
            their_seconds=iteration,
            result=f"{we.seconds / iteration:.3g} iterations",
            target=f"at most {self.at_most:g}",
            verdict=verdict(we.seconds <= self.at_most * iteration),
            note=we.summary,
        )


@dataclass(frozen=True)
class WarmStarts:
    """A grid on the samples of `case`, through `fit_path` and by separate fits."""

    case: Case
    lambda1s: tuple[float, ...]
    lambda2s: tuple[float, ...]

    def lines(self) -> Iterator[Line]:
        warm, cold = (
            isolated(ours.path_seconds, self.case, self.lambda1s, self.lambda2s, warm)
            for warm in (True, False)
        )
        yield Line(
            against="cold starts",
            our_seconds=warm,
            their_seconds=cold,
            result=f"{cold / warm:.2f}x",
            verdict="measured",
            note=f"lambda1 in {self.lambda1s}, lambda2 in {self.lambda2s}",
        )


@dataclass(frozen=True)
class FreeDiagonal:
    """The fit with `penalize_diagonal=False`, against the usual one."""

    case: Case
    at_most: float

    def lines(self) -> Iterator[Line]:
        free = isolated(partial(ours.measure, penalize_diagonal=False), self.case)
        usual = isolated(ours.measure, self.case)
        yield Line(
            against="a penalised diagonal",
            our_seconds=free.seconds,
            their_seconds=usual.seconds,
            result=f"{free.seconds / usual.seconds:.2f}x the time",
            target=f"at most {self.at_most:g}x",
            verdict=verdict(free.seconds <= self.at_most * usual.seconds),
            note=f"{free.summary}; penalised: {usual.summary}",
        )


@dataclass(frozen=True)
class SecondThread:
    case: Case
    must_help: bool

    def lines(self) -> Iterator[Line]:
        # In turns, and the best of three, because the difference is near the machine's own drift.
        times = [isolated(ours.measure, self.case, threads=count).seconds for count in (1, 2) * 3]
        one, two = min(times[::2]), min(times[1::2])
        target = NOISE if self.must_help else 1 / NOISE
        yield Line(
            against="one thread",
            our_seconds=two,
            their_seconds=one,
            result=f"{one / two:.2f}x",
            target=f"{target:.2f}x ({'helps' if self.must_help else 'no slower'})",
            verdict=verdict(one >= target * two),
        )


@dataclass(frozen=True)
class Compilation:
    """Two processes in turn that share a cache, which starts empty as in a new install."""

    case: Case
    others: tuple[Case, ...]

    def lines(self) -> Iterator[Line]:
        with tempfile.TemporaryDirectory() as cache:
            first, second = (
                isolated(ours.compile_seconds, (self.case, *self.others), NUMBA_CACHE_DIR=cache)
                for _ in range(2)
            )
        yield Line(
            against="the first process",
            our_seconds=second,
            their_seconds=first,
            result=f"{first:.1f} s compiling, then {second:.1f} s",
            target="paid once",
            verdict=verdict(second == 0),
            note=f"also {', '.join(map(str, self.others))}",
        )
