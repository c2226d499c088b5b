"""The samples' annotations, the command and the files, on each command's page."""

import dataclasses
import os
import subprocess

import numpy as np
import pytest
from playwright.sync_api import expect

import lvgg
from lvgg.analysis import compare, infer
from lvgg.analysis.settings import CompareSettings, InferSettings
from lvgg.model.base import loadings_of, record_of, scores_of, with_record
from lvgg.report.export import write_results
from lvgg.report.sections.factors import factor_cards
from lvgg.report.sections.files import shell_word
from lvgg.report.sections.samples import sample_views
from lvgg.storage.fits import load_summary
from lvgg.study.cv.grid import GridPoint
from lvgg.study.normalise import Account
from lvgg.study.report.study import Study, write_study
from tests.report import designs
from tests.report.analyses import table_in, with_data
from tests.report.designs import MARKUP
from tests.report.pages import blank_figures, quick_page

STATUS = '<u>ER</u> "status" {{ 1 }}'
COMMAND = ["lvgg", "fit", "<u>my $genes's.csv", "--out", "a b"]
CENTRES = """dots => dots.map(dot => dot.getBBox()).map(
    box => [box.x + box.width / 2, box.y + box.height / 2])"""


@pytest.fixture(scope="module")
def annotated(analysis):
    """The first factor follows STATUS, and the second follows age. Both have missing values."""
    random, table = np.random.default_rng(0), table_in(analysis)
    first, second = scores_of(analysis).T + 0.3 * random.normal(size=(2, 400))
    annotations = {
        "id": tuple(f"id{sample}" for sample in range(400)),
        "site": tuple(f"site {site}" for site in random.integers(40, size=400)),
        "=age": ("",) * 5 + tuple(f"{50 + 10 * value:.1f}" for value in second[5:]),
        STATUS: (*np.where(first > 0, MARKUP, "__proto__")[:390].tolist(), *[""] * 10),
    }
    symbols = tuple(f"SYM{variable}" for variable in range(24))
    table = dataclasses.replace(table, annotations=annotations, display_names=symbols)
    return with_record(with_data(analysis, table=table), command=tuple(COMMAND))


@pytest.fixture(scope="module")
def folder(annotated, tmp_path_factory):
    path = tmp_path_factory.mktemp("annotated")
    with blank_figures():
        write_results(annotated, path)
    return path


def test_the_findings_and_a_table_say_what_each_factor_tracks(visit, folder):
    table = designs.read_tsv(folder / "factor_annotations.tsv")
    named = table[table["tracks"]]
    assert named[["factor", "annotation", "n_samples"]].to_numpy().tolist() == [
        [1, STATUS, 390],
        [2, "=age", 395],
    ]
    assert set(table["annotation"]) == {STATUS, "=age", "site"}
    page = visit(folder / "report.html")
    for row in named.itertuples():
        said = f"Factor {row.factor} tracks {row.annotation} ({row.variance_share:.0%} of its"
        expect(page.locator("#tracked")).to_contain_text(said)
    expect(page.locator("#methods")).to_contain_text("Bonferroni's correction for 6 tests")
    designs.assert_inert_on_a_phone(page)


def test_a_factor_s_card_has_symbols_and_keeps_the_ids(annotated):
    best = loadings_of(annotated)[:, 0].argmax()
    label, _, in_full = factor_cards(annotated)[0].variables[0][0]
    assert (label, in_full) == (f"SYM{best}", f"SYM{best} ({annotated.names[best]})")


def test_the_plot_places_and_colours_each_sample(visit, folder, annotated):
    page, scores = visit(folder / "report.html"), scores_of(annotated)
    dots, legend = page.locator("#samples-plot .dots path"), page.locator("#samples-legend")
    assert legend.locator(".name").all_text_contents() == [MARKUP, "__proto__", "No value"]
    x, y = np.transpose(dots.evaluate_all(CENTRES))
    fills = np.array(dots.evaluate_all("dots => dots.map(dot => dot.getAttribute('fill'))"))
    assert np.corrcoef(np.sort(x), np.sort(scores[:, 1]))[0, 1] > 0.9999
    status = np.array(table_in(annotated).annotations[STATUS])
    for key, level in zip(legend.locator("path").all(), [MARKUP, "__proto__", ""], strict=True):
        heights = (y[fills == key.get_attribute("fill")].mean() - y.mean()) / y.std()
        wanted = (scores[status == level, 0].mean() - scores[:, 0].mean()) / scores[:, 0].std()
        assert -heights == pytest.approx(wanted, abs=0.01)

    page.locator("#samples-plot").hover(position={"x": x[y.argmin()], "y": y.min()})
    highest = table_in(annotated).index[scores[:, 0].argmax()]
    expect(page.locator("#samples-pointed")).to_contain_text(f"{highest}: +")
    legend.get_by_text("No value").click()
    assert page.locator("#samples-plot .faded").count() == 390

    page.locator(".tracking .tracks[data-factor='1']").click()
    page.select_option("#samples-across", "annotation")
    assert page.locator("#samples-plot .title").all_text_contents() == ["=age", "Factor 2"]
    assert (legend.locator(".scale").count(), dots.count()) == (1, 395)
    page.select_option("#samples-colour", label="site")
    assert legend.locator(".name").all_text_contents()[24:] == ["16 others"]
    assert dots.count() == 400


def test_the_page_gives_its_command_and_links_to_exactly_the_other_files(visit, folder):
    page = visit(folder / "report.html")
    links = page.locator("#files a").evaluate_all("all => all.map(a => a.getAttribute('href'))")
    written = [path.relative_to(folder).as_posix() for path in folder.rglob("*.*")]
    assert sorted([*links, "report.html"]) == sorted(written)
    page.click("#copy-command")
    assert words_of(page.evaluate("getSelection().toString()")) == COMMAND


def test_a_study_says_the_same_of_its_samples_and_links_to_its_folders(visit, annotated, tmp_path):
    fit = dataclasses.replace(annotated, held_out_score=1.0)
    lvgg.save(fit, tmp_path / "fit.h5")
    point = GridPoint(0.1, 0.6, 1.0, 0.1, 0.0, 2.0, 1.0, folds=3, unconverged=0)
    grids = {(1, "lvgg"): [point], (1, "sgg"): [point]}
    study = Study(
        source="a.tsv",
        reading=Account(24, 400, 0.0, 0, 0, None, None),
        grids=grids,
        refits=dict.fromkeys(grids, load_summary(tmp_path / "fit.h5")),
        network=fit,
    )
    (tmp_path / "tables").mkdir()
    with blank_figures():
        write_study(study, tmp_path / "report.html")
    page = visit(tmp_path / "report.html")
    expect(page.locator("#tracked")).to_contain_text(f"Factor 1 tracks {STATUS}")
    assert page.locator("#files a").all_text_contents() == ["tables/"]


def words_of(line):
    shell = subprocess.run(
        ["bash", "-c", f"printf '%s\\0' {line}"], capture_output=True, check=True
    )
    return [os.fsdecode(word) for word in shell.stdout.split(b"\0")[:-1]]


def test_a_shell_reads_any_word_back_as_it_was():
    words = ["", "*", "~", "é 字", "a\r\nb\t'\\", "\udcff.csv", "$(echo a)!"]
    line = " ".join(map(shell_word, words))
    assert line.isprintable()
    assert words_of(line) == words


def test_a_page_holds_some_of_very_many_samples_and_tests_them_all(annotated):
    data = record_of(annotated).data
    data = dataclasses.replace(data, table=data.table.take_samples(np.tile(np.arange(400), 15)))
    (view,) = sample_views(with_record(annotated, data=data))
    held = [view.columns["samples"], *(each["values"] for each in view.columns["annotations"])]
    assert set(map(len, held)) == {5000}
    assert max(each.known.sum() for each in view.tracking.tested) == 6000


def treated_table():
    """Two conditions. Only the second has a factor that follows `dose`."""
    table = designs.table_of([[], []], ["a", "<u>b"], 100, p=12)
    random = np.random.default_rng(1)
    dose = random.integers(2, size=200)
    table.iloc[100:, :12] += np.outer(dose[100:], 6 * random.normal(size=12))
    return table.assign(dose=np.where(dose, "high", "low"), batch=["x", "y"] * 100)


def test_a_covariate_is_said_to_be_taken_out_and_no_annotation_to_be_ignored(visit, tmp_path):
    settings = InferSettings(covariates=["batch"])
    found = designs.analysed(infer.analyse, settings, treated_table()[100:], tmp_path)
    page = visit(quick_page(found, tmp_path))
    expect(page.locator("#tracked")).to_contain_text("Factor 1 tracks dose")
    expect(page.locator(".tracking")).to_contain_text("and so not tested: batch.")
    assert "batch (taken out)" in page.locator("#samples-colour option").all_text_contents()
    assert "ignored" not in page.locator("#findings").text_content()


def test_each_condition_has_its_own_samples_and_all_tests_are_counted_together(visit, tmp_path):
    settings = CompareSettings(condition="<u>state")
    found = designs.analysed(compare.analyse, settings, treated_table(), tmp_path)
    with blank_figures():
        write_results(found, tmp_path)
    table = designs.read_tsv(tmp_path / "factor_annotations.tsv")
    assert set(table["condition"][table["tracks"]]) == {"<u>b"}
    wanted = np.minimum(table["p_value"] * len(table), 1)
    np.testing.assert_allclose(table["adjusted_p_value"], wanted)
    page = visit(tmp_path / "report.html")
    expect(page.locator("#tracked")).to_contain_text("In <u>b, factor 1 tracks dose")
    page.select_option("#factor-condition", "1")
    assert page.locator("#samples-legend .name").all_text_contents() == ["high", "low"]
    assert page.locator("#samples-plot .dots path").count() == 100
    designs.assert_inert_on_a_phone(page)
