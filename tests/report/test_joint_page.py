"""The folder and the report of a joint fit, in headless Chromium where it is at work."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

import lvgg
from lvgg.analysis.joint import analyse
from lvgg.analysis.registry import KINDS
from lvgg.analysis.settings import JointSettings
from lvgg.cli.fit import joint_summary
from lvgg.model.base import search_table, with_record
from lvgg.report.export import write_results
from lvgg.report.pages.joint import methods_of
from tests.report import designs
from tests.report.browsing import GRAPH, ROUNDING, column, drawn, numbers
from tests.report.designs import MARKUP, ODD_CONDITIONS
from tests.report.pages import files_in, quick_page

SLOPES = [[1, 1, 1, 0, 0, 1], [1, 0, -1, 1, 0, 1], [1, 1, 1, 0, 1, 0]]
PLACES = f"{GRAPH}.nodes().map(node => [node.id(), node.renderedPosition()])"
LINES = f"""{GRAPH}.edges().filter(edge => edge.visible()).map(edge => (
    [edge.source().data("name"), edge.target().data("name"), edge.classes()[0]]
))"""


def fitted(table, folder, **settings):
    return designs.analysed(analyse, JointSettings(condition="<u>state", **settings), table, folder)


@pytest.fixture(scope="module")
def joint(tmp_path_factory):
    table = designs.table_of(SLOPES, ODD_CONDITIONS, 200, p=16, factor=[1])
    penalties = {"lambda1": [0.15, 0.25], "lambda2": [0.9], "coupling": [0, 0.03]}
    found = fitted(table, tmp_path_factory.mktemp("table"), **penalties)
    return with_record(found, warnings=("Mind <u>this</u>.",))


@pytest.fixture(scope="module")
def folder(joint, tmp_path_factory):
    path = tmp_path_factory.mktemp("joint")
    write_results(joint, path)
    return path


def edge_sets(joint):
    tables = (fit.edges() for fit in joint.fits)
    return [set(zip(table["source"], table["target"], strict=True)) for table in tables]


def assert_shows(page, joint, step):
    """The picture and the counts are of that condition, as the fits' own edges have it."""
    sets = edge_sets(joint)
    before, now, shared = sets[max(step - 1, 0)], sets[step], set.intersection(*sets)
    kinds = {"partly": now, "shared": shared, "new": now - before, "gone": before - now}
    wanted = {ends: kind for kind, edges in kinds.items() for ends in edges}
    assert {(source, target): kind for source, target, kind in page.evaluate(LINES)} == wanted
    expect(page.locator("#steps [aria-pressed=true]")).to_have_text(joint.conditions[step])
    counts = page.locator("#step-counts")
    expect(counts).to_contain_text(f"{len(now)} edges, {len(shared)} shared by all")
    if step:
        expect(counts).to_contain_text(f"{len(now - before)} new, {len(before - now)} gone")
    return set(wanted.values())


def test_the_folder_holds_the_tables_of_every_condition(folder, joint, tmp_path):
    assert files_in(folder) == set(KINDS["joint"].files) - {
        "enrichment.tsv",
        "factor_annotations.tsv",
    }
    designs.assert_known_by_its_report(folder, tmp_path)
    edges = designs.read_tsv(folder / "edges.tsv")
    pd.testing.assert_frame_equal(edges, joint.edges(), check_dtype=False, check_exact=True)
    pd.testing.assert_frame_equal(lvgg.load(folder / "joint.h5").edges(), joint.edges())
    designs.assert_graphml_has(folder / "network.graphml", edges)
    designs.assert_factor_tables(folder, joint)
    pd.testing.assert_frame_equal(designs.read_tsv(folder / "penalties.tsv"), search_table(joint))
    told, sets = designs.strict_json(joint_summary(joint)), edge_sets(joint)
    assert [each["n_edges"] for each in told["conditions"]] == list(map(len, sets))
    assert (told["n_edges"], told["n_shared"]) == (len(edges), len(set.intersection(*sets)))


def test_no_dot_moves_while_the_edges_follow_the_steps(visit, folder, joint):
    page = visit(folder / "report.html")
    assert drawn(page, "edge") == joint.n_edges
    # A dot that the reader has dragged stays there too.
    page.evaluate(f"void {GRAPH}.nodes()[0].shift('x', 7)")
    places, kinds = page.evaluate(PLACES), set()
    for act, step in [
        (lambda: page.keyboard.press("ArrowLeft"), 0),
        (lambda: page.click("#step-on"), 1),
        (lambda: page.keyboard.press("ArrowRight"), 2),
        (lambda: page.keyboard.press("ArrowRight"), 2),
        (lambda: page.locator("#steps button").first.click(), 0),
        (lambda: page.locator("#search").press("ArrowRight"), 0),
    ]:
        act()
        kinds |= assert_shows(page, joint, step)
        assert page.evaluate(PLACES) == places
    assert kinds == {"shared", "partly", "new", "gone"}

    page.select_option("#sign", "partly")
    n_shared = len(set.intersection(*edge_sets(joint)))
    expect(page.locator("#listed")).to_contain_text(f"of {joint.n_edges - n_shared} edges")
    places = page.evaluate(PLACES)
    page.click("#step-on")
    assert page.evaluate(PLACES) == places
    assert drawn(page, "edge.shared") == 0 < drawn(page, "edge.gone")


def test_the_table_has_each_estimate_and_sorts_the_new_edges_first(visit, folder, joint):
    page, edges, sets = visit(folder / "report.html"), joint.edges(), edge_sets(joint)
    for number, name in enumerate(edges.columns[2:], 4):
        shown = numbers(text.replace("\N{EN DASH}", "0") for text in column(page, number))
        assert shown == pytest.approx(list(edges[name][:25]), abs=ROUNDING)
    page.click("#step-on")
    with page.expect_download() as download:
        page.click("#save-edges")
    saved = designs.read_tsv(download.value.path())[edges.columns]
    pd.testing.assert_frame_equal(saved, edges, check_dtype=False, rtol=1e-3, atol=0)
    page.click("th[data-key=kind]")
    new = sets[1] - sets[0]
    assert set(list(zip(column(page, 1), column(page, 2), strict=True))[: len(new)]) == new


def test_the_page_sums_up_each_condition_and_markup_stays_text(visit, folder, joint):
    page, sets = visit(folder / "report.html"), edge_sets(joint)
    for text in (MARKUP, "<u>state", "Mind <u>this</u>.", "no error rate", "lvgg compare"):
        expect(page.locator("main")).to_contain_text(text)
    counts = [sets[1], sets[1] - sets[0] - sets[2], sets[1] - sets[0], sets[0] - sets[1]]
    wanted = [ODD_CONDITIONS[1], 200, *map(len, counts), joint.fits[1].rank]
    row = page.locator("#conditions tbody tr:nth-child(2) td").all_text_contents()
    assert row[:-1] == list(map(str, wanted))
    expect(page.locator("#penalties p")).to_contain_text("λ₂ = 0.9, as given, and λ₁ =")
    expect(page.locator("#penalties .best td").nth(3)).to_have_text(str(joint.n_edges))
    designs.assert_factors_of(page, joint, 1)
    designs.assert_inert_on_a_phone(page)


def test_twelve_conditions_with_no_factors_step_in_order_on_a_phone(visit, tmp_path):
    names = [f"day{number}" for number in range(12)]
    table = designs.table_of([SLOPES[k // 4] for k in range(12)], names, 40, p=12)
    penalties = {"lambda1": [0.6], "lambda2": [math.inf], "coupling": [0.1]}
    joint = fitted(table[::-1], tmp_path, joint="fused", **penalties)
    write_results(joint, tmp_path)
    assert designs.strict_json(joint_summary(joint))["lambda2"] == "inf"
    page = visit(tmp_path / "report.html")
    designs.assert_inert_on_a_phone(page)
    assert page.locator("#steps button").all_text_contents() == names
    tops = set()
    for step in range(12):
        assert_shows(page, joint, step)
        tops.add(page.evaluate("document.querySelector('.stage').offsetTop"))
        page.keyboard.press("ArrowRight")
    assert len(tops) == 1
    expect(page.locator("#factors")).to_contain_text("No condition has a hidden factor. A finite")
    cited = [reference.split()[0] for reference in methods_of(joint).references]
    assert cited == ["Danaher", "Hallac"]


def test_an_empty_fit_that_stopped_early_says_so(visit, tmp_path):
    table = designs.table_of(SLOPES, ["a", "b", "c"], 40, p=12)
    joint = fitted(table, tmp_path, lambda1=[9], lambda2=[99], coupling=[1])
    joint = replace(joint, converged=False, gap=math.inf)
    write_results(joint, tmp_path)
    assert designs.strict_json(joint_summary(joint))["gap"] == "inf"
    page = visit(tmp_path / "report.html")
    expect(page.locator("h1")).to_have_text("No edge in any of 3 conditions")
    expect(page.locator("#findings")).to_contain_text("Not certified")
    expect(page.locator("#network")).to_contain_text("The graph is empty in every condition")


def test_a_full_page_holds_the_strongest_edges_and_counts_all(visit, joint, tmp_path, monkeypatch):
    monkeypatch.setattr("lvgg.report.pages.joint.MAX_CELLS", 5 * 3)
    page = visit(quick_page(joint, tmp_path))
    expect(page.locator("#edges")).to_contain_text(f"strongest 3 of {joint.n_edges} edges")
    expect(page.locator("#step-counts")).to_contain_text(f"{joint.fits[0].n_edges} edges")
    np.testing.assert_array_equal(column(page, 2), joint.edges()["target"][:3])
