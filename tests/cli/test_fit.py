"""`lvgg fit`, as a user runs it."""

import json
import os
import pty
import re
import subprocess
import sys
from pathlib import Path

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest

import lvgg
from lvgg.analysis.registry import KINDS
from lvgg.cli.main import main
from tests.cli.json_keys import undescribed_keys

NAMES = ["=1+1", "tab\there", 'a "quote"', "<b>&amp;</b>", *(f"gene{i}" for i in range(4, 20))]
FIXED = ["--lambda1", "0.2", "--lambda2", "0.6"]


@pytest.fixture
def samples():
    """One hidden factor, and the edges 0-1 and 2-3."""
    random = np.random.default_rng(0)
    noise = random.standard_normal((200, 20))
    noise[:, [1, 3]] += noise[:, [0, 2]]
    values = noise + random.standard_normal((200, 1))
    return pd.DataFrame(values, [f"s{i}" for i in range(200)], NAMES)


@pytest.fixture
def run(samples, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    samples.T.to_csv("genes.csv", index_label="gene")

    def run(*arguments, table="genes.csv", out="out"):
        status = main(["fit", table, "--out", out, *arguments])
        return status, *capsys.readouterr()

    return run


def table(name):
    return pd.read_csv(f"out/{name}.tsv", sep="\t")


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_fixed_penalties_give_the_librarys_fit_in_every_output(run, samples):
    status, out, err = run(*FIXED, "--json")
    fit, record = lvgg.fit(samples, 0.2, 0.6), json.loads(out)
    assert status == 0
    assert not undescribed_keys("fit", out)
    assert "200 samples, variables in rows" in err
    assert (record["rank"], record["n_edges"]) == (fit.rank, fit.n_edges)
    assert (record["n_samples"], record["n_variables"], record["converged"]) == (200, 20, True)
    assert record["objective"] == pytest.approx(fit.objective, abs=2e-5)
    assert lvgg.load("out/fit.h5").names == tuple(NAMES)
    assert table("loadings")["variable"].tolist() == ["'=1+1", *NAMES[1:]]
    assert set(table("edges")["source"][:2]) == {"'=1+1", NAMES[2]}
    assert table("scores")["sample"].tolist() == list(samples.index)
    assert np.corrcoef(table("scores")["factor1"], samples.mean(axis=1))[0, 1] > 0.95

    graph = nx.read_graphml("out/network.graphml")
    assert list(graph) == NAMES
    assert graph.edges[NAMES[0], NAMES[1]]["partial_correlation"] > 0.3
    graph = igraph.Graph.Read_GraphML("out/network.graphml")
    assert (graph.vs["name"], graph.ecount()) == (NAMES, fit.n_edges)


def test_with_no_penalties_it_finds_the_planted_network(run):
    status, out, err = run("--stability", "5")
    edges = table("edges")
    assert (status, out) == (0, "")
    assert "chosen by" in err
    assert set(edges["target"][:2]) == {NAMES[1], NAMES[3]}
    assert edges["stability"][:2].tolist() == [1, 1]
    assert table("penalties")["chosen"].sum() == 1
    assert {str(path.relative_to("out")) for path in contents(Path("out"))} <= set(
        KINDS["fit"].files
    )


def test_an_empty_graph_is_a_valid_result(run):
    status, out, _ = run("--lambda1", "100", "--lambda2", "inf", "--json")
    record = json.loads(out)
    assert (status, record["n_edges"], record["rank"], record["lambda2"]) == (0, 0, 0, "inf")
    assert table("edges").empty
    assert table("loadings").shape == (20, 1)
    assert len(nx.read_graphml("out/network.graphml")) == 20


def test_a_covariance_is_fitted_with_its_sample_count(run, samples):
    samples.cov(ddof=0).to_csv("covariance.csv")
    _, out, _ = run(*FIXED, "--json", "--covariance-samples", "200", table="covariance.csv")
    assert json.loads(out)["n_samples"] == 200
    expected = lvgg.fit(samples, 0.2, 0.6).objective
    assert json.loads(out)["objective"] == pytest.approx(expected, abs=2e-5)


def test_a_constant_is_dropped_with_a_notice_and_a_forbidden_edge_stays_out(run, samples, tmp_path):
    samples.assign(flat=3.0).T.to_csv("genes.csv", index_label="gene")
    (tmp_path / "prior.csv").write_text('source,target,weight\n<b>&amp;</b>,"a ""quote""",inf\n')
    _, _, err = run(*FIXED, "--weights", "prior.csv")
    fit = lvgg.load("out/fit.h5")
    assert "constant" in err
    assert fit.names == tuple(NAMES)
    assert fit.sparse[2, 3] == 0 != fit.sparse[0, 1]


def test_weights_as_a_matrix_equal_the_library_s(run, samples):
    weights = pd.DataFrame(np.ones((20, 20)), NAMES, NAMES)
    weights.iloc[0, 1] = weights.iloc[1, 0] = np.inf
    weights.iloc[4, 5] = weights.iloc[5, 4] = 0
    weights.iloc[::-1].to_csv("prior.csv", sep=";", decimal=",")
    assert run(*FIXED, "--weights", "prior.csv")[0] == 0
    fit, wanted = lvgg.load("out/fit.h5"), lvgg.fit(samples, 0.2, 0.6, weights=weights)
    assert fit.sparse[0, 1] == 0 != fit.sparse[4, 5]
    assert fit.objective == pytest.approx(wanted.objective, abs=2e-5)


@pytest.mark.parametrize(
    "settings",
    [{"gamma": 50}, {"criterion": "stars", "instability": 0.15, "subsamples": 3}],
    ids=str,
)
def test_a_criterion_s_settings_reach_it(run, samples, settings):
    flags = [f"--{name}={value}" for name, value in settings.items()]
    chosen = json.loads(run("--lambda2", "0.6", "--json", *flags)[1])["lambda1"]
    assert chosen == pytest.approx(lvgg.select(samples, lambda2=0.6, **settings).fit.lambda1)
    usual = lvgg.select(samples, lambda2=0.6, criterion=settings.get("criterion"))
    assert chosen != pytest.approx(usual.fit.lambda1)


def test_a_column_of_numbers_can_name_the_groups(run, samples):
    samples.assign(patient=np.arange(200) // 4).to_csv("genes.csv")
    status, _, err = run(*FIXED, "--variables", "rows", "--groups", "patient", out="swapped")
    assert (status, err.count('set --variables to "columns"')) == (1, 1)
    _, _, err = run(*FIXED, "--variables", "columns", out="ungrouped")
    assert "'patient'. If one labels the samples, add it to --ignore" in err
    _, _, err = run("--variables", "columns", "--groups", "patient", "--criterion", "ebic")
    assert "eBIC takes the samples to be independent" in err
    assert lvgg.load("out/fit.h5").names == tuple(NAMES)


@pytest.mark.parametrize("label", [np.nan, ""], ids=["number", "text"])
def test_a_missing_group_is_refused_and_never_becomes_one(run, samples, label):
    patients = [label, label, *(i // 4 if label else f"p{i // 4}" for i in range(198))]
    samples.assign(patient=patients).to_csv("genes.csv")
    status, _, err = run("--variables", "columns", "--groups", "patient")
    assert status == 1
    assert "--groups has no label at position 0, and in all for 2 samples ('s0', 's1')" in err


def test_a_sample_sheet_gives_the_groups_whatever_its_order(run, samples):
    patients = np.arange(200) // 4
    sheet = pd.DataFrame({"patient": [*patients, 99]}, [*samples.index, "stray"])
    sheet[::-1].to_csv("sheet.csv", index_label="sample")
    flags = ["--samples", "sheet.csv", "--groups", "patient", "--lambda2", "0.6"]
    status, _, err = run(*flags, "--lambda1", "0.1,0.2")
    assert (status, "stray" in err) == (0, True)
    wanted = lvgg.select(samples, groups=patients, lambda1=[0.1, 0.2], lambda2=0.6).table()
    assert table("penalties")["score"].tolist() == pytest.approx(wanted["score"].tolist(), abs=0.01)


def test_each_enriched_term_names_its_file(run, samples):
    samples[NAMES[10:]] += 2 * np.random.default_rng(1).standard_normal((200, 1))
    random = np.random.default_rng(2).standard_normal((200, 300))
    wider = samples.join(pd.DataFrame(random, samples.index).add_prefix("x"))
    wider.T.to_csv("genes.csv", index_label="gene")
    rest = "\t".join(f"x{i}" for i in range(300))
    for folder in ("go", "kegg"):
        Path(folder).mkdir()
        Path(folder, "sets.gmt").write_text(
            f"{folder}\t\t" + "\t".join(NAMES[10:]) + f"\nrest\t\t{rest}"
        )
    run("--lambda1", "0.4", "--lambda2", "5", "--terms", "go/sets.gmt", "--terms", "kegg/sets.gmt")
    found = table("enrichment").query("term != 'rest'")
    assert set(zip(found["term"], found["annotation"], strict=True)) == {
        ("go", "go/sets.gmt"),
        ("kegg", "kegg/sets.gmt"),
    }
    assert "(kegg/sets.gmt)" in Path("out/report.html").read_text(encoding="utf-8")


def test_a_repair_reaches_the_methods_and_the_report_s_correlations(run):
    C = np.array([[1, 0.9, -0.9], [0.9, 1, 0.9], [-0.9, 0.9, 1]])
    pd.DataFrame(C, list("abc"), list("abc")).to_csv("covariance.csv")
    flags = ["--covariance-samples", "50", "--lambda1", "0.1", "--lambda2", "inf"]
    assert "the --repair option can mend it" in run(*flags, table="covariance.csv")[2]
    assert run(*flags, "--repair", table="covariance.csv")[0] == 0
    page = Path("out/report.html").read_text(encoding="utf-8")
    assert "negative eigenvalues of its correlations were set to zero" in page
    # The eigenvalues are 1.9, 1.9 and -0.8. Without the last, every correlation is of size 1/2.
    shown = json.loads(re.search(r'"correlation":(\[.*?\])', page)[1])
    assert sorted(shown) == [-0.5, 0.5, 0.5]


def test_symbols_beside_the_ids_label_the_nodes(run, samples):
    samples.T.assign(symbol=[f"G{i}" for i in range(20)]).to_csv("genes.csv", index_label="gene")
    run(*FIXED)
    assert nx.read_graphml("out/network.graphml").nodes["gene7"]["label"] == "G7"


def test_too_few_samples_get_a_warning_and_a_way_forward(run, samples):
    samples[:6].T.to_csv("genes.csv", index_label="gene")
    status, _, err = run()
    assert (status, err.count("with only 6 samples")) == (1, 1)
    assert "or the wanted --rank and --n-edges" in err
    assert run("--rank", "1", "--n-edges", "2")[0] == 0


def test_earlier_results_are_replaced_only_when_asked_and_only_by_whole_ones(run, tmp_path):
    run(*FIXED)
    (tmp_path / "out/notes.txt").write_text("mine")
    (tmp_path / "out/enrichment.tsv").write_text("from an earlier run")
    before = contents(tmp_path)
    status, _, err = run(*FIXED)
    assert status == 1
    assert "--overwrite" in err
    assert run("--overwrite", "--top", "0")[0] == 1
    assert contents(tmp_path) == before
    assert run("--lambda1", "0.3", "--lambda2", "0.6", "--overwrite")[0] == 0
    assert lvgg.load("out/fit.h5").lambda1 == 0.3
    assert (tmp_path / "out/notes.txt").exists()
    assert not (tmp_path / "out/enrichment.tsv").exists()


@pytest.mark.parametrize(
    ("arguments", "where", "cause"),
    [
        ([], {"table": "absent.csv"}, "absent.csv"),
        ([], {"out": "genes.csv"}, "is a file"),
        ([*FIXED, "--rank", "2"], {}, "nothing to choose"),
        ([*FIXED, "--transform", "cube"], {}, "cube"),
        ([*FIXED, "--tol", "-1"], {}, "tol"),
        ([*FIXED, "--weights", "genes.csv"], {}, "nor a square matrix"),
        ([*FIXED, "--stability", "1"], {}, "stability must be"),
        (["--groups", "batch"], {}, "batch"),
    ],
)
def test_an_error_is_one_message_and_leaves_nothing(run, tmp_path, arguments, where, cause):
    status, out, err = run(*arguments, **where)
    assert (status, out, err.count("error:")) == (1, "", 1)
    assert cause in err.splitlines()[-1]
    assert [path.name for path in tmp_path.iterdir()] == ["genes.csv"]


@pytest.mark.slow
def test_progress_shows_on_a_terminal_and_standard_output_stays_json(run):
    ours, theirs = pty.openpty()
    command = [sys.executable, "-m", "lvgg", "fit", "genes.csv", "--out", "out", "--json", *FIXED]
    environment = {**os.environ, "TERM": "xterm"}
    out = subprocess.run(
        command, stdout=subprocess.PIPE, stderr=theirs, env=environment, check=True
    )
    assert b"GiB] fitting" in os.read(ours, 100_000)
    assert json.loads(out.stdout)["rank"] > 0
