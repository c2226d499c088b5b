"""What a command shows on standard error while it works.

A thread keeps the time, because one step of a solver can run for a minute with nothing to report.
"""

import os
import sys
import threading
import time
from contextlib import ExitStack, suppress
from typing import Self, TextIO

import psutil

from lvgg.analysis.reporter import Plan, Stage
from lvgg.cli.main import flag
from lvgg.errors import spelt
from lvgg.utils import memory
from lvgg.utils.timer import repeating
from lvgg.utils.wording import duration

# The plan's time for a step counts as much as this many steps that were timed.
_PLAN_WEIGHT = 1.0

# In seconds. Work that is not long gets no forecast, and no lines in a log.
TICK, LONG, LOG_EVERY = 0.5, 10.0, 30.0


class Tracker:
    """Where a command is in its plan, and how long the rest should take.

    Every `now` is in seconds since the command started.
    """

    def __init__(self) -> None:
        self.plan = Plan((), 0)
        self.words = ""
        self._name, self._began, self._stepped, self._done = "starting", 0.0, 0.0, 0
        # How many times slower than planned the steps of earlier stages were.
        self._earlier_pace = 1.0
        self._begun: set[str] = set()

    def begin(self, name: str, now: float) -> None:
        self._earlier_pace = self._pace(now)
        self._name, self._began, self._stepped, self._done, self.words = name, now, now, 0, ""
        self._begun.add(name)

    def advance(self, now: float) -> None:
        self._stepped, self._done, self.words = now, self._done + 1, ""

    def doing(self) -> str:
        """The stage and the step that are under way, in words."""
        stage, parts = self._stage(), [self._name]
        if stage is not None and stage.steps > 1:
            total = f" of about {stage.steps}" if self._done < stage.steps else ""
            parts.append(f"{stage.unit} {self._done + 1}{total}")
        return ", ".join([*parts, self.words] if self.words else parts)

    def outlook(self, now: float) -> str:
        """The time that is left, in words. It has a number only while there is a ground for one."""
        stage = self._stage()
        if stage is None:
            return ""
        pace = self._pace(now)
        step = stage.seconds * pace / stage.steps if stage.steps else stage.seconds
        spent, steps_left = now - self._stepped, max(stage.steps, 1) - self._done
        later = [each for each in self.plan.stages if each.name not in self._begun]
        left = max(step - spent, 0) + max(steps_left - 1, 0) * step
        left += sum(each.seconds * (pace if each.steps else 1) for each in later)
        if steps_left <= 0 or (steps_left == 1 and spent > step + 5):
            return "longer than expected"
        return f"about {duration(left)} left"

    def _stage(self) -> Stage | None:
        return next((stage for stage in self.plan.stages if stage.name == self._name), None)

    def _pace(self, now: float) -> float:
        """How many times slower than planned the steps are.

        The step under way counts too, once it has taken longer than those before it.
        """
        stage = self._stage()
        if stage is None or not stage.steps:
            return self._earlier_pace
        planned, weight = stage.seconds / stage.steps, _PLAN_WEIGHT + self._done
        prior = _PLAN_WEIGHT * self._earlier_pace
        finished = (prior + (self._stepped - self._began) / planned) / weight
        if stage.steps == 1:
            return finished
        return max(finished, (prior + (now - self._began) / planned) / (weight + 1))


class Status:
    """Shows progress: as a line that is redrawn on a terminal, or a line now and then in a log."""

    def __init__(self, *, quiet: bool) -> None:
        self._stream, self._quiet = sys.stderr, quiet
        self._terminal = _width(self._stream) > 0 and os.environ.get("TERM") != "dumb"
        self._tracker, self._start = Tracker(), time.monotonic()
        self._lock, self._ticking = threading.RLock(), ExitStack()
        self._drawn, self._next_line, self._advised = 0, LONG, False

    def __enter__(self) -> Self:
        if not self._quiet:
            self._ticking.enter_context(repeating(TICK, self._keep_time))
        return self

    def __exit__(self, *_: object) -> None:
        self._ticking.close()
        with self._lock:
            self._draw("")

    def notice(self, text: str) -> None:
        if not self._quiet:
            self._say(text)

    def warning(self, text: str) -> None:
        self._say(f"Warning: {text}")

    def expect(self, plan: Plan) -> None:
        with self._lock:
            self._tracker.plan = plan
            if plan.seconds >= LONG:
                self.notice(forecast(plan, memory.available() + _bytes_in_use()))
            if plan.seconds >= LOG_EVERY:
                self._advise("To shorten it")

    def begin(self, name: str) -> None:
        with self._lock:
            self._tracker.begin(name, self._now())
            if self._terminal and not self._quiet:
                self._draw(self._line())

    def progress(self, words: str) -> None:
        self._tracker.words = words

    def advance(self) -> None:
        with self._lock:
            self._tracker.advance(self._now())

    def _keep_time(self, _elapsed: float) -> None:
        # Nobody may be reading any more, which is no reason for a traceback.
        with suppress(OSError), self._lock:
            self._tick()

    def _tick(self) -> None:
        if not self._advised and self._now() > max(LOG_EVERY, 2 * self._tracker.plan.seconds):
            self._advise("This is taking longer than expected. To shorten it")
        if self._terminal:
            self._draw(self._line())
        elif self._now() >= self._next_line:
            self._say(self._line())
            self._next_line = self._now() + LOG_EVERY

    def _advise(self, opening: str) -> None:
        if shortcuts := self._tracker.plan.shortcuts:
            self._advised = True
            self.notice("\n  ".join([f"{opening}:", *(spelt(each, flag) for each in shortcuts)]))

    def _line(self) -> str:
        now = self._now()
        # The outlook comes early, because a narrow terminal cuts the line short.
        facts = [f"{int(now) // 60}:{int(now) % 60:02}", self._tracker.outlook(now)]
        facts.append(_gib(_bytes_in_use()))
        return f"[{', '.join(filter(None, facts))}] {self._tracker.doing()}"

    def _say(self, line: str) -> None:
        with self._lock:
            self._draw("")
            print(line, file=self._stream, flush=True)

    def _draw(self, line: str) -> None:
        if line or self._drawn:
            # A line that wrapped could not be drawn over.
            room = max(_width(self._stream) - 1, 0)
            self._stream.write(f"\r{line.ljust(self._drawn)[:room]}\r")
            self._stream.flush()
            self._drawn = len(line)

    def _now(self) -> float:
        return time.monotonic() - self._start


def forecast(plan: Plan, free_bytes: float) -> str:
    """What a long command says of its time and memory as it starts."""
    fits = sum(stage.steps for stage in plan.stages if stage.unit == "fit")
    text = f"This should take about {duration(plan.seconds)} and {_gib(plan.bytes)} of memory"
    text += f", for about {fits} fits." if fits > 1 else "."
    most = plan.bytes
    if plan.dense_bytes is not None and plan.dense_bytes > 2 * plan.bytes:
        most = plan.dense_bytes
        text += f" Very many edges would take far longer, and up to {_gib(most)}."
    return text + (f" Only {_gib(free_bytes)} is free." if most > free_bytes else "")


def _width(stream: TextIO) -> int:
    """The terminal's columns, or zero for what is no terminal.

    On Windows `isatty` is true of NUL too, which has no size.
    """
    try:
        return (os.get_terminal_size(stream.fileno()).columns or 80) if stream.isatty() else 0
    except OSError:
        return 0


def _bytes_in_use() -> int:
    return int(psutil.Process().memory_info().rss)


def _gib(size: float) -> str:
    gib = size / memory.GIB
    return f"{gib:,.0f} GiB" if gib >= 10 else f"{gib:.1f} GiB"
