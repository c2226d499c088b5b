import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

import lvgg
from lvgg.data.table import Table
from lvgg.fitting.runner import Options
from lvgg.study.cv.held_out import fit_and_score

TRAINING, HELD_OUT = range(40), range(40, 60)


@pytest.fixture
def table():
    rng = np.random.default_rng(1)
    values = 5 + rng.normal(size=(60, 8)) + rng.normal(size=(60, 1))
    values[:, 1] += values[:, 0]
    values[rng.random(values.shape) < 0.05] = np.nan
    return Table(values, tuple(map(str, range(60))), tuple("abcdefgh"))


def test_the_score_is_the_paper_s_nloglike_about_the_training_means(table):
    fit = fit_and_score(table, TRAINING, HELD_OUT, 0.1, 0.2, Options())
    assert fit.rank > 0
    assert fit.n_edges > 0
    assert fit.names == table.columns
    frame = pd.DataFrame(table.values)
    centred = (frame[40:] - frame[:40].mean()).fillna(0).to_numpy()
    A = fit.sparse.toarray() - fit.loadings @ fit.loadings.T
    wanted = -np.linalg.slogdet(A)[1] + np.trace(A @ centred.T @ centred) / 20
    assert fit.held_out_score == pytest.approx(wanted, rel=1e-12)


def test_held_out_samples_do_not_reach_the_fit(table):
    fit = fit_and_score(table, TRAINING, HELD_OUT, 0.1, 0.2, Options())
    table.values[40:] += 100
    other = fit_and_score(table, TRAINING, HELD_OUT, 0.1, 0.2, Options())
    assert other.objective == fit.objective
    assert_array_equal(other.mean, fit.mean)
    assert other.held_out_score > fit.held_out_score


@pytest.mark.parametrize("value", [1.0, np.nan], ids=["constant", "missing"])
def test_a_variable_with_no_variation_in_the_training_part_is_left_out_of_the_score(table, value):
    table.values[:40, 3] = value
    fit = fit_and_score(table, TRAINING, HELD_OUT, 0.001, 0.2, Options())
    others = table.take_variables([0, 1, 2, 4, 5, 6, 7])
    wanted = fit_and_score(others, TRAINING, HELD_OUT, 0.001, 0.2, Options()).held_out_score
    assert (fit.converged, fit.names) == (True, table.columns)
    assert fit.held_out_score == pytest.approx(wanted, abs=0.01)

    twice = [(TRAINING, HELD_OUT)] * 2
    search = lvgg.select(table, criterion="cv", folds=twice, lambda1=[0.001, 0.1], lambda2=0.2)
    assert search.trials[0].score == pytest.approx(wanted, abs=0.03)
