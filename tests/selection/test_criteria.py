import math

import numpy as np
import pytest
from scipy import sparse

import lvgg
from lvgg.data.design import group_numbers
from lvgg.data.table import Table
from lvgg.fitting.runner import Options
from lvgg.model.base import with_record
from lvgg.model.record import Stability
from lvgg.report.pages.fit import tables_of
from lvgg.selection.criteria import draw_folds
from lvgg.selection.stability import draw_subsamples, instability
from lvgg.study.cv.held_out import fit_and_score

pytestmark = pytest.mark.filterwarnings("ignore::lvgg.DataWarning")


@pytest.fixture(scope="module")
def samples():
    random = np.random.default_rng(0)
    noise = random.normal(size=(90, 10))
    noise[:, 1] += noise[:, 0]
    return noise + random.normal(size=(90, 2)) @ random.normal(size=(2, 10))


def test_instability_matches_a_case_worked_by_hand():
    # Of the six pairs, four subsamples select one always, one twice, one once and three never.
    # 2 t (1 - t) is 0, 1/2 and 3/8 for the first three, so the mean over six pairs is 7/48.
    shares = np.zeros((4, 4))
    shares[0, 1], shares[0, 2], shares[2, 3] = 1, 2 / 4, 1 / 4
    assert instability(sparse.csr_array(shares + shares.T), 4) == pytest.approx(7 / 48)


def test_stability_and_stars_agree_with_fitting_each_subsample(samples):
    draws = draw_subsamples(np.arange(90), 8, seed=3)

    def shares_at(tol):
        fits = [lvgg.fit(samples[rows], 0.15, 0.4, tol=tol) for rows in draws]
        return np.mean([fit.sparse.toarray() != 0 for fit in fits], axis=0) - np.eye(10)

    shares = shares_at(1e-6)
    assert shares[0, 1] == 1
    assert ((shares > 0) & (shares < 1)).any()
    found = lvgg.edge_stability(samples, 0.15, 0.4, subsamples=8, seed=3)
    # Subsamples are fitted to 1e-4, which may leave an entry near zero on the other side of it.
    np.testing.assert_array_equal(found.toarray(), shares_at(1e-4))
    assert found.toarray() == pytest.approx(shares, abs=1 / 8)
    for rows in draws:
        loose, tight = (
            lvgg.fit(samples[rows], 0.15, 0.4, tol=tol).sparse.toarray() for tol in (1e-4, 1e-6)
        )
        assert np.abs((loose - tight)[(loose == 0) != (tight == 0)]).max(initial=0) < 0.01

    settings = {"lambda1": [0.15, 0.01], "lambda2": 0.4, "subsamples": 8, "seed": 3}
    score = lvgg.select(samples, criterion="stars", **settings).trials[-1].score
    upper = found.toarray()[np.triu_indices(10, 1)]
    assert score == pytest.approx(np.mean(2 * upper * (1 - upper)))


def listed_edges(fit, shares, subsamples):
    return tables_of(with_record(fit, stability=Stability(shares, subsamples, 0)))["edges"]


def test_each_edge_is_listed_with_its_own_stability(samples):
    table = Table(samples, ("",) * 90, tuple("abcdefghij"))
    stability = lvgg.edge_stability(table, 0.1, 0.4, subsamples=5)
    edges = listed_edges(lvgg.fit(table, 0.1, 0.4), stability, 5)
    assert edges["stability"].nunique() > 1
    for edge in edges.itertuples():
        assert edge.stability == stability[*map("abcdefghij".index, (edge.source, edge.target))]


def test_an_empty_graph_has_an_empty_table_of_stabilities(samples):
    stability = lvgg.edge_stability(samples, 100, math.inf, subsamples=2)
    edges = listed_edges(lvgg.fit(samples, 100, math.inf), stability, 2)
    assert (stability.nnz, len(edges), edges.columns[-1]) == (0, 0, "stability")


def test_a_cross_validated_score_is_the_workflow_s_missing_values_included(samples):
    incomplete = np.where(np.random.default_rng(1).random(samples.shape) < 0.1, np.nan, samples)
    table = Table(incomplete, ("",) * 90, tuple("abcdefghij"))
    folds = draw_folds(np.arange(90), 3, seed=0)
    scores = [fit_and_score(table, *fold, 0.2, 0.4, Options()).held_out_score for fold in folds]
    trial = lvgg.select(incomplete, criterion="cv", lambda1=[0.2, 1], lambda2=0.4, folds=3).trials[
        0
    ]
    assert trial.score == pytest.approx(np.mean(scores), abs=0.01)
    assert trial.standard_error == pytest.approx(np.std(scores, ddof=1) / math.sqrt(3), abs=0.01)


def test_folds_and_subsamples_never_part_a_group():
    labels = np.random.default_rng(0).choice(list("abcdefghijkl"), 100)
    groups = group_numbers(labels, Table(np.zeros((100, 1)), ("",) * 100, ("x",)))
    folds = draw_folds(groups, 4, seed=0)
    assert sorted(np.concatenate([unseen for _, unseen in folds])) == list(range(100))
    assert all(20 <= len(unseen) <= 30 for _, unseen in folds)
    for rows in [seen for seen, _ in folds] + draw_subsamples(groups, 5, seed=0):
        assert set(groups[rows]).isdisjoint(np.delete(groups, rows))


@pytest.mark.parametrize(("n", "size"), [(50, 40), (400, 200)])
def test_a_subsample_has_the_size_that_stars_asks_for(n, size):
    assert [len(rows) for rows in draw_subsamples(np.arange(n), 2, seed=0)] == [size, size]
