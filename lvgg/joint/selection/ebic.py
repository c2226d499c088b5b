"""The extended BIC of a joint fit's edges and ranks."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import gammaln

from lvgg.fitting.training import TrainingData
from lvgg.joint.result import JointFit
from lvgg.joint.selection.refit import TiedProfile, Ties
from lvgg.model.problem import transposed_factor
from lvgg.model.result import Fit
from lvgg.selection.ebic import RIDGE, is_oversized, n_parameters, settled
from lvgg.selection.mle import Profile, descent
from lvgg.utils.arrays import Array
from lvgg.utils.threads import thread_limit


@dataclass(frozen=True, eq=False)
class _Condition:
    """Its variables that vary, at the positions `members`. A constant one has no likelihood."""

    n: int
    members: Array
    Xt: Array

    @classmethod
    def of(cls, name: str, part: TrainingData) -> "_Condition":
        assert part.n_samples is not None
        members = part.varying(f"the condition {name!r}")
        covariance = part.problem(1.0, math.inf).restricted(members).covariance
        return cls(part.n_samples, members, transposed_factor(covariance))

    def restricted(self, fit: Fit) -> Fit:
        kept = self.members
        return replace(fit, sparse=fit.sparse[kept][:, kept], loadings=fit.loadings[kept])


class JointEbic:
    """The sum over conditions of n (-logdet A + tr(AC)) at the model's MLE, and the model's price.

    Each parameter costs the log of the number of samples behind it, so fused entries pay once.
    The graphs cost 2 gamma times the log of the number of models like this one: p^2 for each linked
    pair, times the ways to deal the pairs their patterns over the conditions.
    """

    def __init__(self, names: Sequence[str], parts: Sequence[TrainingData], gamma: float) -> None:
        self._conditions = list(map(_Condition.of, names, parts))
        self._p, self._gamma = parts[0].n_variables, gamma
        self._scores: dict[tuple[tuple[int, ...], bytes, bytes], float] = {}

    @property
    def jump(self) -> float:
        """A part of the price of one factor, as for one condition."""
        return max(len(each.members) * math.log(each.n) / 8 for each in self._conditions)

    def __call__(self, joint: JointFit) -> float:
        fits = list(map(_Condition.restricted, self._conditions, joint.fits))
        if any(map(is_oversized, fits, (each.n for each in self._conditions))):
            return math.inf
        ties = Ties.of(joint.fits, fused=joint.penalty == "fused")
        model = tuple(fit.rank for fit in fits), ties.pairs.tobytes(), ties.runs.tobytes()
        if model not in self._scores:
            with thread_limit(self._p):
                self._scores[model] = self._score_of_mle(fits, ties)
        return self._scores[model]

    def _score_of_mle(self, fits: Sequence[Fit], ties: Ties) -> float:
        profiles, labels, n_diagonal = [], [], 0
        price = 2 * self._gamma * _log_count(ties, self._p)
        for number, (each, fit) in enumerate(zip(self._conditions, fits, strict=True)):
            profile, size = Profile(fit, each.Xt, RIDGE / each.n), len(each.members)
            rows, columns = each.members[profile.rows[size:]], each.members[profile.columns[size:]]
            # Nothing ties the diagonal, whose labels are negative and so come first.
            own = -1 - n_diagonal - np.arange(size)
            labels.append(np.r_[own, ties.labels(number, rows * self._p + columns)])
            profiles.append(profile)
            n_diagonal += size
            price += (n_parameters(fit) - fit.n_edges) * math.log(each.n)
        tied = TiedProfile(profiles, [each.n for each in self._conditions], labels)
        price += float(np.log(tied.n_behind[n_diagonal:]).sum())
        best = min(self._scores.values(), default=math.inf)
        return settled((value + price for value in descent(tied)), n_diagonal, best)


def _log_count(ties: Ties, p: int) -> float:
    """Patterns add nothing if all pairs have the same, and log K each if no edge is shared."""
    n_pairs = len(ties.pairs)
    _, counts = np.unique(ties.runs, axis=1, return_counts=True)
    return float(2 * n_pairs * math.log(p) + gammaln(n_pairs + 1) - gammaln(counts + 1).sum())
