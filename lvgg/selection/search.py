"""The search over both penalties, built from walks along one.

It doubles and halves lambda2, walks lambda1 to its best value for each, and ends with finer steps.
A walk ends when the score stops improving, so the result is a local optimum.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from lvgg.selection.axes import RUNGS_PER_DOUBLING, Axis
from lvgg.selection.outcome import Trial
from lvgg.selection.trials import Scorer

Pair = tuple[float, float]

# A function that tries a value of one penalty, and remembers it.
Line = Callable[[float], Trial]
Test = Callable[[Trial], bool]
Key = Callable[[Trial], tuple[float, ...]]

# The steps without a gain that end a walk, if the scores stay within a jump of the best.
_CHANCES = 2


class ScoreCache:
    """A scorer that scores no pair twice."""

    def __init__(self, scorer: Scorer) -> None:
        self._scorer = scorer
        self.trials: dict[Pair, Trial] = {}

    def __call__(self, lambda1: float, lambda2: float) -> Trial:
        if (lambda1, lambda2) not in self.trials:
            self.trials[lambda1, lambda2] = self._scorer(lambda1, lambda2)
        return self.trials[lambda1, lambda2]


class Targets:
    """Sets lambda1 by a wanted number of edges and lambda2 by a wanted rank.

    `sizes` gives those of the fit of all the samples.
    """

    def __init__(
        self,
        axes: tuple[Axis, Axis],
        sizes: Scorer,
        n_edges: int | None = None,
        rank: int | None = None,
    ) -> None:
        self.axes, self.wanted = axes, (n_edges, rank)
        self.record = ScoreCache(sizes)
        self._guesses = [axis.values[axis.start] for axis in axes]
        self._settled: dict[Pair, Pair] = {}

    def settle(self, lambda1: float, lambda2: float) -> Pair:
        """The pair, with each penalty that has a target replaced."""
        if self.wanted == (None, None):
            return lambda1, lambda2
        if (lambda1, lambda2) not in self._settled:
            trial = self._meet(1, partial(self._column, lambda1), lambda2)
            self._settled[lambda1, lambda2] = trial.lambda1, trial.lambda2
        return self._settled[lambda1, lambda2]

    def miss(self, trial: Trial) -> float:
        """How far the sizes are from those wanted."""
        return sum(
            abs(axis.size(self.record(trial.lambda1, trial.lambda2)) - wanted)
            for axis, wanted in zip(self.axes, self.wanted, strict=True)
            if wanted is not None
        )

    def _column(self, lambda1: float, lambda2: float) -> Trial:
        return self._meet(0, lambda value: self.record(value, lambda2), lambda1)

    def _meet(self, which: int, line: Callable[[float], Trial], otherwise: float) -> Trial:
        """The trial on this line that meets one axis's target, or at `otherwise` if it has none."""
        axis, wanted = self.axes[which], self.wanted[which]
        if wanted is None:
            return line(otherwise)
        trial = bisect_to_size(axis, line, wanted, self._guesses[which])
        self._guesses[which] = getattr(trial, axis.name)
        return trial


@dataclass(frozen=True)
class PenaltySearch:
    """Chooses the penalties that are neither fixed nor set by a target.

    `jump` is for a score that counts parameters, and so moves in steps: it is their size.
    """

    targets: Targets
    record: ScoreCache
    jump: float = 0.0

    @property
    def free(self) -> list[Axis]:
        return free_axes(self.targets)

    def lowest(self) -> Trial:
        """The trial with the lowest score that the walks find."""
        if len(self.free) == 1:
            axis = self.free[0]
            return self._nudged(axis, self._walk(axis, self._line(axis), axis.start, 2), 1)
        # The good pairs lie along a ridge, so each lambda2 gets its own best lambda1.
        first, second = self.free
        columns: dict[float, Trial] = {}

        def column(lambda2: float) -> Trial:
            if lambda2 not in columns:
                near = min(columns, key=lambda other: _apart(other, lambda2), default=None)
                start = first.start if near is None else _start(first, columns[near], lambda2)
                columns[lambda2] = self._walk(first, self._line(first, lambda2), start, 2)
            return columns[lambda2]

        best = self._walk(second, column, second.start, 4)
        if self.jump:
            best = self._walk(second, column, second.position(best), 1)
        else:
            best = self._nudged(second, best, 2)
        return self._nudged(first, best, 1)

    def lowest_confirmed(self, exact: Scorer) -> Trial:
        """The best score that holds up when the pair is scored again, exactly.

        A rough fit can lack a faint factor or edge, and a score that counts them seeks such fits.
        """
        confirmed: set[Pair] = set()
        while True:
            best = self.lowest()
            pair = best.lambda1, best.lambda2
            if pair in confirmed:
                return best
            self.record.trials[pair] = exact(*pair)
            confirmed.add(pair)

    def within_one_standard_error(self, best: Trial) -> Trial:
        """The simplest model whose score is within one standard error of the best.

        It raises lambda1 if that is free, since the edges are what is read, or else lambda2.
        """
        axis = self.free[0]

        def admits(trial: Trial) -> bool:
            on_target = self.targets.miss(trial) <= self.targets.miss(best)
            return on_target and trial.score <= best.score + best.standard_error

        return walk_to_simplest(axis, self._through(axis, best), best, admits)

    def last_stable(self, threshold: float, lambda2: float | None) -> Trial:
        """The trial at the least lambda1 before the instability first passes the threshold."""
        axis = self.targets.axes[0]
        return walk_to_last_stable(axis, self._line(axis, lambda2), threshold)

    def _walk(self, axis: Axis, line: Line, start: int, stride: int) -> Trial:
        end = self._sparse_only if axis.name == "lambda2" else self._only_shrinks
        return walk_to_lowest(axis, line, self._key, start, stride, self.jump, end)

    def _sparse_only(self, trial: Trial) -> bool:
        """Whether no fit at this lambda2 has a factor, so that a larger one would change none."""
        trials = self.record.trials.values()
        return not any(other.rank for other in trials if other.lambda2 == trial.lambda2)

    def _only_shrinks(self, trial: Trial) -> bool:
        """Whether a larger lambda1 is pointless under a score that counts parameters.

        With no edge left, it could gain only by doing lambda2's job.
        """
        return bool(self.jump) and not trial.n_edges

    def _nudged(self, axis: Axis, best: Trial, stride: int) -> Trial:
        """The best trial on a walk along one axis from `best`."""
        line = self._through(axis, best)
        return self._walk(axis, line, axis.position(best), stride)

    def _through(self, axis: Axis, trial: Trial) -> Line:
        other = trial.lambda2 if axis.name == "lambda1" else trial.lambda1
        return self._line(axis, other if len(self.free) == 2 else None)

    def _line(self, axis: Axis, other: float | None = None) -> Line:
        first, second = (each.values[0] if other is None else other for each in self.targets.axes)
        if axis.name == "lambda1":
            return lambda value: self.record(*self.targets.settle(value, second))
        return lambda value: self.record(*self.targets.settle(first, value))

    def _key(self, trial: Trial) -> tuple[float, ...]:
        """The key by which the best trial sorts first.

        A tie goes to the simpler model or, where the model is the same, the less shrunken.
        """
        sign = 1 if self.jump and math.isfinite(trial.score) else -1
        return self.targets.miss(trial), trial.score, sign * trial.lambda1, sign * trial.lambda2


def free_axes(targets: Targets) -> list[Axis]:
    """The axes that are neither fixed nor set by a target."""
    pairs = zip(targets.axes, targets.wanted, strict=True)
    return [axis for axis, wanted in pairs if wanted is None and not axis.fixed]


def _start(axis: Axis, near: Trial, lambda2: float) -> int:
    """Where to start the walk along lambda1 at a new lambda2.

    Fewer factors leave more edges, and dense fits are slow: so lambda1 rises with lambda2.
    """
    ratio = min(max(lambda2 / near.lambda2, 1), 4)
    return max(axis.position(near) - round(RUNGS_PER_DOUBLING / 2 * math.log2(ratio)), 0)


def _apart(one: float, other: float) -> float:
    return abs(math.log(one) - math.log(other))


def walk_to_lowest(
    axis: Axis,
    line: Line,
    key: Key,
    start: int,
    stride: int,
    jump: float,
    end: Test,
) -> Trial:
    """Walk both ways from `start`, each until the score stops falling.

    A score that moves in steps of `jump` gets another chance if it is that near the best.
    The penalty does not rise beyond a trial that passes `end`.
    """
    if axis.given:
        return min(map(line, axis.values), key=key)
    best = first = line(axis.values[start])
    # Such a score is ragged along lambda2, so a gain above the start says little of what is below.
    ragged = bool(jump) and axis.name == "lambda2"
    for step in (-stride, stride):
        here, misses = first if ragged else best, 0
        while misses < _CHANCES and 0 <= axis.position(here) + step < len(axis.values) + stride - 1:
            if step < 0 and end(here):
                break
            before = here.score
            here = line(axis.values[min(axis.position(here) + step, len(axis.values) - 1)])
            # The score is level where the model is the same, too large to have one, or empty.
            level = here.score in (before, math.inf) if step < 0 else not axis.size(here)
            if key(here) < key(best):
                best, misses = here, 0
            elif not level or (step > 0 and math.isinf(here.score)):
                misses += 1 if here.score < best.score + jump else _CHANCES
    return best


def walk_to_simplest(axis: Axis, line: Line, best: Trial, admits: Test) -> Trial:
    """Raise the penalty from `best` for as long as the trial is admitted and has more to lose."""
    for stride in (1,) if axis.given else (2, 1):
        while axis.position(best) >= stride and axis.size(best):
            trial = line(axis.values[axis.position(best) - stride])
            if not admits(trial):
                break
            best = trial
    return best


def walk_to_last_stable(axis: Axis, line: Line, threshold: float) -> Trial:
    """Lower the penalty from the top, and stop short of the first score above the threshold."""
    best, stop = line(axis.values[0]), len(axis.values)
    while best.score <= threshold and (room := stop - axis.position(best)) > 1:
        stride = RUNGS_PER_DOUBLING if best.score < threshold / 10 else 2
        trial = line(
            axis.values[axis.position(best) + (1 if axis.given else min(stride, room // 2))]
        )
        if trial.score <= threshold:
            best = trial
        else:
            stop = axis.position(trial)
    return best


def bisect_to_size(axis: Axis, line: Line, wanted: int, guess: float) -> Trial:
    """The smallest penalty, to within 5%, that gives the wanted size. Or else the nearest size."""
    tried = {guess: line(guess)}

    def excess(value: float) -> float:
        if value not in tried:
            tried[value] = line(value)
        return axis.size(tried[value]) - wanted

    low = high = guess
    factor = 1.1
    while excess(high) > 0 and high < axis.values[0]:
        low, high, factor = high, high * factor, min(factor**2, 2)
    while excess(low) <= 0 and low > axis.values[-1]:
        low, high, factor = low / factor, low, min(factor**2, 1.5)
    while excess(low) > 0 >= excess(high) and high / low > (1.00001 if excess(high) else 1.05):
        share = excess(low) / (excess(low) - excess(high)) if excess(high) else 0.5
        middle = low * (high / low) ** min(max(share, 0.1), 0.9)
        low, high = (middle, high) if excess(middle) > 0 else (low, middle)
    return tried[min(tried, key=lambda value: (abs(excess(value)), value * (excess(value) == 0)))]
