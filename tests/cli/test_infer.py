"""`lvgg infer`, as a user runs it."""

import json
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import lvgg
from lvgg.analysis.registry import KINDS
from lvgg.cli.main import main
from tests.cli.json_keys import undescribed_keys

NAMES = ["=1+1", "tab\there", 'a "quote"', "<b>&amp;</b>", *(f"gene{i}" for i in range(4, 20))]
PLANTED = {(NAMES[0], NAMES[1]), (NAMES[2], NAMES[3])}
MEASURES = ["partial_correlation", "lower", "upper", "p_value", "q_value", "score"]


@pytest.fixture
def samples():
    """One hidden factor, and the planted edges."""
    random = np.random.default_rng(0)
    values = random.standard_normal((120, 20))
    values[:, [1, 3]] += values[:, [0, 2]] * [1, -1]
    values += random.standard_normal((120, 1))
    return pd.DataFrame(values, [f"s{i}" for i in range(120)], NAMES)


@pytest.fixture
def sheet(samples):
    columns = {
        "batch": list("abc") * 40,
        "age": np.random.default_rng(1).normal(50, 9, 120),
        "donor": np.arange(120) // 2,
        "site": "Oslo",
        "sex": ["", *"FM" * 59, "F"],
    }
    return pd.DataFrame(columns, samples.index)


@pytest.fixture
def run(samples, sheet, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    samples.T.to_csv("genes.csv", index_label="gene")
    sheet[::-1].to_csv("sheet.csv", index_label="sample")

    def run(*arguments, table="genes.csv"):
        status = main(["infer", table, "--out", "out", *arguments])
        return status, *capsys.readouterr()

    return run


def table(name):
    return pd.read_csv(f"out/{name}.tsv", sep="\t")


def page():
    return Path("out/report.html").read_text(encoding="utf-8")


def written():
    return {str(path.relative_to("out")) for path in Path("out").rglob("*") if path.is_file()}


def assert_same_pairs(found, wanted):
    inert = wanted.replace("=1+1", "'=1+1")
    pd.testing.assert_frame_equal(found, inert, check_dtype=False, rtol=1e-4)


def test_every_output_holds_the_library_s_network(run, samples):
    status, out, err = run("--fdr", "0.01", "--json")
    network, record = lvgg.infer(samples, fdr=0.01), json.loads(out)
    assert (status, record["fdr"], record["rank"], record["n_edges"]) == (0, 0.01, 1, 2)
    assert "Edges: 2 at a false discovery rate of 0.01. Hidden factors: 1." in err
    assert written() == set(KINDS["infer"].files) - {"enrichment.tsv", "factor_annotations.tsv"}
    assert list(table("edges")) == ["source", "target", *MEASURES]
    assert_same_pairs(table("edges"), network.edges())
    assert_same_pairs(table("top_pairs"), network.top(190))
    assert set(lvgg.load("out/network.h5").edges().set_index(["source", "target"]).index) == PLANTED
    assert table("loadings")["variable"].tolist() == ["'=1+1", *NAMES[1:]]
    assert np.corrcoef(table("scores")["factor1"], samples.mean(axis=1))[0, 1] > 0.95

    graph = nx.read_graphml("out/network.graphml")
    assert (list(graph), set(graph.edges)) == (NAMES, PLANTED)
    for edge in network.edges().to_dict("records"):
        ends = edge.pop("source"), edge.pop("target")
        assert graph.edges[ends] == pytest.approx(edge, rel=1e-4, abs=0)


def test_missing_values_covariates_and_groups_reach_the_tests_and_the_methods(run, samples, sheet):
    samples[NAMES[4:6]] += 3 * (sheet[["batch"]] == "a").to_numpy()
    # Filled with their means, these two would be joined.
    samples.loc[samples.mean(axis=1) > 0.3, NAMES[6:8]] = np.nan
    samples.assign(echo=sheet["age"]).T.to_csv("genes.csv", index_label="gene")
    flags = ["--covariates", "batch, age", "--covariates", "site", "--groups", "donor"]
    status, out, err = run("--samples", "sheet.csv", *flags, "--fdr", "0.01", "--json")
    wanted = lvgg.infer(samples, 0.01, sheet[["batch", "age"]], sheet["donor"])
    assert (status, json.loads(out)["n_edges"]) == (0, 2)
    assert not undescribed_keys("infer", out)
    assert_same_pairs(table("top_pairs"), wanted.top(190))
    assert table("loadings")["variable"].tolist()[1:] == NAMES[1:]
    assert "Covariates: 'batch' (as 3 categories), 'age' (as a number)." in err
    warnings = json.loads(out)["warnings"]
    assert len(warnings) == err.count("Warning: ") == 2
    assert ("'site'" in warnings[0], "'echo'" in warnings[1]) == (True, True)
    for said in ("2 warnings", "regressed out: batch", "60 groups by donor", "left unfilled"):
        assert said in page()


def test_the_table_s_own_columns_can_be_covariates_and_terms_are_tested(run, samples, sheet):
    random = np.random.default_rng(2)
    others = pd.DataFrame(random.standard_normal((120, 200)), samples.index).add_prefix("x")
    own = sheet[["batch", "age"]].rename(columns={"age": "age, years"})
    samples.join([others, own]).to_csv("genes.csv")
    sets = [["moved", "", *NAMES[4:]], ["rest", "", *others]]
    Path("sets.gmt").write_text("\n".join(map("\t".join, sets)))
    flags = ["--covariates", "age, years", "--covariates", "batch", "--terms", "sets.gmt"]
    _, out, _ = run("--variables", "columns", "--rank", "1", "--json", *flags)
    assert json.loads(out)["n_variables"] == 220
    assert json.loads(out)["covariates"] == [
        {"name": "age, years", "categories": None},
        {"name": "batch", "categories": 3},
    ]
    assert table("enrichment")["term"].tolist() == ["moved"]
    assert "The number of hidden factors, 1, was set in advance." in page()


def test_a_covariance_is_tested_without_the_steps_that_need_samples(run, samples):
    samples.cov().to_csv("covariance.csv")
    assert run("--covariance-samples", "120", table="covariance.csv")[0] == 0
    assert_same_pairs(table("edges"), lvgg.infer_from_covariance(samples.cov(), 120).edges())
    assert "scores.tsv" not in written()
    assert "normal scores" not in page()


def test_too_few_samples_give_a_result_and_a_next_step(run, samples):
    samples[:4].T.to_csv("genes.csv", index_label="gene")
    status, _, err = run()
    assert (status, len(table("edges")), len(table("top_pairs"))) == (0, 0, 190)
    assert list(table("edges")) == ["source", "target", *MEASURES]
    assert "top_pairs.tsv" in err
    assert "raise --fdr" in err
    assert "raise --fdr" in page()


@pytest.mark.parametrize(
    ("arguments", "causes"),
    [
        ("--fdr 5", ["--fdr", "at most 1"]),
        ("--rank 99", ["--rank", "at most"]),
        ("--covariates batch", ["--covariates", "'batch'", "--samples"]),
        ("--groups donor", ["--groups", "'donor'", "--samples"]),
        ("--samples sheet.csv --covariates age,bach", ["--covariates", "'bach'", "'batch'"]),
        ("--samples sheet.csv --covariates sex", ["'sex'", "'s0'"]),
        ("--samples sheet.csv --groups site", ["--groups", "one label"]),
        ("--samples absent.csv", ["absent.csv"]),
        ("--top 1", ["two variables"]),
    ],
)
def test_an_error_names_its_cause_and_leaves_nothing(run, tmp_path, arguments, causes):
    status, out, err = run(*arguments.split())
    assert (status, out, err.count("error:")) == (1, "", 1)
    assert [cause for cause in causes if cause not in err.splitlines()[-1]] == []
    assert {path.name for path in tmp_path.iterdir()} == {"genes.csv", "sheet.csv"}


def test_a_covariance_refuses_covariates(run, samples):
    samples.cov().to_csv("covariance.csv")
    _, _, err = run("--covariance-samples", "120", "--covariates", "age", table="covariance.csv")
    assert "error: --covariates needs the samples" in err


def test_each_command_replaces_the_other_s_results_and_spares_the_user_s(run):
    fit = ["fit", "genes.csv", "--out", "out", "--lambda1", "0.2", "--lambda2", "inf"]
    assert main(fit) == 0
    Path("out/notes.txt").write_text("mine")
    assert "add --overwrite" in run()[2]
    assert run("--overwrite", "--rank", "0")[0] == 0
    assert written() - set(KINDS["infer"].files) == {"notes.txt"}
    assert main([*fit, "--overwrite"]) == 0
    assert written() - set(KINDS["fit"].files) == {"notes.txt"}


def test_the_help_lists_infer_first(capsys):
    with pytest.raises(SystemExit, match="0"):
        main(["--help"])
    listing = capsys.readouterr().out
    assert listing.index("    infer ") < listing.index("    fit ")
