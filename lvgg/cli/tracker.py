"""Where a command is in its plan, and how long the rest should take at the pace so far."""

from lvgg.analysis.voice import Plan, Stage
from lvgg.utils.wording import duration

# The plan's time for a step counts as much as this many steps that were timed.
_PLAN_WEIGHT = 1.0


class Tracker:
    """Every `now` is in seconds since the command started."""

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
        stage, parts = self._stage(), [self._name]
        if stage is not None and stage.steps > 1:
            total = f" of about {stage.steps}" if self._done < stage.steps else ""
            parts.append(f"{stage.unit} {self._done + 1}{total}")
        return ", ".join([*parts, self.words] if self.words else parts)

    def outlook(self, now: float) -> str:
        """A number only while there is a ground for one."""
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
        """The step under way counts too, once it has taken longer than those before it."""
        stage = self._stage()
        if stage is None or not stage.steps:
            return self._earlier_pace
        planned, weight = stage.seconds / stage.steps, _PLAN_WEIGHT + self._done
        prior = _PLAN_WEIGHT * self._earlier_pace
        finished = (prior + (self._stepped - self._began) / planned) / weight
        if stage.steps == 1:
            return finished
        return max(finished, (prior + (now - self._began) / planned) / (weight + 1))
