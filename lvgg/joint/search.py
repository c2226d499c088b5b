"""The search over a joint fit's three penalties, built from searches over two.

lambda1 and the coupling both remove edges, so the good pairs of them lie along a ridge. The search
crosses it by a level, which scales both, and follows it by their ratio.
"""

import itertools
import math
from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from statistics import fmean

from lvgg.errors import InputError
from lvgg.fitting.runner import Options
from lvgg.joint.ebic import JointEbic
from lvgg.joint.result import JointFit
from lvgg.joint.runner import JointData, Penalties, fit_jointly, run_joint
from lvgg.selection.axes import Axis
from lvgg.selection.outcome import Trial
from lvgg.selection.search import Line, PenaltySearch, ScoreCache, Targets, walk_to_lowest
from lvgg.utils.memory import TooLargeError

# The ratios of the coupling to lambda1. At the last, nearly every edge is in all conditions.
RATIOS = {"group": (0.0, 0.3, 1.0, 3.0, 15.0), "fused": (0.0, 0.15, 0.4, 1.0, 2.5, 10.0)}
_FIRST_RATIO = 2

# From a value on a first axis, and lambda2, to all three penalties.
Plane = Callable[[float, float], Penalties]


def trial_of(joint: JointFit, score: float) -> Trial:
    rank = fmean(fit.rank for fit in joint.fits)
    return Trial(
        joint.lambda1, joint.lambda2, score, math.nan, rank, joint.n_edges, joint.converged
    )


class Trials:
    """Fits and scores the conditions at one set of penalties after another, and at none twice.

    `tried` has NaN edges for a fit that memory would not hold.
    """

    def __init__(
        self, data: JointData, gamma: float, options: Options, advance: Callable[[], object]
    ) -> None:
        self.tried: dict[Penalties, Trial] = {}
        self.ebic = JointEbic(data.names, data.parts, gamma)
        self._data, self._options, self._advance = data, options, advance
        # Scores differ by about 1 / n a variable, so the fits need be no more accurate than that.
        n = max(part.n_samples or 0 for part in data.parts)
        self._rough = replace(options, tol=max(options.tol, min(1e-4, 0.02 / n)))
        self._recent: deque[JointFit] = deque(maxlen=6)

    def __call__(self, penalties: Penalties) -> Trial:
        if penalties not in self.tried:
            self.tried[penalties] = self._rough_trial(penalties)
            self._advance()
        return self.tried[penalties]

    def confirmed_best(self) -> tuple[Penalties, JointFit]:
        """The best penalties whose score holds up when they are fitted afresh, at the user's tol.

        A rough fit can lack a faint factor or edge, and a score that counts them seeks such fits.
        """
        while True:
            best = min(self.tried, key=self._preference)
            if math.isinf(self.tried[best].score):
                raise InputError(
                    "every model tried has too many parameters for eBIC on so few samples: "
                    "allow larger penalties, or give all three"
                )
            joint = fit_jointly(self._data, best, self._options)
            self.tried[best] = trial_of(joint, self.ebic(joint))
            self._advance()
            if best == min(self.tried, key=self._preference) or not joint.converged:
                return best, joint

    def _preference(self, penalties: Penalties) -> tuple[float, ...]:
        """The key by which the best penalties sort first.

        Penalties with one score give one model, so the least shrunken fit is taken.
        """
        return (
            self.tried[penalties].score,
            penalties.lambda1 + penalties.coupling,
            penalties.lambda2,
        )

    def _rough_trial(self, penalties: Penalties) -> Trial:
        near = min(self._recent, key=lambda fit: _distance(fit, penalties), default=None)
        try:
            joint = run_joint(self._data, penalties, self._rough, near)
        except TooLargeError:
            if not any(math.isfinite(trial.score) for trial in self.tried.values()):
                raise
            nan = math.nan
            return Trial(penalties.lambda1, penalties.lambda2, math.inf, nan, nan, nan, False)
        # Without its certificate, a fit holds no p x p array.
        fits = [replace(fit, certificate=None) for fit in joint.fits]
        self._recent.append(replace(joint, fits=fits, certificate=None))
        return trial_of(joint, self.ebic(joint))


def _distance(joint: JointFit, penalties: Penalties) -> float:
    """How far a fit's penalties are from these, for choosing a warm start."""
    before, after = joint.lambda1 + joint.coupling, penalties.lambda1 + penalties.coupling
    moved = abs(joint.lambda1 - penalties.lambda1) + abs(joint.coupling - penalties.coupling)
    if joint.lambda2 == penalties.lambda2:
        return 2 * moved / min(before, after)
    return 2 * moved / min(before, after) + abs(
        math.log(joint.lambda2) - math.log(penalties.lambda2)
    )


@dataclass(frozen=True)
class SearchSpace:
    """The values that the three penalties may take.

    `ladder` has the levels, and is the axis `lambda1` too unless that is given. `couplings` is None
    unless they are given.
    """

    kind: str
    shares: Sequence[float]
    lambda1: Axis
    lambda2: Axis
    couplings: Sequence[float] | None
    ladder: Axis

    def at_ratio(self, ratio: float, level: float, lambda2: float) -> Penalties:
        """Penalties that noise overcomes about as often as it would lambda1 = `level` alone.

        Over conditions whose shares sum to w, the noise in a pair's slope grows as the root of w.
        Against it stand w lambda1, and the coupling once for each end that it would have to break.
        """
        count = len(self.shares)
        if self.kind == "group":
            spans = [(share, 1) for share in self.shares]
        else:
            ends = itertools.combinations(range(count + 1), 2)
            spans = [(sum(self.shares[a:b]), (a > 0) + (b < count)) for a, b in ends]
        lambda1 = level * max(math.sqrt(w) / (w + ratio * broken) for w, broken in spans)
        return Penalties(lambda1, lambda2, ratio * lambda1, self.kind)

    def at_coupling(self, coupling: float, lambda1: float, lambda2: float) -> Penalties:
        return Penalties(lambda1, lambda2, coupling, self.kind)

    def at_lambda1(self, lambda1: float, coupling: float, lambda2: float) -> Penalties:
        return Penalties(lambda1, lambda2, coupling, self.kind)


def search(space: SearchSpace, trials: Trials) -> None:
    """Try penalties until the score stops falling. `trials` remembers them."""
    if space.couplings is not None:
        for coupling in sorted(space.couplings, reverse=True):
            _lowest(partial(space.at_coupling, coupling), space.lambda1, space.lambda2, trials)
    elif space.lambda1.given:
        for lambda1 in space.lambda1.values:
            plane = partial(space.at_lambda1, lambda1)
            best = _lowest(plane, space.ladder, space.lambda2, trials)
            if best.lambda1 <= lambda1:
                trials(plane(0.0, best.lambda2))
    else:
        _along_the_ridge(space, trials)


def _along_the_ridge(space: SearchSpace, trials: Trials) -> None:
    """Search the ratios, with the best level for each.

    The ratio hardly moves the best lambda2, so that is found once, and nudged at the end.
    """
    planes = [partial(space.at_ratio, ratio) for ratio in RATIOS[space.kind]]
    chosen, levels = _FIRST_RATIO, _with_half_steps(space.ladder)
    best = _lowest(planes[chosen], space.ladder, space.lambda2, trials)
    best = _best_level(planes[chosen], levels, best, trials)
    for step in (1, -1):
        while 0 <= chosen + step < len(planes):
            trial = _best_level(planes[chosen + step], levels, best, trials)
            if trial.score > best.score:
                break
            chosen, best = chosen + step, trial
        if chosen != _FIRST_RATIO:
            break
    line = partial(_scored, planes[chosen], trials, best.lambda1)
    best = _downhill(space.lambda2, line, best, 1)
    _best_level(planes[chosen], levels, best, trials)


def _lowest(plane: Plane, first: Axis, second: Axis, trials: Trials) -> Trial:
    """The best trial in a plane.

    Its `lambda1` is the value on the first axis, whatever that stands for.
    """
    record = ScoreCache(partial(_scored, plane, trials))
    if first.fixed and second.fixed:
        return record(first.values[0], second.values[0])
    return PenaltySearch(Targets((first, second), record), record, trials.ebic.jump).lowest()


def _with_half_steps(ladder: Axis) -> Axis:
    """The ladder with a rung added between each two.

    The score is steep in the level, and whole steps would hide what a ratio gains.
    """
    halves = [math.sqrt(above * below) for above, below in itertools.pairwise(ladder.values)]
    return replace(ladder, values=tuple(sorted([*ladder.values, *halves], reverse=True)))


def _best_level(plane: Plane, levels: Axis, near: Trial, trials: Trials) -> Trial:
    """The best level in a plane, at the lambda2 of `near`."""
    line = partial(_scored, plane, trials, lambda2=near.lambda2)
    return _downhill(levels, line, _downhill(levels, line, near, 2), 1)


def _downhill(axis: Axis, line: Line, near: Trial, stride: int) -> Trial:
    """Walk along an axis from `near` to the lowest score.

    A larger penalty is not tried once its part of the model is empty.
    """
    start = axis.position(near)
    return walk_to_lowest(
        axis, line, lambda at: (at.score,), start, stride, 0.0, lambda at: not axis.size(at)
    )


def _scored(plane: Plane, trials: Trials, first: float, lambda2: float) -> Trial:
    return replace(trials(plane(first, lambda2)), lambda1=first)
