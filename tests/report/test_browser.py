"""The page at work in headless Chromium. Any console error or request fails the test."""

import dataclasses
import math

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect
from scipy import sparse

import lvgg
from lvgg.biology.factors import canonical_factors
from lvgg.model.record import Stability
from lvgg.report.page import write_page
from tests.report.analyses import analysis_of, table_in
from tests.report.browsing import GRAPH, ROUNDING, column, drawn, numbers
from tests.report.pages import quick_page


@pytest.fixture(scope="module")
def report(analysis, tmp_path_factory):
    return quick_page(analysis, tmp_path_factory.mktemp("report"), rows=5)


def test_a_search_shows_the_neighbours_and_markup_stays_text(visit, report, analysis):
    page, edges = visit(report), analysis.edges()
    for name in analysis.names[:3]:
        own = edges[(edges.source == name) | (edges.target == name)]
        neighbours = list(own.source.where(own.source != name, own.target))
        assert neighbours
        # A part of the name is enough, in any case.
        page.fill("#search", name[:4].upper())
        expect(page.locator("#side-title")).to_have_text(name)
        assert page.locator("#side-list button").all_text_contents() == neighbours
        shown = page.evaluate(f"{GRAPH}.nodes().map(node => node.style('label'))")
        assert set(shown) == {name, *neighbours}
        assert numbers(column(page, 3)) == pytest.approx(own.partial_correlation[:5], abs=ROUNDING)
    page.locator("#side-list button").first.click()
    expect(page.locator("#side-title")).to_have_text(neighbours[0])
    page.fill("#search", "absent")
    expect(page.locator("#listed")).to_have_text("No edge matches")
    page.click("#show-all")
    assert drawn(page, "edge") == len(edges)
    assert page.locator("main").locator("img[src=x], u, i:has-text('sample'), li b").count() == 0


def test_filters_keep_the_edges_that_pass(visit, report, analysis):
    page, partial = visit(report), analysis.edges().partial_correlation
    assert drawn(page, "edge.negative") == (partial < 0).sum() > 0

    def shows(passing):
        assert 1 < passing.sum() < len(partial)
        expect(page.locator("#listed")).to_contain_text(f"of {passing.sum()} edges")
        assert drawn(page, "edge") == passing.sum()

    page.select_option("#sign", "positive")
    shows(partial > 0)
    page.select_option("#sign", "")
    page.fill("#stability", "50")
    shows((partial.index % 2 == 1) & (partial.index < len(partial) - 1))
    page.fill("#stability", "0")
    page.fill("#strength", "80")
    expect(page.locator("#strength-value")).not_to_have_text("0")
    shows(partial.abs() >= float(page.text_content("#strength-value")))


def test_the_table_sorts_and_is_saved_whole_with_inert_names(visit, report, analysis):
    page, edges = visit(report), analysis.edges()
    partial = edges.partial_correlation
    page.click("#next")
    assert numbers(column(page, 3)) == pytest.approx(partial[5:10], abs=ROUNDING)
    page.click("th[data-key=partial]")
    assert numbers(column(page, 3)) == pytest.approx(list(partial[::-1][:5]), abs=ROUNDING)
    assert column(page, 5)[0] == "0%"
    page.click("th[data-key=target]")
    page.click("th[data-key=target]")
    genes = sorted(edges.target[edges.target.str.startswith("gene")], key=lambda g: -int(g[4:]))
    assert column(page, 2) == genes[:5]

    with page.expect_download() as download:
        page.click("#save-edges")
    saved = pd.read_csv(download.value.path(), sep="\t").set_index(["source", "target"])
    inert = edges.replace("=1+1", "'=1+1").set_index(["source", "target"])
    assert set(saved.index) == set(inert.index)
    saved, correlation = saved.loc[inert.index], table_in(analysis).frame().corr()
    np.testing.assert_allclose(saved.partial_correlation, partial, rtol=1e-3)
    plain = [correlation.loc[edge.source, edge.target] for edge in edges.itertuples()]
    np.testing.assert_allclose(saved.correlation, plain, rtol=1e-3)
    with page.expect_download() as download:
        page.click("#save-picture")
    assert download.value.path().read_bytes().startswith(b"\x89PNG")


def test_a_factor_shows_its_genes_scores_and_terms_within_a_phones_width(visit, report, analysis):
    page, factors = visit(report), canonical_factors(analysis)
    scores = (table_in(analysis).frame() - analysis.mean) @ factors.weights[:, 1]
    page.set_viewport_size({"width": 360, "height": 740})
    page.get_by_role("button", name="Factor 2").click()
    card = page.locator("article:visible")
    expect(card).to_contain_text(f"Factor 2 explains {factors.variance_share[1]:.1%}")
    expect(card).to_contain_text("<u>early</u>")
    top = card.locator(".ranking li:first-child .name").all_text_contents()
    assert top[0] == analysis.names[factors.loadings[:, 1].argmax()]
    assert top[2:] == [scores.idxmax(), scores.idxmin()]
    sizes = card.locator(".scores i").evaluate_all(
        "bars => bars.map(bar => bar.style.getPropertyValue('--size'))"
    )
    assert numbers(sizes) == pytest.approx(list(scores.abs() / scores.abs().max()), abs=2e-3)
    assert page.evaluate("document.documentElement.scrollWidth") <= 360


def test_of_50000_edges_the_strongest_are_drawn_and_all_can_be_found(visit, analysis, tmp_path):
    p, rng = 1000, np.random.default_rng(0)
    rows, columns = rng.permutation(np.transpose(np.triu_indices(p, 1)))[:50_000].T
    upper = sparse.coo_array((rng.uniform(-0.007, 0.007, 50_000), (rows, columns)), shape=(p, p))
    S = sparse.csr_array(upper + upper.T + sparse.eye_array(p))
    fit = dataclasses.replace(analysis, sparse=S, loadings=np.zeros((p, 0)), names=None)
    write_page(analysis_of(fit), tmp_path / "report.html")
    assert (tmp_path / "report.html").stat().st_size < 3e6

    page = visit(tmp_path / "report.html")
    expect(page.locator("#drawn")).to_have_text("Showing the strongest 150 of 50,000 edges")
    shown = page.evaluate(f"{GRAPH}.edges().map(e => [+e.data('source'), +e.data('target')])")
    assert shown == fit.edges()[["source", "target"]][:150].to_numpy().tolist()
    page.fill("#search", "7")
    expect(page.locator("#side-note")).to_contain_text(f"{S[[7]].nnz - 1} neighbours")


def test_an_empty_graph_of_rank_zero_is_said_in_words(visit, tmp_path):
    covariance = np.array([[1, 0.5], [0.5, 1]])
    analysis = analysis_of(lvgg.solve(covariance, 5, math.inf), covariance)
    write_page(analysis, tmp_path / "report.html")
    page = visit(tmp_path / "report.html")
    expect(page.locator("h1")).to_have_text("0 edges and 0 hidden factors among 2 variables")
    expect(page.locator("#network")).to_contain_text("The graph is empty")
    page.fill("#search", "1 7")
    wanted = ["In the model: 1", "Not among the file's variables: 7"]
    expect(page.locator("#search-notes li")).to_have_text(wanted)
    expect(page.locator("#factors")).to_contain_text("There is no hidden factor")
    assert page.locator("#correlation img").evaluate("image => image.naturalWidth") > 0


@pytest.fixture(scope="module")
def pairs(analysis, tmp_path_factory):
    """Eight separate edges, a variable with none, and 13 factors of which the last is faint."""
    S = sparse.block_diag([[[1, -0.3], [-0.3, 1]]] * 8 + [[[1]]], format="csr")
    loadings = np.eye(17, 13) * [*np.linspace(0.5, 0.2, 12), 0.01]
    names = tuple(f"YBR{j:03}W" for j in range(17))
    fit = dataclasses.replace(analysis, sparse=sparse.csr_array(S), loadings=loadings, names=names)
    subject = analysis_of(fit, stability=Stability(sparse.csr_array(np.ones((17, 17))), 2, 0))
    return quick_page(subject, tmp_path_factory.mktemp("pairs"))


def test_a_small_network_fills_the_picture_and_names_leave_a_pairs_edge_clear(visit, pairs):
    page = visit(pairs)
    box = page.evaluate(f"{GRAPH}.elements().renderedBoundingBox()")
    frame = page.locator("#graph").bounding_box()
    assert 0.85 < box["w"] / frame["width"] <= 1
    assert 0.85 < box["h"] / frame["height"] <= 1
    name_only = "{includeNodes: false, includeOverlays: false, includeUnderlays: false}"
    ends = page.evaluate(
        f"""{GRAPH}.edges().map(edge => edge.connectedNodes().map(node => (
            {{...node.boundingBox({name_only}), dot: node.position('y')}}
        )))"""
    )
    assert len(ends) == 8
    for upper, lower in (sorted(pair, key=lambda end: end["dot"]) for pair in ends):
        assert upper["y2"] < upper["dot"] < lower["dot"] < lower["y1"]


def test_the_filters_are_blamed_only_for_edges_that_they_hide(visit, pairs):
    page = visit(pairs)
    page.fill("#search", "YBR016W")
    expect(page.locator("#side-note")).to_have_text("It has no edge in this fit.")
    page.select_option("#sign", "negative")
    page.fill("#search", "YBR000W")
    expect(page.locator("#side-note")).to_have_text("It has no edge that passes the filters.")


def test_a_phone_shows_every_link_and_column_and_counts_the_factors_out_of_view(visit, pairs):
    page = visit(pairs)
    page.set_viewport_size({"width": 390, "height": 800})
    expect(page.locator("#edges th")).to_have_count(5)
    for part in ("nav div", "#edges .scroll"):
        assert page.locator(part).evaluate("part => part.scrollWidth <= part.clientWidth")
    expect(page.locator("#more-factors")).to_contain_text("Scroll for 7 more factors")
    page.locator("#factor-list").evaluate("list => list.scrollTo(0, list.scrollHeight)")
    expect(page.locator("#more-factors")).to_be_hidden()
    page.get_by_role("button", name="Factor 13 under 0.1%").click()
    expect(page.locator("article:visible")).to_contain_text("Factor 13 explains under 0.1% of")
