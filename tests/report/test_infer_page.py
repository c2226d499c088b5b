"""The report of a tested network, in headless Chromium where it is at work."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

from lvgg.analysis.infer import analyse
from lvgg.analysis.reporter import Reporter
from lvgg.analysis.settings import InferSettings
from lvgg.cli.main import flag
from lvgg.io.settings import ReadSettings
from lvgg.model.base import edges_of, with_record
from lvgg.report.page import write_page
from lvgg.report.pages import infer
from lvgg.report.pages.infer import methods_of
from tests.report.analyses import table_in
from tests.report.browsing import DOTS, ROUNDING, column, drawn, numbers
from tests.report.designs import MARKUP
from tests.report.pages import quick_page


def inferred(samples, folder, **settings):
    path = folder / "<u>genes.csv"
    samples.rename(index="s{}".format).to_csv(path)
    reporter = Reporter(notice=print, warning=print, spelling=flag)
    return analyse(path, ReadSettings(variables="columns"), InferSettings(**settings), reporter)


@pytest.fixture(scope="module")
def tested(tmp_path_factory):
    """A factor, and 30 separate edges from strong to faint, so that each rate passes more."""
    random = np.random.default_rng(0)
    values = random.normal(size=(200, 60))
    values[:, 1::2] += values[:, ::2] * np.geomspace(1, 0.12, 30) * np.resize([1, -1], 30)
    values[:, 1] += values[:, 0]
    values += random.normal(size=(200, 1))
    samples = pd.DataFrame(values, columns=[MARKUP, "=1+1", *(f"g{j}" for j in range(2, 60))])
    samples["<u>batch"], samples["<u>donor"] = list("ab") * 100, np.arange(200) // 2
    folder = tmp_path_factory.mktemp("tested")
    return inferred(samples, folder, covariates=["<u>batch"], groups="<u>donor")


@pytest.fixture(scope="module")
def report(tested, tmp_path_factory):
    path = tmp_path_factory.mktemp("page") / "report.html"
    write_page(with_record(tested, warnings=("Mind <u>this</u>.",)), path, rows=100)
    return path


def choose(page, percent):
    option = page.locator("#fdr option", has_text=f"{percent}%: ").first
    page.select_option("#fdr", option.get_attribute("value"))
    expect(page.locator("h1")).to_contain_text(f"rate of {percent}%")


def test_the_network_table_counts_and_download_follow_the_rate(visit, report, tested):
    page, counts = visit(report), set()
    expect(page.locator("#other-rate")).to_be_hidden()
    for percent in (5, 0.1, 30):
        choose(page, percent)
        edges = tested.edges(percent / 100)
        counts.add(len(edges))
        expect(page.locator("h1")).to_contain_text(f"{len(edges)} edges")
        n_linked = len({*edges.source, *edges.target})
        expect(page.locator("#findings")).to_contain_text(f"Edges reach {n_linked} variables")
        assert (drawn(page, "edge"), drawn(page, "node")) == (len(edges), n_linked)
        assert column(page, 2) == list(edges.target)
        assert numbers(column(page, 4)) == pytest.approx(list(edges.lower), abs=ROUNDING)
        assert numbers(column(page, 7)) == pytest.approx(list(edges.q_value), rel=0.05, abs=0)
    assert len(counts) == 3
    expect(page.locator("#other-rate")).to_contain_text("stay at 5%")

    with page.expect_download() as download:
        page.click("#save-edges")
    saved = pd.read_csv(download.value.path(), sep="\t")
    inert = edges.replace("=1+1", "'=1+1")
    pd.testing.assert_frame_equal(saved, inert, check_dtype=False, rtol=1e-3, atol=0)
    page.click("th[data-key=q_value]")
    assert numbers(column(page, 7)) == sorted(numbers(column(page, 7)))


def test_the_dots_of_an_edge_have_its_partial_correlation(visit, report, tested):
    page, edge = visit(report), edges_of(tested).iloc[2]
    page.locator("#edge-rows .plot button").nth(2).click()
    plain = np.corrcoef(table_in(tested).values[:, [int(edge.source), int(edge.target)]].T)[0, 1]
    clouds = page.locator("#pair-plots figure").evaluate_all(DOTS)
    found = [np.corrcoef([dot[1:] for dot in dots], rowvar=False)[0, 1] for dots in clouds]
    assert found == pytest.approx([plain, edge.partial_correlation], abs=0.005)
    expect(page.locator("#pair")).to_contain_text("the covariates, the hidden factors")


def test_markup_stays_text_and_a_phone_shows_the_q_values(visit, report):
    page = visit(report)
    page.set_viewport_size({"width": 390, "height": 800})
    for text in (MARKUP, "<u>genes.csv", "<u>batch", "<u>donor", "Mind <u>this</u>."):
        expect(page.locator("#findings")).to_contain_text(text)
    assert page.locator("main").locator("img[src=x], u").count() == 0
    assert page.locator("#null img").evaluate("image => image.naturalWidth") > 0
    assert page.evaluate("document.documentElement.scrollWidth") <= 390
    heading = page.locator("th[data-key=q_value]").bounding_box()
    assert heading["x"] + heading["width"] <= 390


def test_with_no_edge_the_page_gives_leads_and_a_higher_rate_finds_edges(visit, tested, tmp_path):
    page = visit(quick_page(replace(tested, fdr=1e-200), tmp_path, rows=100))
    expect(page.locator("h1")).to_contain_text("No edge at")
    expect(page.locator("#leads tbody tr").first).to_contain_text(MARKUP)
    expect(page.locator("#side-note")).to_contain_text("Choose a higher rate")
    assert drawn(page, "edge") == 0
    choose(page, 5)
    assert drawn(page, "edge") == tested.n_edges


def test_pure_noise_gives_a_page_that_says_so(visit, tmp_path):
    noise = pd.DataFrame(np.random.default_rng(0).normal(size=(5, 12))).add_prefix("g")
    write_page(inferred(noise, tmp_path, rank=0), tmp_path / "report.html")
    page = visit(tmp_path / "report.html")
    expect(page.locator("h1")).to_have_text("No edge at a false discovery rate of 5%")
    expect(page.locator(".warnings")).to_contain_text("add samples")
    expect(page.locator("#leads tbody tr")).to_have_count(10)


def test_a_rate_is_offered_only_if_the_page_can_hold_its_edges(tested, monkeypatch):
    most = len(tested.edges(0.3)) - 1
    monkeypatch.setattr(infer, "MAX_PAIRS", most)
    held = infer.edge_columns(tested)
    assert tested.n_edges <= held["rates"][-1]["count"] == len(held["source"]) <= most

    monkeypatch.setattr(infer, "MAX_PAIRS", 3)
    held = infer.edge_columns(tested)
    assert held["rates"][-1]["count"] == tested.n_edges
    assert held["source"] == edges_of(tested)["source"][:3].tolist()


def test_the_methods_cite_the_tests_and_name_only_the_steps_that_applied(tested):
    methods = methods_of(tested)
    for author in ("Liu", "Efron", "Benjamini"):
        assert author in methods.paragraph
        assert sum(reference.startswith(author) for reference in methods.references) == 1
    assert f"{tested.n_edges} edges at a false discovery rate of 5%" in methods.paragraph
    assert [step for step in ("missing", "whitened", "Faith") if step in methods.paragraph] == []
