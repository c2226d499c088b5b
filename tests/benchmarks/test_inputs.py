import math

import numpy as np
import pytest

from benchmarks.inputs import Case, Missing, connected, factors
from lvgg.io.read import read_matrix


def test_the_factor_data_has_forty_factors_and_pairs_in_its_first_tenth():
    samples = factors(200, n=20_000)
    C = np.cov(samples, rowvar=False)
    # The factors' eigenvalues are above 0.12 at this size, and the noise's below 0.07.
    assert np.sum(np.linalg.eigvalsh(C) > 0.1) == 40
    assert C.diagonal()[20:].mean() == pytest.approx(40 * 0.05**2 + 0.15**2, rel=0.05)
    K = np.linalg.inv(C)
    partial = -K / np.sqrt(np.outer(K.diagonal(), K.diagonal()))
    assert np.argwhere(np.triu(partial, 1) > 0.4).tolist() == [[i, i + 1] for i in range(0, 20, 2)]


def test_in_the_connected_network_each_variable_has_one_parent_among_the_fifty_before_it():
    K = np.linalg.inv(np.cov(connected(500, n=5000), rowvar=False))
    # An edge of the tree is -0.6 / (0.8 * 0.3)^2 = -10.4, less what the factors take.
    children, parents = np.nonzero(np.tril(K, -1) < -5.5)
    assert children.tolist() == list(range(1, 500))
    assert 40 < (children - parents).max() <= 50


def test_the_gasch_file_is_centred_log10_with_means_for_its_missing_values(shared_data):
    raw = read_matrix(shared_data / "gasch2000_complete_dataset.txt").values
    expected = np.nan_to_num(raw - np.nanmean(raw, axis=0)) * math.log10(2)
    np.testing.assert_allclose(Case("gasch", 6152, 0.01, 0.1).samples(), expected, atol=1e-12)


def test_without_the_gasch_file_the_reason_names_the_setting(monkeypatch):
    monkeypatch.delenv("LVGG_SHARED_DATA", raising=False)
    with pytest.raises(Missing, match="LVGG_SHARED_DATA"):
        Case("gasch", 6152, 0.01, 0.1).samples()
