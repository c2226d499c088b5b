"""The lower bound that proves a joint fit."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from lvgg.joint.pair_penalty import PairPenalty
from lvgg.joint.problem import JointProblem
from lvgg.model.result import Certificate
from lvgg.solvers.reduced.thin_certificate import ThinCertificate
from lvgg.utils.arrays import Array


@dataclass(frozen=True, eq=False)
class JointCertificate:
    """A feasible U for each condition, and the lower bound that they prove together.

    `parts` give each condition's U, whose pairs are in the dual set up to rounding. A part alone
    proves nothing, as it need not be in its condition's box.
    """

    parts: Sequence[Certificate]
    shares: Array
    penalty: PairPenalty

    @classmethod
    def of(cls, problem: JointProblem, parts: Sequence[Certificate]) -> Self:
        return cls(tuple(parts), problem.shares, problem.pair_penalty)

    @property
    def bounds(self) -> Array:
        return np.array([part.bound for part in self.parts])

    @property
    def bound(self) -> float:
        return float(self.shares @ self.bounds)

    def matrix(self) -> Array:
        """Every condition's U, as a K x p x p array."""
        U, w = np.stack([part.matrix() for part in self.parts]), self.shares[:, None]
        for i in range(U.shape[1]):
            U[:, i, :i] = U[:, :i, i] = self.penalty.inside(w * U[:, i, :i]) / w
        return U


@dataclass(frozen=True, eq=False)
class CertificateSlice:
    """One condition's U. It takes all K to make, since a pair is put in the dual set as a whole."""

    whole: JointCertificate
    number: int

    @property
    def bound(self) -> float:
        return self.whole.parts[self.number].bound

    def matrix(self) -> Array:
        return np.array(self.whole.matrix()[self.number])


@dataclass(frozen=True, eq=False)
class ThinPart:
    """A thin certificate that is not clipped to its box, since the joint dual set is wider."""

    thin: ThinCertificate

    @property
    def bound(self) -> float:
        return self.thin.bound

    def matrix(self) -> Array:
        return self.thin.unclipped()
