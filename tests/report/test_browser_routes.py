"""No edge runs through a dot that it does not join, as Chromium draws them."""

import itertools
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect
from scipy import sparse

import lvgg
from lvgg.report import page as report
from tests.report.analyses import analysis_of
from tests.report.browsing import GRAPH, drawn
from tests.report.pages import quick_page

SHAPES = f"""({{
    dots: {GRAPH}.nodes().map(node => (
        [+node.id(), node.position().x, node.position().y, node.outerWidth() / 2]
    )),
    lines: {GRAPH}.edges().map(edge => ({{
        ends: [+edge.data("source"), +edge.data("target")],
        width: edge.width(),
        curved: edge.style("curve-style") === "unbundled-bezier",
        points: [
            edge.sourceEndpoint(),
            ...(edge.controlPoints() ?? edge.segmentPoints() ?? []),
            edge.targetEndpoint(),
        ].map(point => [point.x, point.y]),
    }})),
}})"""


def least_clearance(page):
    """Between the side of any edge and the rim of any dot that is not one of its ends."""
    shapes, clearances = page.evaluate(SHAPES), []
    dots, t = np.array(shapes["dots"]), np.linspace(0, 1, 40)[:, None]
    for line in shapes["lines"]:
        path = np.array(line["points"])
        if line["curved"]:
            path = (1 - t) ** 2 * path[0] + 2 * t * (1 - t) * path[1] + t**2 * path[2]
        others = dots[~np.isin(dots[:, 0], line["ends"])]
        steps, offsets = np.diff(path, axis=0), others[:, None, 1:3] - path[:-1]
        along = np.clip((offsets * steps).sum(axis=2) / ((steps**2).sum(axis=1) + 1e-12), 0, 1)
        distances = np.linalg.norm(offsets - along[..., None] * steps, axis=2).min(axis=1)
        clearances.append(np.min(distances - others[:, 3] - line["width"] / 2))
    return np.min(clearances)


def opened(visit, analysis, pairs, folder):
    p, ends = np.max(pairs) + 1, np.transpose(pairs)
    upper = sparse.coo_array((np.linspace(-0.01, -0.008, len(pairs)), ends), shape=(p, p))
    S = sparse.csr_array(upper + upper.T + sparse.eye_array(p))
    fit = replace(analysis, sparse=S, loadings=np.zeros((p, 0)), names=None)
    return visit(quick_page(analysis_of(fit), folder))


@pytest.fixture(autouse=True)
def no_heat_map(monkeypatch):
    """It would take most of these tests' time."""
    monkeypatch.setattr(report, "correlations", lambda _: None)


def test_chains_stars_and_cliques_keep_their_edges_clear(visit, analysis, tmp_path):
    chains = [(j, j + 1) for j in (*range(2), *range(3, 6), *range(7, 26))]
    star = [(27, j) for j in range(28, 58)]
    groups = range(58, 61), range(61, 65), range(65, 71), range(71, 83)
    cliques = [pair for group in groups for pair in itertools.combinations(group, 2)]
    page = opened(visit, analysis, chains + star + cliques, tmp_path)
    expect(page.locator("#pair")).to_contain_text("covariance, which has no samples")
    assert drawn(page, "edge") == len(chains + star + cliques)
    assert least_clearance(page) > 1
    bent = page.evaluate(f"{GRAPH}.$('[arc], [along]').map(edge => +edge.data('source'))")
    assert min(bent) >= 65

    # The reader drops a dot on the middle of another chain's edge.
    page.locator("#graph").scroll_into_view_if_needed()
    box = page.locator("#graph").bounding_box()
    start = page.evaluate(f"{GRAPH}.$id('0').renderedPosition()")
    end = page.evaluate(f"{GRAPH}.$('[source = \"3\"]').renderedMidpoint()")
    page.mouse.move(box["x"] + start["x"], box["y"] + start["y"])
    page.mouse.down()
    page.mouse.move(box["x"] + end["x"], box["y"] + end["y"], steps=3)
    page.mouse.up()
    assert drawn(page, '[source = "3"][arc], [source = "3"][along]') == 1

    page.fill("#search", "71")
    expect(page.locator("#side-title")).to_have_text("71")
    assert drawn(page, "edge") == 66
    assert least_clearance(page) > 1


def test_the_yeast_network_keeps_its_edges_clear(visit, tmp_path):
    path = Path(lvgg.__file__).parent / "data/shipped/gasch2000_prelic2006.tsv.gz"
    genes = pd.read_csv(path, sep="\t", index_col=0)
    correlation = genes.loc[genes.var(axis=1).nlargest(120).index].T.corr()
    fit = lvgg.solve(correlation, 0.05, 0.5)
    page = visit(quick_page(analysis_of(fit, correlation.to_numpy()), tmp_path))
    assert drawn(page, "edge") > 100
    assert least_clearance(page) > 1


def test_a_tangle_with_no_room_for_arcs_keeps_its_edges_clear(visit, analysis, tmp_path):
    pairs = np.random.default_rng(0).permutation(np.transpose(np.triu_indices(70, 1)))[:400]
    page = opened(visit, analysis, pairs, tmp_path)
    page.select_option("#limit", "500")
    expect(page.locator("#drawn")).to_have_text("Showing 400 edges")
    assert drawn(page, "[along]") > 0 < drawn(page, "[arc]")
    assert least_clearance(page) > 1
