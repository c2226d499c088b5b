import numpy as np
import pytest

from lvgg.datasets.synthetic import simulate, synthetic
from lvgg.storage.fits import load_simulation, save_simulation


def test_a_seed_fixes_the_samples_and_the_model_does_not_depend_on_n():
    first = synthetic(30, 20, seed=1)
    np.testing.assert_array_equal(first.samples, synthetic(30, 20, seed=1).samples)
    np.testing.assert_array_equal(first.loadings, synthetic(30, 50, seed=1).loadings)
    assert not np.array_equal(first.samples, synthetic(30, 20, seed=2).samples)


def test_the_truth_has_the_papers_density_rank_and_range():
    data = synthetic(400, 2, seed=0)
    S = data.sparse.toarray()
    off_diagonal = S[~np.eye(400, dtype=bool)]
    assert data.samples.shape == (2, 400)
    assert np.mean(off_diagonal != 0) == pytest.approx(0.05, rel=0.1)
    assert np.abs(off_diagonal).max() == 1
    assert np.ptp(S.diagonal()) == 0
    assert np.linalg.matrix_rank(data.loadings) == 10
    np.testing.assert_array_equal(S, S.T)


@pytest.mark.parametrize("p", [1, 2, 25])
def test_the_samples_have_the_precision_of_the_truth(p):
    n = 40_000
    data = synthetic(p, n, seed=3)
    white = data.samples @ np.linalg.cholesky(data.sparse - data.loadings @ data.loadings.T)
    # Five standard errors of a variance.
    np.testing.assert_allclose(white.T @ white / n, np.eye(p), atol=5 * np.sqrt(2 / n))


@pytest.mark.parametrize("n", [3, 12])
def test_a_simulated_covariance_is_distributed_as_that_of_centred_samples(n):
    p, draws = 6, 400
    white = []
    for seed in range(draws):
        data = simulate(p, n, seed, hidden=2)
        root = np.linalg.cholesky(data.sparse - data.loadings @ data.loadings.T)
        white.append(n * root.T @ data.covariance @ root)
    assert np.linalg.matrix_rank(data.covariance) == min(n - 1, p)
    # A Wishart matrix with n - 1 degrees of freedom, to five standard errors.
    variance = (n - 1) * (1 + np.eye(p))
    assert np.abs((np.mean(white, 0) - (n - 1) * np.eye(p)) / np.sqrt(variance / draws)).max() < 5
    assert np.mean(np.var(white, 0) / variance) == pytest.approx(1, abs=0.15)


def test_a_stored_simulation_keeps_the_truth_that_its_seed_gives(tmp_path):
    save_simulation(simulate(30, 10**9, seed=4), tmp_path / "data.h5")
    data, truth = load_simulation(tmp_path / "data.h5"), synthetic(30, 2, seed=4)
    assert (data.n_samples, data.seed) == (10**9, 4)
    np.testing.assert_array_equal(data.sparse.toarray(), truth.sparse.toarray())
    np.testing.assert_array_equal(data.loadings, truth.loadings)
    precision = truth.sparse - truth.loadings @ truth.loadings.T
    np.testing.assert_allclose(data.covariance @ precision, np.eye(30), atol=1e-3)


@pytest.mark.parametrize(
    ("name", "value"),
    [("p", 0), ("n", 2.5), ("seed", -1), ("seed", None), ("hidden", 0), ("density", 1.5)],
)
def test_a_bad_argument_is_named(name, value):
    with pytest.raises(ValueError, match=f"^{name} must"):
        synthetic(**{"p": 5, "n": 5, "seed": 0, name: value})
