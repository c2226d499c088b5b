import dataclasses

import numpy as np
import pandas as pd
import pytest

import lvgg
from lvgg.model.base import record_of, with_record
from lvgg.plot.correlations import MAX_VARIABLES, Correlations, correlations, typical
from lvgg.report.figures import correlation_figure
from lvgg.report.pages.fit import edge_columns


@pytest.mark.parametrize("without_factors", [False, True])
@pytest.mark.parametrize("given", ["samples", "covariance"])
def test_the_maps_show_the_data_and_what_the_factors_leave(
    fit, samples, given, without_factors, ax
):
    if given == "covariance":
        fit = lvgg.solve(samples.cov(), fit.lambda1, fit.lambda2)
    # For x = hidden + e with independent parts, E[e | x] = cov(e) inv(cov(x)) x.
    S = fit.sparse.toarray()
    left = samples @ np.linalg.solve(S, S - fit.loadings @ fit.loadings.T).T
    left.columns = samples.columns

    lvgg.plot.correlation(fit, ax, without_factors=without_factors)
    names = [label.get_text() for label in ax.get_yticklabels()]
    assert sorted(names) == sorted(fit.names)
    wanted = (left if without_factors else samples)[names].corr()
    np.testing.assert_allclose(ax.images[0].get_array(), wanted, atol=1e-10)
    maps = correlations(fit)
    assert typical(maps.after) < typical(maps.before) / 2


def test_a_small_map_labels_every_variable_apart_whatever_its_letters():
    names = ["字", "文", *(f"Normalised abundance of protein P{j}" for j in range(75))]
    (axes, _) = correlation_figure(Correlations(names, np.eye(77), None)).axes
    shown = [label.get_text() for label in axes.get_yticklabels()]
    assert shown == ["□", "□ #2", *(f"…P{j}" for j in range(75))]


def test_a_large_fit_shows_the_variables_with_edges_even_if_names_repeat():
    covariance = np.eye(200)
    covariance[198, 199] = covariance[199, 198] = 0.5
    fit = lvgg.solve(covariance, 0.1, np.inf)
    data = record_of(fit).data
    table = dataclasses.replace(data.table, display_names=("same",) * 200)
    fit = with_record(fit, data=dataclasses.replace(data, table=table))
    maps, edges = correlations(fit), edge_columns(fit)
    assert maps.after is None
    assert maps.before.sum() == MAX_VARIABLES + 2 * 0.5
    assert (edges["source"], edges["target"], edges["correlation"]) == ([198], [199], [0.5])


@pytest.mark.parametrize("stacked", [False, True])
@pytest.mark.parametrize("p", [12, 120])
def test_the_labels_of_the_heat_maps_lie_inside_the_figure(p, stacked):
    names = [f"a long gene name {j}" for j in range(p)]
    maps = Correlations(names=names, before=np.eye(p), after=np.eye(p))
    figure = correlation_figure(maps, stacked=stacked)
    figure.get_layout_engine().execute(figure)
    assert all(figure.bbox_inches.contains(*corner) for corner in figure.get_tightbbox().corners())


@pytest.mark.filterwarnings("ignore:no edge passes")
def test_missing_values_leave_no_correlation_in_the_heat_map():
    random = np.random.default_rng(0)
    values = random.normal(size=(400, 30)) + 3 * random.normal(size=(400, 1))
    values[random.random(values.shape) < 0.2] = np.nan
    samples = pd.DataFrame(values).add_prefix("g")
    maps = correlations(lvgg.infer(samples, rank=1))
    np.testing.assert_allclose(maps.before, samples[maps.names].corr(), atol=0.02)
    assert abs(maps.after[np.triu_indices(30, 1)].mean()) < 0.06
