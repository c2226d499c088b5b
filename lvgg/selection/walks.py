"""Searches along one penalty. Each is given a function that tries a value, and remembers it."""

import math
from collections.abc import Callable

from lvgg.selection.axes import RUNGS_PER_DOUBLING, Axis
from lvgg.selection.outcome import Trial

Line = Callable[[float], Trial]
Test = Callable[[Trial], bool]
Key = Callable[[Trial], tuple[float, ...]]

_CHANCES = 2


def lowest(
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


def simplest_within(axis: Axis, line: Line, best: Trial, admits: Test) -> Trial:
    """Raise the penalty from `best` for as long as the trial is admitted and has more to lose."""
    for stride in (1,) if axis.given else (2, 1):
        while axis.position(best) >= stride and axis.size(best):
            trial = line(axis.values[axis.position(best) - stride])
            if not admits(trial):
                break
            best = trial
    return best


def last_stable(axis: Axis, line: Line, threshold: float) -> Trial:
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


def of_size(axis: Axis, line: Line, wanted: int, guess: float) -> Trial:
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
