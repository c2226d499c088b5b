"""Turns a point of the reduced method into a candidate and a certificate, as for one condition.

Every U shrinks into its cone by the same factor, which keeps each pair in the dual set.
"""

import math
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy import sparse

from lvgg.joint.certificate import JointCertificate, ThinPart
from lvgg.joint.solvers.run import JointRun
from lvgg.joint.solvers.working_set import JointIterate, JointWorkingSet
from lvgg.solvers.certificate import shrinkage_costs
from lvgg.solvers.reduced import thin_proof
from lvgg.solvers.reduced.thin_certificate import thin_certificate
from lvgg.solvers.reduced.working_set import WorkingSet
from lvgg.utils.arrays import Array


class ConeAlignments(NamedTuple):
    """Each condition's `ConeAlignment`, with the Gs and the Ns listed apart."""

    G: Sequence[Array]
    N: Sequence[Array]


def aligned(entries: JointWorkingSet, point: JointIterate, excess: float) -> ConeAlignments:
    correction = partial(entries.correction, point)
    each = thin_proof.aligned_together(entries.parts, point.parts, correction, excess)
    return ConeAlignments(*zip(*each, strict=True))


def cone_violation(
    entries: JointWorkingSet, point: JointIterate, alignments: ConeAlignments
) -> float:
    rows = zip(_corrections(entries, point, alignments.G), point.hidden, alignments.N, strict=True)
    lambda2 = entries.problem.lambda2
    return max(thin_proof.violation_by(E, hidden.V, N, lambda2) for E, hidden, N in rows)


def prove(
    entries: JointWorkingSet, point: JointIterate, G: Sequence[Array], excess: float, run: JointRun
) -> None:
    """Give the run the certificate at this point, if every condition's part is feasible.

    The working set must come from a scan with these very G: it vouches for the other pairs.
    """
    proofs = []
    for each in zip(entries.parts, point.parts, _corrections(entries, point, G), G, strict=True):
        if (proof := thin_certificate(*each, excess)) is None:
            return
        proofs.append(ThinPart(proof))
    run.prove(JointCertificate.of(entries.problem, proofs))


def offer(entries: JointWorkingSet, point: JointIterate, run: JointRun) -> None:
    run.offer(list(map(thin_proof.candidate, entries.parts, point.parts)))


def tolerable_excess(entries: JointWorkingSet, point: JointIterate, allowance: float) -> float:
    problem = entries.problem
    if math.isinf(problem.lambda2):
        return math.inf
    coupled = 2 * problem.pair_penalty.coupled(point.x[:, problem.p :]).sum()
    cost, most = float(coupled) / (problem.lambda2 + problem.ridge), math.inf
    for own, hidden, w in zip(entries.parts, point.hidden, problem.shares, strict=True):
        cost += w * float(shrinkage_costs(own.problem, hidden.S, hidden.H).sum())
        most = min(most, thin_proof.largest_excess(own, allowance / len(entries.parts) / w))
    return thin_proof.affordable(cost, allowance, most)


def _corrections(
    entries: JointWorkingSet, point: JointIterate, G: Sequence[Array]
) -> list[sparse.csr_array]:
    U = np.array(list(map(WorkingSet.dual, entries.parts, point.parts, G)))
    return list(map(WorkingSet.matrix, entries.parts, entries.correction(point, U)))
