"""The stage, against direct calls of `lvgg.infer`."""

import html
import re

import numpy as np
import pandas as pd
import pytest

import lvgg
from lvgg.cli.main import main
from lvgg.errors import InputError, spelt
from lvgg.io.read import read_file
from lvgg.io.settings import ReadSettings
from lvgg.study.config import describing_columns
from lvgg.study.infer import COLUMNS, infer_stage, read_outcome, write_outcome
from lvgg.study.normalise import normalise
from lvgg.study.report.study import Study, two_networks, write_study
from lvgg.study.spelling import infer_key, study_key

READING = ReadSettings(variables="columns")
pytestmark = pytest.mark.filterwarnings("ignore::lvgg.DataWarning")


@pytest.fixture
def genes():
    random = np.random.default_rng(0)
    values = random.normal(size=(120, 12)) + random.normal(size=(120, 1))
    values[:, 1] += values[:, 0]
    values[:, 3] -= values[:, 2]
    return pd.DataFrame(values).add_prefix("g").add_prefix("s", axis=0).round(4)


@pytest.fixture
def stage(tmp_path):
    """Runs the stage on a frame, and returns the study that its files give."""

    def stage(frame, transform=(), **options):
        source, files = tmp_path / "genes.csv", [tmp_path / name for name in ("h5", "json", "tsv")]
        frame.to_csv(source, index_label="sample")
        settings = {
            "infer": {"covariates": None, "groups": None, **options},
            "data": {"samples": None},
        }
        aside = describing_columns(settings)
        _, account = normalise(read_file(source, READING), transform=transform, aside=aside)
        outcome = infer_stage(source, READING, transform=transform, max_missing=1.0, **options)
        write_outcome(outcome, *files)
        assert list(pd.read_csv(files[2], sep="\t")) == COLUMNS
        return Study(source="genes.csv", reading=account, tested=read_outcome(*files[:2]))

    return stage


def assert_same(study, wanted):
    network = study.tested.network
    assert (network.names, network.n_samples) == (wanted.names, wanted.n_samples)
    assert wanted.n_edges > 0
    pd.testing.assert_frame_equal(network.edges(), wanted.edges(), atol=1e-4)


def text_of(study, folder):
    write_study(study, folder / "report.html")
    page = (folder / "report.html").read_text(encoding="utf-8")
    return " ".join(html.unescape(re.sub(r"<[^>]*>", "", page)).split())


def test_missing_values_stay_unfilled_and_an_empty_sample_does_not_count(stage, genes):
    genes.iloc[:30, 4:6] = genes.iloc[-1] = np.nan
    study = stage(genes, fdr=0.2, rank=1)
    assert_same(study, lvgg.infer(genes[:-1], fdr=0.2, rank=1))
    assert "dropped 1 sample with no values" in study.tested.warnings[0]


def test_a_numeric_column_serves_as_the_file_has_it_and_is_not_tested(stage, genes):
    known = pd.DataFrame({"lot": np.arange(120) % 3 + 1, "mouse": np.arange(120) // 2 + 1})
    frame = (2**genes).join(known.set_axis(genes.index))
    study = stage(frame, transform="log", covariates=["lot"], groups="mouse")
    assert_same(study, lvgg.infer(genes, covariates=known[["lot"]].astype(str), groups=known.mouse))


@pytest.mark.parametrize("lowest", [0, -50_000], ids=["positive", "negative"])
def test_counts_with_a_covariate_column_give_what_the_command_gives(stage, genes, tmp_path, lowest):
    dose = lowest + np.random.default_rng(1).uniform(0, 100_000, 120).round(1)
    counts = (100 * 2**genes).round().assign(dose=dose)
    study = stage(counts, transform="log-cpm", covariates=["dose"])
    flags = ["--variables", "columns", "--transform", "log-cpm", "--min-prevalence", "0"]
    words = ["infer", str(tmp_path / "genes.csv"), *flags, "--covariates", "dose"]
    assert main([*words, "--out", str(tmp_path / "out")]) == 0
    wanted = lvgg.load(tmp_path / "out/network.h5").edges()
    assert len(wanted) > 0
    pd.testing.assert_frame_equal(study.tested.network.edges(), wanted, check_exact=True)
    assert study.reading.n_variables == 12


def test_only_a_name_that_may_be_a_column_of_the_table_reaches_the_other_stages(tmp_path):
    (tmp_path / "sheet.csv").write_text("sample,batch,age\na,x,1\nb,y,2\n")
    infer = {"covariates": ["batch", "lot", "dose"], "groups": "mouse"}
    data = {"samples": tmp_path / "sheet.csv", "ignore": ["lot"]}
    assert describing_columns({"infer": infer, "data": data}) == ["dose", "mouse"]
    assert describing_columns({"infer": None, "data": data}) == []


def test_an_unknown_name_is_refused_under_its_key(stage, genes):
    with pytest.raises(InputError) as refusal:
        stage(genes, groups="mouse")
    assert re.match(r"for infer\.groups, .* no annotation 'mouse'", spelt(refusal.value, infer_key))
    assert (infer_key("fdr"), study_key("fdr")) == ("infer.fdr", "biology.fdr")


@pytest.mark.parametrize(("n", "p"), [(120, 1), (2, 2), (3, 2), (4, 2), (2, 12), (3, 12)])
def test_a_tiny_table_gets_a_report_with_a_warning(stage, genes, tmp_path, n, p):
    assert "Tested network: " in text_of(stage(genes.iloc[:n, :p], p=1000), tmp_path)


@pytest.mark.parametrize("kind", ["two levels", "never seen together", "repeated samples"])
def test_an_awkward_table_gets_finite_tests_and_a_report(stage, genes, tmp_path, kind):
    genes = genes.iloc[:12, :6].copy()
    if kind == "two levels":
        genes[:] = np.eye(12, 6)
    elif kind == "never seen together":
        genes.iloc[:6, :3] = genes.iloc[6:, 3:] = np.nan
    else:
        genes[:] = genes.to_numpy()[np.arange(12) % 2]
    study = stage(genes)
    assert study.tested.network.top(15)["q_value"].between(0, 1).all()
    assert "Tested network: " in text_of(study, tmp_path)


def test_with_no_edge_the_report_lists_leads_and_spells_the_config_s_keys(stage, genes, tmp_path):
    text = text_of(stage(genes.iloc[:, 4:], fdr=1e-6), tmp_path)
    assert "raise infer.fdr" in text
    assert "No pair is significant" in text
    assert "ross-validated" not in text


def test_shared_edges_are_counted_whichever_way_round_they_are_listed(stage, genes):
    tested = stage(genes.drop(columns="g11"), fdr=1e-3, rank=1).tested
    weights = pd.DataFrame(1e3, genes.columns, genes.columns)
    for pair in (["g0", "g1"], ["g4", "g5"], ["g10", "g11"]):
        weights.loc[pair, pair] = 1
    backwards = genes.columns[::-1]
    weights = weights.loc[backwards, backwards].to_numpy()
    fit = lvgg.fit(genes[backwards], 0.01, np.inf, weights=weights)
    both = two_networks(tested, fit, rows=5)
    assert (fit.n_edges, both["n_testable"], both["n_shared"]) == (3, 2, 1)
    assert {row["source"]: row["chosen"] for row in both["best"]} == {"g0": True, "g2": False}
