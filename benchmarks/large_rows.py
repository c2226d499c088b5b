"""The rows whose fits are timed once, and whose memory counts."""

from collections.abc import Iterator
from dataclasses import dataclass

from benchmarks import large, release
from benchmarks.inputs import Case, Missing, weighted_pairs
from benchmarks.rows import Line, verdict
from lvgg.utils.memory import GIB


def memory_line(result: large.Result, gibibytes: float) -> Line:
    return Line(
        against="peak memory",
        our_seconds=result.seconds,
        result=f"{result.peak_bytes / GIB:.2f} GiB",
        target=f"at most {gibibytes:g} GiB",
        verdict=verdict(result.peak_bytes <= gibibytes * GIB),
        note=result.summary,
    )


@dataclass(frozen=True)
class Growth:
    """The time against that of a smaller case."""

    case: Case
    smaller: Case
    at_most: float
    gibibytes: float

    def lines(self) -> Iterator[Line]:
        we, small = large.measure(self.case), large.measure(self.smaller)
        yield Line(
            against=str(self.smaller),
            our_seconds=we.seconds,
            their_seconds=small.seconds,
            result=f"{we.seconds / small.seconds:.1f}x the time",
            target=f"at most {self.at_most:g}x",
            verdict=verdict(we.seconds <= self.at_most * small.seconds),
            note=f"smaller: {small.summary}",
        )
        yield memory_line(we, self.gibibytes)


@dataclass(frozen=True)
class AgainstRelease:
    case: Case
    target: float
    gibibytes: float

    def lines(self) -> Iterator[Line]:
        we = large.measure(self.case)
        yield memory_line(we, self.gibibytes)
        try:
            with release.checkout() as folder:
                they = large.measure(self.case, checkout=folder)
        except Missing as reason:
            yield Line(against=release.label(), verdict="skipped", note=str(reason))
            return
        large.require_same_optimum(self.case, we, they)
        yield Line(
            against=release.label(),
            our_seconds=we.seconds,
            their_seconds=they.seconds,
            result=f"{they.seconds / we.seconds:.1f}x",
            target=f"{self.target:g}x",
            verdict=verdict(they.seconds >= self.target * we.seconds),
            note=f"theirs: {they.peak_bytes / GIB:.2f} GiB, {they.summary}",
        )


@dataclass(frozen=True)
class PriorKnowledge:
    """The row that measures a fit with weights on pairs.

    A process that stays below the size of one p x p array of doubles cannot have held one.
    """

    case: Case
    pairs: int

    def lines(self) -> Iterator[Line]:
        pairs, array = weighted_pairs(self.case.p, self.pairs), 8 * self.case.p**2
        listed = large.measure(self.case, pairs=pairs)
        yield self._line("in Python", listed, array)
        read = large.measure(self.case, pairs=pairs, from_file=True)
        large.require_same_optimum(self.case, listed, read)
        yield self._line("from a file", read, array)

    def _line(self, source: str, result: large.Result, array: int) -> Line:
        return Line(
            against=f"{self.pairs:,} weights {source}",
            our_seconds=result.seconds,
            result=f"{result.peak_bytes / GIB:.2f} GiB",
            target=f"under one p x p array, {array / GIB:.2f} GiB",
            verdict=verdict(result.peak_bytes < array),
            note=result.summary,
        )


@dataclass(frozen=True)
class BytesPerEntry:
    """What the fit adds to the memory of its process, divided by p squared."""

    case: Case
    at_most: float

    def lines(self) -> Iterator[Line]:
        we = large.measure(self.case)
        each = (we.peak_bytes - we.bytes_before) / self.case.p**2
        yield Line(
            against="bytes an entry",
            our_seconds=we.seconds,
            result=f"{each:.0f}",
            target=f"at most {self.at_most:g}",
            verdict=verdict(each <= self.at_most),
            note=we.summary,
        )


@dataclass(frozen=True)
class TwoThreads:
    case: Case
    target: float
    gibibytes: float

    def lines(self) -> Iterator[Line]:
        one, two = (large.measure(self.case, threads=count) for count in (1, 2))
        large.require_same_optimum(self.case, one, two)
        yield memory_line(max(one, two, key=lambda result: result.peak_bytes), self.gibibytes)
        yield Line(
            against="one thread",
            our_seconds=two.seconds,
            their_seconds=one.seconds,
            result=f"{one.seconds / two.seconds:.2f}x",
            target=f"{self.target:g}x",
            verdict=verdict(one.seconds >= self.target * two.seconds),
        )
