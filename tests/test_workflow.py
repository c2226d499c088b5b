"""The real workflow, checked against pandas and direct calls of the library."""

import functools
import http.server
import itertools
import json
import math
import os
import re
import subprocess
import sys
import threading
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml

import lvgg
from lvgg.storage.fits import load_simulation, load_table
from tests.release import record

ROOT = Path(__file__).parents[1]
TEST_CONFIG = ROOT / "config/test.yaml"
CONFIG = yaml.safe_load(TEST_CONFIG.read_text())
CV = CONFIG["cv"]


def snakemake(folder, *arguments, succeeds=True, program=("snakemake",)):
    cores = os.environ.get("LVGG_TEST_CORES", "2")
    command = [sys.executable, "-m", *program, "--cores", cores, "--directory", folder]
    run = subprocess.run(
        [*command, "--configfile", TEST_CONFIG, *folder.glob("biology.yaml"), *arguments],
        cwd=ROOT,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
    )
    assert (run.returncode == 0) == succeeds, run.stdout
    return run.stdout


def planned(folder, **changes):
    """How many jobs of each rule would run after a change to the config."""
    (folder / "changes.yaml").write_text(yaml.safe_dump(changes))
    # What `make run` does, which plans thousands of jobs sooner than plain Snakemake.
    program = ("lvgg", "run", "--snakefile", "Snakefile")
    output = snakemake(folder, folder / "changes.yaml", "--dry-run", program=program)
    counts = {rule: int(n) for rule, n in re.findall(r"^(\w+) +(\d+)$", output, re.MULTILINE)}
    return {rule: n for rule, n in counts.items() if rule not in ("study", "total")}


def table(folder, name):
    return pd.read_csv(folder / f"results/tables/{name}.tsv", sep="\t")


@pytest.fixture(scope="module")
def study(tmp_path_factory, genes):
    """Its annotation is made up: the genes fall into two sets by the sign of a correlation."""
    folder = tmp_path_factory.mktemp("a study")
    correlation = genes(CV["p"]).corr().iloc[0]
    sets = {"with": correlation.index[correlation > 0], "<b>": correlation.index[correlation < 0]}
    lines = ("\t".join([name, "made up", *members]) for name, members in sets.items())
    (folder / "my sets.gmt").write_text("\n".join(lines))
    biology = {"complexes": "my sets.gmt", "terms": "my sets.gmt", "top_fraction": 0.25}
    (folder / "biology.yaml").write_text(yaml.safe_dump({"biology": {**biology, "top_edges": 20}}))
    snakemake(folder)
    return folder


@pytest.fixture(scope="module")
def genes():
    path = ROOT / "lvgg/data/shipped/gasch2000_prelic2006.tsv.gz"
    frame = pd.read_csv(path, sep="\t", index_col=0).T * math.log10(2)
    return lambda p: frame.loc[:, frame.var().rank(ascending=False) <= p]


def nloglike(training, held_out, lambda1, lambda2):
    fit = lvgg.fit(training, lambda1, lambda2)
    A = fit.sparse.toarray() - fit.loadings @ fit.loadings.T
    centred = (held_out - training.mean()).to_numpy()
    return -np.linalg.slogdet(A)[1] + np.trace(A @ centred.T @ centred) / len(centred)


def split_of(study, number):
    return json.loads((study / f"results/splits/split={number}.json").read_text())


@pytest.mark.slow
def test_every_file_and_column_that_a_release_wrote_is_still_written(study):
    outputs = record.outputs(study / "results")
    for path in record.HERE.glob("*/interface.json"):
        for name, columns in json.loads(path.read_text())["study outputs"].items():
            assert outputs[name][: len(columns)] == columns, name


@pytest.mark.slow
def test_table_2_agrees_with_direct_fits(study, genes):
    rows = table(study, "table2")
    assert rows[["lambda1", "lambda2"]].to_numpy().tolist() == CONFIG["table2"]["penalties"]
    for row in rows.itertuples():
        fit = lvgg.fit(genes(row.p), row.lambda1, row.lambda2)
        assert fit.rank > 0
        assert fit.n_edges > 0
        assert row.converged
        assert row.gap <= 1e-6 * row.p
        assert abs(row.objective - fit.objective) <= max(row.gap, fit.gap) + 1e-9
        assert row.rank == fit.rank
        assert row.nonzeros == pytest.approx(2 * fit.n_edges, rel=0.01)


@pytest.mark.slow
def test_table_1_s_solvers_agree_and_only_logdet_ppa_is_dense(study):
    rows = table(study, "table1").set_index("solver")
    (path,) = study.glob(f"results/synthetic/p={rows.p.auto}_*/data.h5")
    fit = lvgg.solve(load_simulation(path).covariance, rows.lambda1.auto, rows.lambda2.auto)
    assert fit.rank > 0
    assert rows.converged.all()
    assert (rows["rank"] == fit.rank).all()
    assert ((rows.objective - fit.objective).abs() <= rows.gap + fit.gap).all()
    assert 0 < rows.nonzero_share.auto < 0.5 < 0.99 < rows.nonzero_share["logdet-ppa"]
    for name in ("tables/table1.tsv", "tables/table1.tex", "tables/figure1.tsv", "report.html"):
        text = (study / "results" / name).read_text(encoding="utf-8")
        assert text.count("LogdetPPA") == text.count("LogdetPPA (re-implementation)") > 0


@pytest.mark.slow
def test_figure_1_shows_the_one_thread_times_of_the_stored_fits(study):
    points = table(study, "figure1")
    assert list(points.data) == ["synthetic"] * 3 + ["genes"] * 3
    assert list(points.cpu_seconds[:3]) == pytest.approx(list(table(study, "table1").cpu_seconds))
    assert (points.threads == 1).all()


@pytest.mark.slow
def test_recovery_improves_with_more_samples(study):
    few, many = table(study, "recovery").query("model == 'lvgg'").itertuples()
    assert few.f1 < many.f1
    assert few.angle > many.angle


@pytest.mark.slow
def test_the_known_interactions_are_counted_among_the_network_s_strongest_edges(study):
    first = set((study / "my sets.gmt").read_text().splitlines()[0].split("\t"))
    edges = table(study, "edges").head(20)
    rows = table(study, "complexes").set_index("method")
    assert list(rows.edges) == [20] * 4
    assert rows.shared["LVGG"] == sum(edges.source.isin(first) == edges.target.isin(first))
    assert lvgg.load(study / "results/network/sgg_fit.h5").lambda2 == math.inf
    assert "<b>" in set(table(study, "enrichment").term)
    assert "&lt;b&gt;" in (study / "results/report.html").read_text(encoding="utf-8")


@pytest.mark.slow
def test_each_pair_of_penalties_and_fold_has_its_own_file(study):
    pairs = [
        *itertools.product(CV["lambda1"], CV["lambda2"]),
        *itertools.product(CV["sgg_lambda1"], [math.inf]),
    ]
    assert {path.relative_to(study).as_posix() for path in study.glob("**/folds/*.h5")} == {
        f"results/cv/p={CV['p']}/split={split + 1}/folds/lambda1={a}_lambda2={b}_fold={fold + 1}.h5"
        for split in range(CV["splits"])
        for a, b in pairs
        for fold in range(CV["folds"])
    }


# The two routes round the data differently, so a solver may stop at another certified point. Its
# held-out score then moves by about the square root of the gap, which is at most 1e-6 * p.
SCORE_TOLERANCE = math.sqrt(1e-6 * CV["p"])


@pytest.mark.slow
def test_cross_validation_scores_agree_with_direct_fits(study, genes):
    samples, rows = genes(CV["p"]), table(study, "cv")
    assert len(rows) == CV["splits"] * (
        len(CV["lambda1"]) * len(CV["lambda2"]) + len(CV["sgg_lambda1"])
    )
    for row in rows.itertuples():
        split = split_of(study, row.split)
        training = samples.drop(samples.index[split["test"]])
        scores = [
            nloglike(training.drop(held_out.index), held_out, row.lambda1, row.lambda2)
            for held_out in (samples.iloc[fold] for fold in split["folds"])
        ]
        assert row.nloglike == pytest.approx(np.mean(scores), abs=SCORE_TOLERANCE)


@pytest.mark.slow
def test_table_3_refits_the_best_penalties_and_scores_the_test_part(study, genes):
    samples, grids, rows = genes(CV["p"]), table(study, "cv"), table(study, "table3")
    assert list(rows.split) == [1, 2]
    for row, model in itertools.product(rows.to_dict("records"), ["lvgg", "sgg"]):
        grid = grids[(grids.split == row["split"]) & (grids.model == model)]
        best = grid.loc[grid.nloglike.idxmin()]
        assert list(grid.index[grid.chosen]) == [best.name]
        assert row[f"{model}_lambda1"] == best.lambda1
        assert row.get(f"{model}_lambda2", math.inf) == best.lambda2
        test = samples.iloc[split_of(study, row["split"])["test"]]
        assert len(test) == 58
        score = nloglike(samples.drop(test.index), test, best.lambda1, best.lambda2)
        assert row[f"{model}_nloglike"] == pytest.approx(score, abs=SCORE_TOLERANCE)
        # Every point of a grid with two values a side is on its edge.
        assert row[f"{model}_on_grid_edge"]


@pytest.mark.slow
def test_the_edge_list_holds_the_partial_correlations_of_the_chosen_network(study, genes):
    chosen, edges, samples = table(study, "table3").iloc[0], table(study, "edges"), genes(CV["p"])
    S = lvgg.fit(samples, chosen.lvgg_lambda1, chosen.lvgg_lambda2).sparse.toarray()
    wanted = -np.triu(S, 1) / np.sqrt(np.outer(S.diagonal(), S.diagonal()))
    got = pd.DataFrame(0.0, samples.columns, samples.columns)
    for edge in edges.itertuples():
        got.loc[edge.source, edge.target] = edge.partial_correlation
    assert np.abs(wanted).max() > 0.1
    np.testing.assert_allclose(got, wanted, atol=1e-3)


@pytest.mark.slow
def test_the_tested_edges_are_those_of_a_direct_call(study, genes):
    edges, wanted = table(study, "tested_edges"), lvgg.infer(genes(CV["p"])).edges()
    assert len(edges) > 0
    pd.testing.assert_frame_equal(edges, wanted, check_dtype=False, atol=1e-4)


@pytest.mark.slow
def test_the_report_shows_the_tables_and_links_only_to_its_own_folder(study):
    page = (study / "results/report.html").read_text(encoding="utf-8")
    assert f"{-table(study, 'table2').objective[0]:.4f}" in page
    assert f"{-table(study, 'table3').sgg_nloglike[1]:.1f}" in page
    assert table(study, "edges").source[0] in page
    assert "grid edge" in page
    assert page.count("<img") == 5
    assert not re.search(r'(src|srcset)="(?!data:)', page)
    links = re.findall(r'href="(?!data:|#)([^"]*)"', page)
    assert "tables/" in links
    assert all(
        re.fullmatch(r"\w+/", link) and (study / "results" / link).is_dir() for link in links
    )
    assert len(list(study.glob("results/figures/network/[!.]*"))) == 8


@pytest.mark.slow
def test_one_more_penalty_runs_its_fits_and_what_follows(study):
    n = CV["splits"]
    assert planned(study, cv={"sgg_lambda1": [*CV["sgg_lambda1"], "5e-2"]}) == {
        "fit_fold": n * CV["folds"],
        "aggregate": n,
        "refit": n,
        "sgg_network": 1,
        "complexes": 1,
        "table3": 1,
        "report": 1,
    }


@pytest.mark.slow
def test_a_typo_stops_the_run_before_any_job(tmp_path):
    output = snakemake(tmp_path, "--config", "cv={fold: 3}", succeeds=False)
    assert "cv.fold is not a setting: did you mean cv.folds?" in output
    assert "Traceback" not in output
    assert not (tmp_path / "results").exists()


@pytest.mark.slow
def test_a_user_s_file_gets_one_line_if_bad_and_once_mended_outlives_a_time_limit(tmp_path):
    source = tmp_path / "my 'genes'; $x.tsv"
    config = {
        "data": {"source": source.name},
        "normalise": {"max_missing": 0.5},
        "table2": {"p": 2, "penalties": [["1e-2", "inf"]]},
        "cv": None,
        "table1": None,
        "recovery": None,
        # With so small a step, split Bregman would never end.
        "fit": {"mu": 1e-14, "max_iter": 10**12},
        "figure1": {"synthetic": None, "solvers": "split-bregman", "time_limit": 0.2},
    }
    (tmp_path / "mine.yaml").write_text(yaml.safe_dump(config))
    content = "gene\ta\tb\tc\td\nx\t1\t2\t4\t{}\nflat\t1\t1\t1\t1\ny\t2\t1\t5\t3\n"
    source.write_text(content.format("oops"))
    output = snakemake(tmp_path, tmp_path / "mine.yaml", succeeds=False)
    assert "line 2, column 'd': 'oops' is not a finite number" in output
    assert "Traceback" not in output

    source.write_text(content.format("NA"))
    assert "'flat'" in snakemake(tmp_path, tmp_path / "mine.yaml")
    fit = lvgg.fit([[1, 2], [2, 1], [4, 5], [7 / 3, 3]], 0.01, math.inf)
    assert table(tmp_path, "table2").objective.item() == pytest.approx(fit.objective, abs=2e-6)
    (point,) = table(tmp_path, "figure1").itertuples()
    assert (point.p, point.timed_out, point.cpu_seconds) == (2, 1, 0.2)
    assert "time limit" in (tmp_path / "results/report.html").read_text(encoding="utf-8")


@pytest.mark.slow
def test_a_table_in_a_zip_at_a_url_is_downloaded_and_read(tmp_path):
    with zipfile.ZipFile(tmp_path / "genes.zip", "w") as archive:
        archive.writestr("notes.txt", "not a table")
        archive.writestr("genes.pcl", "YORF\tNAME\tGWEIGHT\ta\tb\nx\tX\t1\t1\t3\n")
    handler = functools.partial(http.server.SimpleHTTPRequestHandler, directory=tmp_path)
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        url = f"http://127.0.0.1:{server.server_port}/genes.zip"
        data = {"source": url, "member": "genes.pcl", "cache": "my cache"}
        (tmp_path / "mine.yaml").write_text(yaml.safe_dump({"data": data}))
        snakemake(tmp_path, tmp_path / "mine.yaml", "--until", "normalise")
        server.shutdown()
    assert load_table(tmp_path / "results/data/normalised.h5").values.tolist() == [[-1], [1]]
    assert list(tmp_path.glob("my cache/*genes.zip"))


@pytest.mark.slow
@pytest.mark.parametrize("name", ["paper", "gasch"])
def test_a_full_design_plans_in_a_dry_run(tmp_path, name):
    design = yaml.safe_load((ROOT / f"config/{name}.yaml").read_text())
    cv, jobs = design["cv"], planned(tmp_path, **design)
    points = len(cv["lambda1"]) * len(cv["lambda2"]) + len(cv["sgg_lambda1"])
    assert jobs["fit_fold"] == 10 * cv["folds"] * points
    assert jobs["download"] == jobs["table2"] == jobs["table3"] == 1


def test_a_fit_job_imports_no_library_that_it_does_not_need():
    script = (ROOT / "workflow/scripts/fit_fold.py").read_text()
    imports = [line for line in script.splitlines() if line.startswith("from ")]
    probe = "; ".join([*imports, "import sys, lvgg.solvers.auto", "print(*sys.modules)"])
    loaded = subprocess.check_output([sys.executable, "-c", probe], text=True).split()
    assert "lvgg.fitting.runner" in loaded
    assert not {"pandas", "dask", "jinja2", "matplotlib", "sklearn"} & set(loaded)
    assert not {"lvgg.inference", "lvgg.solvers.interior_point"} & set(loaded)
    assert not {"networkx", "lvgg.preprocessing", "lvgg.model.record", "lvgg.io.read"} & set(loaded)
