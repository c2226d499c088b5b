import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.linalg import block_diag

from lvgg.biology.factors import canonical_factors


@pytest.fixture
def parts():
    rng = np.random.default_rng(0)
    chain = 2 * np.eye(5) + 0.6 * (np.eye(5, k=1) + np.eye(5, k=-1))
    return block_diag(chain, [[2, -1], [-1, 3]], 1, 4), 0.25 * rng.normal(size=(9, 3))


def test_one_factor_worked_by_hand(factor_model):
    # The variances are 1 + b^2, so the correlations are b / sqrt(1 + b^2).
    factors = canonical_factors(factor_model(np.array([[-4 / 3], [3 / 4], [0]])))
    assert_allclose(factors.loadings[:, 0], [0.8, -0.6, 0], atol=1e-12)
    assert_allclose(factors.variance_share, [1 / 3])


def test_the_factors_account_for_the_covariance_that_the_sparse_part_leaves(model, parts):
    S, H = parts
    factors = canonical_factors(model(S, H))
    covariance = np.linalg.inv(S - H @ H.T)
    B = factors.loadings * np.sqrt(covariance.diagonal())[:, None]
    assert_allclose(B @ B.T, covariance - np.linalg.inv(S), atol=1e-12)
    assert_allclose(covariance @ factors.weights, B, atol=1e-12)
    gram = factors.loadings.T @ factors.loadings
    assert_allclose(gram / len(S), np.diag(factors.variance_share), atol=1e-12)
    assert np.all(np.diff(factors.variance_share) < 0)
    assert np.all(np.sum(factors.loadings**3, axis=0) > 0)


@pytest.mark.parametrize("seed", range(5))
def test_rotation_order_and_units_change_nothing(model, parts, seed):
    S, H = parts
    rng = np.random.default_rng(seed)
    rotation = np.linalg.qr(rng.normal(size=(3, 3)))[0]
    order, units = rng.permutation(9), 10 ** rng.uniform(-6, 6, (9, 1))
    twin = model((S * units * units.T)[np.ix_(order, order)], (units * H @ rotation)[order])
    wanted = canonical_factors(model(S, H)).loadings[order]
    assert_allclose(canonical_factors(twin).loadings, wanted, atol=1e-10)


@pytest.mark.parametrize("sign", [1, -1])
def test_balanced_tails_make_the_first_largest_loading_positive(factor_model, sign):
    B = sign * np.array([[0.5], [-2], [2], [-0.5]])
    assert np.sign(canonical_factors(factor_model(B)).loadings[:, 0]).tolist() == [-1, 1, -1, 1]


def test_a_variable_reached_only_through_an_edge_has_a_loading(model):
    factors = canonical_factors(model([[1, -0.5], [-0.5, 1]], [[0.5], [0]]))
    # The covariance is [[2, 1], [1, 1.5]], of which the factor gives 2/3 and 1/6 of the diagonal.
    assert_allclose(factors.loadings[:, 0] ** 2, [1 / 3, 1 / 9])


def test_a_sparse_only_fit_has_no_factors(model):
    factors = canonical_factors(model(np.eye(3)))
    assert (factors.loadings.shape, factors.variance_share.shape) == ((3, 0), (0,))
