"""What each kind of change reruns, and what it leaves alone."""

import hashlib
import os
import shutil

import numpy as np
import pytest
import yaml

import lvgg
from tests.cli.studies import assert_same_tables
from tests.workflow.runs import FIT, TABLE3, edited_library, genes, jobs, planned, run

FOLDS = {"fit_fold": 4, "aggregate": 2, "refit": 2, "table3": 1}
NETWORK = {"network": 1, "edges": 1, "report": 1}
SYNTHETIC_FITS = {"fit_synthetic": 1, "table1": 1}
INFER = {"infer": 1, "report": 1}
DATA = {"normalise": 1, "subset": 1, "split": 1} | INFER


def test_a_second_run_has_nothing_to_do_and_names_the_report(study):
    output = run(study)
    assert "Nothing to be done" in output
    assert output.endswith(f"The report is {study}/results/report.html\n")


def test_one_more_penalty_runs_its_fits_and_what_follows(study):
    wanted = {"fit_fold": 2, "aggregate": 1, "refit": 1, "table3": 1} | NETWORK
    assert planned(study, cv={"lambda1": ["2e-1", "0.10"]}) == wanted


def test_one_more_split_runs_that_split_and_the_tables(study):
    output = run(study, "--dry-run", cv={"splits": 2})
    assert jobs(output) == {"split": 1, "report": 1} | FOLDS
    assert not any("split=1" in line for line in output.splitlines() if "wildcards:" in line)


def test_a_report_setting_runs_the_report_and_dask_s_address_runs_nothing(study):
    changes = {"report": {"top_edges": 3}, "dask": {"scheduler": "tcp://127.0.0.1:8786"}}
    assert planned(study, **changes) == {"report": 1}


def test_a_setting_of_infer_runs_that_stage_and_the_report(study):
    assert planned(study, infer={"fdr": 0.1}) == INFER


def test_a_report_that_lacks_the_network_s_figures_is_remade_if_only_its_page_is_asked_for(study):
    shutil.rmtree(study / "results/figures/network")
    assert jobs(run(study, "--dry-run", "--", "results/report.html")) == {"report": 1}


def test_the_report_s_code_runs_the_report(study, tmp_path):
    library = edited_library(tmp_path, "report/templates/page.html")
    assert planned(study, python_path=library) == {"report": 1}


def test_a_solver_s_code_runs_the_fits_and_not_the_data_stages(study, tmp_path):
    library = edited_library(tmp_path, "solvers/reduced/descent.py")
    assert planned(study, python_path=library) == FOLDS | NETWORK | SYNTHETIC_FITS | INFER


def test_the_tolerance_runs_the_fits_and_not_the_data_stages(study):
    assert planned(study, fit={"tol": 1e-7}) == FOLDS | NETWORK | SYNTHETIC_FITS


def test_new_content_with_an_old_date_runs_all_but_the_synthetic_study(study):
    genes(seed=1).T.to_csv(study / "genes.tsv", sep="\t", index_label="gene")
    os.utime(study / "genes.tsv", (1e9, 1e9))
    assert planned(study) == DATA | FOLDS | NETWORK


def test_a_normalising_setting_runs_all_but_the_synthetic_study(study):
    assert planned(study, normalise={"log_base": 2}) == DATA | FOLDS | NETWORK


def test_the_tables_depend_neither_on_the_cores_nor_on_the_order_of_jobs(study, finished):
    shutil.rmtree(study / "results/cv")
    (study / TABLE3).unlink()
    written = [(finished / FIT.format(fold)).stat().st_mtime_ns for fold in (1, 2)]
    was_last = FIT.format(1 + np.argmax(written))
    output = run(study, TABLE3, "--cores", "2", "--prioritize", was_last)
    assert jobs(output) == FOLDS
    assert_same_tables(study, finished)


def test_a_run_records_its_config_versions_seeds_and_input(finished):
    (path,) = finished.glob("results/runs/*.yaml")
    record = yaml.safe_load(path.read_text())
    checksum = hashlib.sha256((finished / "genes.tsv").read_bytes()).hexdigest()
    assert record["outcome"] == "finished"
    assert record["sha256"] == {"genes.tsv": checksum}
    assert record["seeds"] == {"synthetic": 1, "cv": 1}
    assert record["versions"]["lvgg"] == lvgg.__version__
    assert record["versions"]["numpy"] == np.__version__
    assert record["config"]["cv"]["lambda2"] == [0.5]
    assert record["config"]["fit"]["tol"] == pytest.approx(1e-6)
