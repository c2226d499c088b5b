"""`lvgg.write_report`, on results that were loaded, made in Python or left by a release."""

import math
import pickle
import re
from contextlib import nullcontext
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

import lvgg
from lvgg.analysis.registry import KINDS
from lvgg.cli.main import main
from tests.report.browsing import column, drawn
from tests.report.designs import read_tsv
from tests.report.pages import blank_figures, files_in, text_in

RELEASE = Path(__file__).parents[1] / "release/0d08fae"
SIDES, DONORS = np.arange(160) % 2, np.arange(160) // 4
COMMANDS = {
    "infer": "infer --covariates age --groups donor --rank 1",
    "compare": "compare --condition side --covariates age --groups donor",
    "fit": "fit --lambda1 0.15,0.3 --lambda2 0.5 --stability 3",
    "joint": "fit --condition side --lambda1 0.15,0.3 --lambda2 0.5 --coupling 0.05",
}


def made_up_samples():
    """One factor, the edge 0-1, and the edge 2-3 on side 1 alone."""
    random = np.random.default_rng(0)
    values = random.normal(size=(160, 10))
    values[:, 1] += values[:, 0]
    values[:, 3] += 2 * SIDES * values[:, 2]
    return values + random.normal(size=(160, 1))


SAMPLES = made_up_samples()
COVARIANCE = np.cov(SAMPLES.T)


@pytest.fixture(autouse=True)
def _blank_figures(request):
    with nullcontext() if "drawn" in request.node.name.partition("[")[2] else blank_figures():
        yield


@pytest.fixture(scope="module")
def fit():
    return lvgg.solve([[1.0, 0.6], [0.6, 1.0]], 0.2, math.inf)


def assert_says(page, said, unsaid=()):
    text = text_in(page)
    assert [words for words in said if words not in text] == []
    assert [words for words in unsaid if words in text] == []
    assert re.findall(r".{0,30}(?:None|\bnan\b|\b0 samples).{0,30}", text) == []


@pytest.mark.parametrize("figures", ["blank", pytest.param("drawn", marks=pytest.mark.slow)])
@pytest.mark.parametrize("kind", KINDS)
def test_a_loaded_file_gives_the_folder_that_its_command_wrote(
    kind, figures, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    frame = pd.DataFrame(SAMPLES.copy()).add_prefix("g").rename(index="s{}".format)
    frame.iloc[::17, 5] = np.nan
    genes = frame.assign(flat=1.0).T
    genes.assign(symbol=genes.index.str.upper()).to_csv("genes.csv", index_label="gene")
    sheet = {"side": SIDES, "donor": DONORS, "age": np.linspace(20, 70, 160) % 7}
    sheet["size"] = SAMPLES.mean(axis=1)
    pd.DataFrame(sheet, frame.index).to_csv("sheet.csv", index_label="sample")
    Path("sets.gmt").write_text("low\t\tg0\tg1\tg2\tg3\tg4\nhigh\t\tg5\tg6\tg7\tg8\tg9\n")
    flags = "genes.csv --samples sheet.csv --terms sets.gmt --out first"
    assert main([*COMMANDS[kind].split(), *flags.split()]) == 0

    first, second, stored = Path("first"), Path("second"), KINDS[kind].stored
    assert lvgg.write_report(lvgg.load(first / stored), "second") == second / "report.html"
    assert files_in(second) == files_in(first) >= {"enrichment.tsv", "factor_annotations.tsv"}
    # A fit's scores are a product whose last digit depends on the table's order in memory.
    of_scores = {"scores.tsv", "factor_annotations.tsv"}
    for name in of_scores:
        tables = read_tsv(second / name), read_tsv(first / name)
        pd.testing.assert_frame_equal(*tables, rtol=1e-10, atol=0)
    for name in sorted(files_in(first) - {stored, *of_scores}):
        assert (second / name).read_bytes() == (first / name).read_bytes(), name
    assert_says(second / "report.html", ["genes.csv", "tracks size", "Constant variables", flags])


@pytest.mark.filterwarnings("ignore::lvgg.DataWarning")
@pytest.mark.parametrize(
    ("make", "said", "unsaid"),
    [
        pytest.param(
            lambda: lvgg.infer(SAMPLES),
            ["10 variables measured in 160 samples.", "joins 2 and 3", "was found from the data"],
            ["Groups", "does not hold"],
            id="plain array",
        ),
        pytest.param(
            lambda: lvgg.infer(SAMPLES, groups=DONORS, rank=1),
            ["40 groups of samples.", "fell into 40 groups, and", "was set in advance"],
            ["found from the data"],
            id="groups",
        ),
        pytest.param(
            lambda: lvgg.infer_from_covariance(COVARIANCE, 160),
            ["a covariance matrix of 10 variables measured in 160", "no samples to plot"],
            ["scores.tsv", "does not hold"],
            id="tested covariance",
        ),
        pytest.param(
            lambda: lvgg.solve(COVARIANCE, 0.2, 0.5),
            ["a covariance matrix of 10 variables.", "We set λ₁ = 0.2 and λ₂ = 0.5."],
            ["scores.tsv", "does not hold"],
            id="fitted covariance",
        ),
        pytest.param(
            lambda: lvgg.select(SAMPLES, groups=DONORS, lambda1=[0.15, 0.3], lambda2=0.5),
            ["among 2 candidates by 5-fold cross-validation by groups", "penalties.tsv"],
            ["as given"],
            id="selection",
        ),
        pytest.param(
            lambda: lvgg.compare(SAMPLES, SIDES, groups=DONORS),
            ["2 conditions: 0 (80 samples) and 1 (80 samples).", "between 2 and 3 (gained)"],
            ["By ", "with the same"],
            id="conditions",
        ),
        pytest.param(
            lambda: lvgg.fit_joint(SAMPLES, SIDES, 0.2, 0.5, 0.05),
            ["0 (80 samples) and 1 (80 samples)", "weighted by its number of samples", "as given"],
            ["By "],
            id="joint",
        ),
        pytest.param(
            lambda: lvgg.solve_joint({"a": COVARIANCE, "b": 1.1 * COVARIANCE}, 0.2, 0.5, 0.05),
            ["2 covariance matrices of 10 variables.", "2 conditions: a and b.", "equal weights"],
            ["a covariance matrix", "number of samples", "own means", "Samples"],
            id="joint covariances",
        ),
    ],
)
def test_a_result_made_in_python_gets_a_true_page(make, said, unsaid, tmp_path):
    result = make()
    page = lvgg.write_report(result, tmp_path / "out")
    assert_says(page, [*said, f"with lvgg {lvgg.__version__}"], [*unsaid, "Command"])
    wanted = (result.fit if isinstance(result, lvgg.Selection) else result).edges()
    assert len(wanted) > 0
    edges = read_tsv(page.with_name("edges.tsv"))
    pd.testing.assert_frame_equal(edges, wanted, check_dtype=False, check_exact=True)


@pytest.mark.parametrize(
    ("name", "said"),
    [
        ("fit.h5", ["in 80 samples", "does not say how they were chosen", "We used λ₁ = 0.328804"]),
        ("network.h5", ["age (as a number)", "60 groups", "number of hidden factors was 1."]),
        ("changes.h5", ["liver (60 samples) and lung (60 samples)", "hidden factors were 1, 1."]),
        ("joint.h5", ["We used λ₁ = 0.2, λ₂ = 0.5 and a coupling of 0.1."]),
    ],
)
def test_a_file_of_an_earlier_release_gets_a_page_that_works(name, said, visit, tmp_path):
    result = lvgg.load(RELEASE / name)
    path = lvgg.write_report(result, tmp_path / "out")
    page, edges = visit(path), result.edges()
    assert drawn(page, "edge") == len(edges) > 0
    assert column(page, 2) == list(edges["target"])
    page.fill("#search", edges["source"][0])
    expect(page.locator("#side-title")).to_have_text(edges["source"][0])
    # The file does not know which variables were dropped.
    page.fill("#search", "absent")
    expect(page.locator("#search-notes")).to_contain_text("absent")
    expect(page.locator("#search-notes")).not_to_contain_text("Not among the file's")
    assert_knows_no_history(path, said)


@pytest.mark.parametrize(
    "path",
    sorted(set(RELEASE.glob("*.pickle")) - {RELEASE / "factors.pickle"}),
    ids=lambda p: p.stem,
)
def test_a_pickle_of_an_earlier_release_gets_a_page_that_opens(path, visit, tmp_path):
    page = lvgg.write_report(pickle.loads(path.read_bytes()), tmp_path / "out")
    expect(visit(page).locator("h1")).to_contain_text("edge")
    assert_knows_no_history(page)


def assert_knows_no_history(page, said=()):
    unsaid = ["as given", "We set", "We chose", "chosen by", "no other values", "in advance"]
    unsaid += ["found from the data", "plain correlation", "no annotation", "with lvgg 0"]
    assert_says(page, [*said, "The result does not hold that table"], unsaid)


def test_results_are_replaced_only_when_asked_and_other_files_stay(fit, tmp_path):
    lvgg.write_report(lvgg.load(RELEASE / "network.h5"), tmp_path)
    (tmp_path / "notes.txt").write_text("mine")
    before = {name: (tmp_path / name).read_bytes() for name in files_in(tmp_path)}
    with pytest.raises(ValueError, match="exists: choose another folder, or add overwrite"):
        lvgg.write_report(fit, tmp_path)
    assert {name: (tmp_path / name).read_bytes() for name in files_in(tmp_path)} == before
    lvgg.write_report(fit, tmp_path, overwrite=True)
    assert files_in(tmp_path) - set(KINDS["fit"].files) == {"notes.txt"}
    assert lvgg.load(tmp_path / "fit.h5").n_variables == 2


def test_a_folder_that_is_a_file_is_refused_and_kept(fit, tmp_path):
    (tmp_path / "out").write_text("mine")
    with pytest.raises(ValueError, match=r"must be a folder, and .*out is a file"):
        lvgg.write_report(fit, tmp_path / "out", overwrite=True)
    assert (files_in(tmp_path), (tmp_path / "out").read_text()) == ({"out"}, "mine")


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: "network.h5", "takes a result of lvgg.* got a str"),
        (lambda: pd.DataFrame(SAMPLES), "got a DataFrame"),
        (lambda: lvgg.LatentGraphicalLasso(), "got a LatentGraphicalLasso"),
        (lambda: lvgg.load(RELEASE / "joint.h5").fits[0], "takes a whole joint fit"),
    ],
    ids=["name", "samples", "unfitted estimator", "part"],
)
def test_what_is_no_whole_result_is_refused_before_anything_is_written(make, cause, tmp_path):
    with pytest.raises(ValueError, match=cause):
        lvgg.write_report(make(), tmp_path / "out")
    assert list(tmp_path.iterdir()) == []
