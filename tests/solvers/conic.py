"""Answers from a conic solver that knows nothing of this model."""

import math

import cvxpy as cp
import numpy as np


def conic_solution(C, penalties, lambda2):
    """The optimum, S and L. `penalties` is lambda1, or a matrix that may hold 0 and infinity."""
    box = np.broadcast_to(penalties, C.shape)
    S = cp.Variable(C.shape, symmetric=True)
    if math.isinf(lambda2):
        L, trace = cp.Constant(np.zeros_like(C)), 0
    else:
        L = cp.Variable(C.shape, PSD=True)
        trace = lambda2 * cp.trace(L)
    forbidden = np.isinf(box)
    penalty = cp.sum(cp.multiply(np.where(forbidden, 0, box), cp.abs(S)))
    loss = -cp.log_det(S - L) + cp.trace(C @ (S - L)) + penalty + trace
    problem = cp.Problem(cp.Minimize(loss), [S[forbidden] == 0] if forbidden.any() else [])
    problem.solve(solver=cp.SCS, eps=1e-10)
    assert problem.status == cp.OPTIMAL
    return problem.value, S.value, L.value


def completion_margin(C, fixed):
    """The highest smallest eigenvalue of a correlation matrix that agrees with C where `fixed`.

    By duality it is the least tr(RD) over semidefinite D of trace 1 that are zero elsewhere. If it
    is zero, the objective falls without limit as D is added to S.
    """
    R = C / np.sqrt(np.outer(C.diagonal(), C.diagonal()))
    D = cp.Variable(C.shape, PSD=True)
    problem = cp.Problem(
        cp.Minimize(cp.trace(R @ D)), [cp.trace(D) == 1, cp.multiply(~fixed, D) == 0]
    )
    problem.solve(solver=cp.CLARABEL, tol_gap_abs=1e-9, tol_feas=1e-9)
    assert problem.status == cp.OPTIMAL
    return problem.value
