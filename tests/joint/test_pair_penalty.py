"""The penalty on one pair, against its definition."""

import numpy as np
import pytest

from benchmarks.dense_joint import in_dual_set
from lvgg.joint.pair_penalty import Fused, Group

pytestmark = pytest.mark.filterwarnings("error")


@pytest.fixture(
    params=[(kind, K, c) for kind in (Group, Fused) for K in (2, 3, 9) for c in (1e-3, 0.7, 4)],
    ids=str,
)
def case(request):
    kind, K, coupling = request.param
    random = np.random.default_rng(K)
    penalty = kind(random.uniform(0.2, 1.5, (K, 1)), coupling)
    force = random.normal(size=(K, 400)) * 10 ** random.uniform(-1, 1.5, 400)
    return penalty, force, 10 ** random.uniform(-2, 2, (K, 400))


def contains(penalty, vectors):
    kind = type(penalty).__name__.lower()
    return in_dual_set(vectors, penalty.box[:, 0], penalty.coupling, kind)


def test_shrinking_meets_the_optimality_conditions(case):
    penalty, force, stiffness = case
    s = penalty.shrink(force, stiffness)
    rest = force - stiffness * s
    assert 0 < np.count_nonzero(s) < s.size
    assert contains(penalty, rest * (1 - 1e-10))
    np.testing.assert_allclose((rest * s).sum(axis=0), penalty.values(s), rtol=1e-10)


def test_a_vector_over_its_reach_is_on_the_edge_of_the_dual_set(case):
    penalty, force, _ = case
    edge = force / penalty.dual_norm(force)
    assert contains(penalty, edge * (1 - 1e-13))
    assert not any(contains(penalty, column[:, None] * (1 + 1e-9)) for column in edge.T)


def test_entries_that_nearly_cancel_are_put_inside_beyond_doubt():
    penalty, random = Fused(np.array([[0.3], [1.1], [1.6]]), 1e9), np.random.default_rng(0)
    vectors = 1e5 * random.normal(size=(3, 400))
    vectors += random.uniform(1, 2, 400) - vectors.mean(axis=0)
    inside = penalty.inside(vectors)
    assert contains(penalty, inside)
    assert np.array_equal(penalty.inside(inside), inside)
    np.testing.assert_allclose(inside.sum(axis=0), 3, rtol=1e-8)


def test_the_widened_box_just_fits(case):
    penalty, force, _ = case
    assert contains(penalty, np.sign(force) * penalty.box * penalty.widening * (1 - 1e-13))
    assert not contains(penalty, penalty.box * penalty.widening * (1 + 1e-9))


def test_a_pattern_ties_runs_at_their_mean():
    values, like = np.array([[1.0, 3.0, 0.1, 5.0, 7.0, 9.0]]), np.array([[4, 4, 0, 2, 2, 2]])
    tied = Fused(np.ones((6, 1)), 1.0).with_pattern_of(values.T, like.T)
    assert tied.T.tolist() == [[2, 2, 0, 7, 7, 7]]
