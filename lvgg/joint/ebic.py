"""The extended BIC of a joint fit's edges and ranks.

Its likelihood is that of a refit with no penalty, in which fused entries stay equal.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse
from scipy.special import gammaln

from lvgg.fitting.training import TrainingData
from lvgg.joint.result import JointFit
from lvgg.model.problem import transposed_factor
from lvgg.model.result import Fit
from lvgg.selection.ebic import (
    RIDGE,
    LikelihoodPoint,
    ProfileLikelihood,
    converged_score,
    is_oversized,
    minimisation_path,
    n_parameters,
)
from lvgg.utils.arrays import Array
from lvgg.utils.threads import thread_limit


@dataclass(frozen=True, eq=False)
class Ties:
    """Which entries of the conditions' S are one parameter.

    `pairs` has i * p + j for each pair i < j that any condition links, in rising order. `runs` is
    K x pairs: 0 where there is no edge, and else the number, from 1, of that pair's value.
    """

    pairs: Array
    runs: Array

    @classmethod
    def of(cls, fits: Sequence[Fit], fused: bool) -> "Ties":
        p = fits[0].n_variables
        uppers = [sparse.triu(fit.sparse, k=1, format="coo") for fit in fits]
        places = [upper.row.astype(np.int64) * p + upper.col for upper in uppers]
        pairs = np.unique(np.concatenate(places))
        values = np.zeros((len(fits), len(pairs)))
        for row, place, upper in zip(values, places, uppers, strict=True):
            row[np.searchsorted(pairs, place)] = upper.data
        linked = values != 0
        new = linked.copy()
        if fused:
            new[1:] &= ~np.isclose(values[1:], values[:-1], rtol=1e-9, atol=0)
        return cls(pairs, new.cumsum(axis=0) * linked)

    def labels(self, condition: int, places: Array) -> Array:
        """A number for each of one condition's edges, which only the entries tied to it share."""
        index = np.searchsorted(self.pairs, places)
        return np.asarray(index * (len(self.runs) + 1) + self.runs[condition, index])


class TiedLikelihood:
    """The likelihood of all conditions, as a function of their distinct entries.

    It is the sum of the conditions' profiles, each times its samples. `labels` has for each profile
    a number for each of its entries. Equal ones are one parameter, and `n_behind` is the number of
    samples that estimate each parameter.
    """

    def __init__(
        self, profiles: Sequence[ProfileLikelihood], sizes: Sequence[int], labels: Sequence[Array]
    ) -> None:
        lengths = [len(profile.start) for profile in profiles]
        self._profiles, self._sizes, self._cuts = profiles, sizes, np.cumsum(lengths)[:-1]
        _, self._parameter = np.unique(np.concatenate(labels), return_inverse=True)
        self._n = np.repeat(sizes, lengths).astype(float)
        self.n_behind = np.bincount(self._parameter, self._n)
        self.start = self._summed([profile.start for profile in profiles]) / self.n_behind

    def at(self, x: Array) -> LikelihoodPoint | None:
        points = []
        for profile, entries in zip(self._profiles, self._spread(x), strict=True):
            if (point := profile.at(entries)) is None:
                return None
            points.append(point)
        value = float(np.dot(self._sizes, [point.value for point in points]))
        slope = self._summed([point.slope for point in points])
        return LikelihoodPoint(x, value, slope, np.concatenate([point.inverse for point in points]))

    def newton_step(self, inverse: Array, slope: Array) -> Array:
        """The mean of the conditions' own steps, which is right if they have one Hessian."""
        inverses, slopes = np.split(inverse, self._cuts), self._spread(slope / self.n_behind)
        steps = list(map(ProfileLikelihood.newton_step, self._profiles, inverses, slopes))
        return np.asarray(self._summed(steps) / self.n_behind)

    def _spread(self, x: Array) -> list[Array]:
        return np.split(x[self._parameter], self._cuts)

    def _summed(self, parts: Sequence[Array]) -> Array:
        return np.bincount(self._parameter, self._n * np.concatenate(parts))


@dataclass(frozen=True, eq=False)
class _Condition:
    """One condition's data on the variables that vary, which are at the positions `members`.

    A constant one has no likelihood.
    """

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
    """Scores joint fits by their extended BIC.

    That is the sum over conditions of n (-logdet A + tr(AC)) at the model's MLE, and the model's
    price.

    Each parameter costs the log of the number of samples behind it, so fused entries pay once. The
    graphs cost 2 gamma times the log of the number of models like this one: p^2 for each linked
    pair, times the ways to deal the pairs their patterns over the conditions.
    """

    def __init__(self, names: Sequence[str], parts: Sequence[TrainingData], gamma: float) -> None:
        self._conditions = list(map(_Condition.of, names, parts))
        self._p, self._gamma = parts[0].n_variables, gamma
        self._scores: dict[tuple[tuple[int, ...], bytes, bytes], float] = {}

    @property
    def jump(self) -> float:
        """The size of the score's steps: a part of one factor's price, as for one condition."""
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
            profile, size = ProfileLikelihood(fit, each.Xt, RIDGE / each.n), len(each.members)
            rows, columns = each.members[profile.rows[size:]], each.members[profile.columns[size:]]
            # Nothing ties the diagonal, whose labels are negative and so come first.
            own = -1 - n_diagonal - np.arange(size)
            labels.append(np.r_[own, ties.labels(number, rows * self._p + columns)])
            profiles.append(profile)
            n_diagonal += size
            price += (n_parameters(fit) - fit.n_edges) * math.log(each.n)
        tied = TiedLikelihood(profiles, [each.n for each in self._conditions], labels)
        price += float(np.log(tied.n_behind[n_diagonal:]).sum())
        best = min(self._scores.values(), default=math.inf)
        return converged_score(
            (value + price for value in minimisation_path(tied)), n_diagonal, best
        )


def _log_count(ties: Ties, p: int) -> float:
    """The log of the number of models like this one.

    Patterns add nothing if all pairs have the same, and log K each if no edge is shared.
    """
    n_pairs = len(ties.pairs)
    _, counts = np.unique(ties.runs, axis=1, return_counts=True)
    return float(2 * n_pairs * math.log(p) + gammaln(n_pairs + 1) - gammaln(counts + 1).sum())
