"""Each method finds the optimum, and the optimum is what the model says."""

import dataclasses
import math
import tracemalloc

import numpy as np
import pytest
from threadpoolctl import threadpool_limits

import lvgg
from benchmarks import dense, dense_joint
from lvgg.joint import KINDS
from lvgg.joint.solvers import auto, splitting
from tests.joint.cases import LARGE, TALL, WIDE, Study, assert_certified, pairs_of, sparse_parts
from tests.solvers.cases import assert_same_optimum
from tests.solvers.conic import joint_conic_solution

pytestmark = pytest.mark.filterwarnings("error")
each_kind = pytest.mark.parametrize("kind", KINDS)
with_and_without_factors = pytest.mark.parametrize("lambda2", [0.2, math.inf])
METHODS = ("reduced", "splitting", "interior-point")


def use_only(method, monkeypatch):
    monkeypatch.setattr(auto, "_groups", lambda _: None)
    monkeypatch.setattr(auto, "solve_conditions", lambda *_: None)
    monkeypatch.setattr(auto, "FEWEST_REDUCED", 0 if method == "reduced" else math.inf)
    if method == "reduced":
        monkeypatch.setattr(auto, "_budget", lambda _: 1e9)
        monkeypatch.setattr(auto, "_solve_densely", lambda *_: None)
    elif method == "splitting":
        monkeypatch.setattr(auto.interior_point, "is_within_reach", lambda _: False)
    else:
        monkeypatch.setattr(splitting, "split", lambda *_: None)


@each_kind
@with_and_without_factors
@pytest.mark.parametrize(("study", "diagonal"), [(TALL, True), (WIDE, False)], ids=["tall", "wide"])
@pytest.mark.slow
def test_every_method_agrees_with_cvxpy(study, diagonal, lambda2, kind):
    box = 0.1 - 0.1 * np.eye(study.p) * (not diagonal)
    shares = np.array(study.sizes) / np.mean(study.sizes)
    optimum, S = joint_conic_solution(study.covariances, shares, box, lambda2, 0.07, kind)
    for method in METHODS:
        with pytest.MonkeyPatch.context() as monkeypatch:
            use_only(method, monkeypatch)
            joint = study.certified(0.1, lambda2, 0.07, kind, penalize_diagonal=diagonal, tol=1e-9)
        assert joint.objective == pytest.approx(optimum, abs=1e-6), method
        np.testing.assert_allclose(sparse_parts(joint), S, atol=1e-3, err_msg=method)
        assert np.array_equal(sparse_parts(joint) != 0, np.abs(S) > 1e-6), method
        assert 0 < joint.n_edges < math.comb(study.p, 2)
        assert all(fit.rank for fit in joint.fits) == math.isfinite(lambda2)


@each_kind
@pytest.mark.parametrize("diagonal", [True, False])
def test_the_reduced_method_agrees_with_splitting_on_a_larger_problem(kind, diagonal):
    joints = []
    for method in ("reduced", "splitting"):
        with pytest.MonkeyPatch.context() as monkeypatch:
            use_only(method, monkeypatch)
            joints.append(LARGE.certified(0.3, 3.0, 0.15, kind, penalize_diagonal=diagonal))
    first, second = joints
    assert abs(first.objective - second.objective) <= max(first.gap, second.gap)
    assert second.n_edges == pytest.approx(first.n_edges, rel=0.03)
    assert first.n_edges > 30


@each_kind
@with_and_without_factors
def test_no_coupling_gives_the_separate_fits(kind, lambda2):
    joint = TALL.certified(0.1, lambda2, 0, kind)
    nearly = TALL.certified(0.1, lambda2, 1e-12, kind)
    for fit, other, part in zip(joint.fits, nearly.fits, TALL.parts, strict=True):
        alone = lvgg.fit(part, 0.1, lambda2)
        assert (fit.sparse != alone.sparse).nnz == 0
        assert_same_optimum(alone, other)


@pytest.mark.parametrize("method", METHODS)
@with_and_without_factors
def test_a_huge_fused_coupling_gives_one_shared_graph(method, lambda2, monkeypatch):
    use_only(method, monkeypatch)
    pairs = pairs_of(TALL.certified(0.1, lambda2, 1e9, "fused"))
    assert pairs.any()
    assert (pairs == pairs[0]).all()


def test_after_a_stall_the_separate_fits_prove_a_weak_coupling(monkeypatch):
    monkeypatch.setattr(splitting, "split", lambda *_: None)
    monkeypatch.setattr(auto.interior_point, "is_within_reach", lambda _: False)
    assert WIDE.certified(0.1, 0.2, 1e-9, "fused").n_edges > 0


def test_a_huge_group_coupling_leaves_no_edge():
    assert TALL.certified(0.1, 0.2, 1e9).n_edges == 0


def test_a_free_diagonal_with_no_edge_and_no_factor_is_certified():
    joint = LARGE.certified(1.0, 1e3, 1e3, penalize_diagonal=False)
    assert [(fit.n_edges, fit.rank) for fit in joint.fits] == [(0, 0)] * 3


def test_copies_of_one_covariance_give_its_own_fit():
    C = TALL.covariances[0]
    fused = lvgg.solve_joint([C] * 4, 0.1, 0.2, 0.3, "fused", penalize_diagonal=False)
    assert_same_optimum(lvgg.solve(C, 0.1, 0.2, penalize_diagonal=False), fused.fits[2])
    # The length of four equal entries is twice one of them, which is half of their sum.
    group = lvgg.solve_joint([C] * 4, 0.05, 0.2, 0.1, "group", penalize_diagonal=False, tol=1e-9)
    expected = lvgg.solve(C, 0.1, 0.2, penalize_diagonal=False, tol=1e-9)
    np.testing.assert_allclose(group.fits[2].sparse.toarray(), expected.sparse.toarray(), atol=1e-3)


def test_the_order_matters_only_to_the_fused_penalty():
    def objectives(kind):
        orders = [0, 1, 2], [2, 1, 0], [1, 0, 2]
        return [TALL.fit(0.1, 0.2, 0.05, kind, order=each, tol=1e-9).objective for each in orders]

    assert np.ptp(objectives("group")) < 1e-7
    forwards, backwards, mixed = objectives("fused")
    assert abs(forwards - backwards) < 1e-7 < 1e-3 < abs(forwards - mixed)


@each_kind
def test_with_no_factors_independent_groups_are_solved_apart(kind, monkeypatch):
    samples = np.random.default_rng(0).normal(size=(165, 600))
    samples[:, 1:400:2] += 1.5 * samples[:, 0:400:2]
    covariances = [dense.covariance(samples[LARGE.labels == k]) for k in range(3)]
    sizes, whole = [], auto._solve_whole
    monkeypatch.setattr(auto, "_solve_whole", lambda *a: sizes.append(a[0].p) or whole(*a))
    joint = lvgg.fit_joint(samples, LARGE.labels, 1.0, math.inf, 0.5, kind, order=range(3))
    assert_certified(joint, covariances)
    assert joint.n_edges > 150
    assert len(sizes) > 1


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("diagonal", [True, False])
@pytest.mark.parametrize("max_iter", [1, 4])
def test_a_fit_that_stops_early_warns_and_is_still_true(method, diagonal, max_iter, monkeypatch):
    use_only(method, monkeypatch)
    with pytest.warns(lvgg.ConvergenceWarning, match=r"tol \* K \* p .* max_iter"):
        joint = WIDE.fit(0.1, 0.2, 0.07, "fused", penalize_diagonal=diagonal, max_iter=max_iter)
    assert (joint.converged, joint.n_iter) == (False, max_iter)
    assert joint.gap < math.inf
    assert dense_joint.faults(joint, WIDE.covariances) == []


@pytest.mark.parametrize("study", [TALL, LARGE], ids=["splitting", "reduced"])
def test_a_warm_start_saves_iterations(study):
    cold = study.certified(0.3, 3.0, 0.15, "fused")
    assert study.certified(0.3, 3.0, 0.15, "fused", init=cold).n_iter < cold.n_iter / 2
    study.certified(0.25, math.inf, 0.3, "group", init=cold)


@each_kind
def test_few_edges_need_no_p_by_p_array(kind):
    study = Study((60, 60, 60), 6000)
    samples, labels = study.samples, study.labels
    LARGE.fit(0.3, 3.0, 0.15, kind)  # imports are not the fit's memory
    tracemalloc.start()
    with threadpool_limits(1):  # each thread scans with buffers of its own
        joint = lvgg.fit_joint(
            samples, labels, 0.8, 150.0, 0.3, kind, order=range(3), penalize_diagonal=False
        )
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert joint.converged
    assert joint.n_edges > 500
    assert peak < 4 * study.p**2  # one array in single precision


def test_splitting_stays_within_its_estimate_of_memory(monkeypatch):
    use_only("splitting", monkeypatch)
    LARGE.fit(0.3, 3.0, 0.15, tol=0.1)  # imports are not the fit's memory
    tracemalloc.start()
    joint = LARGE.fit(0.05, 2.0, 0.02, "fused", penalize_diagonal=False)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert joint.n_iter > 20
    assert peak < splitting.BYTES_AN_ENTRY * 3 * LARGE.p**2


@each_kind
def test_the_dense_check_sees_a_false_claim(kind):
    joint = TALL.certified(0.1, 0.2, 0.07, kind)

    def faults(**changes):
        return " ".join(dense_joint.faults(dataclasses.replace(joint, **changes), TALL.covariances))

    assert "the gap is" in faults(gap=joint.gap / 2)
    assert "the objective is" in faults(objective=joint.objective - 1e-7)
    assert "leaves the dual set" in faults(coupling=0.0699)
    assert "has the eigenvalue" in faults(lambda2=0.199)
