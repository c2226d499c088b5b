"""A user's own file and config, through the analysis and through the study's data stages."""

import sys
from dataclasses import fields
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml

import lvgg
from lvgg.analysis.registry import KINDS
from lvgg.io import settings
from lvgg.storage.fits import load_table
from tests.cli import studies
from tests.cli.studies import LVGG, ROOT
from tests.workflow.runs import TINY, genes, jobs, run

READING = {"variables": "columns", "decimal": ",", "ignore": "age"}

pytestmark = pytest.mark.slow


@pytest.fixture
def counts(empty):
    """Saved as a European spreadsheet would, with one column that is no variable."""
    frame = (2 ** genes()).round(4)
    frame.assign(age=range(45)).to_csv(empty / "my 'data'; $x.csv", sep=";", decimal=",")
    return "my 'data'; $x.csv", np.log2(frame)


def test_the_analysis_takes_every_setting_of_the_commands():
    schema = yaml.safe_load((ROOT / "workflow/schemas/config.schema.yaml").read_text())
    names = {field.name for kind in KINDS.values() for field in fields(kind.settings)}
    names |= set(settings.READING)
    assert set(schema["properties"]["analysis"]["properties"]) == {"table", "command", *names}


def test_an_analysis_runs_alone_and_agrees_with_a_direct_fit(empty, counts):
    name, logs = counts
    analysis = {"table": name, **READING, "transform": "log", "top": 10}
    analysis |= {"lambda1": "5e-2", "lambda2": 0.5, "penalize_diagonal": False}
    output = run(empty, analysis=analysis, data={"source": "gasch-prelic"}, cv=None, table1=None)
    assert jobs(output) == {"analysis": 1}
    top = logs.loc[:, logs.var().rank(ascending=False) <= 10]
    wanted = lvgg.fit(top, 0.05, 0.5, penalize_diagonal=False)
    fit = lvgg.load(empty / "results/analysis/fit.h5")
    assert fit.names == wanted.names
    assert abs(fit.objective - wanted.objective) <= fit.gap + wanted.gap + 1e-9
    assert len(pd.read_csv(empty / "results/analysis/edges.tsv", sep="\t")) == fit.n_edges > 0


def test_the_study_picks_variables_after_the_log_and_before_standardising(empty, counts):
    name, logs = counts
    (empty / "sheet.csv").write_text("id,site\n" + "".join(f"s{i},{i % 2}\n" for i in range(45)))
    data, transform = {"source": name, "samples": "sheet.csv", **READING}, ["log", "standardise"]
    run(empty, "results/data/p=20.h5", data=data, normalise={"transform": transform})
    top = logs.loc[:, logs.var().rank(ascending=False) <= 20]
    table = load_table(empty / "results/data/p=20.h5")
    assert list(table.columns) == list(top.columns)
    assert (table.annotations["site"][:3], table.annotations["age"][44]) == (("0", "1", "0"), "44")
    np.testing.assert_allclose(table.values, (top - top.mean()) / top.std(ddof=0), atol=1e-9)


def test_configs_from_windows_work(empty):
    (empty / "genes.tsv").touch()
    (empty / "config").mkdir()
    (empty / "config/config.yaml").write_text(TINY.read_text(), encoding="utf-16", newline="\r\n")
    (empty / "mine.yaml").write_text("cv: {folds: 3} # gènes", encoding="cp1252")
    output = studies.run([*LVGG, "run", "--dry-run", "--configfile", "mine.yaml"], empty)
    assert jobs(output)["fit_fold"] == 6


def test_a_format_that_fixes_its_orientation_needs_no_setting(empty):
    np.save(empty / "genes.npy", genes().to_numpy())
    run(empty, "results/data/normalised.h5", data={"source": "genes.npy"})
    assert load_table(empty / "results/data/normalised.h5").values.shape == genes().shape


def test_the_report_repeats_the_warnings_about_the_data(empty):
    (2 ** (genes() + 8)).round().T.to_csv(empty / "genes.tsv", sep="\t")
    run(empty, table1=None, cv=None)
    page = (empty / "results/report.html").read_text(encoding="utf-8")
    assert (
        "look like raw counts, which a Gaussian model fits badly: set normalise.transform" in page
    )


def test_jobs_start_from_a_python_whose_path_has_a_space(empty):
    genes().T.to_csv(empty / "genes.tsv", sep="\t")
    (empty / "my env").symlink_to(sys.prefix)
    python = empty / "my env" / Path(sys.executable).relative_to(sys.prefix)
    target = "results/data/normalised.h5"
    studies.run([python, "-m", "lvgg", "run", target, "--configfile", TINY], empty)
    assert load_table(empty / target).values.shape == genes().shape


def test_the_study_matches_gene_sets_by_the_table_s_symbols(empty):
    table = genes().T
    table.insert(0, "symbol", [f"SYM{j}" for j in range(24)])
    table.to_csv(empty / "genes.tsv", sep="\t", index_label="id")
    correlation = genes().corr().iloc[2]
    halves = {"with": table.symbol[correlation > 0], "against": table.symbol[correlation < 0]}
    lines = ("\t".join([name, "made up", *members]) for name, members in halves.items())
    (empty / "sets.gmt").write_text("\n".join(lines))
    biology = {"terms": "sets.gmt", "top_fraction": 0.25, "fdr": 0.5}
    run(empty, "results/tables/enrichment.tsv", biology=biology)
    found = pd.read_csv(empty / "results/tables/enrichment.tsv", sep="\t")
    assert set(found.term) == set(halves)
    assert set(found.background) == {20}
