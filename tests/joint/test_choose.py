"""Choosing a joint fit's penalties: its score, what the search finds, and what it refuses."""

import math
from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import pytest
from scipy import optimize

import lvgg
from benchmarks.joint import designs
from benchmarks.joint.recovery import measures
from lvgg.cli.main import main
from lvgg.errors import InputError
from lvgg.fitting.api import training_samples
from lvgg.fitting.runner import Options
from lvgg.joint.choose import JointRequest, choose_jointly, expected_fits
from lvgg.joint.ebic import JointEbic
from lvgg.joint.runner import JointData, Penalties, run_joint
from lvgg.model.base import record_of
from lvgg.preprocessing.prepare import Design
from lvgg.selection.ebic import Ebic
from tests.joint.cases import sparse_parts

SMALL = designs.Design(p=40, sizes=(80, 80, 80), rank=2)
SHARED = SMALL.draw(100)
TINY = designs.Design(p=20, sizes=(150, 100), rank=1, strength=1.0).draw(100)
PENALTIES = ["lambda1", "lambda2", "coupling"]


def joint_data(draw):
    data = training_samples(draw.samples, Design(conditions=draw.labels, fewest=2))
    return JointData.of_samples(data, "group", penalize_diagonal=True)


def chosen(draw, kind="group", **given):
    return lvgg.select_joint(draw.samples, draw.labels, kind, order=np.unique(draw.labels), **given)


def penalties_of(joint):
    return [getattr(joint, name) for name in PENALTIES]


def grid_of(joint):
    return pd.DataFrame(record_of(joint).search.grid)


@pytest.fixture(scope="module")
def default():
    return chosen(TINY)


@cache
def separately(draw):
    return [lvgg.select(draw.samples[draw.labels == k]).fit for k in range(len(draw.truth))]


def test_the_score_is_that_of_the_best_likelihood_with_fused_entries_equal():
    random = np.random.default_rng(0)
    samples, labels = random.normal(size=(300, 3)), np.repeat([0, 1], [200, 100])
    samples[:, 1] += np.where(labels, 0.6, 0.9) * samples[:, 0]
    data = joint_data(designs.Draw(samples, labels, None))
    joint = run_joint(data, Penalties(0.2, math.inf, 5.0, "fused"), Options(tol=1e-10))
    assert [fit.n_edges for fit in joint.fits] == [1, 1]

    def deviance(x):
        total = 0.0
        for part, diagonal in zip(data.parts, np.exp(x[1:]).reshape(2, 3), strict=True):
            A, C, n = np.diag(diagonal), part.covariance.dense, part.n_samples
            A[0, 1] = A[1, 0] = x[0]
            total += n * (np.sum(A * C) - np.linalg.slogdet(A)[1]) + 0.1 * diagonal @ C.diagonal()
        return total

    best = optimize.minimize(
        deviance, np.zeros(7), bounds=[(-0.9, 0.9)] + [(0, 1), (-0.2, 1), (-1, 1)] * 2
    ).fun
    price = math.log(300) + 4 * 0.5 * math.log(3)
    assert JointEbic(data.names, data.parts, 0.5)(joint) == pytest.approx(best + price, abs=0.05)


def test_with_no_price_on_the_graph_the_score_of_a_group_fit_is_the_sum_of_the_conditions():
    data = joint_data(TINY)
    joint = run_joint(data, Penalties(0.2, 1.5, 0.1), Options())
    assert all(fit.rank and fit.n_edges for fit in joint.fits)
    alone = [
        Ebic(part.covariance, part.n_samples, 0.0)(fit)
        for part, fit in zip(data.parts, joint.fits, strict=True)
    ]
    assert JointEbic(data.names, data.parts, 0.0)(joint) == pytest.approx(sum(alone), abs=1.0)


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["group", "fused"])
def test_a_joint_fit_finds_more_of_a_shared_graph_than_separate_fits(kind):
    joint = chosen(SHARED, kind)
    ours, theirs = measures(joint.fits, SHARED), measures(separately(SHARED), SHARED)
    assert joint.converged
    assert joint.coupling >= joint.lambda1
    assert ours["rank"] == pytest.approx(SMALL.rank, abs=0.4)
    assert ours["found"] > theirs["found"] + 0.1
    assert ours["F1"] > theirs["F1"] + 0.1


@pytest.mark.slow
def test_unrelated_graphs_are_hardly_coupled():
    joint = chosen(replace(SMALL, relation=designs.unrelated, sizes=(200, 200, 200)).draw(100))
    assert joint.coupling < joint.lambda1
    assert joint.n_edges > 20


def test_the_command_chooses_what_the_function_does(default, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    table = pd.DataFrame(TINY.samples).add_prefix("g").add_prefix("s", axis=0)
    table.T.to_csv("genes.csv", index_label="gene")
    pd.DataFrame({"group": TINY.labels}, table.index).to_csv("sheet.csv", index_label="sample")
    design = ["--samples", "sheet.csv", "--condition", "group"]
    assert main(["fit", "genes.csv", *design, "--out", "out"]) == 0
    joint = lvgg.load("out/joint.h5")
    assert penalties_of(joint) == pytest.approx(penalties_of(default))
    pd.testing.assert_frame_equal(grid_of(joint), grid_of(default))
    assert joint.n_edges == default.n_edges > 0
    assert sparse_parts(joint) == pytest.approx(sparse_parts(default), abs=1e-6)


@pytest.mark.slow
def test_other_units_scale_the_penalties_and_keep_the_edges():
    one = chosen(TINY, "fused", penalize_diagonal=False)
    other = chosen(replace(TINY, samples=TINY.samples / 1024), "fused", penalize_diagonal=False)
    for name in PENALTIES:
        assert getattr(other, name) * 1024**2 == pytest.approx(getattr(one, name))
    assert one.n_edges == other.n_edges > 0


@pytest.mark.filterwarnings("ignore:the best penalties lie")
@pytest.mark.parametrize(
    "given",
    [
        {"lambda2": [math.inf]},
        {"lambda1": [0.05]},
        {"coupling": [0.0]},
        {"lambda1": [0.1], "lambda2": [1.0]},
        {"lambda1": [0.1, 0.2], "lambda2": [1.0, math.inf], "coupling": [0.0, 0.1]},
    ],
)
@pytest.mark.slow
def test_given_values_are_all_tried_and_no_others(given):
    calls = []
    request = JointRequest("group", **given)
    joint = choose_jointly(joint_data(TINY), request, Options(tol=1e-8), lambda: calls.append(1))
    grid, criterion = grid_of(joint), record_of(joint).search.criterion
    for name, values in given.items():
        assert set(grid[name]) == set(values)
    best = grid[grid["score"] == grid["score"].min()]
    assert penalties_of(joint) in best[PENALTIES].values.tolist()
    assert (criterion.name, joint.tol, joint.converged) == ("ebic", 1e-8, True)
    assert len(grid) < len(calls) <= 3 * expected_fits(request)


def test_three_given_penalties_take_one_fit_and_need_few_samples():
    draw = replace(SMALL, p=8, sizes=(4, 4)).draw(100)
    joint = chosen(draw, lambda1=[0.5], lambda2=[2.0], coupling=[0.1])
    assert (record_of(joint).search, penalties_of(joint)) == (None, [0.5, 2.0, 0.1])
    calls, request = [], JointRequest("group", [0.5], [2.0], [0.1])
    choose_jointly(joint_data(TINY), request, Options(), lambda: calls.append(1))
    assert calls == [1]
    with pytest.raises(InputError, match="at least 10 samples in each condition, but '0' has 4"):
        chosen(draw)


def test_a_variable_that_is_constant_in_one_condition_does_not_sway_the_choice(default):
    samples = np.c_[TINY.samples, np.where(TINY.labels, 1.0, np.cos(np.arange(250)))]
    with_it = chosen(replace(TINY, samples=samples))
    assert [fit.rank for fit in with_it.fits] == [fit.rank for fit in default.fits]
    assert abs(with_it.n_edges - default.n_edges) <= 1


def test_the_end_of_a_grid_and_unfinished_fits_are_warned_of():
    with pytest.warns(lvgg.DataWarning, match="extend it to smaller coupling"):
        chosen(TINY, lambda1=[0.1], lambda2=[2.0], coupling=[0.4, 50.0])
    with pytest.warns(UserWarning, match="raise") as caught:
        chosen(TINY, max_iter=1, lambda2=[1.0])
    assert any("the choice rests on fits that did not" in str(each.message) for each in caught)


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ({"coupling": [0.1, -1]}, "coupling must be"),
        ({"coupling": []}, "coupling must not be an empty"),
        ({"lambda1": [0]}, "lambda1 must be a positive"),
        ({"gamma": -1}, "gamma must be"),
        ({"kind": "both"}, 'must be "group" or "fused"'),
    ],
)
def test_a_bad_request_names_its_cause(given, cause):
    with pytest.raises(InputError, match=cause):
        chosen(TINY, **given)
