"""Weights given as a list of pairs mean what the equal matrix means."""

import math
import tracemalloc
from contextlib import contextmanager, nullcontext
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from sklearn.base import clone

import lvgg
from benchmarks import dense
from lvgg.analysis.fit import analyse
from lvgg.analysis.reporter import Reporter
from lvgg.analysis.settings import FitSettings
from lvgg.fitting.weights import penalty_pattern
from lvgg.io.settings import ReadSettings
from lvgg.io.weights import read_weights
from lvgg.model.base import loadings_of
from lvgg.model.pair_weights import PairWeights
from lvgg.model.problem import Covariance, Penalty, Problem
from lvgg.plot.correlations import correlations, covariance_of
from lvgg.selection.ebic import Ebic
from lvgg.solvers.run import Run
from tests.solvers.test_prior_knowledge import samples_of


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


NAMES = [f"g{i}" for i in range(60)]
TRIPLES = [(1, 0, math.inf), (4, 9, 0), (20, 7, 0.25), (7, 20, 0.25), (3, 3, 2.5), (11, 12, 1)]
NAMED = [(NAMES[a], NAMES[b], weight) for a, b, weight in TRIPLES]
TABLE = pd.DataFrame(NAMED, columns=["source", "target", "weight"])


@pytest.fixture(scope="module")
def samples():
    return pd.DataFrame(samples_of(40, 60), columns=NAMES)


@pytest.fixture(scope="module")
def matrix():
    matrix = np.ones((60, 60))
    for a, b, weight in TRIPLES:
        matrix[a, b] = matrix[b, a] = weight
    return matrix


def pattern(weights, p=60, names=NAMES):
    names = names and tuple(names)
    return penalty_pattern(weights, True, Covariance(np.ones((1, p))), names).dense(p)


@pytest.mark.parametrize(
    "weights",
    [
        TRIPLES,
        NAMED,
        iter(NAMED),
        {(a, b): weight for a, b, weight in NAMED},
        TABLE.assign(note="x").iloc[:, ::-1],
        TABLE.assign(a=0, b=0, c=0),
        TABLE.set_index(["source", "target"])["weight"],
    ],
    ids=["positions", "names", "iterator", "mapping", "frame", "square frame", "series"],
)
def test_every_form_of_pairs_means_the_matrix(weights, matrix):
    assert np.array_equal(pattern(weights), matrix)


@pytest.mark.parametrize("penalize_diagonal", [True, False])
@pytest.mark.parametrize("penalties", [(0.5, 3.0), (0.1, 1.0), (0.9, math.inf)])
def test_pairs_give_the_fit_of_their_matrix(samples, matrix, penalties, penalize_diagonal):
    fit, wanted = (
        lvgg.fit(samples, *penalties, weights=weights, penalize_diagonal=penalize_diagonal)
        for weights in (NAMED, matrix)
    )
    assert dense.faults(fit, dense.covariance(samples.to_numpy()), matrix) == []
    assert fit.objective == pytest.approx(wanted.objective, abs=1e-6 * 60)
    assert fit.sparse[0, 1] == 0 != fit.sparse[4, 9]


def test_pairs_reach_the_choice_of_penalties_and_the_estimators(samples, matrix):
    chosen, wanted = (lvgg.select(samples, lambda2=3.0, weights=each) for each in (NAMED, matrix))
    assert chosen.fit.lambda1 == wanted.fit.lambda1
    model = clone(lvgg.LatentGraphicalLasso(0.5, 3.0, weights=TABLE)).fit(samples)
    assert model.sparse_[0, 1] == 0 != model.sparse_[4, 9]


def test_a_sparse_matrix_stays_a_matrix_even_where_it_is_a_mapping():
    assert np.array_equal(pattern(sparse.dok_array(np.eye(4)), 4, None), np.eye(4))


def test_three_rows_of_numbers_for_three_variables_stay_a_matrix():
    rows = [(0, 1, 2), (1, 2, 0), (2, 0, 1)]
    frame = pd.DataFrame(rows, columns=["source", "target", "weight"])
    assert np.array_equal(pattern(rows, 3, None), rows)
    assert np.array_equal(pattern(frame, 3, None), rows)
    assert pattern(rows, 4, None)[0].tolist() == [1, 2, 1, 1]
    assert pattern([("a", "b", 2), ("a", "c", 3), ("b", "c", 4)], 3, "abc")[0].tolist() == [1, 2, 3]
    with pytest.raises(ValueError, match=r"not symmetric.*\{\(a, b\): weight\}"):
        pattern([(0, 1, 2), (0, 2, 2), (1, 2, 2)], 3, None)


@pytest.mark.parametrize(
    ("weights", "names", "cause"),
    [
        ([("g0", "g1", 1), ("g0", "G2", 1)], NAMES, "item 1: no variable is named 'G2'"),
        ([("g0", "g1", 1)], None, "the variables have none"),
        ([(0, 60, 1)], None, "from 0 to 59"),
        ([(0, -1, 1)], None, "from 0 to 59"),
        ([(0.5, 1, 1)], None, "whole-number position, not 0.5"),
        ([(1, 2, 1)], [str(k + 1) for k in range(60)], "give names as text"),
        ([("g0", "g1", 2), (1, 0, 3)], NAMES, "item 1: .* 'g1' and 'g0' have both 2 and 3"),
        ({(0, 1): -1}, None, "from 0 up, or inf, not -1"),
        ({(0, 1): math.nan}, None, "not nan"),
        ({(0, 1): "low"}, None, "not 'low'"),
        ({(2, 2): math.inf}, NAMES, "'g2' with itself is infinite"),
        ([(0, 1), (1, 2), (2, 3)], None, r"neither \(a, b, weight\)"),
        ({"g0": 2}, NAMES, r"nor \(a, b\): weight"),
        (TABLE.rename(columns={"weight": "score"}), NAMES, "source, target and weight"),
        (np.array(TRIPLES), None, "must be 60 x 60.*Pairs are a list"),
        (iter([]), None, "used up"),
        ("prior.csv", None, "not a file's name"),
    ],
)
def test_bad_pairs_are_refused(weights, names, cause):
    with pytest.raises(ValueError, match=cause):
        pattern(weights, names=names)


@pytest.mark.parametrize(
    "text",
    [
        "g1,g0,inf\ng4,g9,0\ng20,g7,0.25\ng7,g20,0.25\ng3,g3,2.5\n",
        TABLE.set_axis(["gene A", "gene B", "Weight"], axis=1).to_csv(index=False, sep="\t"),
        TABLE.assign(note="x").iloc[:, ::-1].to_csv(sep=";", decimal=","),
    ],
    ids=["bare", "header", "among others"],
)
def test_a_file_of_pairs_means_the_matrix(text, matrix, tmp_path):
    (tmp_path / "prior").write_text(text)
    assert np.array_equal(read_weights(tmp_path / "prior", NAMES).dense(), matrix)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("g0,g1,2\n\ng1,g0,3\n", "line 3: .* both 2 and 3"),
        ("a,b,score,p\ng0,g1,2,0.1\n", "head their columns source, target, weight"),
        ("source,target,weight\ng0,g1\n", "line 2 has 2 fields"),
        ("g0,g0,inf\n", "line 1: .* with itself"),
        ("", "no pair"),
        ('"g0,g1,1\n' + "g0,g1,1\n" * 20_000, "a quote opens and is not closed"),
    ],
    ids=["conflict", "header", "short", "diagonal", "empty", "quote"],
)
def test_a_bad_file_is_refused_at_its_line(text, cause, tmp_path):
    (tmp_path / "prior").write_text(text)
    with pytest.raises(ValueError, match=cause):
        read_weights(tmp_path / "prior", NAMES)


@contextmanager
def without_square_arrays(p, dtype):
    tracemalloc.start()
    try:
        yield
        assert tracemalloc.get_traced_memory()[1] < p * p * np.dtype(dtype).itemsize
    finally:
        tracemalloc.stop()


def test_a_connected_prior_goes_from_its_file_to_the_report_with_no_square_array(tmp_path):
    p = 5000
    np.save(tmp_path / "table.npy", samples_of(30, p))
    names = lvgg.read_table(tmp_path / "table.npy", variables="columns").columns
    chain = "".join(f"{a},{b},0\n" for a, b in pairwise(names))
    (tmp_path / "prior").write_text(chain)
    settings = FitSettings(lambda1=[1.5], lambda2=[1000], weights=tmp_path / "prior")
    reporter = Reporter(notice=print, warning=print, spelling=str)
    with without_square_arrays(p, np.float32):
        found = analyse(
            tmp_path / "table.npy", ReadSettings(variables="columns"), settings, reporter
        )
        assert loadings_of(found).shape == (p, 2)
        assert correlations(found).after is not None
        assert math.isfinite(Ebic(covariance_of(found), 30, 0.5)(found))
    assert found.converged
    assert found.n_edges >= p - 1


@pytest.mark.parametrize("duplicates", [False, True])
def test_a_large_free_network_is_checked_for_an_optimum_with_no_square_array(duplicates):
    p = 2500
    X = np.random.default_rng(0).standard_normal((10, p))
    if duplicates:
        X[:, 701] = X[:, 700]
    star, chain = [(0, j, 0) for j in range(1, p)], [(j - 1, j, 0) for j in range(2, p)]
    problem = Problem(Covariance(X), penalty_pattern(star + chain, False, Covariance(X), None), 1.0)
    verdict = pytest.raises(ValueError, match="700 and 701") if duplicates else nullcontext()
    with without_square_arrays(p, bool), verdict:
        Run(problem, tol=1e-6)
