"""Splits the sparse-only model into its connected components, and solves them apart.

Variables that no chain of |C_ij| > Lambda_ij links are independent.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from lvgg.model.blocks import Blocks
from lvgg.model.problem import Problem
from lvgg.model.result import Certificate
from lvgg.solvers.run import Run
from lvgg.solvers.scan import large_entries
from lvgg.utils.arrays import Array

# Small components are solved together, in groups of about this many variables.
GROUP = 200
# With more links for each variable than this, there is next to nothing to split off.
MOST_LINKS = 30


@dataclass(frozen=True)
class JoinedCertificate:
    """The certificates of independent groups, joined: C + U is zero between groups."""

    problem: Problem
    parts: list[tuple[Array, Certificate]]
    bound: float

    def matrix(self) -> Array:
        U = -self.problem.covariance.dense
        np.fill_diagonal(U, self.problem.penalty.diagonal(self.problem.p))
        for members, certificate in self.parts:
            U[np.ix_(members, members)] = certificate.matrix()
        return U


def solve_each(problem: Problem, run: Run, solve: Callable[[Problem, Run], None]) -> None:
    """Call `solve` on each independent group, and leave the joined answer in the run."""
    groups = _groups(problem)
    if groups is None:
        solve(problem, run)
        return

    # A variable on its own is already right in the run's diagonal start.
    p = problem.p
    objective = bound = run.best.objective
    pieces, parts = [], []
    for members in groups:
        part = problem.restricted(members)
        inner = Run(part, tol=run.target / p, max_iter=run.max_iter, callback=run.follow)
        if run.start is not None:
            inner.start = run.start.restricted(members)
        alone = inner.best.objective
        solve(part, inner)
        assert inner.certificate is not None
        objective += inner.best.objective - alone
        bound += inner.certificate.bound - alone
        pieces.append((members, inner.best.S))
        parts.append((members, inner.certificate))
    run.offer(assembled(run.best.S, pieces), run.best.H, objective)
    run.prove(JoinedCertificate(problem, parts, bound))
    if not groups:
        run.step()


def assembled(
    alone: sparse.csr_array, pieces: list[tuple[Array, sparse.csr_array]]
) -> sparse.csr_array:
    """The diagonal matrix `alone`, with each piece in place of its members' entries."""
    diagonal, placed = alone.diagonal(), []
    for members, S in pieces:
        diagonal[members] = 0
        found = S.tocoo()
        at = members[found.row], members[found.col]
        placed.append(sparse.csr_array((found.data, at), shape=alone.shape))
    return sum(placed, sparse.diags_array(diagonal, format="csr"))


def _groups(problem: Problem) -> list[Array] | None:
    """The variables that have links, in independent groups. None if splitting gains nothing."""
    p, X = problem.p, problem.covariance.factor
    if X is None:
        large = np.abs(problem.covariance.dense) > problem.penalty.dense(p)
        links = np.nonzero(large) if large.sum() <= 2 * MOST_LINKS * p else None
    else:
        found = large_entries(X, np.zeros((p, 0)), None, problem.penalty, 1.0, MOST_LINKS * p)
        links = None if found is None else (found.rows, found.columns)
    return None if links is None else independent_groups(links, p)


def independent_groups(links: tuple[Array, ...], p: int) -> list[Array] | None:
    """The components of these links, with small ones packed together and lone variables left out.

    None if one of them holds nearly all the variables.
    """
    blocks = Blocks(sparse.csr_array((np.ones(len(links[0])), links), shape=(p, p)))
    if blocks.largest > max(0.9 * p, 1):
        return None
    groups: list[Array] = []
    for members in (row for stack in blocks.members if stack.shape[1] > 1 for row in stack):
        if groups and len(groups[-1]) + len(members) <= GROUP:
            groups[-1] = np.r_[groups[-1], members]
        else:
            groups.append(members)
    return groups
