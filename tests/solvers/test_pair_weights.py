"""Weights given as a list of pairs mean what the equal matrix means."""

import math

import numpy as np
import pytest

from lvgg.model.pair_weights import PairWeights
from lvgg.model.problem import Penalty


@pytest.mark.parametrize("count", [0, 5, 200])
def test_a_penalty_of_pairs_serves_the_entries_of_its_matrix(count):
    random, p = np.random.default_rng(count), 23
    first, second = random.integers(p, size=(2, count))
    values = random.choice([0, 0.5, 3, math.inf], count)
    matrix = np.full((p, p), 2.0)
    for i, j, value in zip(first[::-1], second[::-1], values[::-1], strict=True):
        matrix[i, j] = matrix[j, i] = value
    pairs = Penalty(0.3, PairWeights.of(p, first, second, values, 2.0), on_diagonal=False)
    whole = Penalty(0.3, matrix, on_diagonal=False)
    entries, members = np.divmod(np.arange(p * p), p), random.permutation(p)[:9]

    assert np.array_equal(pairs.dense(p), whole.dense(p))
    assert np.array_equal(pairs.at(*entries), whole.at(*entries))
    assert np.array_equal(pairs.restricted(members).dense(9), whole.restricted(members).dense(9))
    assert np.array_equal(pairs.free_pairs(), whole.free_pairs())
    assert pairs.forces_zeros == whole.forces_zeros
    for top in range(0, p, 7):
        for side in range(0, p, 5):
            block = slice(top, top + 7), slice(side, side + 5)
            assert np.all(pairs.tile(*block) == matrix[block])


def test_pairs_are_told_apart_where_p_squared_exceeds_32_bits():
    weights = PairWeights.of(2**17, np.array([0]), np.array([70_000]), np.array([0.5]))
    rows, columns = np.array([[70_000, 2**15], [0, 70_000]], dtype=np.int32)
    assert weights.at(rows, columns).tolist() == [0.5, 1]
