import dataclasses
import math

import numpy as np
import pytest

import lvgg
from lvgg.study.cv.aggregate import aggregate


@pytest.fixture
def stored(tmp_path):
    base = lvgg.solve(np.array([[1.0, 0.5], [0.5, 1.0]]), 0.1, math.inf)

    def store(name, **changes):
        lvgg.save(dataclasses.replace(base, **changes), tmp_path / f"{name}.h5")
        return tmp_path / f"{name}.h5"

    return store


def test_folds_are_averaged_for_each_pair_of_penalties(stored):
    paths = [
        stored("a", lambda1=0.2, held_out_score=10.0),
        stored("b", lambda1=0.1, held_out_score=1.0, gap=0.5, converged=False),
        stored("c", lambda1=0.2, held_out_score=20.0),
        stored("d", lambda1=0.1, held_out_score=3.0),
    ]
    first, second = aggregate(paths, folds=2)
    assert (first.lambda1, first.lambda2, first.nloglike) == (0.1, math.inf, 2.0)
    assert first.standard_error == pytest.approx(1.0)
    assert (first.nonzeros, first.max_gap, first.unconverged) == (2, 0.5, 1)
    assert (second.lambda1, second.nloglike, second.unconverged) == (0.2, 15.0, 0)


@pytest.mark.slow
def test_neither_the_order_of_files_nor_worker_processes_change_a_digit(stored):
    scores = np.random.default_rng(0).normal(size=210) * 1e6
    paths = [stored(i, lambda1=1.0 + i % 3, held_out_score=s) for i, s in enumerate(scores)]
    assert aggregate(paths, folds=70) == aggregate(paths[::-1], folds=70, workers=2)


def test_a_missing_fold_is_an_error(stored):
    with pytest.raises(ValueError, match=r"lambda1 = 0\.1.* has 1 stored .* 2 folds"):
        aggregate([stored("a", held_out_score=1.0)], folds=2)


def test_a_damaged_or_unscored_fit_is_named(stored):
    good, bad = stored("good", held_out_score=1.0), stored("bad")
    with pytest.raises(ValueError, match=r"bad\.h5 has no held-out score"):
        aggregate([good, bad], folds=2)
    bad.write_bytes(bad.read_bytes()[:100])
    with pytest.raises(ValueError, match=r"bad\.h5 is damaged"):
        aggregate([good, bad], folds=2)
