"""The tested network in real runs."""

import numpy as np
import pandas as pd
import pytest

import lvgg
from lvgg.model.base import record_of
from lvgg.store import load_table
from tests.cli import studies
from tests.workflow.runs import TINY, genes, jobs, run, table


def pairs(edges):
    return set(map(frozenset, zip(edges.source, edges.target, strict=True)))


def page_of(folder):
    return " ".join((folder / "results/report.html").read_text(encoding="utf-8").split())


def test_the_report_sets_it_beside_the_cross_validated_network_of_the_same_variables(finished):
    network = lvgg.load(finished / "results/inference/network.h5")
    assert network.names == lvgg.load(finished / "results/network/fit.h5").names
    shared = pairs(table(finished, "tested_edges")) & pairs(table(finished, "edges"))
    assert frozenset({"g0", "g1"}) in shared
    findings = page_of(finished).partition('id="findings"')[2].partition("</section>")[0]
    assert f"the two share {len(shared)} edge" in findings


@pytest.mark.slow
def test_it_runs_without_cv_on_missing_values_and_a_sample_sheet(empty):
    samples = genes()
    samples.iloc[:5, 3] = np.nan
    samples.T.to_csv(empty / "genes.tsv", sep="\t", index_label="gene")
    sheet = pd.DataFrame({"site": list("abc") * 15}, samples.index)
    sheet[::-1].to_csv(empty / "sheet.csv", index_label="id")
    infer = {"fdr": 0.2, "covariates": "site"}
    output = run(empty, data={"samples": "sheet.csv"}, infer=infer, cv=None, table1=None)
    assert jobs(output) == {"normalise": 1, "infer": 1, "report": 1}
    wanted = lvgg.infer(samples, fdr=0.2, covariates=sheet).edges()
    assert len(wanted) > 0
    edges = table(empty, "tested_edges")
    pd.testing.assert_frame_equal(edges, wanted, check_dtype=False, atol=1e-4)
    assert "with its 5 missing values unfilled" in page_of(empty)


@pytest.mark.slow
def test_a_negative_covariate_in_a_table_of_counts_is_no_variable_of_any_stage(empty):
    counts = (100 * 2 ** genes().div(2)).round()
    change = np.linspace(-500, 500, 45).round(1)
    counts.assign(change=change).T.to_csv(empty / "genes.tsv", sep="\t", index_label="gene")
    settings = {"normalise": {"transform": "log-cpm"}, "infer": {"covariates": "change", "p": 24}}
    run(empty, "--until", "infer", "normalise", **settings)
    logs = lvgg.prepare_table(counts, transform="log-cpm")
    wanted = lvgg.infer(logs, covariates=change).edges()
    assert len(wanted) > 0
    pd.testing.assert_frame_equal(
        table(empty, "tested_edges"), wanted, check_dtype=False, atol=1e-6
    )
    assert load_table(empty / "results/data/normalised.h5").columns == tuple(counts)


def test_the_study_s_networks_are_whole(finished):
    fit, tested = (
        lvgg.load(finished / f"results/{name}.h5") for name in ("network/fit", "inference/network")
    )
    assert tested.scores.index.tolist() == genes().index.tolist()
    assert record_of(fit).search.criterion.split == 1
    assert record_of(fit).data.provenance.n_variables == 24


@pytest.mark.parametrize(("line", "n_jobs"), [("", 1), ("infer: null", 0)])
@pytest.mark.slow
def test_a_study_s_own_config_has_the_stage_unless_it_is_null(empty, line, n_jobs):
    (empty / "genes.tsv").touch()
    (empty / "config").mkdir()
    (empty / "config/config.yaml").write_text(TINY.read_text() + line)
    planned = jobs(studies.run([*studies.LVGG, "run", "--dry-run"], empty))
    assert (planned["infer"], planned["report"]) == (n_jobs, 1)
