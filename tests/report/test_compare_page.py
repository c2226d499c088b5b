"""The folder and the report of a comparison, in headless Chromium where it is at work."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

import lvgg
from lvgg.analysis.compare import analyse
from lvgg.analysis.registry import KINDS
from lvgg.analysis.settings import CompareSettings
from lvgg.cli.compare import summary
from lvgg.inference.network import top_pairs_of
from lvgg.model.base import edges_of, with_record
from lvgg.report.export import write_results
from lvgg.report.output_folder import staged
from lvgg.report.page import write_page
from lvgg.report.pages import compare
from lvgg.report.pages.compare import methods_of
from lvgg.report.sections import plots
from tests.points import points_of
from tests.report import designs
from tests.report.analyses import table_in, with_data
from tests.report.browsing import DOTS, GRAPH, ROUNDING, column, drawn, numbers
from tests.report.designs import MARKUP, ODD_CONDITIONS
from tests.report.pages import blank_figures, files_in, quick_page

# Gained, lost, reversed, stronger, weaker and unchanged, and one that only the third has.
SLOPES = [[0, 1, 1, 0.5, 2, 1, 0], [1, 0, -1, 2, 0.5, 1, 0], [1, 0, -1, 2, 0.5, 1, 1]]
ESTIMATES = [f"partial_correlation_{name}" for name in ODD_CONDITIONS]


def compared(table, folder, **settings):
    return designs.analysed(
        analyse, CompareSettings(condition="<u>state", **settings), table, folder
    )


@pytest.fixture(scope="module")
def comparison(tmp_path_factory):
    """With missing values, a covariate, terms, and a factor of the second condition alone."""
    folder = tmp_path_factory.mktemp("table")
    table = designs.table_of(SLOPES, ODD_CONDITIONS, 300, p=40, factor=[1])
    table.iloc[::29, 4] = np.nan
    table["<u>batch"] = list("ab") * 450
    terms = [[f"<u>set{j}", "", *table.columns[j:40:4]] for j in range(2, 6)]
    (folder / "sets.gmt").write_text("\n".join(map("\t".join, terms)))
    found = compared(table, folder, covariates=["<u>batch"], terms=[folder / "sets.gmt"])
    return with_record(found, warnings=("Mind <u>this</u>.",))


@pytest.fixture(scope="module")
def folder(comparison, tmp_path_factory):
    path = tmp_path_factory.mktemp("compared")
    write_results(comparison, path)
    return path


def assert_plots(page, comparison, row):
    """The page shows that pair, with each dot where the library puts it."""
    source, target = int(row["source"]), int(row["target"])
    names = comparison.names
    expect(page.locator("#pair-names")).to_have_text(f"{names[source]} and {names[target]}")
    figures = page.locator("#pair-plots figure")
    assert figures.locator("b").all_text_contents() == list(comparison.conditions)
    ticks = figures.evaluate_all("all => all.map(one => one.querySelector('.grid').outerHTML)")
    assert len(set(ticks)) == 1
    points = points_of(comparison, source, target)
    each = zip(figures.evaluate_all(DOTS), points, comparison.networks, strict=True)
    for dots, (x, y), part in each:
        wanted = pd.DataFrame({1: x, 2: y}, table_in(part).index).dropna()
        wanted = (wanted - wanted.mean()) / wanted.std(ddof=0)
        shown = pd.DataFrame(dots).set_index(0)
        assert list(shown.index) == list(wanted.index)
        # A value takes one byte, in steps of about 4 / 127, and a dot mixes two.
        np.testing.assert_allclose(shown, wanted, atol=0.06)
    return [
        np.corrcoef([dot[1:] for dot in dots], rowvar=False)[0, 1]
        for dots in figures.evaluate_all(DOTS)
    ]


def test_the_folder_holds_the_tables_of_every_condition(folder, comparison, tmp_path):
    assert files_in(folder) == set(KINDS["compare"].files) - {"factor_annotations.tsv"}
    designs.assert_known_by_its_report(folder, tmp_path)
    edges = designs.read_tsv(folder / "edges.tsv")
    pd.testing.assert_frame_equal(edges, comparison.edges(), check_dtype=False, check_exact=True)
    pd.testing.assert_frame_equal(lvgg.load(folder / "changes.h5").edges(), comparison.edges())
    designs.assert_graphml_has(folder / "network.graphml", edges)
    assert designs.read_tsv(folder / "top_pairs.tsv").head(len(edges)).equals(edges)
    factors = designs.read_tsv(folder / "factors.tsv")
    pd.testing.assert_frame_equal(factors, comparison.factors(), check_dtype=False)
    designs.assert_factor_tables(folder, comparison)
    assert designs.read_tsv(folder / "enrichment.tsv").columns[0] == "condition"


def test_symbols_end_the_table_of_edges_which_still_tells_its_command(comparison, tmp_path):
    table = table_in(comparison)
    table = replace(table, display_names=tuple(name.upper() for name in table.columns))
    with blank_figures():
        write_results(with_data(comparison, table=table), tmp_path)
    edges, plain = designs.read_tsv(tmp_path / "edges.tsv"), comparison.edges()
    assert list(edges.columns) == [*plain.columns, "source_symbol", "target_symbol"]
    assert list(edges["target"]) == list(plain["target"])
    assert list(edges["target_symbol"]) == list(plain["target"].str.upper())
    (tmp_path / "report.html").unlink()
    assert (tmp_path / "changes.h5").exists()
    with staged(tmp_path, True, [], "infer"):
        pass
    assert not (tmp_path / "changes.h5").exists()


def test_the_summary_is_strict_json(comparison):
    told, edges = designs.strict_json(summary(comparison)), comparison.edges()
    assert [each["name"] for each in told["conditions"]] == ODD_CONDITIONS
    assert [each["rank"] for each in told["conditions"]] == [1, 2, 1]
    assert told["changes"] == edges["change"].value_counts().to_dict()
    assert (told["n_edges"], told["n_samples"]) == (len(edges), 900)


def test_each_kind_of_change_has_its_own_mark_and_can_be_picked_out(visit, folder, comparison):
    page, edges = visit(folder / "report.html"), comparison.edges()
    assert column(page, 2) == list(edges["target"])
    for number, name in enumerate(ESTIMATES, 4):
        assert numbers(column(page, number)) == pytest.approx(list(edges[name]), abs=ROUNDING)
    assert numbers(column(page, 8)) == pytest.approx(list(edges["q_value"]), rel=0.05, abs=1e-300)
    with page.expect_download() as download:
        page.click("#save-edges")
    saved = designs.read_tsv(download.value.path())[edges.columns]
    pd.testing.assert_frame_equal(saved, edges, check_dtype=False, rtol=1e-3, atol=0)

    marks = set()
    for kind, own in edges.groupby("change"):
        page.select_option("#sign", kind)
        first = own.iloc[0]
        expect(page.locator("#pair-verdict")).to_contain_text(kind)
        expect(page.locator("#pair-names")).to_have_text(f"{first.source} and {first.target}")
        assert drawn(page, "edge") == drawn(page, f"edge.{kind}") == len(own)
        mark = page.evaluate(f"{GRAPH}.edges()[0].style('label')")
        expect(page.locator(f".legend .{kind}")).to_have_text(mark)
        marks.add(mark)
    assert len(marks) == 5
    page.select_option("#sign", "")
    page.fill("#search", "</SCRIPT")
    expect(page.locator("#side-list")).to_have_text("=1+1✚ gained")


def test_a_pair_is_plotted_from_the_network_the_table_or_the_keyboard(visit, folder, comparison):
    page, edges = visit(folder / "report.html"), edges_of(comparison)
    # The first pair has missing values.
    assert edges["source"][0] == 4
    assert_plots(page, comparison, edges.iloc[0])

    page.locator("#graph").scroll_into_view_if_needed()
    middle = page.evaluate(f"{GRAPH}.$id('edge 2').renderedMidpoint()")
    page.locator("#graph").click(position=middle)
    correlations = assert_plots(page, comparison, edges.iloc[2])
    assert correlations == pytest.approx(list(edges[ESTIMATES].iloc[2]), abs=0.005)

    page.locator("#edge-rows .plot button").nth(4).press("Enter")
    assert_plots(page, comparison, edges.iloc[4])
    page.keyboard.press("ArrowLeft")
    assert_plots(page, comparison, edges.iloc[3])
    assert page.evaluate(f"{GRAPH}.$('.chosen').map(edge => edge.id())") == ["edge 3"]
    expect(page.locator("#edge-rows tr").nth(3)).to_have_class("chosen")
    expect(page.locator("#pair")).to_contain_text("mean, the covariates, the hidden factors")


def test_markup_stays_text_and_a_factor_that_differs_stands_apart(visit, folder, comparison):
    page, factors = visit(folder / "report.html"), comparison.factors()
    for text in (MARKUP, *ODD_CONDITIONS, "<u>state", "<u>batch", "Mind <u>this</u>."):
        expect(page.locator("main")).to_contain_text(text)
    assert (
        page.locator(".warnings").bounding_box()["y"] < page.locator("dl").first.bounding_box()["y"]
    )
    listed = page.locator("#differing td:first-child").all_text_contents()
    assert listed == list(factors["condition"][factors["differs"]])
    assert set(listed) == {ODD_CONDITIONS[1]}
    designs.assert_factors_of(page, comparison, 1)
    designs.assert_inert_on_a_phone(page)


def test_with_no_change_the_best_pairs_are_plotted_as_not_significant(visit, tmp_path):
    table = designs.table_of([SLOPES[0]] * 2, ["a", "b"], 60)
    comparison = compared(table, tmp_path, fdr=1e-6)
    write_page(comparison, tmp_path / "report.html")
    page = visit(tmp_path / "report.html")
    expect(page.locator("h1")).to_contain_text("No changed edge")
    expect(page.locator("#graph")).to_be_hidden()
    expect(page.locator("#leads h2")).to_contain_text("not significant")
    expect(page.locator("#leads tbody tr")).to_have_count(10)
    page.locator("#leads .plot button").last.click()
    assert_plots(page, comparison, top_pairs_of(comparison).iloc[9])
    expect(page.locator("#pair-verdict")).to_contain_text("Not significant")
    designs.assert_inert_on_a_phone(page)


def test_a_phone_shows_every_column_of_two_conditions(visit, tmp_path):
    table = designs.table_of(SLOPES[:2], ["normal", "tumour"], 200)
    page = visit(quick_page(compared(table, tmp_path), tmp_path))
    page.set_viewport_size({"width": 390, "height": 800})
    expect(page.locator("th[data-key=q_value]")).to_be_visible()
    for part in ("nav div", "#edges .scroll", "#leads .scroll"):
        assert page.locator(part).evaluate("part => part.scrollWidth <= part.clientWidth")


def test_a_higher_rate_brings_the_network_back(visit, comparison, tmp_path):
    strict = replace(comparison, fdr=1e-305)
    page = visit(quick_page(strict, tmp_path))
    expect(page.locator("#edges")).to_be_hidden()
    expect(page.locator("#pair-verdict")).to_contain_text("Not significant")
    page.select_option("#fdr", label=f"5%: {len(edges_of(comparison))} edges")
    expect(page.locator("#pair-verdict")).to_contain_text("reversed")
    assert drawn(page, "edge") == len(edges_of(comparison))
    box = page.evaluate(f"{GRAPH}.elements().renderedBoundingBox()")
    frame = page.locator("#graph").bounding_box()
    assert 0.9 < max(box["w"] / frame["width"], box["h"] / frame["height"]) <= 1


def test_a_full_page_gives_up_samples_and_then_pairs(comparison, monkeypatch):
    def held(most):
        monkeypatch.setattr(plots, "MAX_VALUES", most)
        columns = compare.change_columns(comparison)
        return columns["n_held"], len(columns["plots"]["views"][0]["samples"]), columns

    monkeypatch.setattr(compare, "_N_LEADS", 0)
    n_edges, n_linked = len(edges_of(comparison)), len(np.unique(edges_of(comparison).iloc[:, :2]))
    assert held(3 * 300 * n_linked)[:2] == (n_edges, 300)
    assert held(3 * 150 * n_linked)[:2] == (n_edges, 150)
    n_held, n_samples, columns = held(3 * 100 * 4)
    assert (n_held, n_samples) == (2, 100)
    assert (columns["rates"][-1]["label"], columns["rates"][-1]["count"]) == ("5%", n_edges)


def test_the_methods_name_the_steps_and_cite_each_work_once(comparison):
    methods = methods_of(comparison)
    for author in ("Cochran", "Efron", "Benjamini"):
        assert author in methods.paragraph
        assert sum(reference.startswith(author) for reference in methods.references) == 1
    assert f"{len(edges_of(comparison))} changed edges at a false" in methods.paragraph
    assert "<u>batch (as 2 categories)" in methods.paragraph
    assert "groups" not in methods.paragraph
