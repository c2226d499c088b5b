import math
import warnings

import numpy as np
import pandas as pd
import pytest

import lvgg
from lvgg.model.criterion import CRITERIA
from lvgg.selection import trials
from lvgg.utils import memory

pytestmark = pytest.mark.filterwarnings("error::lvgg.DataWarning")

P = 20
PLANTED = {(k, k + 1) for k in range(0, 12, 2)}
QUICK = {"subsamples": 6, "folds": 3}


@pytest.fixture(scope="module")
def samples():
    """Two hidden factors, and six pairs that share noise."""
    random = np.random.default_rng(0)
    noise = random.normal(size=(400, P))
    noise[:, 1:12:2] = 0.7 * (noise[:, 1:12:2] + noise[:, 0:12:2])
    return noise + random.normal(size=(400, 2)) @ random.choice([-0.8, 0.8], size=(2, P))


@pytest.fixture(scope="module")
def default(samples):
    return lvgg.select(samples)


def pairs(fit):
    return [tuple(row) for row in fit.edges()[["source", "target"]].to_numpy().tolist()]


def chosen(selection):
    (row,) = selection.table().query("chosen").itertuples()
    return row


def test_the_default_finds_the_planted_model(samples, default):
    assert default.criterion == "ebic"
    assert chosen(default).rank == default.fit.rank == 2
    assert set(pairs(default.fit)) == PLANTED
    assert chosen(default).n_edges == default.fit.n_edges
    again = lvgg.fit(samples, default.fit.lambda1, default.fit.lambda2)
    assert default.fit.objective == again.objective
    assert f"chosen by eBIC among {len(default.trials)} pairs" in default.describe()


@pytest.mark.parametrize("criterion", ["cv", "ebic"])
@pytest.mark.slow
def test_the_search_goes_on_until_the_best_point_is_surrounded(samples, criterion):
    # Noise far below the variances puts the best penalties far below the start.
    random = np.random.default_rng(1)
    tight = 0.2 * samples[:60] + np.outer(random.normal(size=60), random.uniform(2, 3, P))
    steps = []
    selection = lvgg.select(tight, criterion=criterion, folds=3, progress=steps.append)
    table, best = selection.table(), chosen(selection)
    assert best.score == table["score"].min()
    assert table["lambda1"].min() < best.lambda1 < steps[0].lambda1 / 10
    assert table["lambda2"].min() < best.lambda2 < table["lambda2"].max()
    assert [step.n_fits for step in steps] == list(range(1, len(steps) + 1))
    assert [step.stage for step in steps[-2:]] == ["search", "refit"]


@pytest.mark.parametrize("factor", [1e-6, 3e5])
def test_the_choice_follows_the_data_s_scale(samples, default, factor):
    fit = lvgg.select(samples * factor).fit
    assert fit.lambda1 == pytest.approx(default.fit.lambda1 * factor**2, rel=1e-9, abs=0)
    assert set(pairs(fit)) == set(pairs(default.fit))


def test_a_covariance_and_its_sample_count_give_the_same_choice(samples, default):
    names = [f"g{k}" for k in range(P)]
    fit = lvgg.select_from_covariance(pd.DataFrame(samples, columns=names).cov(ddof=0), 400).fit
    assert (fit.lambda1, fit.lambda2) == pytest.approx((default.fit.lambda1, default.fit.lambda2))
    assert (fit.n_samples, list(fit.names)) == (400, names)
    with pytest.raises(ValueError, match="needs the samples"):
        lvgg.select_from_covariance(np.eye(3), 400, criterion="cv")


@pytest.mark.parametrize("criterion", CRITERIA)
@pytest.mark.parametrize(
    ("grid", "direction"), [([0.9, 1.5], "smaller lambda1"), ([0.001, 0.002], "larger lambda1")]
)
def test_a_best_point_on_the_grid_s_edge_names_the_way_out(samples, criterion, grid, direction):
    with pytest.warns(lvgg.DataWarning, match=f"extend it to {direction}$") as caught:
        selection = lvgg.select(
            samples[:50], criterion=criterion, lambda1=grid, lambda2=0.5, **QUICK
        )
    assert selection.cautions == (str(caught[0].message),)


def test_a_given_grid_is_tried_in_full(samples):
    with pytest.warns(lvgg.DataWarning, match="extend it to smaller lambda2$"):
        selection = lvgg.select(samples, lambda1=[0.001, 0.03, 3], lambda2=[0.05, 0.1])
    assert len(selection.trials) == 6


def test_one_standard_error_gives_the_sparsest_graph_within_it(samples):
    selection = lvgg.select(samples[:100], criterion="cv-1se", folds=4)
    table, choice = selection.table(), chosen(selection)
    best = table.loc[table["score"].idxmin()]
    assert choice.lambda2 == best["lambda2"]
    assert choice.lambda1 > best["lambda1"]
    beyond = table.query("lambda2 == @choice.lambda2 and lambda1 > @choice.lambda1")
    assert choice.score <= best["score"] + best["standard_error"] < beyond["score"].min()


def test_stars_stops_just_short_of_the_threshold(samples):
    selection = lvgg.select(samples, criterion="stars", subsamples=8, instability=0.03)
    table, choice = selection.table(), chosen(selection)
    assert table.query("lambda1 >= @choice.lambda1")["score"].max() <= 0.03
    following = table.query("lambda1 < @choice.lambda1").iloc[-1]
    assert following["score"] > 0.03
    assert choice.lambda1 / following["lambda1"] == pytest.approx(2**0.25)
    assert set(pairs(selection.fit)) >= PLANTED


def test_groups_stop_replicates_from_flattering_a_small_penalty(samples):
    tripled, groups = np.repeat(samples[:20], 3, axis=0), np.repeat(list("abcdefghijklmnopqrst"), 3)
    settings = {"criterion": "cv", "lambda2": math.inf}
    with pytest.warns(lvgg.DataWarning, match="smaller lambda1"):
        naive = lvgg.select(tripled, **settings)
    honest = lvgg.select(tripled, groups=groups, **settings)
    assert honest.fit.lambda1 > 3 * naive.fit.lambda1
    assert lvgg.select(tripled, groups=groups, lambda2=math.inf).criterion == "cv-1se"


@pytest.mark.parametrize(
    "wanted",
    [
        {"rank": 1},
        {"rank": 0},
        {"rank": 3, "lambda1": 0.1},
        {"rank": 2, "criterion": "stars", **QUICK},
        {"n_edges": 9, "criterion": "cv-1se", **QUICK},
        {"n_edges": 0, "lambda2": 0.5},
        {"n_edges": 25, "rank": 2},
    ],
    ids=str,
)
@pytest.mark.slow
def test_a_wanted_size_is_met_exactly(samples, wanted):
    selection = lvgg.select(samples, **wanted)
    for name in {"rank", "n_edges"} & set(wanted):
        assert getattr(selection.fit, name) == wanted[name]


def test_a_size_out_of_reach_gives_the_nearest_and_says_so():
    covariance = np.kron(np.eye(3), [[1, 0.5], [0.5, 1]])
    with pytest.warns(lvgg.DataWarning, match="n_edges = 5: the nearest give 3"):
        selection = lvgg.select_from_covariance(covariance, 50, n_edges=5, rank=0)
    assert selection.criterion == "target"


def test_prior_knowledge_holds_in_the_search_and_in_the_fit(samples):
    weights = np.ones((P, P))
    weights[0, 1] = weights[1, 0] = math.inf
    selection = lvgg.select(samples, weights=weights, penalize_diagonal=False, lambda2=0.5)
    assert PLANTED - set(pairs(selection.fit)) == {(0, 1)}
    assert not selection.fit.penalize_diagonal
    assert chosen(selection).n_edges == pytest.approx(selection.fit.n_edges, abs=1)


@pytest.mark.parametrize("criterion", [None, *CRITERIA])
def test_five_samples_are_fitted_only_with_given_penalties(samples, criterion):
    assert lvgg.select(samples[:5], criterion=criterion, lambda1=0.5, lambda2=2).fit.converged
    with pytest.raises(ValueError, match=r"at least 10 samples.*there are 5: give both lambda1"):
        lvgg.select(samples[:5], criterion=criterion)


@pytest.mark.parametrize("criterion", ["cv", "stars"])
@pytest.mark.parametrize("diagonal", [True, False])
def test_a_variable_that_is_constant_within_a_fold_does_no_harm(samples, criterion, diagonal):
    spike = np.column_stack([np.arange(100) == 7, samples[:100]])
    settings = {"criterion": criterion, "lambda2": 0.5, "penalize_diagonal": diagonal, **QUICK}
    selection = lvgg.select(spike, **settings)
    assert np.isfinite(selection.table()["score"]).all()
    assert set(pairs(selection.fit)) >= {(i + 1, j + 1) for i, j in PLANTED}


def test_constant_variables_do_not_sway_the_choice(samples, default):
    padded = np.column_stack([samples, np.full((400, 30), 0.1)])
    padded[::7, -1] = np.nan
    fit = lvgg.select(padded).fit
    assert (fit.lambda1, fit.lambda2) == pytest.approx((default.fit.lambda1, default.fit.lambda2))


@pytest.mark.parametrize("criterion", CRITERIA)
def test_an_empty_graph_is_a_valid_choice(samples, criterion):
    with warnings.catch_warnings(action="ignore"):
        selection = lvgg.select(
            samples, criterion=criterion, lambda1=[50, 90], lambda2=1e3, **QUICK
        )
    assert (selection.fit.n_edges, selection.fit.rank) == (0, 0)
    assert np.isfinite(chosen(selection).score)


@pytest.mark.parametrize("shape", [(200, 15), (20, 60), (10, 60), (30, 1)])
def test_noise_gives_no_factors_and_few_edges(shape):
    fit = lvgg.select(np.random.default_rng(0).normal(size=shape)).fit
    assert fit.rank == 0
    assert fit.n_edges <= 1


def test_duplicate_variables_are_linked_and_sway_nothing_else(samples):
    fit = lvgg.select(np.column_stack([samples, samples[:, -1]])).fit
    assert (fit.rank, set(pairs(fit))) == (2, PLANTED | {(P - 1, P)})


def test_fits_that_stop_early_are_owned_up_to(samples):
    with pytest.warns((lvgg.DataWarning, lvgg.ConvergenceWarning)):
        selection = lvgg.select(samples, lambda1=[0.02, 0.05], lambda2=0.2, max_iter=1)
    assert "did not converge" in selection.cautions[-1]


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"criterion": "aic"}, "criterion must be one of cv, cv-1se, ebic, stars"),
        ({"rank": 2, "lambda2": 1}, "rank sets lambda2"),
        ({"rank": P}, "rank can be at most 19"),
        ({"n_edges": 1.5}, "n_edges must be a whole number"),
        ({"lambda1": []}, "not empty"),
        ({"lambda1": [0.1, -1]}, "lambda1 must be a positive number"),
        ({"gamma": -1}, "gamma"),
        ({"instability": 0.5}, "below 0.5"),
        ({"criterion": "stars", "lambda1": 0.1}, "StARS chooses lambda1"),
        ({"criterion": "cv", "folds": 1}, "folds must be a whole number of at least 2"),
        ({"criterion": "cv", "folds": [([0, 1], [400])] * 2}, "pairs of positions"),
        ({"groups": [1, 2]}, "a label for each of 400 samples"),
        ({"groups": [1, 2] * 200}, "5 folds need at least 5 groups"),
        ({"groups": [1, None] * 200}, "no label at position 1"),
    ],
)
def test_a_bad_setting_is_named(samples, settings, cause):
    with pytest.raises(ValueError, match=cause):
        lvgg.select(samples, **settings)


@pytest.mark.parametrize("criterion", ["ebic", "cv"])
def test_a_search_passes_over_fits_that_are_too_large_for_the_memory(
    samples, criterion, monkeypatch
):
    run_solver, floor = trials.run_solver, 0.15

    def cramped(problem, *arguments):
        if problem.penalty.lambda1 < floor:
            memory.require(2**60, problem.p, "Raise lambda1")
        return run_solver(problem, *arguments)

    monkeypatch.setattr(trials, "run_solver", cramped)
    with pytest.warns(lvgg.DataWarning, match="too many edges for the free memory"):
        selection = lvgg.select(samples, criterion=criterion, lambda2=0.4, folds=2)
    assert selection.table()["lambda1"].min() >= floor
    assert set(pairs(selection.fit)) >= PLANTED
    floor = math.inf
    with pytest.raises(ValueError, match="GiB is free"):
        lvgg.select(samples, criterion=criterion, lambda2=0.4, folds=2)
