"""The joint problems that are timed."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from benchmarks import dense, dense_joint
from benchmarks.inputs import Case, factors
from benchmarks.stopwatch import Task
from lvgg.joint.api import fit_joint
from lvgg.joint.result import JointFit
from lvgg.utils.arrays import Array

N_CONDITIONS = 3


@dataclass(frozen=True, kw_only=True)
class JointCase(Case):
    """The samples of a case in three consecutive thirds, less the one or two that are left over.

    The thirds are of one size and the diagonal is free, since GGLasso's objective is then ours.
    """

    coupling: float
    kind: str

    def __str__(self) -> str:
        return f"{super().__str__()}-{self.kind}-{self.coupling:g}"

    def thirds(self) -> Array:
        """The samples of each condition, as K x n x p.

        Of the factor data, each third is as large as a single case.
        """
        samples = factors(self.p, 300 * N_CONDITIONS) if self.data == "factors" else self.samples()
        n = len(samples) // N_CONDITIONS
        return samples[: N_CONDITIONS * n].reshape(N_CONDITIONS, n, -1)

    def fit(self, thirds: Array, **options: Any) -> JointFit:
        labels = np.repeat(np.arange(N_CONDITIONS), thirds.shape[1])
        samples, penalties = np.concatenate(thirds), (*self.penalties, self.coupling, self.kind)
        return fit_joint(samples, labels, *penalties, penalize_diagonal=False, **options)

    def covariances(self) -> list[Array]:
        return [dense.covariance(third) for third in self.thirds()]

    def task(self, optimum: float) -> "JointTask":
        C = np.stack(self.covariances())
        return JointTask(C, *self.penalties, optimum, self.coupling, self.kind)


@dataclass(frozen=True)
class JointTask(Task):
    """A joint problem as a rival is given it. C, S and L are K x p x p."""

    coupling: float
    kind: str

    def error(self, S: Array, L: Array) -> float:
        off = 1 - np.eye(S.shape[-1])
        parts = zip(self.C, S, L, strict=True)
        own = sum(dense.objective(*part, self.lambda1 * off, self.lambda2) for part in parts)
        return float(own + self.coupling * dense_joint.coupling_term(S, self.kind) - self.optimum)
