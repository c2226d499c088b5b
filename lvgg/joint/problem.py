"""The optimisation problem that every joint solver takes.

    minimise  sum_k w_k (objective of condition k) + coupling * sum_{i != j} P(S_1,ij ... S_K,ij)

The dual is sum_k w_k (logdet(C_k + U_k) + p). Each U_k lies in its cone and has the diagonal of its
box, and each pair's vector of w_k U_k lies in the dual set of the pair's penalty.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from lvgg.joint.pair_penalty import Fused, Group, PairPenalty
from lvgg.model.problem import Problem, transposed_factor
from lvgg.utils.arrays import Array

_PENALTIES: dict[str, type[Group] | type[Fused]] = {"group": Group, "fused": Fused}


@dataclass(frozen=True, eq=False)
class JointProblem:
    """The checked input of a joint solver.

    The `parts` differ only in their covariances, and `shares` are the w_k.
    """

    parts: Sequence[Problem]
    shares: Array
    coupling: float
    kind: str

    @property
    def p(self) -> int:
        return self.parts[0].p

    @property
    def lambda1(self) -> float:
        return self.parts[0].penalty.lambda1

    @property
    def lambda2(self) -> float:
        return self.parts[0].lambda2

    @property
    def ridge(self) -> float:
        """The penalty on the diagonal, which is also the diagonal of every U."""
        return self.lambda1 if self.parts[0].penalty.on_diagonal else 0.0

    @cached_property
    def pair_penalty(self) -> PairPenalty:
        return _PENALTIES[self.kind](self.lambda1 * self.shares[:, None], self.coupling)

    @cached_property
    def factors(self) -> list[Array]:
        """X' for each condition."""
        return [transposed_factor(part.covariance) for part in self.parts]

    def restricted(self, members: Array) -> "JointProblem":
        return replace(self, parts=[part.restricted(members) for part in self.parts])

    def put_in_dual_set(self, U: Array) -> None:
        """Scale down the pairs of a K x p x p array that are outside it, in place."""
        (i, j), w = np.triu_indices(self.p, 1), self.shares[:, None]
        U[:, i, j] = U[:, j, i] = self.pair_penalty.inside(w * U[:, i, j]) / w

    def coupling_term(self, matrices: Sequence[sparse.csr_array]) -> float:
        """What the coupling adds to the objective at these sparse parts."""
        rows, columns = linked_pairs(matrices)
        return 2 * float(self.pair_penalty.coupled(entries_at(matrices, rows, columns)).sum())


def linked_pairs(matrices: Sequence[sparse.csr_array]) -> tuple[Array, Array]:
    """The rows and columns of the pairs i < j that any of the matrices links."""
    rows, columns = sparse.triu(sum(map(abs, matrices)), k=1, format="csr").nonzero()
    return rows.astype(int), columns.astype(int)


def entries_at(matrices: Sequence[sparse.csr_array], rows: Array, columns: Array) -> Array:
    """The matrices' entries at these places, with a row for each matrix."""
    return np.array([S[rows, columns] if len(rows) else np.zeros(0) for S in matrices])
