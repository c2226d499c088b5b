"""Turns a dense method's point into a candidate and a certificate."""

import math

import numpy as np
from scipy import sparse

from lvgg.joint.certificate import JointCertificate
from lvgg.joint.problem import JointProblem
from lvgg.joint.solvers.run import JointRun
from lvgg.model.problem import Problem
from lvgg.solvers.certificate import DenseCertificate, cone_shares, dense_objective, dual_bound
from lvgg.solvers.dual.polish import best_loadings
from lvgg.solvers.run import Candidate
from lvgg.solvers.strips import mirror, scaled_copy
from lvgg.utils.arrays import Array


def offer(run: JointRun, S: Array) -> None:
    """Offer the run the K x p x p sparse parts, each with its best L."""
    run.offer([_candidate(*each) for each in zip(run.problem.parts, S, strict=True)])


def _candidate(part: Problem, dense: Array) -> Candidate:
    S, rank = sparse.csr_array(dense), part.p if math.isfinite(part.lambda2) else 0
    H = best_loadings(part, S, np.diag(np.sqrt(np.abs(S.diagonal()))), rank, steps=0)
    return Candidate(S, H, dense_objective(part, S, H))


def prove(run: JointRun, U: Array, scale: Array) -> None:
    """Give the run a certificate from a K x p x p array that is nearly feasible. Overwrites it.

    The cone is tested with each condition's variables multiplied by its row of `scale`. Shrinking
    one condition alone could leave the fused dual set, so a variable has one factor for them all.
    """
    problem = run.problem
    problem.put_in_dual_set(U)
    share = np.ones(problem.p)
    if math.isfinite(problem.lambda2):
        for part, own, sizes in zip(problem.parts, U, scale, strict=True):
            share = np.minimum(share, cone_shares(part, own, [0.0], sizes))
            mirror(own)
    if not problem.ridge:
        # Only a common factor is sure to keep C + U definite when the diagonal cannot help.
        run.prove(_certificate(problem, U.copy(), np.full(problem.p, share.min())))
    run.prove(_certificate(problem, U, share))


def _certificate(problem: JointProblem, U: Array, share: Array) -> JointCertificate:
    parts = []
    for part, own in zip(problem.parts, U, strict=True):
        scaled_copy(own, share, own)
        np.fill_diagonal(own, problem.ridge)
        parts.append(DenseCertificate(own, dual_bound(part, own)))
        mirror(own)
    return JointCertificate.of(problem, parts)
