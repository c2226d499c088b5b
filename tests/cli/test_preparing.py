"""How the commands read, transform, filter and join tables."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import lvgg
from lvgg.analysis import fit, infer, loading
from lvgg.analysis.reporter import Reporter
from lvgg.analysis.settings import FitSettings, InferSettings
from lvgg.cli.main import flag, main
from lvgg.io.settings import ReadSettings
from lvgg.model.base import record_of
from lvgg.preprocessing.prepare import Design
from tests.report.analyses import table_in

QUIET = Reporter(notice=len, warning=len, spelling=flag)


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    """The lipids lack a sample, and run backwards."""
    monkeypatch.chdir(tmp_path)
    random, samples = np.random.default_rng(0), [f"s{i}" for i in range(80)]
    logs = random.normal(size=(80, 26))
    counts = random.poisson(np.exp(0.5 * logs[:, :20] + np.linspace(-1, 6, 20)))
    genes = pd.DataFrame(counts, samples).add_prefix("g")
    genes.T.to_csv("genes.csv", index_label="gene")
    lipids = pd.DataFrame(np.exp(0.7 * logs[:, 20:] + 9), samples).add_prefix("l")
    lipids.assign(age=random.normal(50, 9, 80))[:0:-1].to_csv("lipids.csv", index_label="sample")
    pd.DataFrame(logs[:12, :12], list("abcdefghijkl"), list("mnopqrstuvwx")).to_csv("bare.csv")


def prepared(path, reading, design, reporter=QUIET):
    """The table that a command's method would be given."""

    class Given(Exception):
        pass

    def method(data):
        raise Given(data.table)

    with pytest.raises(Given) as given:
        loading.analysed(path, reading, FitSettings(), reporter, design, method)
    return given.value.args[0]


@pytest.mark.filterwarnings("ignore:no edge passes")
def test_a_join_is_prepared_as_its_tables_are_in_python_and_the_report_says_how(capsys):
    flags = ["--top", "10", "--join", "lipids.csv", "top=4", "--covariates", "age"]
    assert main(["infer", "genes.csv", "--out", "out", *flags]) == 0
    said, page = capsys.readouterr().err, Path("out/report.html").read_text(encoding="utf-8")
    for words in ("Prepared genes: log-cpm, as", "Prepared lipids: log, as", "lacks: 's0'"):
        assert words in said
    for words in ("taken for raw counts", "taken for intensities", "reached 10 reads"):
        assert words in page

    genes, lipids = lvgg.read_table("genes.csv")[1:], lvgg.read_table("lipids.csv")
    age = lipids.pop("age")[genes.index]
    auto = {"transform": "auto", "min_prevalence": "auto"}
    genes = lvgg.prepare_table(genes, top=10, **auto)
    both = lvgg.join_tables({"genes": genes, "lipids": lvgg.prepare_table(lipids, top=4, **auto)})
    found, wanted = lvgg.load("out/network.h5"), lvgg.infer(both, covariates=age)
    assert found.names == wanted.names
    pairs = [(found.names[0], name) for name in found.names[1:]]
    assert_allclose(found.test(pairs)["p_value"], wanted.test(pairs)["p_value"], rtol=1e-6)


def test_infer_can_be_told_to_keep_the_values_and_fit_keeps_them_with_advice():
    as_read = lvgg.read_table("genes.csv")
    plain = InferSettings(transform=["none"], min_prevalence=0)
    assert_allclose(table_in(infer.analyse("genes.csv", ReadSettings(), plain, QUIET)), as_read)
    join = [{"table": "lipids.csv", "ignore": "age"}]
    settings = FitSettings(lambda1=[1e12], lambda2=[np.inf], join=join)
    fitted = fit.analyse("genes.csv", ReadSettings(), settings, QUIET)
    assert_allclose(table_in(fitted).values[:, :20], as_read[1:])
    advice = [text for text in record_of(fitted).warnings if "look like" in text]
    assert "set --transform to log-cpm" in advice[0]
    assert "set transform= (after --join FILE) to log or" in advice[1]


def test_a_doubt_about_the_orientation_stops_the_tests_and_warns_elsewhere(capsys):
    for command in (["infer"], ["compare", "--condition", "x"]):
        assert main([*command, "bare.csv", "--out", "out"]) == 1
        assert "--variables" in capsys.readouterr().err
    assert not Path("out").exists()
    settings = FitSettings(lambda1=[0.5], lambda2=[np.inf])
    fitted = fit.analyse("bare.csv", ReadSettings(), settings, QUIET)
    assert "--variables" in record_of(fitted).warnings[0]
    with pytest.warns(lvgg.DataWarning, match="variables"):
        lvgg.read_table("bare.csv")


@pytest.mark.parametrize("word", ["clr", "fdr=0.1", "top=many"])
def test_a_join_takes_only_flags_for_reading_and_preparing(word, capsys):
    with pytest.raises(SystemExit, match="2"):
        main(["fit", "genes.csv", "--out", "out", "--join", "lipids.csv", word])
    assert word.split("=")[-1] in capsys.readouterr().err


@pytest.mark.parametrize("variables", ["rows", "columns"])
@pytest.mark.parametrize(
    "named", [{"groups": "visit"}, {"conditions": "visit"}, {"covariates": ["age, visit"]}], ids=str
)
@pytest.mark.parametrize("n_texts", [1, 2000])
@pytest.mark.filterwarnings("error")
def test_a_column_that_a_flag_names_may_mix_numbers_and_text(variables, named, n_texts):
    """A single text comes after the rows from which the reader tells each column's kind."""
    visits = [str(i // 4) for i in range(3000 - n_texts)] + ["7b"] * n_texts
    values = pd.DataFrame(np.random.default_rng(0).normal(size=(3000, 12)).round(2))
    frame = values.add_prefix("g").rename(index="s{}".format)
    frame = frame.assign(age=np.arange(3000) % 50 + 0.5) if "covariates" in named else frame
    frame = frame.assign(visit=visits)
    (frame.T if variables == "rows" else frame).to_csv("visits.csv")
    reading = ReadSettings(variables=variables)
    table = prepared("visits.csv", reading, Design(**named))
    assert table.annotations["visit"] == tuple(visits)
    assert_allclose(table.values, values)


def test_only_a_large_text_file_is_announced_with_the_time_that_text_takes(monkeypatch):
    monkeypatch.setattr(loading, "_TEXT_BYTES_A_SECOND", 1)
    np.save("values.npy", np.random.default_rng(0).normal(size=(30, 4)))
    for name, is_text in (("genes.csv", True), ("values.npy", False)):
        notices = []
        reporter = Reporter(notice=notices.append, warning=len, spelling=flag)
        prepared(name, ReadSettings(variables="rows"), Design(), reporter)
        assert notices[0].startswith("Reading 0 MB")
        assert ("plain text" in notices[0]) == is_text
