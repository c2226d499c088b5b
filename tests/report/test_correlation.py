import dataclasses

import numpy as np
import pytest
from lvgg.plot._of_fit import MAX_VARIABLES, Correlations, _of_fit, typical

import lvgg
from lvgg.report.figures import correlation_figure
from lvgg.report.pages.fit import edge_columns
from tests.report.analyses import analysis_of


@pytest.mark.parametrize("given", ["samples", "covariance"])
def test_the_maps_show_the_data_and_what_the_factors_leave_of_it(analysis, given):
    fit, samples = analysis.fit, analysis.data.table.frame()
    if given == "covariance":
        analysis = analysis_of(fit, samples.cov().to_numpy())
    # For x = hidden + e with independent parts, E[e | x] = cov(e) inv(cov(x)) x.
    S = fit.sparse.toarray()
    left = samples @ np.linalg.solve(S, S - fit.loadings @ fit.loadings.T).T
    left.columns = samples.columns

    maps = _of_fit(analysis)
    assert sorted(maps.names) == sorted(fit.names)
    np.testing.assert_allclose(maps.before, samples[maps.names].corr(), atol=1e-10)
    np.testing.assert_allclose(maps.after, left[maps.names].corr(), atol=1e-10)
    assert typical(maps.after) < typical(maps.before) / 2


def test_a_small_map_labels_every_variable_apart_whatever_its_letters():
    names = ["字", "文", *(f"Normalised abundance of protein P{j}" for j in range(75))]
    (axes, _) = correlation_figure(Correlations(names, np.eye(77), None)).axes
    shown = [label.get_text() for label in axes.get_yticklabels()]
    assert shown == ["□", "□ #2", *(f"…P{j}" for j in range(75))]


def test_a_large_fit_shows_the_variables_with_edges_even_if_names_repeat():
    covariance = np.eye(200)
    covariance[198, 199] = covariance[199, 198] = 0.5
    fit = dataclasses.replace(lvgg.solve(covariance, 0.1, np.inf), names=("same",) * 200)
    analysis = analysis_of(fit, covariance)
    maps, edges = _of_fit(analysis), edge_columns(analysis)
    assert maps.after is None
    assert maps.before.sum() == MAX_VARIABLES + 2 * 0.5
    assert (edges["source"], edges["target"], edges["correlation"]) == ([198], [199], [0.5])
