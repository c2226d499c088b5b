"""The rows in which lvgg and its rivals run to the same accuracy."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from benchmarks import ours, rivals, settings
from benchmarks.inputs import Case, Missing
from benchmarks.process import isolated
from benchmarks.rows import Line
from benchmarks.stopwatch import Timing

# Seconds. It only guards against a rival that never arrives.
CAP = 600.0


@dataclass(frozen=True)
class Race:
    """The row that times lvgg against its rivals.

    It says how many times sooner we are than each rival, and with `fastest` than the best of them.
    A target of None asks only for the ratio. `chosen` leaves the other rivals out of one run.
    """

    case: Case
    targets: Mapping[str, float | None]
    setting: rivals.Setting | None = None
    fastest: float | None = None
    chosen: frozenset[str] | None = None
    cap: float = CAP

    @property
    def entrants(self) -> list[str]:
        return [rival for rival in self.targets if self.chosen is None or rival in self.chosen]

    def lines(self) -> Iterator[Line]:
        we = isolated(ours.measure, self.case, True)
        timings: dict[str, Timing] = {}
        for rival in self.entrants:
            try:
                rivals.version(rival)
            except Missing as reason:
                yield Line(
                    against=rival, our_seconds=we.seconds, verdict="missing", note=str(reason)
                )
                continue
            setting, origin = self._setting(rival)
            if setting is None:
                yield race_line(rival, self.targets[rival], we, Timing("failed", 0.0), origin)
                continue
            print(f"  running {rival}, for at most {self.cap:g} s", flush=True)
            timings[rival], setting = isolated(
                rivals.race, rival, self.case, we.optimum, setting, self.cap
            )
            how = f"{settings.describe(setting)} ({origin})"
            yield race_line(rival, self.targets[rival], we, timings[rival], how)
        if self.fastest is not None:
            absent = [name for name in self.targets.keys() - timings if self._setting(name)[0]]
            yield fastest_line(self.fastest, we, timings, sorted(absent))

    def _setting(self, rival: str) -> tuple[rivals.Setting | None, str]:
        """The setting to run, if any works, and words on where it comes from."""
        if self.setting:
            return self.setting, "given, not searched"
        search = settings.search_of(self.case, rival)
        if search is None:
            raise LookupError(f"{rival} has no setting for {self.case}: run the command tune")
        size = "full size" if search.searched_at_p == self.case.p else f"p = {search.searched_at_p}"
        if search.best is None:
            return None, f"not run, as none of {len(search.tried)} settings arrived at {size}"
        return search.best, f"searched at {size}"


def race_line(rival: str, target: float | None, we: ours.Result, timing: Timing, how: str) -> Line:
    outcome = f"{timing.status} {timing.note}".strip()
    if timing.trace:
        outcome += f", error {timing.trace[-1][1]:.1e}"
    result, verdict = _judged(target, we, timing)
    trace = timing.trace or [(timing.seconds, math.inf)]
    return Line(
        against=rival,
        our_seconds=we.seconds,
        their_seconds=timing.seconds if _has_a_ratio(timing) else None,
        result=result,
        target="" if target is None else f"{target:g}x",
        verdict=verdict,
        note=f"{how}: {outcome}; ours: {we.summary}",
        traces={"lvgg": we.trace, rival: trace} if timing.seconds else {},
    )


def fastest_line(
    target: float, we: ours.Result, timings: Mapping[str, Timing], absent: list[str]
) -> Line:
    """The line that compares us with the fastest rival.

    The target is not called met while a rival that was left out could be the fastest.
    """
    timed = {rival: timing for rival, timing in timings.items() if _has_a_ratio(timing)}
    note = f"not run: {', '.join(absent)}" if absent else ""
    if not timed:
        return Line(against="the fastest rival", verdict="undecided", note=note)
    rival = min(timed, key=lambda name: timed[name].seconds)
    result, verdict = _judged(target, we, timed[rival])
    return Line(
        against=f"the fastest rival ({rival})",
        our_seconds=we.seconds,
        their_seconds=timed[rival].seconds,
        result=result,
        target=f"{target:g}x",
        verdict="met among those run" if absent and verdict == "met" else verdict,
        note=note,
    )


def _has_a_ratio(timing: Timing) -> bool:
    return timing.status in ("reached", "capped")


def _judged(target: float | None, we: ours.Result, timing: Timing) -> tuple[str, str]:
    """The result and the verdict."""
    if not _has_a_ratio(timing):
        return "failed", "rival failed"
    ratio, reached = timing.seconds / we.seconds, timing.status == "reached"
    result = f"{ratio:.1f}x" if reached else f"at least {ratio:.1f}x"
    if target is None:
        return result, "measured"
    if ratio >= target:
        return result, "met"
    return result, "not met" if reached else "undecided"
