"""A joint fit comes back from its file as it was, and a damaged file is named."""

import math
from dataclasses import fields

import h5py
import numpy as np
import pandas as pd
import pytest

import lvgg
from lvgg.errors import InputError
from lvgg.joint.result import JointScalars

NAMES = ["a/b", "<script>\tÅngström", "."]


def fitted(lambda2=0.5, penalty="fused"):
    random = np.random.default_rng(0)
    values = random.normal(size=(150, 8)) + random.normal(size=(150, 1))
    values[:, 1] += values[:, 0]
    samples = pd.DataFrame(values, columns=list("abcdefgh"))
    labels = np.repeat(NAMES, [70, 50, 30])
    return lvgg.fit_joint(samples, labels, 0.15, lambda2, 0.05, penalty, order=NAMES)


@pytest.mark.parametrize(("lambda2", "penalty"), [(0.5, "fused"), (math.inf, "group")])
def test_all_but_the_certificate_comes_back(tmp_path, lambda2, penalty):
    joint = fitted(lambda2, penalty)
    lvgg.save(joint, tmp_path / "joint.h5")
    back = lvgg.load(tmp_path / "joint.h5")
    assert (back.conditions, back.shares) == (tuple(NAMES), joint.shares)
    assert back.certificate is None
    for field in fields(JointScalars):
        assert getattr(back, field.name) == getattr(joint, field.name)
    assert joint.n_edges > 0
    pd.testing.assert_frame_equal(back.edges(), joint.edges())
    for after, before in zip(back.fits, joint.fits, strict=True):
        assert np.array_equal(after.loadings, before.loadings)
        assert np.array_equal(after.mean, before.mean)
        assert (after.n_samples, after.objective) == (before.n_samples, before.objective)


def test_more_than_ten_conditions_keep_their_order(tmp_path):
    covariances = [[[1.0, link], [link, 1.0]] for link in np.linspace(-0.8, 0.8, 12)]
    joint = lvgg.solve_joint(covariances, 0.05, math.inf, 0.01)
    lvgg.save(joint, tmp_path / "joint.h5")
    pd.testing.assert_frame_equal(lvgg.load(tmp_path / "joint.h5").edges(), joint.edges())


@pytest.mark.parametrize("lost", ["fits/2", "fits/0", "fits/1/names", "shares", "conditions"])
def test_a_file_that_lost_a_part_is_called_damaged(tmp_path, lost):
    lvgg.save(fitted(), path := tmp_path / "joint.h5")
    with h5py.File(path, "r+") as file:
        del file[lost]
    with pytest.raises(InputError, match=r"joint\.h5 is damaged"):
        lvgg.load(path)


def test_a_file_that_was_cut_short_is_called_damaged(tmp_path):
    lvgg.save(fitted(), path := tmp_path / "joint.h5")
    path.write_bytes(path.read_bytes()[:-500])
    with pytest.raises(InputError, match=r"joint\.h5 is damaged"):
        lvgg.load(path)
