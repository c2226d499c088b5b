"""What the page of a fit says. test_browser.py covers what it does."""

import dataclasses
import math
from xml.etree import ElementTree

import numpy as np
import pytest

import lvgg
from lvgg.model.base import record_of
from lvgg.model.criterion import Criterion
from lvgg.model.record import Search
from lvgg.report.page import write_page
from lvgg.report.pages.fit import methods_of
from lvgg.report.sections.references import Work
from lvgg.storage.fits import load_summary
from lvgg.study.cv.grid import GridPoint
from lvgg.study.normalise import Account
from lvgg.study.report.study import Study, write_study
from lvgg.study.report.tables import comparison_table
from lvgg.utils.wording import number
from tests.report.analyses import analysis_of, with_data
from tests.report.pages import blank_figures, text_in

READING = Account(2, 9, 0.0, 0, 0, None, None)


@pytest.fixture
def text_of(tmp_path):
    def text(subject, **options):
        write = write_study if isinstance(subject, Study) else write_page
        write(subject, tmp_path / "report.html", **options)
        return text_in(tmp_path / "report.html")

    return text


def pair(lambda1):
    return lvgg.solve(np.array([[1, 0.5], [0.5, 1]]), lambda1, math.inf)


def test_the_page_gives_findings_methods_and_licences_and_saves_figures(
    analysis, text_of, tmp_path
):
    fit, folder = analysis, tmp_path / "new" / "figures"
    text = text_of(analysis, figures=folder)
    findings = text[: text.index("The network")]
    assert f"{fit.n_edges} edges and 2 hidden factors among 24 variables" in findings
    assert "λ₁ = 0.1 and λ₂ = 0.6, chosen by the extended BIC" in findings
    assert findings.index("1 warning") < findings.index("The data were")
    assert "The optimisation was solved" in findings
    assert "That does not show that the data were read correctly" in findings
    assert "1 of 4 candidates did not converge" in findings
    assert all(
        sentence in findings
        for sentence in [
            "The 24 variables of highest variance were kept.",
            "<i>note</i>",
            *record_of(analysis).warnings,
        ]
    )
    assert "among 4 candidates by the extended BIC" in text
    assert "with gamma = 0.5 (Foygel and Drton 2010)" in text
    assert "Foygel R, Drton M (2010)" in text
    assert "Friedman" not in text
    assert "The Cytoscape Consortium" in text
    assert text.count("Mike Bostock") == 4
    for name in ("penalties", "correlation", "factors"):
        assert (folder / f"{name}.png").read_bytes().startswith(b"\x89PNG")
        assert ElementTree.parse(folder / f"{name}.svg").getroot().tag.endswith("svg")


@blank_figures()
def test_a_gap_above_the_tolerance_is_not_called_certified(text_of):
    fit = dataclasses.replace(pair(0.1), gap=0.5, converged=True)
    text = text_of(analysis_of(fit))
    assert "Not certified." in text
    assert "was solved" not in text
    assert "stopped at a duality gap of 0.5, above the tolerance of 2e\N{MINUS SIGN}06" in text


def test_one_variable_and_a_search_with_no_score_still_get_a_page(text_of):
    covariance = np.ones((1, 1))
    grid = {"lambda1": [0.1], "lambda2": [1.0], "score": [math.nan], "converged": [True]}
    fit = lvgg.solve(covariance, 0.1, 1.0)
    text = text_of(analysis_of(fit, source="\udcff.csv", search=Search(Criterion("target"), grid)))
    assert "0 edges and 0 hidden factors among 1 variable " in text


@blank_figures()
def test_a_study_marks_unconverged_fits_and_grid_edges_beside_the_published_ones(text_of, tmp_path):
    lvgg.save(dataclasses.replace(pair(0.1), held_out_score=1.0), tmp_path / "fit.h5")
    good = load_summary(tmp_path / "fit.h5")
    grids = {
        (1, "lvgg"): [GridPoint(0.1, 0.2, 1.0, 0.1, 0.0, 2.0, 1.0, folds=3, unconverged=2)],
        (1, "sgg"): [
            GridPoint(0.1, math.inf, 1.0, 0.1, 0.0, 2.0, 0.0, folds=3, unconverged=0),
            GridPoint(0.2, math.inf, 2.0, 0.1, 0.0, 2.0, 0.0, folds=3, unconverged=0),
        ],
    }
    refits, fits = dict.fromkeys(grids, good), [dataclasses.replace(good, converged=False)]
    text = text_of(Study(source="a.tsv", reading=READING, fits=fits, grids=grids, refits=refits))
    assert "3 of 12 fits did not converge" in text
    assert text.count("not converged") == 3
    assert "Split 1, SGG: the best penalties lie on the grid's edge" in text
    assert all(published in text for published in ["9793.3451", "2843.5"])
    assert "Table 1" not in text
    (row,) = comparison_table(grids, refits).itertuples()
    assert (row.lvgg_converged, row.sgg_converged, row.sgg_on_grid_edge) == (False, True, True)


@blank_figures()
def test_a_given_penalty_and_a_gap_of_zero_are_said_plainly(text_of):
    text = text_of(analysis_of(dataclasses.replace(pair(100), gap=0.0)))
    assert "This fit has λ₁ = 100, as given, so no other values were tried." in text
    assert "certified to be the best possible, up to rounding." in text


@pytest.mark.parametrize("weighted", [False, True])
def test_the_methods_say_what_prior_weights_did(weighted):
    fit = dataclasses.replace(pair(0.1), weighted=weighted)
    text = methods_of(analysis_of(fit)).paragraph
    assert ("multiplied λ₁ entry by entry; an infinite weight forbids an edge" in text) == weighted


@pytest.mark.parametrize(
    ("name", "cited"), [("ebic", [Work.FOYGEL]), ("stars", [Work.LIU_STARS]), ("cv", [])]
)
def test_the_references_follow_the_criterion_and_never_the_user_s_text(name, cited):
    fit = analysis_of(pair(0.1), search=Search(Criterion(name), {"converged": [True]}))
    read = dataclasses.replace(record_of(fit).data.provenance, ignored=(Work.WANG.citation,))
    methods = methods_of(with_data(fit, provenance=read))
    assert set(methods.references) == {work.reference for work in [Work.FRIEDMAN, *cited]}


def test_only_a_share_that_would_round_to_zero_is_given_as_a_bound():
    shown = [number(share, ".1%") for share in (0, 0.0004, 0.0006)]
    assert shown == ["0.0%", "under 0.1%", "0.1%"]
    assert number(0.004, ".0%") == "under 1%"
