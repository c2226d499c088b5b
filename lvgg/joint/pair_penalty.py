"""The penalty on one pair's entries in all K conditions, which is all that couples them.

Every array here is K x m, with a column for each pair. The *dual set* is the penalty's
subdifferential at zero: a pair's vector of w_k U_k must lie in it.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from lvgg.utils.arrays import Array

# Both iterations below converge faster than linearly, and from one side.
_MOST_STEPS = 60


@dataclass(frozen=True, eq=False)
class PairPenalty(ABC):
    """The penalty on a pair's entries s: sum_k box_k |s_k| + coupling * P(s).

    The column `box` is lambda1 times the shares.
    """

    box: Array
    coupling: float

    def values(self, s: Array) -> Array:
        return np.asarray((self.box * np.abs(s)).sum(axis=0) + self.coupled(s))

    def inside(self, v: Array) -> Array:
        """The vectors, scaled down where they are outside the dual set or rounding could say so."""
        outside = np.flatnonzero((np.abs(v) > self.box).any(axis=0))
        v = v.copy()
        dual_norm, error = self.dual_norm(v[:, outside]), self._dual_norm_error(v[:, outside])
        # With twice the error, a second call leaves the vector as it is.
        v[:, outside] /= np.where(dual_norm + error > 1, dual_norm + 2 * error, 1)
        return v

    def _dual_norm_error(self, v: Array) -> Array | float:
        """How far rounding could move `dual_norm`."""
        return 0.0

    @abstractmethod
    def coupled(self, s: Array) -> Array:
        """The coupling's part of the penalty: coupling * P(s)."""

    @abstractmethod
    def shrink(self, force: Array, stiffness: Array) -> Array:
        """The s that minimises the penalty plus sum_k stiffness_k s_k^2 / 2 - force_k s_k.

        Its zeros and ties are exact, and force - stiffness * s is in the dual set.
        """

    @abstractmethod
    def dual_norm(self, v: Array) -> Array:
        """The least t for which v / t is in the dual set."""

    @property
    @abstractmethod
    def widening(self) -> float:
        """The largest factor by which the box can grow and still lie in the dual set."""

    def with_pattern_of(self, s: Array, like: Array) -> Array:
        """The nearest vectors that have the zeros and the ties of `like`."""
        return np.where(like == 0, 0.0, s)


class Group(PairPenalty):
    """The group penalty, in which P is the length of s.

    The dual set is the box, rounded out by a ball. That is, the parts of v beyond the box have a
    length of at most the coupling.
    """

    def coupled(self, s: Array) -> Array:
        return self.coupling * _lengths(s)

    def shrink(self, force: Array, stiffness: Array) -> Array:
        excess, s = _soft(force, self.box), np.zeros(force.shape)
        sizes = _lengths(excess)
        linked = np.flatnonzero(sizes > self.coupling)
        excess, stiffness = excess[:, linked], stiffness[:, linked]
        # s is its length r times a unit vector, and Newton's method finds the r that makes it one.
        r = (sizes[linked] - self.coupling) / stiffness.max(axis=0)
        for _ in range(_MOST_STEPS):
            divisor = stiffness * r + self.coupling
            unit = excess / divisor
            squares = unit * unit
            total = squares.sum(axis=0)
            if total.max(initial=1.0) < 1 + 1e-13:
                break
            r += (np.sqrt(total) - 1) * total / (squares * stiffness / divisor).sum(axis=0)
        s[:, linked] = r * unit
        return s

    def dual_norm(self, v: Array) -> Array:
        """The largest u'v / penalty(u), by Dinkelbach's iteration."""
        v, t = np.abs(v), np.zeros(v.shape[1])
        for _ in range(_MOST_STEPS):
            u = np.maximum(v - t * self.box, 0)
            u /= np.maximum(u.max(axis=0), 1e-300)
            ratio = (u * v).sum(axis=0) / np.maximum(self.values(u), 1e-300)
            if np.all(ratio <= t * (1 + 1e-15)):
                break
            t = np.maximum(t, ratio)
        return t

    @property
    def widening(self) -> float:
        return 1 + self.coupling / float(np.linalg.norm(self.box))


class Fused(PairPenalty):
    """The fused penalty, in which P is the sum of the changes from each condition to the next."""

    def coupled(self, s: Array) -> Array:
        return np.asarray(self.coupling * np.abs(np.diff(s, axis=0)).sum(axis=0))

    def shrink(self, force: Array, stiffness: Array) -> Array:
        """The proximal step, by dynamic programming.

        s_k is s_k+1, clipped to where a pull of the coupling takes it. Each end of that range is
        the solution for one run of tied conditions j to k.
        """
        K, c = len(force), self.coupling
        forces, stiffnesses, boxes = (np.zeros(each.shape) for each in (force, force, self.box))
        ranges = []
        for k in range(K):
            forces[: k + 1] += force[k]
            stiffnesses[: k + 1] += stiffness[k]
            boxes[: k + 1] += self.box[k]
            pulls = np.array([[-c], [c]] if k < K - 1 else [[0.0]])
            ends = _soft(forces[0] + pulls, boxes[0]) / stiffnesses[0]
            both_ways = np.array([pulls - c, pulls + c])
            for j in range(1, k + 1):
                lowest, highest = _soft(forces[j] + both_ways, boxes[j]) / stiffnesses[j]
                ends = np.minimum(np.maximum(ends, lowest), highest)
            ranges.append(ends)
        s = np.empty(force.shape)
        s[-1] = ranges[-1][0]
        for k in reversed(range(K - 1)):
            s[k] = np.minimum(np.maximum(s[k + 1], ranges[k][0]), ranges[k][1])
        return s

    def dual_norm(self, v: Array) -> Array:
        """The largest ratio of v's sum over a run of conditions to what the dual set allows.

        That is their boxes, and a coupling at each inner end of the run.
        """
        K, t = len(v), np.zeros(v.shape[1])
        for first in range(K):
            inner_ends = (np.arange(first, K) < K - 1).astype(int) + (first > 0)
            room = np.cumsum(self.box[first:], axis=0) + self.coupling * inner_ends[:, None]
            t = np.maximum(t, (np.abs(np.cumsum(v[first:], axis=0)) / room).max(axis=0))
        return t

    @property
    def widening(self) -> float:
        return 1.0

    def _dual_norm_error(self, v: Array) -> Array | float:
        """How far rounding could move `dual_norm`.

        Under a large coupling, entries far outside the box nearly cancel in their sum.
        """
        return np.asarray(2 * len(v) * np.finfo(float).eps * np.abs(v).sum(axis=0) / self.box.sum())

    def with_pattern_of(self, s: Array, like: Array) -> Array:
        sums, counts, tied = s.copy(), np.ones(s.shape), like[1:] == like[:-1]
        for k in range(1, len(s)):
            sums[k] += tied[k - 1] * sums[k - 1]
            counts[k] += tied[k - 1] * counts[k - 1]
        means = sums / counts
        for k in reversed(range(len(s) - 1)):
            means[k] = np.where(tied[k], means[k + 1], means[k])
        return super().with_pattern_of(means, like)


def _soft(values: Array, threshold: Array) -> Array:
    """Soft thresholding."""
    return np.asarray(values - np.minimum(np.maximum(values, -threshold), threshold))


def _lengths(s: Array) -> Array:
    return np.asarray(np.sqrt(np.einsum("km,km->m", s, s)))
