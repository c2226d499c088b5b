"""Split Bregman against the paper's four steps and stopping rule, written out in full."""

import math
from itertools import islice

import numpy as np
import pytest

import lvgg
from benchmarks import dense
from lvgg.model.problem import Covariance, Penalty, Problem
from lvgg.solvers.paper.split_bregman import iterates
from tests.solvers.cases import SMALL, TALL, assert_not_trivial, assert_same_optimum

every_case = pytest.mark.parametrize("case", SMALL, ids=str)


def start(case):
    return np.diag(1 / (case.covariance.diagonal() + case.lambda1))


def papers_iterates(case, mu):
    C, S = case.covariance, start(case)
    L, U = np.zeros_like(C), np.zeros_like(C)
    while True:
        k, Q = np.linalg.eigh(mu * (S - L) - C - U)
        A = Q @ np.diag((k + np.sqrt(k**2 + 4 * mu)) / (2 * mu)) @ Q.T
        T = A + L + U / mu
        S = np.sign(T) * np.maximum(np.abs(T) - case.lambda1 / mu, 0)
        e, Q = np.linalg.eigh(S - A - U / mu)
        L = Q @ np.diag(np.maximum(e - case.lambda2 / mu, 0)) @ Q.T
        U = U + mu * (A - S + L)
        phi = dense.objective(C, A + L, L, case.lambda1, case.lambda2)
        yield S, L, U, phi, np.linalg.norm(A - S + L)


@every_case
@pytest.mark.parametrize("mu", [0.1, 2.0])
def test_each_iterate_is_the_papers(case, mu):
    problem = Problem(Covariance(dense=case.covariance), Penalty(case.lambda1), case.lambda2)
    ours = iterates(problem, mu, start(case), np.zeros((case.p, 0)))
    for now, expected in islice(zip(ours, papers_iterates(case, mu), strict=True), 15):
        found = (now.S, now.H @ now.H.T, now.U, now.phi, now.residual)
        for value, wanted in zip(found, expected, strict=True):
            np.testing.assert_allclose(value, wanted, rtol=0, atol=1e-10)


@every_case
@pytest.mark.parametrize("mu", [0.1, 2.0])
def test_it_stops_by_the_papers_rule(case, mu):
    fit = case.fit(solver="split-bregman", mu=mu)
    previous, stops = math.inf, []
    for iterate in islice(papers_iterates(case, mu), fit.n_iter):
        phi, residual = iterate[3:]
        stops.append(abs(phi - previous) / max(1, abs(phi)) < 1e-4 and residual < 1e-4)
        previous = phi
    assert fit.converged
    assert stops == [False] * (fit.n_iter - 1) + [True]
    np.testing.assert_allclose(dense.parts(fit), iterate[:2], rtol=0, atol=1e-9)


@every_case
def test_it_agrees_with_auto_and_proves_its_gap(case):
    fit = case.fit(solver="split-bregman")
    assert_not_trivial(fit)
    assert fit.solver == "split-bregman"
    assert dense.faults(fit, case.covariance) == []
    assert fit.gap < 1e-2
    assert_same_optimum(case.exact, fit)


def test_it_reports_the_gap_that_it_reached_and_not_the_one_asked_for():
    fit = TALL.fit(solver="split-bregman", tol=1e-14)
    assert fit.converged
    assert fit.gap > 1e-14 * TALL.p
    assert dense.faults(fit, TALL.covariance) == []


@pytest.mark.parametrize("mu", [1e-9, 1e9])
def test_a_hopeless_step_still_gives_a_positive_definite_fit_and_a_true_gap(mu):
    with pytest.warns(lvgg.ConvergenceWarning):
        fit = TALL.fit(solver="split-bregman", mu=mu, max_iter=1)
    assert dense.faults(fit, TALL.covariance) == []
    assert fit.gap > 0.1
