"""Symbols, the search, a variable's panel and an edge's plots, in headless Chromium."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect
from scipy import sparse

from lvgg.data.provenance import Dropped
from lvgg.model.base import edges_of, loadings_of, record_of, with_record, with_symbols
from lvgg.plot.views import views_of
from lvgg.report.page import write_page
from lvgg.report.sections import plots, variables
from tests.report import designs
from tests.report.analyses import table_in, with_data
from tests.report.browsing import DOTS, GRAPH, column, drawn, numbers

LONG = "</script><img src=x onerror=alert(1)> and so on"
SYMBOLS = ("TP53", "=MDM2", "Twin", "Twin", "citric acid, free", LONG, "DDR1 /// MIR4640")
IDS = tuple(f"ENSG{j:011}.{j + 1}" for j in range(24))


@pytest.fixture(scope="module")
def genes(analysis):
    """Of 60,026 genes, 24 were kept. The first 12 form a chain, and the last has no edge."""
    random = np.random.default_rng(0)
    ids = tuple(f"ENSG{j:011}.{j % 17}" for j in random.permutation(300_000)[:60_000] + 100)
    symbols = tuple(map("".join, random.choice(list("QRSUVWXYZ0123456789"), (60_000, 6))))
    dropped = (
        Dropped("constant", ("flat1", "flat2"), ("TP5", "<u>XIST")),
        Dropped("low variance", ids, ("ACTB", *symbols[1:])),
    )
    shown = (*SYMBOLS, *(f"G{j}" for j in range(7, 24)))
    table = replace(table_in(analysis), columns=IDS, display_names=shown)
    S = analysis.sparse.toarray()
    S[23, :23] = S[:23, 23] = 0
    read = replace(record_of(analysis).data.provenance, n_variables=60_026, dropped=dropped)
    fit = replace(analysis, sparse=sparse.csr_array(S), names=IDS)
    return with_record(with_data(fit, table=table, provenance=read), enrichment=None, search=None)


@pytest.fixture(scope="module")
def report(genes, tmp_path_factory):
    path = tmp_path_factory.mktemp("genes") / "report.html"
    write_page(genes, path)
    return path


def test_a_gene_is_found_by_any_of_its_names_and_shows_its_loadings(visit, report, genes):
    page = visit(report)
    for query, variable, label in [
        ("tp53", 0, "TP53"),
        ("ensg00000000001", 1, "=MDM2"),
        ("ENSG00000000003.99", 3, "Twin (ENSG00000000003.4)"),
        ("Citric acid, free", 4, "citric acid, free"),
        ("so on", 5, f"{LONG[:27]}…"),
        ("mir4640", 6, "DDR1 /// MIR4640"),
    ]:
        page.fill("#search", query)
        expect(page.locator("#side-title")).to_have_text(label)
        expect(page.locator("#side-names")).to_contain_text(IDS[variable])
        assert page.evaluate(f"{GRAPH}.$('.found').style('label')") == label
        texts = [text.split() for text in page.locator("#side-loadings li").all_inner_texts()]
        shown = {int(words[1]) - 1: numbers(words[2:])[0] for words in texts}
        assert shown == pytest.approx(dict(enumerate(loadings_of(genes)[variable])), abs=0.0051)
    page.fill("#search", "twin")
    expect(page.locator("#side-title")).to_have_text("2 matches")
    expect(page.locator("#side-loadings")).to_be_empty()
    # A dropped gene is not mistaken for a longer name that was kept.
    page.fill("#search", "TP5")
    expect(page.locator("#search-notes")).to_have_text("Dropped as constant: TP5 (flat1)")
    assert drawn(page, "node") == 0


def test_a_pasted_list_says_what_became_of_each_name(visit, report, genes):
    page, actb = visit(report), record_of(genes).data.provenance.dropped[1].ids[0]
    text = 'tp53\r\nCitric acid, free\nno such gene\n"g23", actb <u>xist\tNOPE;\n'
    page.locator("#search").evaluate(
        """(field, text) => {
            const clipboardData = new DataTransfer();
            clipboardData.setData("text", text);
            field.dispatchEvent(new ClipboardEvent("paste", {clipboardData}));
        }""",
        text,
    )
    expect(page.locator("#search-notes li")).to_have_text(
        [
            "In the model, with no edge in this fit: G23",
            f"Dropped as not among the most variable: ACTB ({actb})",
            "Dropped as constant: <u>XIST (flat2)",
            "Not among the file's variables: no such gene, NOPE",
        ]
    )
    found = page.evaluate(f"{GRAPH}.$('.found').map(node => +node.id())")
    assert sorted(found) == [0, 4, 23]
    designs.assert_inert_on_a_phone(page)
    assert report.stat().st_size < 1.8e6


def test_names_that_do_not_fit_the_page_are_not_said_to_be_absent(genes, monkeypatch):
    assert variables.variable_columns(genes)["complete"]
    monkeypatch.setattr(variables, "MAX_DROPPED_BYTES", 3000)
    held = variables.variable_columns(genes)
    assert not held["complete"]
    assert 1000 < len(held["dropped"]) <= 4000


def test_an_edge_is_plotted_with_nothing_and_with_the_rest_taken_out(visit, report, genes):
    page, values = visit(report), table_in(genes).values - table_in(genes).values.mean(axis=0)
    pair = edges_of(genes)[["source", "target"]].to_numpy()[3]
    page.locator("#edge-rows .plot button").nth(3).click()
    expect(page.locator("#pair-names")).to_have_text(
        f"{column(page, 1)[3]} and {column(page, 2)[3]}"
    )
    # Take out the expected hidden part, and then regress on the other variables as S says.
    S, H = genes.sparse.toarray(), genes.loadings
    own, rest = values - values @ H @ np.linalg.solve(S, H).T, np.delete(np.arange(24), pair)
    slopes = -np.linalg.solve(S[np.ix_(pair, pair)], S[np.ix_(pair, rest)])
    figures = page.locator("#pair-plots figure")
    each = values[:, pair], own[:, pair] - own[:, rest] @ slopes.T
    for k, (dots, wanted) in enumerate(zip(figures.evaluate_all(DOTS), each, strict=True)):
        assert tuple(dot[0] for dot in dots) == table_in(genes).index
        # A value takes one byte, in steps of about 4 / 127, and a dot mixes two.
        np.testing.assert_allclose([dot[1:] for dot in dots], wanted / wanted.std(0), atol=0.06)
        said = figures.nth(k).locator("figcaption").text_content().split("r = ")[1].split(",")[0]
        # The caption has two decimals.
        assert numbers([said]) == pytest.approx([np.corrcoef(wanted.T)[0, 1]], abs=0.01)

    with page.expect_download() as download:
        page.click("#save-edges")
    saved, named = designs.read_tsv(download.value.path()), with_symbols(genes, edges_of(genes))
    ends = ["source", "target", "source_symbol", "target_symbol"]
    pd.testing.assert_frame_equal(saved[ends], named[ends], check_dtype=False)
    assert (saved["source"][0], saved["source_symbol"][0]) in zip(IDS, SYMBOLS, strict=False)


def test_a_full_page_plots_its_first_edges_with_fewer_samples(genes, monkeypatch):
    views = views_of(genes)
    monkeypatch.setattr(plots, "MAX_VALUES", 2 * 100 * 6)
    held = plots.best_plots(views, edges_of(genes))
    assert 3 <= held["count"] < len(edges_of(genes))
    assert held["thinned"]
    assert len(held["variables"]) * sum(len(view["samples"]) for view in held["views"]) <= 1200
